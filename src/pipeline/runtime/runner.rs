//! The loop of a run: a step, a report, a command, a checkpoint.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::checkpoint::Checkpoint;
use super::events::{EndReason, ResumePoint, RunControl, RunEvent, RunObserver, SolveOutcome};
use super::reporter::ProgressReporter;
use super::state::PipelineState;
use crate::error::{Error, Result};
use crate::pipeline::config::{CompiledConfig, ROOT, RunSpec, overrides};
use crate::pipeline::limits::UsedBudget;
use crate::pipeline::progress::RunProgress;
use crate::pipeline::threads::thread_pool;
use crate::search::starts::{self, DispatchRule};
use crate::search::{Decisions, Problem, SearchContext, Solution};
use crate::shop::{Schedule, Shop, verify};

/// How long a step may go on after a stop, so that the run can end on a checkpoint.
const STOP_GRACE: Duration = Duration::from_millis(300);
pub const LOOK_FOR_STOP_EVERY: Duration = Duration::from_millis(25);

pub struct SolveTask<'a> {
    pub shop: Arc<Shop>,
    pub recipe: &'a RunSpec,
    /// A warm start. If it is valid, the result is no worse.
    pub start_from: Option<Schedule>,
    /// What a time limit counts from.
    pub began: Instant,
    /// Set it to end the run with its best so far.
    pub stop: Arc<AtomicBool>,
    pub steering: RunControl,
}

/// Runs the spec to its end, on a thread pool of its own.
pub fn solve(task: SolveTask, observer: &mut dyn RunObserver) -> SolveOutcome {
    let (threads, stop, cut) = (task.recipe.threads(), Arc::clone(&task.stop), Arc::default());
    let grace = if task.steering.checkpoint_every.is_some() { STOP_GRACE } else { Duration::ZERO };
    let outcome = std::thread::scope(|scope| {
        let (_while_solving, solving) = mpsc::channel();
        let (stop, cut) = (&stop, &cut);
        scope.spawn(move || cut_after_grace(stop, cut, grace, &solving));
        thread_pool(threads)?.install(|| Ok(RunLoop::new(task, Arc::clone(cut), observer)?.run()))
    });
    outcome.unwrap_or_else(|error| SolveOutcome {
        ending: EndReason::Failed(error),
        best: None,
        progress: RunProgress::default(),
        neighbourhoods: 0,
        processor_seconds: 0.0,
    })
}

fn cut_after_grace(
    stop: &AtomicBool,
    cut: &Arc<AtomicBool>,
    grace: Duration,
    solving: &Receiver<()>,
) {
    let outlasts = |time| solving.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    while outlasts(LOOK_FOR_STOP_EVERY) {
        if stop.load(Ordering::Relaxed) && outlasts(grace) {
            return cut.store(true, Ordering::Relaxed);
        }
    }
}

pub struct RunLoop<'a> {
    pub state: PipelineState,
    pub reporter: ProgressReporter<'a>,
    pub clock: RunClock,
    pub steering: RunControl,
    pub stop: Arc<AtomicBool>,
    /// Interrupts the blocks. A step that it has cut short is not fit for a checkpoint.
    pub cut: Arc<AtomicBool>,
    pub was_cut: bool,
    pub checkpointed: Instant,
    pub pause: Option<PauseReason>,
    /// What to go back to if the last edit turns out to be broken.
    pub fallback: Option<LastGoodState>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PauseReason {
    Asked,
    /// Caused by a broken edit. The next working edit ends it.
    Broken,
}

pub struct LastGoodState {
    /// As it was before the last edit.
    pub spec: RunSpec,
    pub checkpoint: Checkpoint,
}

impl LastGoodState {
    /// An edit may fail hours after it was made, and those hours should not be lost.
    pub fn update(&mut self, checkpoint: &Checkpoint) {
        if checkpoint.iterations > self.checkpoint.iterations {
            self.checkpoint = checkpoint.clone();
        }
    }
}

