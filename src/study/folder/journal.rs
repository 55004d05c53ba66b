//! The files in `rows`: a line for each run that has ended. Only an index of them stays in memory.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Folder, ROWS, files, results};
use crate::error::Result;
use crate::run::cannot;
use crate::shop::Metrics;
use crate::study::Row;
use crate::study::inputs::Stamp;

const MAX_OPEN_FILES: usize = 64;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub row: Row,
    pub metrics: Option<Metrics>,
    pub stamp: Stamp,
    pub host: String,
}

impl Entry {
    /// The run's result JSON, within the folder.
    pub fn result(&self) -> PathBuf {
        let Row { shop, config, seed, .. } = &self.row;
        results(shop, config, self.stamp).join(format!("{seed}.json"))
    }
}

/// Where an entry lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mark {
    file: u32,
    length: u32,
    offset: u64,
    pub has_failed: bool,
    pub is_starved: bool,
}

/// The finished runs of one stamp.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub shop: String,
    pub config: String,
    pub runs: usize,
    pub seconds: f64,
    /// Greater for a later one.
    pub recency: usize,
}

#[derive(Default)]
pub struct Journal {
    /// Each with the bytes of it that have been read.
    files: Vec<(PathBuf, u64)>,
    marks: HashMap<(Stamp, u64), Mark>,
    pub sums: HashMap<Stamp, Sum>,
    /// How many entries have been read.
    pub count: usize,
}

impl Journal {
    /// Reads what all writers have added, and shows each new row to `news`.
    pub fn catch_up(&mut self, folder: &Folder, news: &mut dyn FnMut(&Row)) -> Result<()> {
        files(&folder.file(ROWS), "jsonl")?.iter().try_for_each(|path| self.follow(path, news))
    }

    pub fn follow(&mut self, path: &Path, news: &mut dyn FnMut(&Row)) -> Result<()> {
        let known = self.files.iter().position(|(known, _)| known.as_os_str() == path.as_os_str());
        let file = known.unwrap_or_else(|| {
            self.files.push((path.into(), 0));
            self.files.len() - 1
        });
        match self.read_on(file, news) {
            // A writer that had nothing to add has taken its file away.
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            read => read.map_err(|error| cannot("read", path, &error)),
        }
    }

    /// A last line without its end is being written, or was torn. A damaged line is a missing run.
    fn read_on(&mut self, file: usize, news: &mut dyn FnMut(&Row)) -> io::Result<()> {
        let mut reader = BufReader::new(File::open(&self.files[file].0)?);
        reader.seek(SeekFrom::Start(self.files[file].1))?;
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            if let Ok(Entry { row, stamp, .. }) = serde_json::from_slice(&line) {
                let (offset, length) = (self.files[file].1, line.len() as u32);
                let (has_failed, is_starved) = (row.failure.is_some(), row.is_starved);
                self.note(
                    &row,
                    stamp,
                    Mark { file: file as u32, length, offset, has_failed, is_starved },
                );
                news(&row);
            }
            self.files[file].1 += line.len() as u64;
            line.clear();
        }
        Ok(())
    }

    /// If a run was made twice, the first that finished counts.
    fn note(&mut self, row: &Row, stamp: Stamp, mark: Mark) {
        self.count += 1;
        if self.mark(stamp, row.seed).is_some_and(|earlier| !earlier.has_failed) {
            return;
        }
        self.marks.insert((stamp, row.seed), mark);
        if !mark.has_failed {
            let (shop, config) = (row.shop.clone(), row.config.clone());
            let sum = self.sums.entry(stamp).or_insert(Sum { shop, config, ..Sum::default() });
            (sum.runs, sum.seconds) = (sum.runs + 1, sum.seconds + row.seconds);
            sum.recency = self.count;
        }
    }

    pub fn mark(&self, stamp: Stamp, seed: u64) -> Option<Mark> {
        self.marks.get(&(stamp, seed)).copied()
    }

    /// Makes the starved runs count as missing, and with `failed_too` all that have no result.
    pub fn forget_starved(&mut self, failed_too: bool) {
        self.marks.retain(|_, mark| !(mark.is_starved || failed_too && mark.has_failed));
    }

    /// A function that reads the entry at a mark.
    pub fn fetcher(&self) -> impl FnMut(Mark) -> Result<Entry> {
        let mut open = HashMap::new();
        move |mark| {
            let path = &self.files[mark.file as usize].0;
            let mut read = || -> io::Result<Entry> {
                if !open.contains_key(&mark.file) {
                    if open.len() >= MAX_OPEN_FILES {
                        open.clear();
                    }
                    open.insert(mark.file, File::open(path)?);
                }
                let mut line = vec![0; mark.length as usize];
                open[&mark.file].read_exact_at(&mut line, mark.offset)?;
                Ok(serde_json::from_slice(&line)?)
            };
            read().map_err(|error| cannot("read", path, &error))
        }
    }
}
