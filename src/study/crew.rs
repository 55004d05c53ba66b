//! Making runs side by side, a thread to a lane, while this one keeps the folder and the user told.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::attempt::{Attempt, attempt};
use super::folder::{self, Ledger, Pen, Slot};
use super::roster::Pairing;
use super::starvation::ProcessorMeter;
use super::{Lab, Running, Shard, Tally};
use crate::error::{Error, Result};
use crate::pipeline::Progress;
use crate::report::figures::counted;

const LOOK_EVERY: Duration = Duration::from_millis(200);
const BEAT_EVERY: Duration = Duration::from_millis(500);
/// Keeping `runs.csv` up to date takes one part in so many of a core, however long it grows.
const WORK_PER_GATHERING: u32 = 50;

/// Makes those of `slots` that are missing.
pub fn work(lab: &mut Lab, slots: &[Slot], lanes: usize) -> Result<()> {
    let (mut queue, mut seen) = (lab.ledger.missing(slots), HashSet::new());
    queue.retain(|&slot| seen.insert(slot));
    drop(seen);
    if queue.is_empty() {
        return Ok(());
    }
    let crew = &Crew {
        pairings: lab.pairings.clone(),
        pen: Mutex::new(Pen::new(&lab.ledger.folder, lab.options.shard.unwrap_or(Shard::WHOLE))?),
        lanes: (0..lanes.min(queue.len())).map(|_| Mutex::default()).collect(),
        queue,
        next: AtomicUsize::new(0),
        stop: Arc::clone(&lab.options.stop),
        trouble: Mutex::default(),
        meter: ProcessorMeter::default(),
    };
    let now = Instant::now();
    let mut foreman = Foreman { lab, crew, slots, beat_due: now, gathering_due: now, gathered: 0 };
    foreman.look()?;
    thread::scope(|scope| {
        let (at_work, all_done) = mpsc::channel::<()>();
        for lane in &crew.lanes {
            let at_work = at_work.clone();
            let started = thread::Builder::new().spawn_scoped(scope, move || {
                crew.bear(crew.work_in(lane));
                drop(at_work);
            });
            let unstarted = |error| Error::failure(format!("cannot start a thread: {error}"));
            crew.bear(started.map(drop).map_err(unstarted));
        }
        drop(at_work);
        while all_done.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
            crew.bear(foreman.look());
        }
    });
    crew.bear(foreman.look());
    let Foreman { lab, .. } = foreman;
    match (locked(&crew.trouble).take(), lab.ledger.missing(slots).len()) {
        (None, 0) => Ok(()),
        (trouble, missing) => {
            let stopped =
                || Error::failure(format!("stopped with {} to go", counted(missing, "run")));
            Err(trouble.unwrap_or_else(stopped).help("run the same command again to go on"))
        }
    }
}

type Lane = Mutex<Option<Running>>;

struct Crew {
    pairings: Vec<Arc<Pairing>>,
    queue: Vec<Slot>,
    next: AtomicUsize,
    lanes: Vec<Lane>,
    pen: Mutex<Pen>,
    meter: ProcessorMeter,
    stop: Arc<AtomicBool>,
    /// The first error that was not a run's own.
    trouble: Mutex<Option<Error>>,
}

impl Crew {
    fn work_in(&self, lane: &Lane) -> Result<()> {
        let is_stopped = || self.stop.load(Ordering::Relaxed);
        while let Some(&Slot { series, seed }) =
            self.queue.get(self.next.fetch_add(1, Ordering::Relaxed)).filter(|_| !is_stopped())
        {
            let pairing = &self.pairings[series];
            let (shop, config) = (pairing.shop.name.clone(), pairing.entrant.label.clone());
            *locked(lane) = Some(Running { shop, config, seed, ..Running::default() });
            let report = |progress: &Progress| {
                if let Some(run) = &mut *locked(lane) {
                    (run.seconds, run.share) = (progress.seconds, progress.share);
                    run.best = progress.best;
                }
            };
            let attempt = self.run_fairly(pairing, || attempt(pairing, seed, &self.stop, &report));
            *locked(lane) = None;
            // It may not have had its whole budget.
            if !is_stopped() {
                locked(&self.pen).record(attempt, pairing.stamp)?;
            }
        }
        Ok(())
    }

