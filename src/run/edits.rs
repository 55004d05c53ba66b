//! The user's own config and scripts: reading them again, and noticing when one is saved.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Result, Source};
use crate::formats::read_source;
use crate::pipeline::Recipe;

/// Texts are compared, not dates or inodes, so it does not matter how an editor saves.
#[derive(Clone)]
pub struct Edits {
    home: PathBuf,
    files: Arc<Mutex<BTreeMap<PathBuf, Watched>>>,
}

struct Watched {
    /// What the solver was last given; none if there was no such file.
    known: Option<Arc<String>>,
    /// What the last look found.
    seen: Option<Arc<String>>,
    looked_at: Instant,
}

impl Edits {
    /// A new text counts once it has stood for this long, so that half a save is not loaded.
    const SETTLING: Duration = Duration::from_millis(150);

    /// The recipe's paths count from `home`.
    pub fn new(home: &Path, recipe: &Recipe) -> Self {
        let edits = Self { home: home.into(), files: Arc::default() };
        for document in recipe.documents().iter().filter(|document| !document.built_in) {
            edits.note(document.path.as_ref(), Some(document.text.clone().into()));
        }
        edits
    }

    /// A file as it is now. It is watched from here on, even if it is missing.
    pub fn read(&self, path: &Path) -> Result<Source> {
        let text = self.text(path);
        self.note(path, text.clone().ok());
        Ok(Source::new(path.to_string_lossy(), text?.as_str()))
    }

    /// Whether a file has been saved with a new text. Each save is news once.
    pub fn has_news(&self) -> bool {
        let mut has_news = false;
        for (path, file) in self.files().iter_mut() {
            if file.looked_at.elapsed() >= Self::SETTLING {
                let text = self.text(path).ok();
                if text.is_some() && text == file.seen && text != file.known {
                    (file.known, has_news) = (text.clone(), true);
                }
                (file.seen, file.looked_at) = (text, Instant::now());
            }
        }
        has_news
    }

    fn text(&self, path: &Path) -> Result<Arc<String>> {
        Ok(read_source(&self.home.join(path))?.text)
    }

    fn note(&self, path: &Path, known: Option<Arc<String>>) {
        let file = Watched { seen: known.clone(), known, looked_at: Instant::now() };
        self.files().insert(path.into(), file);
    }

    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Watched>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn looks<const N: usize>(edits: &Edits) -> [bool; N] {
        [(); N].map(|()| {
            edits.files().values_mut().for_each(|file| file.looked_at -= Edits::SETTLING);
            edits.has_news()
        })
    }

    #[test]
    fn a_save_is_news_once_it_has_settled_and_a_missing_file_is_none() {
        let home = tempfile::tempdir().unwrap();
        let (edits, file) =
            (Edits { home: home.path().into(), files: Arc::default() }, home.path().join("a.rhai"));
        fs::write(&file, "old").unwrap();
        assert_eq!(edits.read("a.rhai".as_ref()).unwrap(), Source::new("a.rhai", "old"));

        fs::remove_file(&file).unwrap();
        assert_eq!(looks(&edits), [false, false]);
        fs::write(&file, "ne").unwrap();
        assert_eq!(looks(&edits), [false]);
        fs::write(&file, "new").unwrap();
        assert_eq!(looks(&edits), [false, true, false]);
    }
}
