//! The writer's lock. The system drops it with the process, so it is also the sign of life:
//! unlike a process id, it cannot pass to a stranger.
//!
//! A network disk may keep its locks to each host, so the file also holds its owner's token.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use super::folder::{LOCK, STATUS, cannot};
use super::naming::{occupied, unusable};
use super::{Folder, Status};
use crate::error::{Error, Result};

type Token = [u8; 17];

pub struct Lock {
    file: File,
    token: Token,
}

impl Lock {
    /// Claims a new folder. Of two runs that try at once, only one can make the file.
    pub fn create(folder: &Folder) -> Result<Self> {
        let file = File::create_new(folder.file(LOCK)).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => occupied(folder),
            _ => unusable(folder.path(), &error),
        })?;
        // Some network disks have no locks. Readers then fall back on the heartbeat.
        let _ = file.lock();
        Self::signed(file).map_err(|error| {
            folder.discard();
            unusable(folder.path(), &error)
        })
    }

    /// Claims a run that has no solver. With `force`, one that is out of sight counts as none.
    pub fn take(folder: &Folder, force: bool) -> Result<Self> {
        let path = folder.file(LOCK);
        let open =
            || File::options().write(true).read(true).create(true).truncate(false).open(&path);
        let mut file = open().map_err(|error| cannot("open", &path, &error))?;
        let status = || folder.read::<Status>(STATUS).ok().filter(|status| status.state.is_live());

        let is_locked = acquire(&file, || status().is_none());
        let unseen = status().filter(|live| !live.is_local() || is_locked.is_none());
        match (unseen, is_locked) {
            (Some(status), _) if !force => return Err(maybe_live(folder, &status)),
            (Some(_), Some(false)) => {
                let fresh = fs::remove_file(&path).and_then(|()| open());
                file = fresh.map_err(|error| cannot("replace", &path, &error))?;
                let _ = file.lock();
            }
            (None, Some(false)) => return Err(live(folder)),
            _ => {}
        }
        Self::signed(file).map_err(|error| cannot("write", &path, &error))
    }

    /// A token is always of one length, so it is overwritten in place, which a full disk allows.
    fn signed(file: File) -> io::Result<Self> {
        let mut token = Token::default();
        token.copy_from_slice(format!("{:016x}\n", RandomState::new().hash_one(())).as_bytes());
        file.write_all_at(&token, 0)?;
        file.sync_data()?;
        Ok(Self { file, token })
    }

    /// The lock as a worker's standard input, so that it changes hands without ever being free.
    pub fn hand_over(self) -> Stdio {
        self.file.into()
    }

    /// Takes the lock that was [handed over](Self::hand_over) to this process.
    pub fn inherit(folder: &Folder) -> Result<Self> {
        let path = folder.file(LOCK);
        let inherited = || -> io::Result<Option<Self>> {
            let file = File::from(io::stdin().as_fd().try_clone_to_owned()?);
            let [given, wanted] =
                [file.metadata()?, path.metadata()?].map(|of| (of.dev(), of.ino()));
            if given != wanted || matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                return Ok(None);
            }
            Ok(Some(Self { token: token_in(&file)?, file }))
        };
        let lock = inherited().map_err(|error| cannot("open", &path, &error))?;
        lock.ok_or_else(|| Error::input("only `swarmshop run` can start a worker"))
    }

    /// Whether the folder has been deleted, rather than moved or cut off for a while.
    pub fn is_deleted(&self) -> bool {
        self.file.metadata().is_ok_and(|file| file.nlink() == 0)
    }

    /// Whether the folder has another owner now.
    pub fn is_lost(&self, folder: &Folder) -> bool {
        let token = File::open(folder.file(LOCK)).and_then(|file| token_in(&file));
        token.is_ok_and(|token| token != self.token)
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

fn token_in(file: &File) -> io::Result<Token> {
    let mut token = Token::default();
    file.read_exact_at(&mut token, 0).map(|()| token)
}

/// Whether the lock was got; none if the disk has no locks. A viewer holds it for an instant, a
/// killed solver until the system has cleared it away, and one that has ended until it exits.
fn acquire(file: &File, has_ended: impl Fn() -> bool) -> Option<bool> {
    let began = Instant::now();
    loop {
        match file.try_lock() {
            Ok(()) => return Some(true),
            Err(TryLockError::Error(_)) => return None,
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
        }
        if began.elapsed() > Duration::from_secs(if has_ended() { 30 } else { 1 }) {
            return Some(false);
        }
    }
}

fn live(folder: &Folder) -> Error {
    let [attach, stop] = ["attach", "stop"].map(|verb| folder.command(verb));
    Error::input(format!("the run `{}` is live: a solver is already running it", folder.name()))
        .help(format!("watch it with `{attach}`, or end it with `{stop}`"))
}

fn maybe_live(folder: &Folder, Status { host, pid, .. }: &Status) -> Error {
    Error::input(format!("the run `{}` may be live, as process {pid} on {host}", folder.name()))
        .help("stop it first; if that solver is gone or cannot be reached, add --force")
}