    /// A timed run that was starved is made once more, and left without a result if it is again.
    fn run_fairly(&self, pairing: &Pairing, run: impl Fn() -> Attempt) -> Attempt {
        let Some(limit) = pairing.time_limit() else { return run() };
        let measured = || {
            let (attempt, share) = self.meter.measure(&run);
            // A run that ended before its time would have ended the same on an idle machine.
            let was_cut_short = attempt.result.is_some() && attempt.row.seconds >= 0.9 * limit;
            (attempt, share.filter(|_| was_cut_short && !self.stop.load(Ordering::Relaxed)))
        };
        match measured() {
            (attempt, None) => attempt,
            _ => match measured() {
                (attempt, None) => attempt,
                (attempt, Some(share)) => attempt.starved(share),
            },
        }
    }

    /// Work that cannot be kept is not worth going on with.
    fn bear(&self, outcome: Result<()>) {
        if let Err(error) = outcome {
            locked(&self.trouble).get_or_insert(error);
            self.stop.store(true, Ordering::Relaxed);
        }
    }
}

struct Foreman<'a, 'l> {
    lab: &'a mut Lab<'l>,
    crew: &'a Crew,
    slots: &'a [Slot],
    beat_due: Instant,
    gathering_due: Instant,
    /// How many rows there were at the last gathering.
    gathered: usize,
}

impl Foreman<'_, '_> {
    fn look(&mut self) -> Result<()> {
        let Lab { ledger, watcher, claim, options, foreseen, .. } = &mut *self.lab;
        let own = locked(&self.crew.pen).path.clone();
        ledger.journal.follow(&own, &mut |row| watcher.ended(row))?;

        let running = Vec::from_iter(self.crew.lanes.iter().filter_map(|it| locked(it).clone()));
        let (missing, lanes) = (ledger.missing(self.slots), self.crew.lanes.len());
        let seconds_left = folder::seconds_left(ledger, &missing, &running, lanes);
        let tally = Tally { seconds_left, ..ledger.tally(self.slots) };
        watcher.progress(foreseen.map_or(tally, |runs| of_a_tuning(ledger, runs, lanes)));

        let now = Instant::now();
        if let Some(claim) = claim.as_mut().filter(|_| now >= self.beat_due) {
            claim.beat(running)?;
            self.beat_due = now + BEAT_EVERY;
        }
        // A thousand shards that all read each other's rows would swamp a shared disk.
        let has_news = options.shard.is_none() && ledger.journal.count > self.gathered;
        if has_news && !missing.is_empty() && now >= self.gathering_due {
            folder::gather(ledger, &mut |row| watcher.ended(row))?;
            self.gathered = ledger.journal.count;
            self.gathering_due = now + now.elapsed() * WORK_PER_GATHERING;
        }
        Ok(())
    }
}

/// The runs that have not been asked for yet are taken to last as long as those so far.
fn of_a_tuning(ledger: &Ledger, foreseen: usize, lanes: usize) -> Tally {
    let asked = ledger.tally(&ledger.slots());
    let whole = Tally { total: asked.total.max(foreseen), ..asked };
    let sums = ledger.journal.sums.values();
    let (seconds, runs) = sums.fold((0.0, 0), |all, sum| (all.0 + sum.seconds, all.1 + sum.runs));
    let work = (runs > 0).then(|| seconds / runs as f64 * whole.missing() as f64);
    Tally { seconds_left: work.map(|work| work / lanes as f64), ..whole }
}

/// A run's panic leaves nothing half done under these locks.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
