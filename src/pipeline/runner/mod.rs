//! The loop of a run: a step, a report, an order, a checkpoint.

mod edits;
mod orders;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use self::edits::Fallback;
use self::orders::Pause;
use super::allowance::Spent;
use super::clock::Clock;
use super::course::Course;
use super::plan::Plan;
use super::reporter::Reporter;
use super::{Checkpoint, Ending, Event, Observer, Origin, Outcome, Progress, Recipe, Steering};
use super::{last_resort, overrides, pool};
use crate::error::Result;
use crate::search::{Decisions, Problem, Solution};
use crate::shop::{Schedule, Shop, verify};

/// How long a step may go on after a stop, so that the run can end on a checkpoint.
const STOP_GRACE: Duration = Duration::from_millis(300);
const LOOK_FOR_STOP_EVERY: Duration = Duration::from_millis(25);

pub struct Task<'a> {
    pub shop: Arc<Shop>,
    pub recipe: &'a Recipe,
    /// A warm start. If it is valid, the result is no worse.
    pub start_from: Option<Schedule>,
    /// What a time limit counts from.
    pub began: Instant,
    /// Set it to end the run with its best so far.
    pub stop: Arc<AtomicBool>,
    pub steering: Steering,
}

/// Runs the recipe to its end, on a thread pool of its own.
pub fn solve(task: Task, observer: &mut dyn Observer) -> Outcome {
    let (threads, stop, cut) = (task.recipe.threads(), Arc::clone(&task.stop), Arc::default());
    let grace = if task.steering.checkpoint_every.is_some() { STOP_GRACE } else { Duration::ZERO };
    let outcome = std::thread::scope(|scope| {
        let (_while_solving, solving) = mpsc::channel();
        let (stop, cut) = (&stop, &cut);
        scope.spawn(move || cut_after_grace(stop, cut, grace, &solving));
        pool::of(threads)?.install(|| Ok(Runner::new(task, Arc::clone(cut), observer)?.run()))
    });
    outcome.unwrap_or_else(|error| Outcome {
        ending: Ending::Failed(error),
        best: None,
        progress: Progress::default(),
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

struct Runner<'a> {
    course: Course,
    reporter: Reporter<'a>,
    clock: Clock,
    steering: Steering,
    stop: Arc<AtomicBool>,
    /// Interrupts the blocks. A step that it has cut short is not fit for a checkpoint.
    cut: Arc<AtomicBool>,
    was_cut: bool,
    checkpointed: Instant,
    pause: Option<Pause>,
    /// What to go back to if the last edit turns out to be broken.
    fallback: Option<Fallback>,
}

impl<'a> Runner<'a> {
    fn new(task: Task, cut: Arc<AtomicBool>, observer: &'a mut dyn Observer) -> Result<Self> {
        let Task { shop, recipe, start_from, began, stop, mut steering } = task;
        let plan = recipe.plan(Arc::new(Problem::new(shop)))?;
        plan.host.context().budget.interrupt.requested = Arc::clone(&cut);
        let origin = steering.origin.take();
        let clock = Clock::new(origin.as_ref().map_or(0.0, |from| from.checkpoint.seconds), began);
        let mut reporter = Reporter::new(observer, &plan);
        let course = match &origin {
            Some(origin) => go_on(plan, origin)?,
            None => {
                start_from.iter().for_each(|schedule| seed_with(&plan, schedule));
                Course::new(plan, clock.seconds())?
            }
        };
        let found_at =
            origin.as_ref().map_or(course.spent(clock.seconds()), |from| from.checkpoint.found_at);
        if let Some(schedule) = start_from {
            let faults = verify(&course.plan.host.context().problem.shop, &schedule);
            match faults.first() {
                None => reporter.adopt(&course, schedule, found_at),
                Some(fault) => reporter.note(format!("the warm start is only a guide: {fault}")),
            }
        }
        reporter.collect(&course, found_at);
        let idle = recipe.overrides.iter().filter(|assignment| is_idle(&course.plan, assignment));
        for assignment in idle.filter(|_| origin.is_none()) {
            reporter
                .note(format!("`--set {assignment}` has no effect: that phase does not run here"));
        }
        Ok(Self {
            course,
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

    fn run(mut self) -> Outcome {
        let ending = loop {
            match self.turn().or_else(|error| self.roll_back(error).map(|()| None)) {
                Ok(None) => {}
                Ok(Some(ending)) => break self.wind_up(ending),
                Err(error) => break Ending::Failed(error.into_failure()),
            }
        };
        let now = self.spent();
        self.reporter.conclude(&self.course, ending, now)
    }

    fn turn(&mut self) -> Result<Option<Ending>> {
        let now = self.spent();
        self.reporter.collect(&self.course, now);
        if let Some(ending) = self.ending(now) {
            return Ok(Some(ending));
        }
        if self.take_order() || self.pause.is_some() {
            return Ok(None);
        }
        self.reporter.publish(&self.course, now);
        if self.steering.checkpoint_every.is_some_and(|every| self.checkpointed.elapsed() >= every)
        {
            self.checkpoint();
        }
        let advanced = self.course.advance(self.spent());
        self.was_cut = self.cut.load(Ordering::Relaxed);
        advanced.map(|()| None)
    }

    fn ending(&self, now: Spent) -> Option<Ending> {
        // A cut step may have ended its phase, though the budget is not spent.
        let spent = (!self.was_cut && self.course.is_finished(now)).then_some(Ending::Spent);
        let stopped = self.stop.load(Ordering::Relaxed).then_some(Ending::Stopped);
        self.reporter.attained(self.course.limits).or(spent).or(stopped)
    }

    fn wind_up(&mut self, ending: Ending) -> Ending {
        if self.steering.checkpoint_every.is_some() {
            if self.was_cut {
                let note =
                    "the last step was cut short, so a resume begins at the checkpoint before";
                self.reporter.note(note.into());
            } else {
                self.checkpoint();
            }
        }
        if self.reporter.has_schedule() {
            return ending;
        }
        self.reporter.note("the search left no valid schedule, so a dispatch rule is tried".into());
        let mut context = self.course.plan.host.context();
        context.budget.limit = self.course.limits.evaluations;
        last_resort::dispatch(&mut context).map_or_else(Ending::Failed, |()| ending)
    }

    fn snapshot(&self) -> Result<Checkpoint> {
        let now @ Spent { seconds, iterations, evaluations } = self.spent();
        Ok(Checkpoint {
            recipe: self.course.plan.recipe.clone(),
            seconds,
            iterations,
            evaluations,
            is_finished: self.reporter.attained(self.course.limits).is_some()
                || self.course.is_finished(now),
            found_at: self.reporter.found_at(),
            course: self.course.save()?,
        })
    }

    fn checkpoint(&mut self) {
        let now = self.spent();
        self.reporter.publish_all(&self.course, now);
        match self.snapshot() {
            Ok(checkpoint) => {
                self.fallback.iter_mut().for_each(|fallback| fallback.keep_up(&checkpoint));
                self.reporter.send(Event::Checkpoint(Box::new(checkpoint)));
            }
            Err(error) => self.reporter.note(format!("no checkpoint was taken: {error}")),
        }
        self.checkpointed = Instant::now();
    }

    fn spent(&self) -> Spent {
        self.course.spent(self.clock.seconds())
    }
}

/// A fork of a finished run would have nothing left, so it gets its recipe's limits anew.
fn go_on(plan: Plan, Origin { checkpoint, more }: &Origin) -> Result<Course> {
    let anew =
        (checkpoint.is_finished && plan.recipe != checkpoint.recipe).then_some(plan.recipe.limits);
    let more = Some(*more).filter(|more| !more.is_empty()).or(anew);
    Course::restore(plan, checkpoint, more)
}

fn seed_with(plan: &Plan, schedule: &Schedule) {
    let problem = Arc::clone(&plan.host.context().problem);
    let seed = Arc::new(Solution::new(&problem, Decisions::following(&problem, schedule)));
    plan.host.context().offer(&seed);
    plan.host.board().seeds = vec![seed];
}

/// Whether an assignment is only for phases that their `when` leaves out.
fn is_idle(plan: &Plan, assignment: &str) -> bool {
    let (ledger, name) = (plan.ledger.borrow(), overrides::first_key(assignment));
    let mut named =
        plan.phases.iter().zip(ledger.iter()).filter(|(phase, _)| phase.name == name).peekable();
    named.peek().is_some()
        && named.all(|(phase, account)| phase.parent == Some(super::plan::ROOT) && !account.planned)
}
