//! `lock`, which keeps a second solver out of a run's folder and shows that the first is alive.
//!
//! A network disk may keep separate locks for each host, so the file also holds its owner's token.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::process::Stdio;
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::folder::{LOCK, MANIFEST, RunFolder, SHOP, STATUS, cannot};
use super::status::RunStatus;
use crate::error::{Error, Result};
use crate::formats::sync_file;
use crate::run::file_lock::FileLock;

type OwnerToken = [u8; 17];

pub struct RunLock {
    lock: FileLock,
    token: OwnerToken,
    /// The lock on the file that has replaced a deleted one.
    replacement: Mutex<Option<FileLock>>,
}

impl RunLock {
    /// Locks the folder for a new run; none if another run is there first. The lock file must be
    /// new, unless the folder `is_reused`.
    pub fn create(folder: &RunFolder, is_reused: bool) -> io::Result<Option<Self>> {
        let open = if is_reused { FileLock::open } else { FileLock::create_new };
        let lock = match open(&folder.file(LOCK)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(None),
            opened => opened?,
        };
        // Some network disks have no locks. Readers then go by the heartbeat.
        if lock.acquire(Duration::from_secs(1)) == Some(false) || folder.file(MANIFEST).exists() {
            return Ok(None);
        }
        let signed = Self::with_new_token(lock);
        signed.map(Some).inspect_err(|_| drop(fs::remove_file(folder.file(LOCK))))
    }

    /// Locks a run that has no solver. With `force`, a solver on another host counts as none.
    pub fn take(folder: &RunFolder, force: bool) -> Result<Self> {
        let status = || folder.read::<RunStatus>(STATUS).ok().filter(|it| it.state.is_live());
        if status().is_some() {
            Self::wait_if_missing(folder);
        }
        let path = folder.file(LOCK);
        let mut lock = FileLock::open(&path).map_err(|error| cannot("open", &path, &error))?;
        let is_acquired = match lock.acquire(Duration::from_secs(1)) {
            // A solver that has finished holds the lock until it exits.
            Some(false) if status().is_none() => lock.acquire(Duration::from_secs(30)),
            first_try => first_try,
        };
        let unseen = status().filter(|live| !live.is_local() || is_acquired.is_none());
        match (unseen, is_acquired) {
            (Some(status), _) if !force => return Err(maybe_live(folder, &status)),
            (Some(_), Some(false)) => {
                let fresh = fs::remove_file(&path).and_then(|()| FileLock::open(&path));
                lock = fresh.map_err(|error| cannot("replace", &path, &error))?;
                lock.acquire(Duration::MAX);
            }
            (None, Some(false)) => return Err(live(folder)),
            _ => {}
        }
        Self::with_new_token(lock).map_err(|error| cannot("write", &path, &error))
    }

    /// A token is always of one length, so it is overwritten in place, which a full disk allows.
    fn with_new_token(lock: FileLock) -> io::Result<Self> {
        let mut token = OwnerToken::default();
        token.copy_from_slice(format!("{:016x}\n", RandomState::new().hash_one(())).as_bytes());
        lock.0.write_all_at(&token, 0).and_then(|()| sync_file(&lock.0))?;
        Ok(Self { lock, token, replacement: Mutex::default() })
    }

    /// The lock as a worker's standard input, so that it changes owner without ever being free.
    pub fn into_stdin(self) -> Stdio {
        self.lock.0.into()
    }

    /// Takes the lock that this process was given by [`into_stdin`](Self::into_stdin).
    pub fn from_stdin(folder: &RunFolder) -> Result<Self> {
        let path = folder.file(LOCK);
        let inherited = || -> io::Result<Option<Self>> {
            let lock = FileLock(io::stdin().as_fd().try_clone_to_owned()?.into());
            let [given, wanted] =
                [lock.0.metadata()?, path.metadata()?].map(|of| (of.dev(), of.ino()));
            if given != wanted || lock.acquire(Duration::ZERO) == Some(false) {
                return Ok(None);
            }
            Ok(Some(Self { token: token_in(&lock.0)?, lock, replacement: Mutex::default() }))
        };
        let lock = inherited().map_err(|error| cannot("open", &path, &error))?;
        lock.ok_or_else(|| Error::input("only `swarmshop run` can start a worker"))
    }

    /// Creates the lock file again if someone has deleted it. False if the whole run is deleted.
    pub fn restore_if_deleted(&self, folder: &RunFolder) -> bool {
        if !self.lock.0.metadata().is_ok_and(|file| file.nlink() == 0) {
            return true;
        }
        let is_there = folder.file(SHOP).exists();
        if is_there && let Ok(lock) = FileLock::create_new(&folder.file(LOCK)) {
            lock.acquire(Duration::from_secs(1));
            let _ = lock.0.write_all_at(&self.token, 0);
            *self.replacement.lock().unwrap_or_else(PoisonError::into_inner) = Some(lock);
        }
        is_there
    }

    /// Gives a live solver the time to [restore](Self::restore_if_deleted) a deleted lock file.
    /// False if the file is still missing then.
    pub fn wait_if_missing(folder: &RunFolder) -> bool {
        let exists = || folder.file(LOCK).exists();
        if !exists() {
            thread::sleep(Duration::from_millis(500));
        }
        exists()
    }

    /// Whether the folder belongs to another solver now.
    pub fn is_taken_over(&self, folder: &RunFolder) -> bool {
        let token = File::open(folder.file(LOCK)).and_then(|file| token_in(&file));
        token.is_ok_and(|token| token != self.token)
    }
}

fn token_in(file: &File) -> io::Result<OwnerToken> {
    let mut token = OwnerToken::default();
    file.read_exact_at(&mut token, 0).map(|()| token)
}

fn live(folder: &RunFolder) -> Error {
    let [attach, stop] = ["attach", "stop"].map(|verb| folder.command(verb));
    Error::input(format!("the run `{}` is live: a solver is already running it", folder.name()))
        .help(format!("watch it with `{attach}`, or end it with `{stop}`"))
}

fn maybe_live(folder: &RunFolder, RunStatus { host, pid, .. }: &RunStatus) -> Error {
    let name = folder.name();
    Error::input(format!("the run `{name}` may still be running, as process {pid} on {host}"))
        .help("stop it first; if that process is gone or cannot be reached, add --force")
}
