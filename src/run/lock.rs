//! The writer's lock. The system drops it with the process, so it is also the sign of life:
//! unlike a process id, it cannot pass to a stranger.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;

use super::Folder;
use super::folder::{LOCK, cannot};
use super::naming::{occupied, unusable};
use crate::error::{Error, Result};

pub struct Lock(File);

impl Lock {
    /// Claims a new folder. Of two runs that try at once, only one can make the file.
    pub fn create(folder: &Folder) -> Result<Self> {
        let file = File::create_new(folder.file(LOCK)).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => occupied(folder),
            _ => unusable(folder.path(), &error),
        })?;
        // Some network disks have no locks. Readers then fall back on the heartbeat.
        let _ = file.lock();
        Ok(Self(file))
    }

    /// The lock as a worker's standard input, so that it changes hands without ever being free.
    pub fn hand_over(self) -> Stdio {
        self.0.into()
    }

    /// Takes the lock that was [handed over](Self::hand_over) to this process.
    pub fn inherit(folder: &Folder) -> Result<Self> {
        let path = folder.file(LOCK);
        let inherited = || -> io::Result<Option<File>> {
            let file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
            let [given, wanted] =
                [file.metadata()?, path.metadata()?].map(|of| (of.dev(), of.ino()));
            let is_ours =
                given == wanted && !matches!(file.try_lock(), Err(TryLockError::WouldBlock));
            Ok(is_ours.then_some(file))
        };
        let file = inherited().map_err(|error| cannot("open", &path, &error))?;
        file.map(Self).ok_or_else(|| Error::input("only `swarmshop run` can start a worker"))
    }

    /// Whether the folder has been deleted, rather than moved or cut off for a while.
    pub fn is_deleted(&self) -> bool {
        self.0.metadata().is_ok_and(|file| file.nlink() == 0)
    }

    /// Whether a writer on this host holds the folder; none if the disk cannot tell.
    pub fn is_held(folder: &Folder) -> Option<bool> {
        match File::open(folder.file(LOCK)).ok()?.try_lock_shared() {
            Ok(()) => Some(false),
            Err(TryLockError::WouldBlock) => Some(true),
            Err(TryLockError::Error(_)) => None,
        }
    }
}
