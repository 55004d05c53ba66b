//! The thread that keeps the folder up to date, so that the solver never waits for a disk.

use std::sync::mpsc::SyncSender;
use std::thread;
use std::time::{Duration, Instant};

use super::events::{EventQueue, PauseChange, PendingEvents};
use super::incumbent::{IncumbentWriter, RunResult};
use super::log::{RunLog, RunUpdate};
use crate::error::{Error, Result};
use crate::pipeline::{Checkpoint, EndReason, SolveOutcome};
use crate::run::store::best::ResultCandidate;
use crate::run::store::checkpoint;
use crate::run::store::folder::RunFolder;
use crate::run::store::inbox::CommandRecord;
use crate::run::store::manifest::RunManifest;
use crate::run::store::reader::notes;
use crate::run::store::run::Run;
use crate::run::store::status::{RunEffort, RunStatus, SolverState};
use crate::search::archive::max_front_size;

/// How often events are collected.
const TICK: Duration = Duration::from_millis(50);
const SECOND: Duration = Duration::from_secs(1);

/// How a run ended. A failed run may still have a best schedule.
pub struct RunOutcome {
    pub status: RunStatus,
    pub best: Option<RunResult>,
    pub error: Option<Error>,
}

pub struct FolderWriter<'a> {
    run: &'a Run,
    log: RunLog<'a>,
    incumbent: IncumbentWriter<'a>,
    /// The latest checkpoint, until it has been saved.
    unsaved: Option<Box<Checkpoint>>,
    checkpoint_error: Option<Error>,
    records: Vec<CommandRecord>,
    /// The run's seconds in the latest progress event, and when that came.
    clock: (f64, Instant),
    is_front_full: bool,
    next_checkpoint: Instant,
    next_sample: Instant,
    next_status: Instant,
}

impl<'a> FolderWriter<'a> {
    pub fn new(run: &'a Run, updates: Option<SyncSender<RunUpdate>>) -> Self {
        let (now, mut log) = (Instant::now(), RunLog::open(&run.folder, updates));
        let saved = ResultCandidate::saved(&run.folder, &run.inputs.shop).unwrap_or_else(|fault| {
            log.write_line(&format!("warning: best.json will be replaced: {fault}"));
            None
        });
        Self {
            run,
            clock: (log.status.progress.seconds, now),
            log,
            incumbent: IncumbentWriter::new(run, saved),
            unsaved: None,
            checkpoint_error: None,
            records: Vec::new(),
            is_front_full: false,
            next_checkpoint: now,
            next_sample: now,
            next_status: now,
        }
    }

    /// Writes the events in the queue, until that is closed.
    pub fn write_until_closed(&mut self, events: &EventQueue) {
        let mut timeout = Duration::ZERO;
        loop {
            let pending = events.take(timeout);
            let is_last = pending.is_last;
            self.apply(pending);
            if is_last {
                return;
            }
            if !self.run.lock.is_taken_over(&self.run.folder) {
                self.save_what_is_due();
            }
            timeout = TICK;
        }
    }

    /// Writes the result, and the status last: whoever sees that the run has ended finds the result.
    ///
    /// There is no outcome if the solver panicked.
    pub fn finish(mut self, outcome: Option<SolveOutcome>) -> RunOutcome {
        let Run { folder, lock, inputs, .. } = self.run;
        if lock.is_taken_over(folder) {
            let error = Error::failure("another solver has taken over the run, so this one exits");
            return RunOutcome { status: self.log.status, best: None, error: Some(error) };
        }
        let mut ending = match outcome {
            None => EndReason::Failed(Error::failure("the solver crashed")),
            Some(SolveOutcome { ending, best, progress, .. }) => {
                self.log.status.advance(progress);
                self.incumbent.update(best, None, &mut self.log.status);
                ending
            }
        };

        // `resume -o` may have given a paused run another output.
        let current = RunManifest::read(folder).ok().filter(|manifest| manifest.damage.is_none());
        let mut manifest = current.unwrap_or_else(|| self.run.manifest.clone());
        if matches!(ending, EndReason::Failed(_)) {
            // What a failed run has found must not replace a good plan.
            manifest.outputs.clear();
        }
        let is_finished = !matches!(ending, EndReason::Stopped | EndReason::Failed(_));
        let (saved, (best, written)) = thread::scope(|scope| {
            let saving = scope.spawn(|| save(folder, self.unsaved.as_deref()));
            let result = match self.incumbent.final_result(&mut self.log.status, is_finished) {
                Ok(best) => {
                    let notes = notes(&manifest, &self.log.status, self.log.history());
                    let written = best.write_all(&inputs.shop, &manifest, folder, &notes);
                    (Some(best), written)
                }
                Err(error) => (None, Err(error)),
            };
            (saving.join().unwrap_or(Ok(())), result)
        });
        self.note_checkpoint(saved);
        match (written, &ending) {
            (Err(error), EndReason::Failed(_)) if best.is_some() => {
                self.log.write_line(&error.to_string());
            }
            (Ok(()), _) | (_, EndReason::Failed(_)) => {}
            (Err(error), _) => ending = EndReason::Failed(error),
        }

        self.records.drain(..).for_each(|record| self.log.record(record));
        self.log.status.end(&ending);
        self.log.take_sample();
        self.log.save(self.checkpoint_error.as_ref());
        let error = if let EndReason::Failed(error) = ending { Some(error) } else { None };
        RunOutcome { status: self.log.close(), best, error }
    }

