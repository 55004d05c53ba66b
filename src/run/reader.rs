//! Snapshots of a run folder. Taking one costs little, since only what has changed is read again.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::folder::{BEST, HISTORY, LOG, SHOP, STATUS, Stamp};
use super::journal::Tail;
use super::lock::Lock;
use super::manifest::unix_time;
use super::{Folder, Manifest, Sample, State, Status};
use crate::error::{Error, Result};
use crate::formats::{parse_stored_shop, read_result, read_stored};
use crate::shop::{Metrics, Schedule, Shop};

/// A run at one moment. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub manifest: Arc<Manifest>,
    pub shop: Arc<Shop>,
    pub status: Status,
    /// The same allocation for as long as it is the same schedule.
    pub best: Option<Arc<Schedule>>,
    /// The best's Pareto front, over the manifest's metrics; empty if the run keeps none.
    pub front: Arc<Vec<Point>>,
    pub history: Arc<Vec<Sample>>,
    pub log: Arc<Vec<String>>,
}

#[derive(Clone, Debug)]
pub struct Point {
    pub metrics: Metrics,
    pub schedule: Arc<Schedule>,
}

pub struct Reader {
    folder: Folder,
    manifest: Arc<Manifest>,
    shop: Arc<Shop>,
    best: Option<(Stamp, Arc<Schedule>)>,
    front: Arc<Vec<Point>>,
    next_best: Instant,
    history: Tail<Sample>,
    log: Tail<String>,
}

impl Reader {
    pub fn open(folder: &Folder) -> Result<Self> {
        Ok(Self {
            manifest: Arc::new(Manifest::read(folder)?),
            shop: Arc::new(parse_stored_shop(&read_stored(&folder.file(SHOP))?)?),
            best: None,
            front: Arc::default(),
            next_best: Instant::now(),
            history: Tail::new(folder.file(HISTORY)),
            log: Tail::new(folder.file(LOG)),
            folder: folder.clone(),
        })
    }

    pub fn snapshot(&mut self) -> Result<Snapshot> {
        // The status is written last, so it is read first: an ended run comes with its result.
        let status = self.folder.status()?;
        if status.state.has_ended() || Instant::now() >= self.next_best {
            self.read_best()?;
        }
        Ok(Snapshot {
            manifest: Arc::clone(&self.manifest),
            shop: Arc::clone(&self.shop),
            status,
            best: self.best.as_ref().map(|(_, schedule)| Arc::clone(schedule)),
            front: Arc::clone(&self.front),
            history: self.history.entries(),
            log: self.log.entries(),
        })
    }

    /// A huge schedule is read so seldom that it takes 1% of a core.
    fn read_best(&mut self) -> Result<()> {
        let Some(stamp) = self.folder.stamp(BEST) else { return Ok(()) };
        if self.best.as_ref().is_none_or(|(seen, _)| *seen != stamp) {
            let began = Instant::now();
            let (best, front) = read_result(&self.folder.best_file(), &self.shop)?;
            let point = |schedule: Schedule| Point {
                metrics: schedule.metrics(&self.shop),
                schedule: schedule.into(),
            };
            self.front = Arc::new(front.into_iter().map(point).collect());
            self.best = Some((stamp, Arc::new(best)));
            self.next_best = began + (began.elapsed() * 100).min(Duration::from_secs(30));
        }
        Ok(())
    }
}

impl Folder {
    /// Listings of a network disk can be a minute old, so a shorter silence means nothing.
    const SECONDS_UNTIL_UNREACHABLE: f64 = 90.0;

    /// The run's status, put right if its solver is no longer there to do so.
    pub fn status(&self) -> Result<Status> {
        // In this order: a solver writes its last status before it lets go of the lock.
        let is_held = Lock::is_held(self);
        let mut status: Status = self.read(STATUS).map_err(|error| match self.path().exists() {
            true => error,
            false => Error::failure(format!("the run `{}` is gone", self.path().display())),
        })?;
        if status.state.is_live() {
            let is_silent = unix_time() - status.heartbeat > Self::SECONDS_UNTIL_UNREACHABLE;
            // A solver that has come since the first look has the lock now.
            let is_held = is_held.map(|held| held || Lock::is_held(self) == Some(true));
            status.state = match is_held.filter(|_| status.is_local()) {
                Some(false) => State::Dead,
                None if is_silent => State::Unreachable,
                Some(true) | None => status.state,
            };
        }
        if status.state == State::Dead {
            // What was found after the last save has died with the solver.
            status.progress.best = status.saved_objective;
        }
        Ok(status)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn state_of(status: &Status, is_locked: bool) -> State {
        as_read(status, is_locked).state
    }

    fn as_read(status: &Status, is_locked: bool) -> Status {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::at(root.path());
        let lock = is_locked.then(|| Lock::create(&folder).unwrap());
        if lock.is_none() {
            std::fs::write(folder.file(super::super::folder::LOCK), "").unwrap();
        }
        folder.write(STATUS, status).unwrap();
        folder.status().unwrap()
    }

    #[test]
    fn on_this_host_the_lock_tells_life_from_death_whoever_has_the_pid() {
        let of_a_live_process = Status { heartbeat: 0.0, ..Status::starting() };
        assert_eq!(state_of(&of_a_live_process, true), State::Running);
        assert_eq!(state_of(&of_a_live_process, false), State::Dead);
        let paused = Status { state: State::Paused, ..of_a_live_process };
        assert_eq!([true, false].map(|held| state_of(&paused, held)), [State::Paused, State::Dead]);
    }

    #[test]
    fn a_dead_run_has_reached_only_what_it_has_saved() {
        let mut status = Status { saved_objective: Some(6390.0), ..Status::starting() };
        status.progress.best = Some(6320.0);
        let best = |is_locked| as_read(&status, is_locked).progress.best;
        assert_eq!([true, false].map(best), [Some(6320.0), Some(6390.0)]);
    }

    #[test]
    fn on_another_host_only_the_heartbeat_counts() {
        let elsewhere = Status { host: "another host".into(), ..Status::starting() };
        assert_eq!(state_of(&elsewhere, false), State::Running);
        assert_eq!(state_of(&Status { heartbeat: 0.0, ..elsewhere }, false), State::Unreachable);
    }
}
