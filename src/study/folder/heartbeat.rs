//! One writer for each shard. On its own host, its lock shows that it is alive. A network disk may
//! keep locks to each host, so it also writes a heartbeat, which tells viewers what it is running.

use std::fs::{self};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::layout::{SHARDS, StudyFolder, files, json, lock_file, read_json};
use crate::error::{Error, Result};
use crate::formats::write_lightly;
use crate::run::{FileLock, this_host, unix_time};
use crate::study::{ActiveRun, Shard};

/// A heartbeat this old is a dead writer's. A network disk's listing may lag by as much.
const STALE_SECONDS: f64 = 60.0;
/// How long a heartbeat from another host is watched for a change.
const WATCH_TIME: Duration = Duration::from_secs(10);
/// A viewer holds a lock for an instant, and a killed writer until the system has cleared it away.
const PATIENCE: Duration = Duration::from_secs(1);
const LOOK_EVERY: Duration = Duration::from_millis(20);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heartbeat {
    pub shard: Shard,
    host: String,
    pid: u32,
    /// In seconds since 1970.
    beat: f64,
    /// How many runs it makes at once.
    pub lanes: usize,
    pub running: Vec<ActiveRun>,
}

impl Heartbeat {
    fn is_live(&self, folder: &StudyFolder) -> bool {
        match FileLock::is_held(&file(folder, self.shard, "lock")) {
            Some(true) => true,
            Some(false) if self.host == this_host() => false,
            _ => unix_time() - self.beat < STALE_SECONDS,
        }
    }

    /// A task that was killed on one node may start again on another within the minute.
    fn stops_beating(&self, folder: &StudyFolder) -> bool {
        let began = Instant::now();
        while began.elapsed() < WATCH_TIME {
            match read_json::<Self>(&file(folder, self.shard, "json")) {
                Ok(Some(now)) if now.beat != self.beat => return false,
                Ok(None) => break,
                _ => thread::sleep(LOOK_EVERY),
            }
        }
        true
    }

    pub fn refusal(&self) -> Error {
        let Self { shard, host, pid, .. } = self;
        let what = if shard.of == 1 { "this study".into() } else { format!("shard {shard}") };
        Error::input(format!("{what} is already being run by process {pid} on {host}"))
            .help("wait for it or end it; to share a study, give each process its own --shard")
    }
}

/// Those of the writers that live.
pub fn heartbeats(folder: &StudyFolder) -> Result<Vec<Heartbeat>> {
    let paths = files(&folder.file(SHARDS), "json")?;
    let heartbeats = paths.iter().filter_map(|path| read_json::<Heartbeat>(path).ok().flatten());
    Ok(heartbeats.filter(|heartbeat| heartbeat.is_live(folder)).collect())
}

pub struct ShardLock {
    _lock: FileLock,
    path: PathBuf,
    heartbeat: Heartbeat,
}

impl ShardLock {
    /// Refuses if another process has this shard, or one of another division, which overlaps it.
    pub fn take(folder: &StudyFolder, shard: Shard, lanes: usize) -> Result<Self> {
        let (lock, path) = (lock_file(&file(folder, shard, "lock"))?, file(folder, shard, "json"));
        if lock.acquire(PATIENCE) == Some(false) {
            let unknown = || Error::input(format!("shard {shard} is already running"));
            return Err(read_json(&path)?.as_ref().map_or_else(unknown, Heartbeat::refusal));
        }
        for other in heartbeats(folder)? {
            let is_near = other.host == this_host();
            // Our own lock makes a dead predecessor on this host seem alive.
            let overlaps = other.shard.of != shard.of || other.shard == shard && !is_near;
            let is_stale = unix_time() - other.beat >= STALE_SECONDS;
            if overlaps && (is_near || !is_stale && !other.stops_beating(folder)) {
                return Err(other.refusal());
            }
            if overlaps {
                let _ = fs::remove_file(file(folder, other.shard, "json"));
            }
        }
        let (host, pid) = (this_host(), std::process::id());
        let heartbeat = Heartbeat { shard, host, pid, beat: 0.0, lanes, running: Vec::new() };
        let mut shard_lock = Self { _lock: lock, path, heartbeat };
        shard_lock.beat(Vec::new()).map(|()| shard_lock)
    }

    pub fn beat(&mut self, running: Vec<ActiveRun>) -> Result<()> {
        (self.heartbeat.beat, self.heartbeat.running) = (unix_time(), running);
        write_lightly(&self.path, json(&self.heartbeat))
    }
}

impl Drop for ShardLock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

fn file(folder: &StudyFolder, shard: Shard, extension: &str) -> PathBuf {
    folder.file(SHARDS).join(format!("{}.{extension}", shard.file_name()))
}
