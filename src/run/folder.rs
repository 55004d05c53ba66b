//! What lies where in a run folder.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::formats::write_atomically;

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

const FILES: [&str; 12] =
    [MANIFEST, RECIPE, SOURCES, SHOP, START, BEST, STATUS, HISTORY, LOG, CRASH, INBOX, LOCK];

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

    /// Refuses an output that is one of the files that make up a run.
    pub fn protect(output: &Path) -> Result<()> {
        let is_in_a_run = Self::at(output.with_file_name("")).is_run();
        if is_in_a_run && FILES.iter().any(|file| output.ends_with(file)) {
            return Err(Error::input(format!("`{}` is a run's own file", output.display()))
                .help("give the output another name"));
        }
        Ok(())
    }

    pub(super) fn is_run(&self) -> bool {
        self.file(MANIFEST).is_file() && self.file(LOCK).is_file()
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let path = self.file(name);
        let bytes = fs::read(&path).map_err(|error| cannot("read", &path, &error))?;
        serde_json::from_slice(&bytes)
            .map_err(|error| Error::input(format!("`{}` is damaged: {error}", path.display())))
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

    /// Takes back a run that could not begin. Only the run's own files go.
    pub(super) fn discard(&self) {
        for file in FILES.map(|name| self.file(name)) {
            let _ = fs::remove_file(&file).or_else(|_| fs::remove_dir_all(&file));
        }
    }
}

pub(super) fn cannot(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::failure(format!("cannot {verb} `{}`: {error}", path.display()))
}
