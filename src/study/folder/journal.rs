//! The files in `rows`: a line for each run that has ended. Only an index of them stays in memory.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::layout::{ROWS, StudyFolder, files, json, results, unique_word};
use crate::error::{Error, Result};
use crate::formats::{mode_in_folder, sync_file, write_atomically, write_lightly};
use crate::run::{cannot, this_host, unix_time};
use crate::study::inputs::InputHash;
use crate::study::single_run::CompletedRun;
use crate::study::{RunRow, Shard};

const MAX_OPEN_FILES: usize = 64;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredRow {
    #[serde(flatten)]
    pub row: RunRow,
    /// By name. The rows of an earlier release lack some.
    pub metrics: Option<BTreeMap<String, f64>>,
    pub stamp: InputHash,
    pub host: String,
}

impl StoredRow {
    /// The run's result JSON, within the folder.
    pub fn result(&self) -> PathBuf {
        let RunRow { shop, config, seed, .. } = &self.row;
        results(shop, config, self.stamp).join(format!("{seed}.json"))
    }
}

/// Where an entry lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RowLocation {
    file: u32,
    length: u32,
    offset: u64,
    pub has_failed: bool,
    pub is_starved: bool,
}

/// The finished runs of one hash.
#[derive(Clone, Debug, Default)]
pub struct RunTotals {
    pub shop: String,
    pub config: String,
    pub runs: usize,
    pub seconds: f64,
    /// Greater for a later one.
    pub recency: usize,
}

#[derive(Default)]
pub struct StudyRunJournal {
    /// Each with the bytes of it that have been read.
    files: Vec<(PathBuf, u64)>,
    marks: HashMap<(InputHash, u64), RowLocation>,
    pub sums: HashMap<InputHash, RunTotals>,
    /// How many entries have been read.
    pub count: usize,
}

impl StudyRunJournal {
    /// Reads what all writers have added, and shows each new row to `news`.
    pub fn catch_up(&mut self, folder: &StudyFolder, news: &mut dyn FnMut(&RunRow)) -> Result<()> {
        files(&folder.file(ROWS), "jsonl")?.iter().try_for_each(|path| self.follow(path, news))
    }

    pub fn follow(&mut self, path: &Path, news: &mut dyn FnMut(&RunRow)) -> Result<()> {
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
    fn read_on(&mut self, file: usize, news: &mut dyn FnMut(&RunRow)) -> io::Result<()> {
        let mut reader = BufReader::new(File::open(&self.files[file].0)?);
        reader.seek(SeekFrom::Start(self.files[file].1))?;
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            if let Ok(StoredRow { row, stamp, .. }) = serde_json::from_slice(&line) {
                let (offset, length) = (self.files[file].1, line.len() as u32);
                let (has_failed, is_starved) = (row.failure.is_some(), row.is_starved);
                self.note(
                    &row,
                    stamp,
                    RowLocation { file: file as u32, length, offset, has_failed, is_starved },
                );
                news(&row);
            }
            self.files[file].1 += line.len() as u64;
            line.clear();
        }
        Ok(())
    }

    /// If a run was made twice, the first that finished counts.
    fn note(&mut self, row: &RunRow, stamp: InputHash, mark: RowLocation) {
        self.count += 1;
        if self.mark(stamp, row.seed).is_some_and(|earlier| !earlier.has_failed) {
            return;
        }
        self.marks.insert((stamp, row.seed), mark);
        if !mark.has_failed {
            let (shop, config) = (row.shop.clone(), row.config.clone());
            let sum = self.sums.entry(stamp).or_insert(RunTotals {
                shop,
                config,
                ..RunTotals::default()
            });
            (sum.runs, sum.seconds) = (sum.runs + 1, sum.seconds + row.seconds);
            sum.recency = self.count;
        }
    }

    pub fn mark(&self, stamp: InputHash, seed: u64) -> Option<RowLocation> {
        self.marks.get(&(stamp, seed)).copied()
    }

    /// Makes the starved runs count as missing, and with `failed_too` all that have no result.
    pub fn forget_starved(&mut self, failed_too: bool) {
        self.marks.retain(|_, mark| !(mark.is_starved || failed_too && mark.has_failed));
    }

    /// A function that reads the entry at a mark.
    pub fn row_reader(&self) -> impl FnMut(RowLocation) -> Result<StoredRow> {
        let mut open = HashMap::new();
        move |mark| {
            let path = &self.files[mark.file as usize].0;
            let mut read = || -> io::Result<StoredRow> {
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

/// This much work is worth waiting for the disk, which would dwarf a tiny run.
const SYNC_AFTER_SECONDS: f64 = 1.0;

/// Writes a file that is new for each process, so none ever appends after another's torn line.
pub struct RowWriter {
    folder: StudyFolder,
    file: File,
    pub path: PathBuf,
    unsynced_seconds: f64,
}

impl RowWriter {
    pub fn new(folder: &StudyFolder, shard: Shard) -> Result<Self> {
        let name = format!("{:.3}-{}-{}.jsonl", unix_time(), shard.file_name(), unique_word());
        let path = folder.file(ROWS).join(name);
        let file = File::options()
            .write(true)
            .create_new(true)
            .mode(mode_in_folder(&path))
            .open(&path)
            .map_err(|error| cannot("write", &path, &error))?;
        Ok(Self { folder: folder.clone(), file, path, unsynced_seconds: 0.0 })
    }

    /// The result goes first, so that every row has its schedule.
    pub fn record(
        &mut self,
        CompletedRun { row, result }: CompletedRun,
        stamp: InputHash,
    ) -> Result<()> {
        let (metrics, result) = result.unzip();
        let metrics = metrics
            .map(|it| it.iter().map(|(metric, value)| (metric.name().into(), value)).collect());
        let entry = StoredRow { row, metrics, stamp, host: this_host() };
        if let Some(result) = result {
            let path = self.folder.file(entry.result());
            if entry.row.seconds >= SYNC_AFTER_SECONDS {
                write_atomically(&path, result)?;
            } else {
                write_lightly(&path, result)?;
            }
        }
        self.file.write_all(json(&entry).as_bytes()).map_err(|error| self.failed(&error))?;
        self.unsynced_seconds += entry.row.seconds;
        if self.unsynced_seconds >= SYNC_AFTER_SECONDS {
            self.unsynced_seconds = 0.0;
            sync_file(&self.file).map_err(|error| self.failed(&error))?;
        }
        Ok(())
    }

    fn failed(&self, error: &io::Error) -> Error {
        cannot("write", &self.path, error)
    }
}

impl Drop for RowWriter {
    fn drop(&mut self) {
        if self.file.metadata().is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
