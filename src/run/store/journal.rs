//! Files with one entry a line. They grow at the end, and are now and then replaced by shorter ones.

use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::os::unix::fs::MetadataExt;
use std::str::FromStr;
use std::sync::Arc;

use super::folder::{LOG, RunFolder, cannot};
use crate::error::Result;
use crate::formats::write_atomically;
use crate::report::clipped;
use crate::report::figures::duration;

pub struct JournalWriter<T> {
    folder: RunFolder,
    name: &'static str,
    entries: Vec<T>,
    /// How many of the entries the file holds; none if it must be rewritten.
    saved: Option<usize>,
}

impl<T: Display + FromStr + Clone> JournalWriter<T> {
    /// When the journal has this many entries, its owner shortens it.
    const CAPACITY: usize = 2_000;

    /// Continues the file, if there is one. It is rewritten, since its last line may be incomplete.
    pub fn open(folder: &RunFolder, name: &'static str) -> Self {
        let entries = JournalReader::new(folder, name).entries();
        Self { folder: folder.clone(), name, entries: Arc::unwrap_or_clone(entries), saved: None }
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

    /// Brings the file up to date. After a failure, which may leave half a line, it is rewritten.
    pub fn save(&mut self) -> Result<()> {
        let lines = |entries: &[T]| -> String {
            entries.iter().map(|entry| format!("{entry}\n")).collect()
        };
        let path = self.folder.file(self.name);
        match self.saved.take().filter(|_| path.exists()) {
            None => write_atomically(&path, lines(&self.entries))?,
            Some(saved) if saved == self.entries.len() => {}
            Some(saved) => (OpenOptions::new().append(true).open(&path))
                .and_then(|mut file| file.write_all(lines(&self.entries[saved..]).as_bytes()))
                .map_err(|error| cannot("write", &path, &error))?,
        }
        self.saved = Some(self.entries.len());
        Ok(())
    }
}

pub fn drop_older_half<T>(entries: &mut Vec<T>) {
    entries.drain(..entries.len() / 2);
}

pub fn log_line(seconds: f64, text: &str) -> String {
    const LONGEST: usize = 500;
    format!("{:>7}  {}", duration(seconds), clipped(text, LONGEST))
}

/// Adds lines to the log of a run whose solver has not started yet.
pub fn append_to_log(folder: &RunFolder, seconds: f64, lines: &[String]) -> Result<()> {
    let mut log = JournalWriter::open(folder, LOG);
    lines.iter().for_each(|line| log.push(log_line(seconds, line), drop_older_half));
    log.save()
}

/// Lets a type be a journal's entry, written as one line of JSON.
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

/// Follows a journal as it grows, and reads each byte once.
pub struct JournalReader<T> {
    folder: RunFolder,
    name: &'static str,
    /// Kept open, so that a replacement cannot get the same inode and be mistaken for it.
    file: Option<File>,
    unfinished_line: Vec<u8>,
    entries: Arc<Vec<T>>,
}

impl<T: FromStr + Clone> JournalReader<T> {
    pub fn new(folder: &RunFolder, name: &'static str) -> Self {
        Self {
            folder: folder.clone(),
            name,
            file: None,
            unfinished_line: Vec::new(),
            entries: Arc::default(),
        }
    }

    /// The entries so far. An incomplete or damaged line is left out, and a missing file is empty.
    pub fn entries(&mut self) -> Arc<Vec<T>> {
        let path = self.folder.file(self.name);
        let open = self.file.as_ref().and_then(|file| file.metadata().ok());
        if open.map(|file| file.ino()) != path.metadata().ok().map(|file| file.ino()) {
            *self = Self { file: File::open(path).ok(), ..Self::new(&self.folder, self.name) };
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
        let root = tempfile::tempdir().unwrap();
        let mut file = File::create(root.path().join(LOG)).unwrap();
        let mut tail = JournalReader::<u32>::new(&RunFolder::at(root.path()), LOG);
        file.write_all(b"1\nnonsense\n2").unwrap();
        assert_eq!(*tail.entries(), [1]);
        file.write_all(b"3\n").unwrap();
        assert_eq!(*tail.entries(), [1, 23]);
    }

    #[test]
    fn a_tail_follows_a_journal_through_its_shortening() {
        let root = tempfile::tempdir().unwrap();
        let folder = RunFolder::at(root.path());
        let (mut journal, mut tail) =
            (JournalWriter::open(&folder, LOG), JournalReader::<usize>::new(&folder, LOG));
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
        let mut journal = JournalWriter::open(&RunFolder::at(&folder), "journal");
        journal.push(1, keep_the_last);
        assert!(journal.save().is_err());
        std::fs::create_dir(&folder).unwrap();
        journal.push(2, keep_the_last);
        journal.save().unwrap();
        assert_eq!(std::fs::read_to_string(folder.join("journal")).unwrap(), "1\n2\n");
    }
}