impl<'a> RunLoop<'a> {
    fn new(
        task: SolveTask,
        cut: Arc<AtomicBool>,
        observer: &'a mut dyn RunObserver,
    ) -> Result<Self> {
        let SolveTask { shop, recipe: spec, start_from, began, stop, mut steering } = task;
        let config = spec.compile_copies(Arc::new(Problem::new(shop)))?;
        config.run.context().budget.interrupt.requested = Arc::clone(&cut);
        let origin = steering.origin.take();
        let clock =
            RunClock::new(origin.as_ref().map_or(0.0, |from| from.checkpoint.seconds), began);
        let mut reporter = ProgressReporter::new(observer, &config);
        let state = match &origin {
            Some(origin) => resume_from(config, origin)?,
            None => {
                start_from.iter().for_each(|schedule| seed_with(&config, schedule));
                PipelineState::new(config, clock.seconds())?
            }
        };
        let found_at =
            origin.as_ref().map_or(state.spent(clock.seconds()), |from| from.checkpoint.found_at);
        if let Some(schedule) = start_from {
            let faults = verify(&state.config.run.context().problem.shop, &schedule);
            match faults.first() {
                None => reporter.adopt(&state, schedule, found_at),
                Some(fault) => reporter.note(format!(
                    "the warm start is not valid, so it is used only as a guide: {fault}"
                )),
            }
        }
        reporter.collect(&state, found_at);
        let idle = spec.overrides.iter().filter(|assignment| is_idle(&state.config, assignment));
        for assignment in idle.filter(|_| origin.is_none()) {
            reporter
                .note(format!("`--set {assignment}` has no effect: that phase does not run here"));
        }
        Ok(Self {
            state,
            reporter,
            clock,
            steering,
            stop,
            cut,
            was_cut: false,
            checkpointed: Instant::now(),
            pause: None,
            fallback: None,
        })
    }

    fn run(mut self) -> SolveOutcome {
        let ending = loop {
            match self.turn().or_else(|error| self.roll_back(error).map(|()| None)) {
                Ok(None) => {}
                Ok(Some(ending)) => break self.finish(ending),
                Err(error) => break EndReason::Failed(error.into_failure()),
            }
        };
        let now = self.spent();
        self.reporter.conclude(&self.state, ending, now)
    }

    fn turn(&mut self) -> Result<Option<EndReason>> {
        let now = self.spent();
        self.reporter.collect(&self.state, now);
        if let Some(ending) = self.ending(now) {
            return Ok(Some(ending));
        }
        if self.take_command() || self.pause.is_some() {
            return Ok(None);
        }
        self.reporter.publish(&self.state, now);
        if self.steering.checkpoint_every.is_some_and(|every| self.checkpointed.elapsed() >= every)
        {
            self.checkpoint();
        }
        let advanced = self.state.advance(self.spent());
        self.was_cut = self.cut.load(Ordering::Relaxed);
        advanced.map(|()| None)
    }

    fn ending(&self, now: UsedBudget) -> Option<EndReason> {
        // A cut step may have ended its phase, though the budget is not spent.
        let spent = (!self.was_cut && self.state.is_finished(now)).then_some(EndReason::Spent);
        let stopped = self.stop.load(Ordering::Relaxed).then_some(EndReason::Stopped);
        self.reporter.goal_reached(self.state.limits).or(spent).or(stopped)
    }

    fn finish(&mut self, ending: EndReason) -> EndReason {
        if self.steering.checkpoint_every.is_some() {
            if self.was_cut {
                let note = "the last step was cut short, so a resume will begin at the previous checkpoint";
                self.reporter.note(note.into());
            } else {
                self.checkpoint();
            }
        }
        if self.reporter.has_schedule() {
            return ending;
        }
        self.reporter
            .note("the search found no valid schedule, so a dispatch rule is tried".into());
        let mut context = self.state.config.run.context();
        context.budget.limit = self.state.limits.evaluations;
        dispatch_as_last_resort(&mut context).map_or_else(EndReason::Failed, |()| ending)
    }

    pub fn snapshot(&self) -> Result<Checkpoint> {
        let now @ UsedBudget { seconds, iterations, evaluations } = self.spent();
        Ok(Checkpoint {
            recipe: self.state.config.spec.clone(),
            seconds,
            iterations,
            evaluations,
            is_finished: self.reporter.goal_reached(self.state.limits).is_some()
                || self.state.is_finished(now),
            found_at: self.reporter.found_at(),
            state: self.state.save()?,
        })
    }

    pub fn checkpoint(&mut self) {
        let now = self.spent();
        self.reporter.publish_all(&self.state, now);
        match self.snapshot() {
            Ok(checkpoint) => {
                self.fallback.iter_mut().for_each(|fallback| fallback.update(&checkpoint));
                self.reporter.send(RunEvent::Checkpoint(Box::new(checkpoint)));
            }
            Err(error) => self.reporter.note(format!("no checkpoint was taken: {error}")),
        }
        self.checkpointed = Instant::now();
    }