    fn apply(&mut self, pending: PendingEvents) {
        let status = &mut self.log.status;
        if let Some(progress) = pending.progress {
            self.clock = (progress.seconds, pending.progress_came.unwrap_or_else(Instant::now));
            status.advance(progress);
        }
        if let Some(pause) = pending.pause {
            (status.state, status.failure) = match pause {
                PauseChange::Paused(error) => (SolverState::Paused, error.as_ref().map(Into::into)),
                PauseChange::Resumed => (SolverState::Running, None),
            };
            (self.clock.1, self.next_status) = (Instant::now(), Instant::now());
        }
        // The clock runs on during a long step.
        if status.state == SolverState::Running {
            status.progress.seconds = self.clock.0 + self.clock.1.elapsed().as_secs_f64();
        }
        let limit = max_front_size(self.run.inputs.shop.operations.len());
        let is_full = pending.front.as_ref().is_some_and(|front| front.len() >= limit - limit / 10);
        self.incumbent.update(pending.finding, pending.front, status);
        if is_full && !std::mem::replace(&mut self.is_front_full, true) {
            self.log.write_line(&format!(
                "a front keeps at most {limit} points for a shop of this size, spread evenly"
            ));
        }
        self.unsaved = pending.checkpoint.or(self.unsaved.take());
        self.records.extend(pending.records);
        if pending.dropped_lines > 0 {
            self.log.write_line(&format!(
                "({} lines were printed too fast to be logged)",
                pending.dropped_lines
            ));
        }
        pending.log.iter().flat_map(|text| text.lines()).for_each(|line| self.log.write_line(line));
    }

    fn save_what_is_due(&mut self) {
        let now = Instant::now();
        // A run changes fast at first, and is written less often as it gets older.
        let is_running = self.log.status.state == SolverState::Running;
        let pace =
            if is_running { (self.run.began.elapsed() / 300).clamp(TICK, SECOND) } else { SECOND };
        // Whoever reads an answer must find the checkpoint and the status that go with it.
        let is_awaited = !self.records.is_empty();
        if self.unsaved.is_some() && (is_awaited || now >= self.next_checkpoint) {
            self.note_checkpoint(save(&self.run.folder, self.unsaved.as_deref()));
        }
        self.incumbent.save_if_due(&mut self.log.status);
        if is_running && now >= self.next_sample {
            self.next_sample = now + pace;
            self.log.take_sample();
        }
        if is_awaited {
            self.save_status();
            self.records.drain(..).for_each(|record| self.log.record(record));
        }
        if is_awaited || now >= self.next_status {
            self.next_status = now + pace.max(3 * TICK);
            self.save_status();
        }
    }

    fn note_checkpoint(&mut self, saved: Result<()>) {
        self.checkpoint_error = saved.err();
        if self.checkpoint_error.is_some() {
            self.next_checkpoint = Instant::now() + SECOND;
        } else if let Some(checkpoint) = self.unsaved.take() {
            self.log.status.checkpoint = Some(RunEffort::of(&checkpoint));
        }
    }

    fn save_status(&mut self) {
        self.log.save(self.checkpoint_error.as_ref().or(self.incumbent.error.as_ref()));
    }
}

fn save(folder: &RunFolder, checkpoint: Option<&Checkpoint>) -> Result<()> {
    checkpoint.map_or(Ok(()), |checkpoint| checkpoint::save(folder, checkpoint))
}
