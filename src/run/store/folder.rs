//! A run's folder, and the names of the files in it.

use std::fs::{self, DirBuilder, File, Metadata};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::formats::{ChecksumFile, OutputFile, read_stored, write_atomically};
use crate::text::shell_word;

pub const MANIFEST: &str = "run.json";
pub const RECIPE: &str = "recipe.json";
pub const SOURCES: &str = "sources";
pub const SHOP: &str = "shop.json";
pub const START: &str = "start.json";
pub const REPLAN: &str = "replan.json";
pub const BEST: &str = "best.json";
pub const STATUS: &str = "status.json";
pub const HISTORY: &str = "history.jsonl";
pub const LOG: &str = "log.txt";
pub const STDERR: &str = "stderr.txt";
pub const INBOX: &str = "inbox";
pub const LOCK: &str = "lock";
pub const COMMANDS: &str = "commands.jsonl";
pub const CHECKSUMS: &str = "checksums.json";
pub const CHECKPOINT: &str = "checkpoint.bin";
pub const PREVIOUS_CHECKPOINT: &str = "checkpoint.previous.bin";
pub const NEXT_CHECKPOINT: &str = "checkpoint.next.bin";
pub const ORIGIN: &str = "origin.bin";
pub const RESERVE: &str = "reserve";
pub const RESERVE_FILES: [&str; 3] = ["reserve/a", "reserve/b", "reserve/link"];

/// In the order of deletion. The last two mark a run, so an interrupted removal can be repeated.
#[rustfmt::skip]
pub const OWN_FILES: [&str; 17] = [
    RECIPE, SHOP, START, REPLAN, BEST, HISTORY, LOG, STDERR, COMMANDS, CHECKSUMS, CHECKPOINT,
    PREVIOUS_CHECKPOINT, NEXT_CHECKPOINT, ORIGIN, STATUS, MANIFEST, LOCK,
];

/// The inode, size and date, which change whenever a file does.
pub type FileVersion = (u64, u64, Option<SystemTime>);

#[derive(Clone, Debug)]
pub struct RunFolder {
    path: PathBuf,
    /// The open directory, by which the folder is found again after it has been moved.
    handle: Option<Arc<File>>,
}

impl PartialEq for RunFolder {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path
    }
}

impl Eq for RunFolder {}

