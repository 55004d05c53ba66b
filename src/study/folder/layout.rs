//! Where things lie in a study's folder. No two processes ever write to one file: each appends to
//! its own, and the shared ones are replaced whole.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::formats::{ChecksumFile, OutputFile, read_stored, restrict_folder};
use crate::run::{FileLock, cannot, named_output, slug};
use crate::study::inputs::InputHash;

pub const MANIFEST: &str = "study.json";
pub const RUNS: &str = "runs.csv";
pub const FAILURES: &str = "failures.csv";
const CHECKSUMS: &str = "written.json";
pub const ROWS: &str = "rows";
pub const SHARDS: &str = "shards";
const RESULTS: &str = "results";

#[derive(Clone, Debug)]
pub struct StudyFolder {
    path: PathBuf,
    /// The files that the study reads. What it writes is no more readable than they are.
    inputs: Vec<PathBuf>,
}

impl StudyFolder {
    /// Makes the folder, or accepts an empty one or a study's.
    pub fn prepare(path: &Path, inputs: Vec<PathBuf>) -> Result<Self> {
        let (folder, is_new) = (Self { path: path.into(), inputs }, !path.exists());
        let unusable = |error: io::Error| {
            Error::input(format!("cannot keep a study in `{}`: {error}", path.display()))
                .help("give --dir a folder that you may write to")
        };
        fs::create_dir_all(path).map_err(unusable)?;
        // Shards may start together, so `rows` is made first and looked for last.
        let ours = [MANIFEST, RUNS, FAILURES, SHARDS, RESULTS].map(|name| folder.file(name));
        let taken = ours.iter().find(|file| file.exists());
        if let Some(taken) = taken.filter(|_| !folder.file(ROWS).is_dir()) {
            return Err(Error::input(format!(
                "`{}` exists, and does not belong to a study",
                taken.display()
            ))
            .help("give --dir a new or empty folder"));
        }
        // A folder that was there before may hold other files, so only our parts of it are closed.
        let parts = [ROWS, SHARDS, RESULTS].map(|part| folder.file(part));
        for part in is_new.then(|| path.into()).iter().chain(&parts) {
            fs::create_dir_all(part)
                .and_then(|()| restrict_folder(part, &folder.inputs))
                .map_err(unusable)?;
        }
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A file that the command line names for a report. Refuses one that the study needs.
    pub fn named_output(&self, path: &Path) -> Result<OutputFile> {
        let [parent, own] =
            [&Path::new(".").join(path).with_file_name(""), &self.path].map(fs::canonicalize);
        let is_ours = [RUNS, FAILURES, MANIFEST, CHECKSUMS].iter().any(|name| path.ends_with(name));
        if is_ours && parent.ok() == own.ok() {
            let cause = format!("`{}` is the study's own file", path.display());
            return Err(Error::input(cause).help("give the output another name"));
        }
        named_output(path, &self.inputs)
    }

    /// For reading only.
    pub fn open(path: &Path) -> Result<Self> {
        if !path.join(MANIFEST).is_file() || !path.join(ROWS).is_dir() {
            return Err(Error::input(format!("`{}` is not a study's folder", path.display()))
                .help("name the --dir of a `swarmshop study`"));
        }
        Ok(Self { path: path.into(), inputs: Vec::new() })
    }

    /// A file in the folder that is meant for the user, who may have edited it since.
    pub fn output(&self, name: impl AsRef<Path>) -> OutputFile {
        let checksums = ChecksumFile::at(self.file(CHECKSUMS));
        OutputFile::unnamed(&self.file(name), &self.inputs, Some(&checksums))
    }

    /// Makes a folder within it, as private as its results.
    pub fn make(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.file(name);
        let mode = fs::metadata(self.file(RESULTS)).map(|results| results.mode());
        mode.and_then(|mode| DirBuilder::new().recursive(true).mode(mode).create(&path))
            .map_err(|error| cannot("make", &path, &error))
    }

    pub fn file(&self, name: impl AsRef<Path>) -> PathBuf {
        self.path.join(name)
    }

    /// Waits until no other process holds the lock of this name, where the disk has locks.
    pub fn lock(&self, name: &str) -> Result<FileLock> {
        let lock = lock_file(&self.file(SHARDS).join(format!("{name}.lock")))?;
        lock.acquire(Duration::MAX);
        Ok(lock)
    }
}

/// Where the inputs and the schedules of one config on one shop lie, within the folder.
pub fn results(shop: &str, config: &str, stamp: InputHash) -> PathBuf {
    // A file's name has 255 bytes, and a letter up to four.
    let short = |name| String::from_iter(slug(name).chars().take(28));
    Path::new(RESULTS).join(format!("{}-{}-{stamp}", short(shop), short(config)))
}

pub fn lock_file(path: &Path) -> Result<FileLock> {
    FileLock::open(path).map_err(|error| cannot("open", path, &error))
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
pub fn unique_word() -> String {
    use std::hash::{BuildHasher, RandomState};
    format!("{:016x}", RandomState::new().hash_one(()))
}

/// The paths in a folder that have this extension, in order.
pub fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|error| cannot("read", folder, &error))?,
    };
    let paths = entries.flatten().map(|entry| entry.path());
    let mut paths = Vec::from_iter(paths.filter(|it| it.extension() == Some(extension.as_ref())));
    paths.sort();
    Ok(paths)
}
