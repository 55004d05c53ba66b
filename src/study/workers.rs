//! Making runs in parallel, one to a thread, while the calling thread reports their progress.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::compiled::ConfigOnShop;
use super::folder::{self, RowWriter, ShardLock, StudyRunId, StudyRunIndex};
use super::single_run::{CompletedRun, run_once};
use super::starvation::CpuMeter;
use super::{ActiveRun, Shard, StudyListener, StudyRunTally};
use crate::error::{Error, Result};
use crate::pipeline::RunProgress;
use crate::report::figures::counted;

const LOOK_EVERY: Duration = Duration::from_millis(200);
const BEAT_EVERY: Duration = Duration::from_millis(500);
/// Keeping `runs.csv` up to date takes one part in so many of a core, however long it grows.
const TABLE_TIME_FACTOR: u32 = 50;

/// Keeps the listener, the heartbeat and `runs.csv` up to date while runs are made.
pub struct ProgressMonitor<'a> {
    pub index: &'a mut StudyRunIndex,
    pub listener: &'a mut dyn StudyListener,
    pub shard_lock: &'a mut ShardLock,
    pub shard: Option<Shard>,
    /// How many runs a tuner may ask for in all.
    pub expected_runs: Option<usize>,
}

/// When the monitor's next jobs are due.
struct MonitorTimers {
    heartbeat: Instant,
    tables: Instant,
    /// How many rows there were when the tables were last written.
    rows_in_tables: usize,
}

/// Makes those of `keys` that are missing, `lanes` at a time.
pub fn run_missing(
    mut monitor: ProgressMonitor,
    pairs: &[Arc<ConfigOnShop>],
    keys: &[StudyRunId],
    lanes: usize,
    stop: &Arc<AtomicBool>,
) -> Result<()> {
    let (mut queue, mut seen) = (monitor.index.missing(keys), HashSet::new());
    queue.retain(|&key| seen.insert(key));

    if queue.is_empty() {
        return Ok(());
    }
    let writer = RowWriter::new(&monitor.index.folder, monitor.shard.unwrap_or(Shard::WHOLE))?;
    let pool = &StudyThreadPool {
        pairs,
        writer: Mutex::new(writer),
        lanes: (0..lanes.min(queue.len())).map(|_| Mutex::default()).collect(),
        queue,
        next: AtomicUsize::new(0),
        stop,
        first_error: Mutex::default(),
        meter: CpuMeter::default(),
        has_timed_runs: pairs.iter().any(|pair| pair.time_limit().is_some()),
    };
    let now = Instant::now();
    let mut due = MonitorTimers { heartbeat: now, tables: now, rows_in_tables: 0 };
    let mut update = || monitor.update(pool, keys, &mut due);
    update()?;
    thread::scope(|scope| {
        let (at_work, all_done) = mpsc::channel::<()>();
        for lane in &pool.lanes {
            let at_work = at_work.clone();
            let started = thread::Builder::new().spawn_scoped(scope, move || {
                pool.stop_on_error(pool.work_in(lane));
                drop(at_work);
            });
            let unstarted = |error| Error::failure(format!("cannot start a thread: {error}"));
            pool.stop_on_error(started.map(drop).map_err(unstarted));
        }
        drop(at_work);
        while all_done.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
            pool.stop_on_error(update());
        }
    });
    pool.stop_on_error(update());
    match (locked(&pool.first_error).take(), monitor.index.missing(keys).len()) {
        (None, 0) => Ok(()),
        (first_error, missing) => {
            let left = counted(missing, "run");
            let stopped =
                || Error::failure(format!("the study was stopped with {left} left to make"));
            Err(first_error.unwrap_or_else(stopped).help("run the same command again to continue"))
        }
    }
}

/// What one worker thread is running.
type WorkerSlot = Mutex<Option<ActiveRun>>;

struct StudyThreadPool<'a> {
    pairs: &'a [Arc<ConfigOnShop>],
    queue: Vec<StudyRunId>,
    next: AtomicUsize,
    lanes: Vec<WorkerSlot>,
    writer: Mutex<RowWriter>,
    meter: CpuMeter,
    has_timed_runs: bool,
    stop: &'a Arc<AtomicBool>,
    /// The first error that was not a run's own.
    first_error: Mutex<Option<Error>>,
}

