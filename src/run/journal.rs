//! Files of one entry a line, which grow at the end and are now and then replaced by shorter ones.

use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use super::folder::cannot;
use crate::error::Result;
use crate::formats::write_atomically;

/// The writing end.
pub struct Journal<T> {
    path: PathBuf,
    entries: Vec<T>,
    /// How many of the entries the file holds; none if it must be written afresh.
    saved: Option<usize>,
}

impl<T: Display + FromStr + Clone> Journal<T> {
    /// When the journal has this many entries, its owner shortens it.
    const CAPACITY: usize = 2_000;

    /// Goes on from the file, if there is one. It is written afresh, since its end may be torn.
    pub fn open(path: PathBuf) -> Self {
        let entries = Tail::new(path.clone()).entries();
        Self { saved: (!path.exists()).then_some(0), entries: Arc::unwrap_or_clone(entries), path }
    }

    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.entries.retain(keep);
        self.saved = None;
    }

    pub fn push(&mut self, entry: T, shorten: impl FnOnce(&mut Vec<T>)) {
        self.entries.push(entry);
        if self.entries.len() >= Self::CAPACITY {
            shorten(&mut self.entries);
            self.saved = None;
        }
    }

    /// Brings the file up to date. After a failure, which may tear a line, it is written afresh.
    pub fn save(&mut self) -> Result<()> {
        let lines = |entries: &[T]| -> String {
            entries.iter().map(|entry| format!("{entry}\n")).collect()
        };
        match self.saved.take() {
            None => write_atomically(&self.path, lines(&self.entries))?,
            Some(saved) if saved == self.entries.len() => {}
            Some(saved) => (OpenOptions::new().append(true).create(true).open(&self.path))
                .and_then(|mut file| file.write_all(lines(&self.entries[saved..]).as_bytes()))
                .map_err(|error| cannot("write", &self.path, &error))?,
        }
        self.saved = Some(self.entries.len());
        Ok(())
    }
}

pub fn drop_older_half<T>(entries: &mut Vec<T>) {
    entries.drain(..entries.len() / 2);
}

/// Makes a type an entry whose line is its JSON.
macro_rules! json_lines {
    ($entry:ty) => {
        impl std::fmt::Display for $entry {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&serde_json::to_string(self).map_err(|_| std::fmt::Error)?)
            }
        }

        impl std::str::FromStr for $entry {
            type Err = serde_json::Error;

            fn from_str(line: &str) -> serde_json::Result<Self> {
                serde_json::from_str(line)
            }
        }
    };
}
pub(super) use json_lines;

/// The reading end, which reads each byte once.
pub struct Tail<T> {
    path: PathBuf,
    /// Kept open, so that a replacement cannot be given its inode and pass for it.
    file: Option<File>,
    unfinished_line: Vec<u8>,
    entries: Arc<Vec<T>>,
}

impl<T: FromStr + Clone> Tail<T> {
    pub fn new(path: PathBuf) -> Self {
        Self { path, file: None, unfinished_line: Vec::new(), entries: Arc::default() }
    }

    /// The entries so far. A torn or damaged line is left out, and a missing file is empty.
    pub fn entries(&mut self) -> Arc<Vec<T>> {
        let open = self.file.as_ref().and_then(|file| file.metadata().ok());
        if open.map(|file| file.ino()) != self.path.metadata().ok().map(|file| file.ino()) {
            *self = Self { file: File::open(&self.path).ok(), ..Self::new(self.path.clone()) };
        }
        if let Some(file) = &mut self.file {
            // Whatever is not read now is read next time.
            let _ = file.read_to_end(&mut self.unfinished_line);
        }
        if let Some(end) = self.unfinished_line.iter().rposition(|&byte| byte == b'\n') {
            let whole_lines: Vec<u8> = self.unfinished_line.drain(..=end).collect();
            let text = String::from_utf8_lossy(&whole_lines);
            Arc::make_mut(&mut self.entries).extend(text.lines().flat_map(str::parse));
        }
        Arc::clone(&self.entries)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn keep_the_last(entries: &mut Vec<usize>) {
        entries.drain(..entries.len() - 1);
    }

    #[test]
    fn a_torn_last_line_counts_only_once_it_is_whole() {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        let mut tail = Tail::<u32>::new(file.path().into());
        file.write_all(b"1\nnonsense\n2").unwrap();
        assert_eq!(*tail.entries(), [1]);
        file.write_all(b"3\n").unwrap();
        assert_eq!(*tail.entries(), [1, 23]);
    }

    #[test]
    fn a_tail_follows_a_journal_through_its_shortening() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let (mut journal, mut tail) = (Journal::open(path.clone()), Tail::<usize>::new(path));
        for entry in 0..5_000 {
            journal.push(entry, keep_the_last);
            if entry % 300 == 0 {
                journal.save().unwrap();
                assert_eq!(*tail.entries(), journal.entries);
                assert!(journal.entries.len() < 2_000);
            }
        }
    }

    #[test]
    fn entries_that_could_not_be_saved_are_saved_later() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("missing");
        let mut journal = Journal::open(folder.join("journal"));
        journal.push(1, keep_the_last);
        assert!(journal.save().is_err());
        std::fs::create_dir(&folder).unwrap();
        journal.push(2, keep_the_last);
        journal.save().unwrap();
        assert_eq!(std::fs::read_to_string(folder.join("journal")).unwrap(), "1\n2\n");
    }
}