impl RunFolder {
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), handle: None }
    }

    /// The same folder, which from now on is followed when it is moved or renamed.
    pub fn followed(self) -> Self {
        Self { handle: self.handle.or_else(|| File::open(&self.path).ok().map(Arc::new)), ..self }
    }

    /// The path by which the folder was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn current_path(&self) -> PathBuf {
        let identity = |of: io::Result<Metadata>| of.ok().map(|it| (it.dev(), it.ino()));
        let moved_to = |handle: &File| {
            let is_at = |path: &PathBuf| identity(path.metadata()) == identity(handle.metadata());
            if is_at(&self.path) { None } else { path_of(handle).filter(is_at) }
        };
        self.handle.as_deref().and_then(moved_to).unwrap_or_else(|| self.path.clone())
    }

    pub fn name(&self) -> String {
        let path = fs::canonicalize(self.current_path()).unwrap_or_else(|_| self.path.clone());
        path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The command line that does `verb` to this run, ready to be pasted into a shell.
    pub fn command(&self, verb: &str) -> String {
        let folder = self.current_path();
        let (path, is_among_runs) =
            (folder.to_string_lossy(), folder.parent() == Some(&runs_folder()));
        let run = match folder.file_name().map(|name| name.to_string_lossy()) {
            Some(name) if is_among_runs && !name.starts_with('-') => name.into_owned(),
            _ if path.contains('/') && !path.starts_with('-') => path.into_owned(),
            _ => format!("./{path}"),
        };
        format!("swarmshop {verb} {}", shell_word(&run))
    }

    pub fn file(&self, name: impl AsRef<Path>) -> PathBuf {
        self.current_path().join(name)
    }

    pub fn best_file(&self) -> PathBuf {
        self.file(BEST)
    }

    /// The checksums of the run's `-o` files.
    pub fn checksums(&self) -> ChecksumFile {
        ChecksumFile::at(self.file(CHECKSUMS))
    }

    /// Whether the folder holds a run, even a damaged one. Names alone do not decide, because a
    /// user's folder may have a `lock` or a `run.json` too.
    pub fn is_run(&self) -> bool {
        let has_key =
            |name, key| self.read(name).is_ok_and(|it: serde_json::Value| it.get(key).is_some());
        let is_only_a_lock = || {
            self.file(LOCK).metadata().is_ok_and(|lock| matches!(lock.len(), 0 | 17))
                && self.entries("").all(|path| path.ends_with(LOCK) || path.ends_with(INBOX))
        };
        let signs = [(MANIFEST, "format"), (STATUS, "saved_objective"), (RECIPE, "documents")];
        let has_a_sign = || signs.iter().any(|&(name, key)| has_key(name, key));
        has_key(MANIFEST, "shop_checksum")
            || self.file(LOCK).is_file() && (has_a_sign() || is_only_a_lock())
    }

    /// The paths in a subfolder, or with `""` in the folder itself.
    pub fn entries(&self, subfolder: &str) -> impl Iterator<Item = PathBuf> + use<> {
        fs::read_dir(self.file(subfolder)).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    pub fn version_of(&self, name: &str) -> Option<FileVersion> {
        let file = self.file(name).metadata().ok()?;
        Some((file.ino(), file.len(), file.modified().ok()))
    }

    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let source = read_stored(&self.file(name)).map_err(Error::into_failure)?;
        serde_json::from_str(&source.text).map_err(|error| {
            Error::input(format!("`{}` is damaged: {error}", source.name))
                .help("restore it from a backup, or give best.json to `swarmshop run --start-from`")
        })
    }

    pub fn write(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let path = self.file(name);
        let json = serde_json::to_string_pretty(value);
        write_atomically(&path, json.map_err(|error| cannot("write", &path, &error.into()))? + "\n")
    }

    /// Creates a subfolder that is as private as the folder.
    pub fn make_folder(&self, name: &str) -> Result<()> {
        let path = self.file(name);
        let mode = self.current_path().metadata().map_or(0o700, |folder| folder.mode());
        DirBuilder::new()
            .mode(mode & 0o777)
            .create(&path)
            .map_err(|error| cannot("create", &path, &error))
    }

    /// Deletes what a killed solver was in the middle of writing.
    pub fn remove_temporary_files(&self) {
        let is_temporary = |name: &str| name.starts_with(".tmp") && name.len() == 10;
        for path in self.entries("").chain(self.entries(SOURCES)) {
            if path.file_name().and_then(|name| name.to_str()).is_some_and(is_temporary) {
                let _ = fs::remove_file(path);
            }
        }
    }
}

#[cfg(target_vendor = "apple")]
fn path_of(open: &File) -> Option<PathBuf> {
    Some(rustix::fs::getpath(open).ok()?.into_string().ok()?.into())
}

#[cfg(not(target_vendor = "apple"))]
fn path_of(open: &File) -> Option<PathBuf> {
    fs::read_link(format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(open))).ok()
}

pub fn runs_folder() -> PathBuf {
    let chosen = std::env::var_os("SWARMSHOP_RUNS").filter(|folder| !folder.is_empty());
    chosen.map_or_else(|| "runs".into(), PathBuf::from)
}

/// [`OutputFile::named`], which also refuses a run's own file under any name.
pub fn named_output(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<OutputFile> {
    let target = fs::canonicalize(output).unwrap_or_else(|_| output.into());
    let folder = RunFolder::at(Path::new(".").join(target.with_file_name("")));
    if OWN_FILES.iter().any(|file| target.ends_with(file)) && folder.is_run() {
        return Err(Error::input(format!("`{}` is a run's own file", output.display()))
            .help("give the output another name"));
    }
    OutputFile::named(output, inputs)
}

pub fn cannot(verb: &str, path: &Path, error: &io::Error) -> Error {
    Error::failure(format!("cannot {verb} `{}`: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_printed_command_is_safe_to_paste() {
        assert_eq!(RunFolder::at("my $run").command("stop"), "swarmshop stop './my $run'");
        assert_eq!(RunFolder::at("-x/y").command("stop"), "swarmshop stop ./-x/y");
    }
}