    pub fn spent(&self) -> UsedBudget {
        self.state.spent(self.clock.seconds())
    }
}

/// A fork of a finished run would have nothing left, so it gets its spec's limits anew.
fn resume_from(
    config: CompiledConfig,
    ResumePoint { checkpoint, more }: &ResumePoint,
) -> Result<PipelineState> {
    let anew =
        (checkpoint.is_finished && config.spec != checkpoint.recipe).then_some(config.spec.limits);
    let more = Some(*more).filter(|more| !more.is_empty()).or(anew);
    PipelineState::restore(config, checkpoint, more)
}

fn seed_with(config: &CompiledConfig, schedule: &Schedule) {
    let problem = config.problem();
    let decisions = match config.run.context().goal().rewards_waiting() {
        true => Decisions::reproducing(&problem, schedule),
        false => Decisions::following(&problem, schedule),
    };
    let seed = Arc::new(Solution::new(&problem, decisions));
    config.run.context().offer(&seed);
    config.run.shared().seeds = vec![seed];
}

/// Whether an assignment is only for phases that their `when` leaves out.
fn is_idle(config: &CompiledConfig, assignment: &str) -> bool {
    let (totals, name) = (config.totals.borrow(), overrides::first_key(assignment));
    let mut named =
        config.phases.iter().zip(totals.iter()).filter(|(phase, _)| phase.name == name).peekable();
    named.peek().is_some()
        && named.all(|(phase, total)| phase.parent == Some(ROOT) && !total.planned)
}

/// The seconds of a run, which leave out its pauses and go on across resumes.
pub struct RunClock {
    before: f64,
    /// None while it stands still.
    since: Option<Instant>,
}

impl RunClock {
    /// One that showed `before` at the instant `since`.
    pub fn new(before: f64, since: Instant) -> Self {
        Self { before, since: Some(since) }
    }

    pub fn seconds(&self) -> f64 {
        self.before + self.since.map_or(0.0, |since| since.elapsed().as_secs_f64())
    }

    pub fn stop(&mut self) {
        *self = Self { before: self.seconds(), since: None };
    }

    pub fn start(&mut self) {
        self.since.get_or_insert_with(Instant::now);
    }
}

const FAULTS_LISTED: usize = 5;

/// For a run whose phases have found no valid schedule: tries the dispatch rules in turn. They
/// count as evaluations as far as the budget has room.
fn dispatch_as_last_resort(context: &mut SearchContext) -> Result<()> {
    let (problem, mut rng) = (Arc::clone(&context.problem), context.streams.fresh());
    for (_, rule) in DispatchRule::NAMED {
        context.budget.allot(1);
        let solution = Solution::new(&problem, starts::dispatch(&problem, rule, 0.0, &mut rng));
        problem
            .custom()
            .and_then(|metrics| metrics.take_fault())
            .map_or(Ok(()), |fault| Err(fault.into_failure()))?;
        context.offer(&Arc::new(solution));
        if context.best().is_some_and(|best| best.measures.infeasibility == 0) {
            return Ok(());
        }
    }
    let (shop, closest) = (&problem.shop, context.best().into_iter());
    let (mut faults, kept, remedy): (Vec<_>, _, _) = if problem.is_extended() {
        let conflicts = closest.flat_map(|best| best.conflicts(&problem));
        (
            conflicts.map(|conflict| conflict.describe(shop)).collect(),
            "keeps every rule",
            "relax those deadlines, limits or pins, add working time, or allow a longer search",
        )
    } else {
        let violations = closest.flat_map(|best| verify(shop, &best.schedule(&problem)));
        (
            violations.map(|violation| violation.to_string()).collect(),
            "keeps every pin and fits all work that cannot pause",
            "move or drop those pins, add working time, or allow a longer search",
        )
    };
    if faults.len() > FAULTS_LISTED {
        let more = format!("and {} more", faults.len() - FAULTS_LISTED);
        faults.splice(FAULTS_LISTED.., [more]);
    }
    let cause = format!("no schedule was found that {kept}");
    Err(Error::failure(format!("{cause}; in the best attempt, {}", faults.join("; "))).help(remedy))
}