impl StudyThreadPool<'_> {
    fn work_in(&self, lane: &WorkerSlot) -> Result<()> {
        let is_stopped = || self.stop.load(Ordering::Relaxed);
        while let Some(&StudyRunId { series, seed }) =
            self.queue.get(self.next.fetch_add(1, Ordering::Relaxed)).filter(|_| !is_stopped())
        {
            let pair = &self.pairs[series];
            let (shop, config) = (pair.shop.name.clone(), pair.variant.label.clone());
            *locked(lane) = Some(ActiveRun { shop, config, seed, ..ActiveRun::default() });
            let report = |progress: &RunProgress| {
                if let Some(run) = &mut *locked(lane) {
                    (run.seconds, run.share) = (progress.seconds, progress.share);
                    run.best = progress.best;
                }
            };
            let run = || run_once(pair, seed, self.stop, &report);
            let outcome = self.run_fairly(pair.time_limit(), run);
            *locked(lane) = None;
            // It may not have had its whole budget.
            if !is_stopped() {
                locked(&self.writer).record(outcome, pair.stamp)?;
            }
        }
        Ok(())
    }

    /// A timed run that was starved is made once more, and left without a result if it is again.
    fn run_fairly(&self, limit: Option<f64>, run: impl Fn() -> CompletedRun) -> CompletedRun {
        let measured = || {
            let (outcome, share) = self.meter.measure(&run);
            // A run that ended before its time would have ended the same on an idle machine.
            let ran_out = limit.is_some_and(|limit| outcome.row.seconds >= 0.9 * limit);
            let counts = ran_out && outcome.result.is_some() && !self.stop.load(Ordering::Relaxed);
            if let Some(share) = share.filter(|_| counts) {
                outcome.starved(share)
            } else {
                outcome
            }
        };
        let outcome = if self.has_timed_runs { measured() } else { run() };
        if outcome.row.is_starved { measured() } else { outcome }
    }

    /// Any error stops all workers, since their results could not be saved.
    fn stop_on_error(&self, outcome: Result<()>) {
        if let Err(error) = outcome {
            locked(&self.first_error).get_or_insert(error);
            self.stop.store(true, Ordering::Relaxed);
        }
    }
}

impl ProgressMonitor<'_> {
    fn update(
        &mut self,
        pool: &StudyThreadPool,
        keys: &[StudyRunId],
        due: &mut MonitorTimers,
    ) -> Result<()> {
        let Self { index, listener, shard_lock, shard, expected_runs } = self;
        let own = locked(&pool.writer).path.clone();
        index.journal.follow(&own, &mut |row| listener.ended(row))?;

        let running = Vec::from_iter(pool.lanes.iter().filter_map(|it| locked(it).clone()));
        let (missing, lanes) = (index.missing(keys), pool.lanes.len());
        let seconds_left = folder::seconds_left(index, &missing, &running, lanes);
        let counts = StudyRunTally { seconds_left, ..index.counts(keys) };
        listener.progress(expected_runs.map_or(counts, |runs| of_a_tuning(index, runs, lanes)));

        let now = Instant::now();
        if now >= due.heartbeat {
            shard_lock.beat(running)?;
            due.heartbeat = now + BEAT_EVERY;
        }
        // A thousand shards that all read each other's rows would swamp a shared disk.
        let has_news = shard.is_none() && index.journal.count > due.rows_in_tables;
        if has_news && !missing.is_empty() && now >= due.tables {
            folder::write_tables(index, &mut |row| listener.ended(row))?;
            due.rows_in_tables = index.journal.count;
            due.tables = now + now.elapsed() * TABLE_TIME_FACTOR;
        }
        Ok(())
    }
}

/// The runs that have not been asked for yet are taken to last as long as those so far.
fn of_a_tuning(index: &StudyRunIndex, expected_runs: usize, lanes: usize) -> StudyRunTally {
    let asked = index.counts(&index.keys());
    let whole = StudyRunTally { total: asked.total.max(expected_runs), ..asked };
    let sums = index.journal.sums.values();
    let (seconds, runs) = sums.fold((0.0, 0), |all, sum| (all.0 + sum.seconds, all.1 + sum.runs));
    let work = (runs > 0).then(|| seconds / runs as f64 * whole.missing() as f64);
    StudyRunTally { seconds_left: work.map(|work| work / lanes as f64), ..whole }
}

/// A run's panic leaves nothing half done under these locks.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
