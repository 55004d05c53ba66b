//! Recording a run that has ended: its result, and then its row.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use super::{Entry, Folder, ROWS, json, token};
use crate::error::{Error, Result};
use crate::formats::{mode_in_folder, sync_file, write_atomically, write_lightly};
use crate::run::{cannot, this_host, unix_time};
use crate::study::Shard;
use crate::study::attempt::Attempt;
use crate::study::inputs::Stamp;

/// This much work is worth waiting for the disk, which would dwarf a tiny run.
const SYNC_AFTER_SECONDS: f64 = 1.0;

/// Writes a file that is new for each process, so none ever appends after another's torn line.
pub struct Pen {
    folder: Folder,
    file: File,
    pub path: PathBuf,
    unsynced_seconds: f64,
}

impl Pen {
    pub fn new(folder: &Folder, shard: Shard) -> Result<Self> {
        let name = format!("{:.3}-{}-{}.jsonl", unix_time(), shard.file_name(), token());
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
    pub fn record(&mut self, Attempt { row, result }: Attempt, stamp: Stamp) -> Result<()> {
        let (metrics, result) = result.unzip();
        let entry = Entry { row, metrics, stamp, host: this_host() };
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

impl Drop for Pen {
    fn drop(&mut self) {
        if self.file.metadata().is_ok_and(|file| file.len() == 0) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
