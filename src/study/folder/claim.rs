//! One writer for each shard. On its own host a lock shows that it lives. A network disk may keep
//! locks to each host, so it also has a pulse, which tells viewers what it is running.

use std::fs::{self};
use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{Folder, SHARDS, files, json, lock_file, read_json};
use crate::error::{Error, Result};
use crate::formats::write_lightly;
use crate::run::{FileLock, this_host, unix_time};
use crate::study::{Running, Shard};

/// A pulse this old is a dead writer's. A network disk's listing may lag by as much.
const STALE_SECONDS: f64 = 60.0;
/// How long a pulse from another host is watched for a beat.
const LISTEN: Duration = Duration::from_secs(10);
/// A viewer holds a lock for an instant, and a killed writer until the system has cleared it away.
const PATIENCE: Duration = Duration::from_secs(1);
const LOOK_EVERY: Duration = Duration::from_millis(20);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pulse {
    pub shard: Shard,
    host: String,
    pid: u32,
    /// In seconds since 1970.
    beat: f64,
    /// How many runs it makes at once.
    pub lanes: usize,
    pub running: Vec<Running>,
}

impl Pulse {
    fn is_live(&self, folder: &Folder) -> bool {
        match FileLock::is_held(&file(folder, self.shard, "lock")) {
            Some(true) => true,
            Some(false) if self.host == this_host() => false,
            _ => unix_time() - self.beat < STALE_SECONDS,
        }
    }

    /// A task that was killed on one node may start again on another within the minute.
    fn falls_silent(&self, folder: &Folder) -> bool {
        let began = Instant::now();
        while began.elapsed() < LISTEN {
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
        Error::input(format!("{what} is being run already, by process {pid} on {host}"))
            .help("wait for it, or end it; processes share a study as `--shard 1/2` and `2/2`")
    }
}

/// Those of the writers that live.
pub fn pulses(folder: &Folder) -> Result<Vec<Pulse>> {
    let paths = files(&folder.file(SHARDS), "json")?;
    let pulses = paths.iter().filter_map(|path| read_json::<Pulse>(path).ok().flatten());
    Ok(pulses.filter(|pulse| pulse.is_live(folder)).collect())
}

pub struct Claim {
    _lock: FileLock,
    path: PathBuf,
    pulse: Pulse,
}

impl Claim {
    /// Refuses if another process has this shard, or one of another division, which overlaps it.
    pub fn take(folder: &Folder, shard: Shard, lanes: usize) -> Result<Self> {
        let (lock, path) = (lock_file(&file(folder, shard, "lock"))?, file(folder, shard, "json"));
        if lock.acquire(PATIENCE) == Some(false) {
            let unknown = || Error::input(format!("shard {shard} is already running"));
            return Err(read_json(&path)?.as_ref().map_or_else(unknown, Pulse::refusal));
        }
        for other in pulses(folder)? {
            let is_near = other.host == this_host();
            // Our own lock makes a dead predecessor on this host seem alive.
            let overlaps = other.shard.of != shard.of || other.shard == shard && !is_near;
            let is_stale = unix_time() - other.beat >= STALE_SECONDS;
            if overlaps && (is_near || !is_stale && !other.falls_silent(folder)) {
                return Err(other.refusal());
            }
            if overlaps {
                let _ = fs::remove_file(file(folder, other.shard, "json"));
            }
        }
        let (host, pid) = (this_host(), std::process::id());
        let pulse = Pulse { shard, host, pid, beat: 0.0, lanes, running: Vec::new() };
        let mut claim = Self { _lock: lock, path, pulse };
        claim.beat(Vec::new()).map(|()| claim)
    }

    pub fn beat(&mut self, running: Vec<Running>) -> Result<()> {
        (self.pulse.beat, self.pulse.running) = (unix_time(), running);
        write_lightly(&self.path, json(&self.pulse))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

fn file(folder: &Folder, shard: Shard, extension: &str) -> PathBuf {
    folder.file(SHARDS).join(format!("{}.{extension}", shard.file_name()))
}
