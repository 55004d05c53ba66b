//! Viewing runs: snapshots of one, and the list of all. Only what has changed is read again.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::best::ResultHeader;
use super::folder::{BEST, FileVersion, HISTORY, LOCK, LOG, RunFolder, SHOP, STATUS};
use super::history::HistorySample;
use super::journal::JournalReader;
use super::location::every_folder;
use super::lock::RunLock;
use super::manifest::RunManifest;
use super::status::{RunStatus, SolverState, unix_time};
use crate::error::{Error, Result};
use crate::formats::{parse_stored_shop, read_result, read_stored};
use crate::report::{ReplanBaseline, ReplanChanges, RunNotes};
use crate::run::file_lock::FileLock;
use crate::shop::{Metrics, Schedule, Shop};

/// A run at one moment. Cheap to clone.
#[derive(Clone, Debug)]
pub struct RunSnapshot {
    pub manifest: Arc<RunManifest>,
    pub shop: Arc<Shop>,
    pub status: RunStatus,
    /// The same allocation for as long as it is the same schedule.
    pub best: Option<Arc<Schedule>>,
    /// The best's Pareto front, over the manifest's metrics; empty if the run keeps none.
    pub front: Arc<Vec<FrontPoint>>,
    pub history: Arc<Vec<HistorySample>>,
    pub log: Arc<Vec<String>>,
}

#[derive(Clone, Debug)]
pub struct FrontPoint {
    pub metrics: Metrics,
    pub schedule: Arc<Schedule>,
}

pub struct RunReader {
    folder: RunFolder,
    manifest: Arc<RunManifest>,
    shop: Arc<Shop>,
    replan: Option<ReplanBaseline>,
    best: Option<(FileVersion, Arc<Schedule>)>,
    front: Arc<Vec<FrontPoint>>,
    next_best: Instant,
    history: JournalReader<HistorySample>,
    log: JournalReader<String>,
}

impl RunReader {
    pub fn open(folder: &RunFolder) -> Result<Self> {
        let manifest = Arc::new(RunManifest::read(folder)?);
        let shop = read_stored(&folder.file(SHOP)).and_then(|source| parse_stored_shop(&source));
        let remedy = "to see the result, give your own shop and best.json to `swarmshop show`";
        let mut shop = shop.map_err(|error| error.help(remedy))?;
        Ok(Self {
            manifest,
            replan: folder.replan(&mut shop)?,
            shop: Arc::new(shop),
            best: None,
            front: Arc::default(),
            next_best: Instant::now(),
            history: JournalReader::new(folder, HISTORY),
            log: JournalReader::new(folder, LOG),
            folder: folder.clone().followed(),
        })
    }

    pub fn snapshot(&mut self) -> Result<RunSnapshot> {
        // The status is written last, so it is read first: an ended run comes with its result.
        let mut status = self.folder.status()?;
        if status.state.has_ended() || Instant::now() >= self.next_best {
            let unreadable = self.read_best().err().map(|error| error.to_string());
            status.warning = unreadable.or(status.warning);
        }
        Ok(RunSnapshot {
            manifest: Arc::clone(&self.manifest),
            shop: Arc::clone(&self.shop),
            status,
            best: self.best.as_ref().map(|(_, schedule)| Arc::clone(schedule)),
            front: Arc::clone(&self.front),
            history: self.history.entries(),
            log: self.log.entries(),
        })
    }

    /// What the schedule of the last snapshot changes, if the run is a replan.
    pub fn changes(&self) -> Option<ReplanChanges<'_>> {
        Some(ReplanChanges::new(self.replan.as_ref()?, &self.shop, &self.best.as_ref()?.1))
    }

    /// A huge schedule is read so seldom that it takes 1% of a core.
    fn read_best(&mut self) -> Result<()> {
        let Some(version) = self.folder.version_of(BEST) else { return Ok(()) };
        if self.best.as_ref().is_none_or(|(seen, _)| *seen != version) {
            let began = Instant::now();
            let (best, front) = read_result(&self.folder.best_file(), &self.shop)?;
            let point = |schedule: Schedule| FrontPoint {
                metrics: schedule.metrics(&self.shop),
                schedule: schedule.into(),
            };
            self.front = Arc::new(front.into_iter().map(point).collect());
            self.best = Some((version, Arc::new(best)));
            self.next_best = began + (began.elapsed() * 100).min(Duration::from_secs(30));
        }
        Ok(())
    }
}

