//! What lies where in a run folder.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::State;
use super::lock::Lock;
use crate::error::{Error, Result};
use crate::formats::{OutputFile, read_stored, write_atomically};

pub const MANIFEST: &str = "run.json";
pub const RECIPE: &str = "recipe.json";
pub const SOURCES: &str = "sources";
pub const SHOP: &str = "shop.json";
pub const START: &str = "start.json";
pub const BEST: &str = "best.json";
pub const STATUS: &str = "status.json";
pub const HISTORY: &str = "history.jsonl";
pub const LOG: &str = "log.txt";
pub const CRASH: &str = "stderr.txt";
pub const INBOX: &str = "inbox";
pub const LOCK: &str = "lock";
pub const COMMANDS: &str = "commands.jsonl";
pub const CHECKPOINT: &str = "checkpoint.bin";
pub const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.bin";
pub const NEXT_CHECKPOINT: &str = "checkpoint.next.bin";
pub const ORIGIN: &str = "origin.bin";
pub const RESERVE: &str = "reserve";

/// What makes a folder a run comes last, so that a removal that was cut short can be repeated.
#[rustfmt::skip]
const FILES: [&str; 18] = [
    RECIPE, SOURCES, SHOP, START, BEST, HISTORY, LOG, CRASH, INBOX, COMMANDS, CHECKPOINT,
    PREVIOUS_CHECKPOINT, NEXT_CHECKPOINT, ORIGIN, RESERVE, STATUS, MANIFEST, LOCK,
];

/// What tells one version of a file from the next.
pub type Stamp = (u64, u64, Option<SystemTime>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder(PathBuf);

impl Folder {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn best_file(&self) -> PathBuf {
        self.file(BEST)
    }

    pub(super) fn is_run(&self) -> bool {
        self.file(MANIFEST).is_file() && self.file(LOCK).is_file()
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub(super) fn stamp(&self, name: &str) -> Option<Stamp> {
        let file = self.file(name).metadata().ok()?;
        Some((file.ino(), file.len(), file.modified().ok()))
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let path = self.file(name);
        serde_json::from_str(&read_stored(&path).map_err(Error::into_failure)?.text).map_err(
            |error| {
                Error::input(format!("`{}` is damaged: {error}", path.display())).help(
                    "restore it from a copy; `run --start-from` can go on from the run's best.json",
                )
            },
        )
    }

    pub(super) fn write(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let path = self.file(name);
        let json = serde_json::to_string_pretty(value);
        write_atomically(&path, json.map_err(|error| cannot("write", &path, &error.into()))? + "\n")
    }

    pub(super) fn make_folder(&self, name: &str) -> Result<PathBuf> {
        let path = self.file(name);
        fs::create_dir(&path).map_err(|error| cannot("make", &path, &error))?;
        Ok(path)
    }

    /// Deletes a run that has no solver, and says whether the folder is gone: it stays if it holds
    /// files that are not the run's. With `force`, a solver that has fallen silent counts as none.
    pub fn remove(&self, force: bool) -> Result<bool> {
        let is_silent = self.status().is_ok_and(|status| status.state == State::Unreachable);
        let lock = Lock::take(self, force && is_silent)?;
        let path = fs::canonicalize(self.path()).unwrap_or_else(|_| self.path().into());
        self.discard();
        // A network disk keeps a deleted file in its folder for as long as it is open.
        drop(lock);
        if let Some(left) = FILES.map(|name| self.file(name)).iter().find(|file| file.exists()) {
            return Err(Error::failure(format!("cannot delete `{}`", left.display()))
                .help("check that you may write to the folder"));
        }
        Ok(fs::remove_dir(path).is_ok())
    }

    /// Deletes the drafts that a killed writer has left.
    pub(super) fn sweep(&self) {
        let is_draft = |name: &str| name.starts_with(".tmp") && name.len() == 10;
        for entry in fs::read_dir(self.path()).into_iter().flatten().flatten() {
            if entry.file_name().to_str().is_some_and(is_draft) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Deletes the run's own files, and no others.
    pub(super) fn discard(&self) {
        self.sweep();
        for file in FILES.map(|name| self.file(name)) {
            let _ = fs::remove_file(&file).or_else(|_| fs::remove_dir_all(&file));
        }
    }
}

/// Refuses an output that cannot be written, or is one of the `inputs` or a run's own file.
pub fn named_output(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<OutputFile> {
    let is_in_a_run = Folder::at(output.with_file_name("")).is_run();
    if is_in_a_run && FILES.iter().any(|file| output.ends_with(file)) {
        return Err(Error::input(format!("`{}` is a run's own file", output.display()))
            .help("give the output another name"));
    }
    OutputFile::named(output, inputs)
}

// ALIAS: for callers that do not use `named_output` yet.
pub fn check_output<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    named_output(output, &Vec::from_iter(inputs)).map(drop)
}

pub fn cannot(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::failure(format!("cannot {verb} `{}`: {error}", path.display()))
}
