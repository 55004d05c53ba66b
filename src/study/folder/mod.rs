//! A study's folder. No two processes ever write to one file: each appends to its own, and the
//! shared ones are replaced whole.

mod changes;
mod claim;
mod journal;
mod ledger;
mod manifest;
mod pace;
mod pen;
mod reader;
mod tables;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub use changes::{OnChange, admit};
pub use claim::{Claim, pulses};
pub use journal::Entry;
pub use ledger::{Ledger, Slot};
pub use manifest::{Manifest, Series};
pub use pace::seconds_left;
pub use pen::Pen;
pub use reader::Reader;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use tables::gather;

use super::inputs::Stamp;
use crate::error::{Error, Result};
use crate::formats::read_stored;
use crate::run::{cannot, slug};

pub const MANIFEST: &str = "study.json";
pub const RUNS: &str = "runs.csv";
pub const FAILURES: &str = "failures.csv";
const ROWS: &str = "rows";
const SHARDS: &str = "shards";
const RESULTS: &str = "results";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder, or accepts an empty one or a study's.
    pub fn prepare(path: &Path) -> Result<Self> {
        let folder = Self(path.into());
        let unusable = |error: io::Error| {
            Error::input(format!("cannot keep a study in `{}`: {error}", path.display()))
                .help("give --dir a folder that you may write to")
        };
        fs::create_dir_all(path).map_err(unusable)?;
        // Shards may start together, so `rows` is made first and looked for last.
        let ours = [MANIFEST, RUNS, FAILURES, SHARDS, RESULTS].map(|name| folder.file(name));
        let taken = ours.iter().find(|file| file.exists());
        if let Some(taken) = taken.filter(|_| !folder.file(ROWS).is_dir()) {
            return Err(Error::input(format!("`{}` is not a study's", taken.display()))
                .help("give --dir a new or empty folder"));
        }
        for part in [ROWS, SHARDS, RESULTS] {
            fs::create_dir_all(folder.file(part)).map_err(unusable)?;
        }
        Ok(folder)
    }

    pub fn is_study(path: &Path) -> bool {
        path.join(MANIFEST).is_file() && path.join(ROWS).is_dir()
    }

    pub fn file(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.join(name)
    }

    /// Holds off any other process that asks for the same turn, where the disk has locks.
    pub fn turn(&self, name: &str) -> Result<File> {
        let file = lock_file(&self.file(SHARDS).join(format!("{name}.lock")))?;
        let _ = file.lock();
        Ok(file)
    }
}

/// Where the inputs and the schedules of one config on one shop lie, within the folder.
fn results(shop: &str, config: &str, stamp: Stamp) -> PathBuf {
    // A file's name has 255 bytes, and a letter up to four.
    let short = |name| String::from_iter(slug(name).chars().take(28));
    Path::new(RESULTS).join(format!("{}-{}-{stamp}", short(shop), short(config)))
}

fn lock_file(path: &Path) -> Result<File> {
    let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
    file.map_err(|error| cannot("open", path, &error))
}

/// None if there is no such file.
pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    let damaged = |error| {
        Error::input(format!("`{}` is damaged: {error}", path.display()))
            .help("delete it and run the study again; no row is lost")
    };
    match read_stored(path) {
        Ok(source) => serde_json::from_str(&source.text).map(Some).map_err(damaged),
        Err(error) if error.is_unreadable() => Err(error),
        Err(_) => Ok(None),
    }
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data is JSON") + "\n"
}

/// A word that no other process will choose.
fn token() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!("{:016x}", RandomState::new().hash_one(()))
}

/// The paths in a folder that have this extension, in order.
fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|error| cannot("read", folder, &error))?,
    };
    let paths = entries.flatten().map(|entry| entry.path());
    let mut paths = Vec::from_iter(paths.filter(|it| it.extension() == Some(extension.as_ref())));
    paths.sort();
    Ok(paths)
}