impl RunFolder {
    /// Listings of a network disk can be a minute old, so a shorter silence means nothing.
    const SECONDS_UNTIL_UNREACHABLE: f64 = 90.0;

    /// The run's status, corrected if its solver is no longer there.
    pub fn status(&self) -> Result<RunStatus> {
        // In this order: a solver writes its last status before it lets go of the lock.
        let was_held = FileLock::is_held(&self.file(LOCK));
        let mut status = match self.read::<RunStatus>(STATUS) {
            Ok(status) => status,
            Err(error) if error.is_unreadable() && fs::read(self.file(STATUS)).is_err() => {
                return Err(error);
            }
            Err(error) if self.is_run() => return Ok(self.status_from_result(was_held, &error)),
            Err(_) => {
                return Err(Error::failure(format!("the run `{}` is gone", self.path().display())));
            }
        };
        if status.state.is_live() {
            let is_silent = unix_time() - status.heartbeat > Self::SECONDS_UNTIL_UNREACHABLE;
            // A solver may have started since the first check.
            let is_held = match was_held {
                Some(true) => was_held,
                _ if RunLock::wait_if_missing(self) => FileLock::is_held(&self.file(LOCK)),
                _ => Some(false),
            };
            status.state = match is_held.filter(|_| status.is_local()) {
                Some(false) => SolverState::Dead,
                None if is_silent => SolverState::Unreachable,
                Some(true) | None => status.state,
            };
        }
        if status.state == SolverState::Dead {
            // What was found after the last save has died with the solver.
            status.progress.best = status.saved_objective;
        }
        Ok(status)
    }

    /// Stands in for a status file that is missing or damaged. A live solver soon rewrites that.
    fn status_from_result(&self, is_locked: Option<bool>, damage: &Error) -> RunStatus {
        let result = self.read::<ResultHeader>(BEST).ok();
        let mut status = RunStatus { warning: Some(damage.to_string()), ..RunStatus::default() };
        status.rewind(result.as_ref().map(ResultHeader::counters));
        status.saved_objective = result.map(|result| result.objective);
        (status.progress.best, status.checkpoint) = (status.saved_objective, None);
        if is_locked != Some(true) {
            status.state = SolverState::Stopped;
        }
        status
    }
}

/// What a report says about a run.
pub fn notes(manifest: &RunManifest, status: &RunStatus, history: &[HistorySample]) -> RunNotes {
    let progress = &status.progress;
    RunNotes {
        name: manifest.name.clone(),
        config: manifest.config.clone(),
        seed: manifest.seed,
        objective: manifest.objective.clone(),
        best: progress.best,
        lower_bound: progress.lower_bound,
        seconds: progress.seconds,
        evaluations: progress.evaluations,
        curve: history.iter().filter_map(|at| Some((at.seconds, at.best?))).collect(),
        pareto: manifest.pareto.clone(),
        front: status.front.clone(),
    }
}

/// A run in the runs folder. Cheap to clone.
#[derive(Clone, Debug)]
pub struct ListedRun {
    pub folder: RunFolder,
    /// What commands call it, which is the name of its folder.
    pub name: String,
    pub manifest: Arc<RunManifest>,
    pub status: Arc<RunStatus>,
}

impl ListedRun {
    /// The seconds since it was first started.
    pub fn age(&self) -> f64 {
        (unix_time() - self.manifest.started).max(0.0)
    }
}

#[derive(Default)]
pub struct RunList {
    /// Each with the version of its status.
    known: HashMap<PathBuf, (Option<FileVersion>, ListedRun)>,
    /// Each with the version of its file. No file is kept open, since there may be thousands.
    histories: HashMap<PathBuf, (Option<FileVersion>, Arc<Vec<HistorySample>>)>,
}

