//! The user's own config and scripts: reading them again, and noticing when one is saved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Result, SourceText};
use crate::formats::read_source;
use crate::pipeline::RunSpec;

/// Texts are compared, not dates or inodes, so it does not matter how an editor saves.
#[derive(Clone)]
pub struct SourceWatcher {
    home: PathBuf,
    files: Arc<Mutex<BTreeMap<PathBuf, WatchedFile>>>,
}

struct WatchedFile {
    /// What the solver was last given; none if there was no such file.
    known: Option<Arc<String>>,
    /// What the last check found.
    seen: Option<Arc<String>>,
    checked_at: Instant,
}

impl SourceWatcher {
    /// A new text counts once it has been unchanged for this long, so that half a save is not loaded.
    const SETTLE_TIME: Duration = Duration::from_millis(150);

    /// The recipe's paths are relative to `home`.
    pub fn new(home: &Path, recipe: &RunSpec) -> Self {
        let watcher = Self { home: home.into(), files: Arc::default() };
        for document in recipe.documents().iter().filter(|document| !document.built_in) {
            watcher.watch(document.path.as_ref(), Some(document.text.clone().into()));
        }
        watcher
    }

    /// A file as it is now. It is watched from here on, even if it is missing.
    pub fn read(&self, path: &Path) -> Result<SourceText> {
        let text = self.text(path);
        self.watch(path, text.clone().ok());
        Ok(SourceText::new(path.to_string_lossy(), text?.as_str()))
    }

    /// Whether a file has been saved with a new text. Each save is reported once.
    pub fn has_changed(&self) -> bool {
        self.check(Self::SETTLE_TIME)
    }

    fn check(&self, settle_time: Duration) -> bool {
        let mut has_changed = false;
        for (path, file) in self.files().iter_mut() {
            if file.checked_at.elapsed() >= settle_time {
                let text = self.text(path).ok();
                if text.is_some() && text == file.seen && text != file.known {
                    (file.known, has_changed) = (text.clone(), true);
                }
                (file.seen, file.checked_at) = (text, Instant::now());
            }
        }
        has_changed
    }

    /// The same at once, for files that were saved before the solver started.
    pub fn has_changed_already(&self) -> bool {
        for (path, file) in self.files().iter_mut() {
            file.seen = self.text(path).ok();
        }
        self.check(Duration::ZERO)
    }

    fn text(&self, path: &Path) -> Result<Arc<String>> {
        Ok(read_source(&self.home.join(path))?.text)
    }

    fn watch(&self, path: &Path, known: Option<Arc<String>>) {
        let file = WatchedFile { seen: known.clone(), known, checked_at: Instant::now() };
        self.files().insert(path.into(), file);
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, WatchedFile>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn checks<const N: usize>(watcher: &SourceWatcher) -> [bool; N] {
        [(); N].map(|()| {
            watcher
                .files()
                .values_mut()
                .for_each(|file| file.checked_at -= SourceWatcher::SETTLE_TIME);
            watcher.has_changed()
        })
    }

    #[test]
    fn a_save_counts_once_it_has_settled_and_a_missing_file_does_not() {
        let home = tempfile::tempdir().unwrap();
        let (watcher, file) = (
            SourceWatcher { home: home.path().into(), files: Arc::default() },
            home.path().join("a.rhai"),
        );
        fs::write(&file, "old").unwrap();
        assert_eq!(watcher.read("a.rhai".as_ref()).unwrap(), SourceText::new("a.rhai", "old"));

        fs::remove_file(&file).unwrap();
        assert_eq!(checks(&watcher), [false, false]);
        fs::write(&file, "ne").unwrap();
        assert_eq!(checks(&watcher), [false]);
        fs::write(&file, "new").unwrap();
        assert_eq!(checks(&watcher), [false, true, false]);
    }
}
