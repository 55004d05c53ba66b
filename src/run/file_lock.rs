//! A lock on a file, for runs and studies. The system releases it when its process ends, so it also
//! shows that the process is alive: unlike a process id, it cannot pass to another process.

use std::fs::{File, OpenOptions, TryLockError};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use crate::formats::mode_in_folder;

/// An open lock file. Dropping it releases the lock.
pub struct FileLock(pub(super) File);

impl FileLock {
    /// Opens or creates the file, without locking it.
    pub fn open(path: &Path) -> io::Result<Self> {
        Self::open_with(path, File::options().create(true))
    }

    /// The same, but fails if the file exists.
    pub fn create_new(path: &Path) -> io::Result<Self> {
        Self::open_with(path, File::options().create_new(true))
    }

    fn open_with(path: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        options.read(true).write(true).mode(mode_in_folder(path)).open(path).map(Self)
    }

    /// Whether the lock was acquired within `timeout`; none if the disk has no locks. A viewer
    /// holds it for an instant, and a killed process until the system has cleaned up.
    pub fn acquire(&self, timeout: Duration) -> Option<bool> {
        let began = Instant::now();
        loop {
            match self.0.try_lock() {
                Ok(()) => return Some(true),
                Err(TryLockError::Error(_)) => return None,
                Err(TryLockError::WouldBlock) if began.elapsed() >= timeout => return Some(false),
                Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
            }
        }
    }

    /// Whether a process holds the lock; none if the file is missing or the disk has no locks.
    pub fn is_held(path: &Path) -> Option<bool> {
        match File::open(path).ok()?.try_lock_shared() {
            Ok(()) => Some(false),
            Err(TryLockError::WouldBlock) => Some(true),
            Err(TryLockError::Error(_)) => None,
        }
    }
}