impl RunList {
    /// The newest first. A folder that this release cannot read is left out.
    pub fn entries(&mut self) -> Vec<ListedRun> {
        let look = |folder: RunFolder| {
            let version = folder.version_of(STATUS);
            let known = self.known.remove(folder.path());
            // A live run can die without touching a file.
            let unchanged =
                known.filter(|(seen, entry)| *seen == version && entry.status.state.has_ended());
            let entry = unchanged.map(|(_, entry)| entry).or_else(|| read(folder))?;
            Some((entry.folder.path().to_owned(), (version, entry)))
        };
        self.known = every_folder().filter_map(look).collect();
        self.histories.retain(|path, _| self.known.contains_key(path));

        let mut entries = Vec::from_iter(self.known.values().map(|(_, entry)| entry.clone()));
        entries.sort_by(|one, other| other.manifest.started.total_cmp(&one.manifest.started));
        entries
    }

    /// Why each run that [`entries`](Self::entries) has left out cannot be read.
    pub fn unreadable(&self) -> impl Iterator<Item = Error> {
        let left_out =
            every_folder().filter(|it| !self.known.contains_key(it.path()) && it.is_run());
        left_out.filter_map(|run| RunManifest::read(&run).and_then(|_| run.status()).err())
    }

    /// The same allocation for as long as the history is the same.
    pub fn history(&mut self, folder: &RunFolder) -> Arc<Vec<HistorySample>> {
        let version = folder.version_of(HISTORY);
        let (seen, samples) = self.histories.entry(folder.path().into()).or_default();
        if *seen != version {
            (*seen, *samples) = (version, JournalReader::new(folder, HISTORY).entries());
        }
        Arc::clone(samples)
    }
}

fn read(folder: RunFolder) -> Option<ListedRun> {
    let folder = Some(folder).filter(RunFolder::is_run)?;
    let (manifest, status) = (RunManifest::read(&folder).ok()?, folder.status().ok()?);
    let name = folder.path().file_name()?.to_string_lossy().into_owned();
    Some(ListedRun { name, manifest: manifest.into(), status: status.into(), folder })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn state_of(status: &RunStatus, is_locked: bool) -> SolverState {
        as_read(status, is_locked).state
    }

    fn as_read(status: &RunStatus, is_locked: bool) -> RunStatus {
        let root = tempfile::tempdir().unwrap();
        let folder = RunFolder::at(root.path());
        let lock = is_locked.then(|| RunLock::create(&folder, false).unwrap().unwrap());
        if lock.is_none() {
            std::fs::write(folder.file(LOCK), "").unwrap();
        }
        folder.write(STATUS, status).unwrap();
        folder.status().unwrap()
    }

    #[test]
    fn on_this_host_the_lock_tells_life_from_death_whoever_has_the_pid() {
        let of_a_live_process = RunStatus { heartbeat: 0.0, ..RunStatus::starting() };
        assert_eq!(state_of(&of_a_live_process, true), SolverState::Running);
        assert_eq!(state_of(&of_a_live_process, false), SolverState::Dead);
        let paused = RunStatus { state: SolverState::Paused, ..of_a_live_process };
        assert_eq!(
            [true, false].map(|held| state_of(&paused, held)),
            [SolverState::Paused, SolverState::Dead]
        );
    }

    #[test]
    fn a_dead_run_has_reached_only_what_it_has_saved() {
        let mut status = RunStatus { saved_objective: Some(6390.0), ..RunStatus::starting() };
        status.progress.best = Some(6320.0);
        let best = |is_locked| as_read(&status, is_locked).progress.best;
        assert_eq!([true, false].map(best), [Some(6320.0), Some(6390.0)]);
    }

    #[test]
    fn on_another_host_only_the_heartbeat_counts() {
        let elsewhere = RunStatus { host: "another host".into(), ..RunStatus::starting() };
        assert_eq!(state_of(&elsewhere, false), SolverState::Running);
        assert_eq!(
            state_of(&RunStatus { heartbeat: 0.0, ..elsewhere }, false),
            SolverState::Unreachable
        );
    }
}
