//! The loop of a run: rounds of phases of steps.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::allowance::{Allowance, Spent};
use super::plan::Plan;
use super::reporter::Reporter;
use super::round::Round;
use super::stint::Stint;
use super::{Ending, Observer, Outcome, PhaseState, Progress, Recipe, last_resort, overrides};
use crate::error::{Error, Result};
use crate::script::Host;
use crate::search::{Decisions, Problem, Solution};
use crate::shop::{Schedule, Shop, verify};

/// Scripts run on a thread of the pool, and Rhai recurses. Only what is touched costs memory.
const STACK_BYTES: usize = 64 << 20;

pub struct Task<'a> {
    pub shop: Arc<Shop>,
    pub recipe: &'a Recipe,
    /// A warm start. If it is valid, the result is no worse.
    pub start_from: Option<Schedule>,
    /// What a time limit counts from.
    pub began: Instant,
    /// Set it to end the run with its best so far.
    pub stop: Arc<AtomicBool>,
    pub steering: super::Steering,
}

/// Runs the recipe to its end, on a thread pool of its own.
pub fn solve(task: Task, observer: &mut dyn Observer) -> Outcome {
    let threads = task.recipe.threads();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    let outcome = pool
        .map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))
        .and_then(|pool| pool.install(|| Ok(Runner::new(task, observer)?.run())));
    outcome.unwrap_or_else(|error| Outcome {
        ending: Ending::Failed(error),
        best: None,
        progress: Progress::default(),
    })
}

struct Runner<'a> {
    plan: Plan,
    reporter: Reporter<'a>,
    began: Instant,
    stop: Arc<AtomicBool>,
    iterations: u64,
    round: Round,
    stint: Stint,
}

impl<'a> Runner<'a> {
    fn new(task: Task, observer: &'a mut dyn Observer) -> Result<Self> {
        let Task { shop, recipe, start_from, began, stop, .. } = task;
        let plan = recipe.plan(Arc::new(Problem::new(shop)))?;
        plan.host.context().budget.interrupt.requested = Arc::clone(&stop);
        let mut reporter = Reporter::new(observer, &plan.host, plan.limits);
        let now = Spent { seconds: began.elapsed().as_secs_f64(), ..Spent::default() };
        if let Some(schedule) = start_from {
            warm_start(&plan.host, &mut reporter, schedule, now);
        }
        let round = Round::first(&plan)?;
        reporter.begin_round(round.names(&plan));
        for assignment in recipe.overrides() {
            let names_it = |name: &str| overrides::first_key(assignment) == name;
            if plan.phases.iter().any(|phase| names_it(&phase.name))
                && !round.names(&plan).any(|name| names_it(&name))
            {
                reporter.note(format!(
                    "`--set {assignment}` has no effect: that phase does not run here"
                ));
            }
        }
        let stint = Stint::new(&plan, &round, 0, now, began);
        Ok(Self { plan, reporter, began, stop, iterations: 0, round, stint })
    }

    fn run(mut self) -> Outcome {
        let ending = loop {
            match self.step() {
                Ok(Continue(())) => {}
                Ok(Break(ending)) => break self.ensure_schedule(ending),
                Err(error) => break Ending::Failed(error.into_failure()),
            }
        };
        let now = self.spent();
        self.reporter.collect(now);
        let progress = if matches!(ending, Ending::Spent) { 1.0 } else { self.phase_progress(now) };
        self.report_phase(PhaseState::Done, progress, now);
        self.reporter.conclude(ending, now)
    }

    /// One call of a script, or one change of phase.
    fn step(&mut self) -> Result<ControlFlow<Ending>> {
        let now = self.spent();
        self.reporter.collect(now);
        self.report_phase(PhaseState::Running, self.phase_progress(now), now);
        self.reporter.publish(now);
        if let Some(ending) = self.ending(now) {
            return Ok(Break(ending));
        }
        if self.stint.is_over(&self.plan, now) {
            return self.next_phase(now);
        }
        if self.stint.has_started() {
            self.stint.step(&self.plan, now)?;
            self.iterations += 1;
        } else {
            self.stint.start(&self.plan, now)?;
        }
        Ok(Continue(()))
    }

    fn ending(&self, now: Spent) -> Option<Ending> {
        let stopped = self.stop.load(Ordering::Relaxed).then_some(Ending::Stopped);
        let spent = Allowance::from(self.plan.limits).is_used_up(now).then_some(Ending::Spent);
        self.reporter.attained().or(spent).or(stopped)
    }

    fn next_phase(&mut self, now: Spent) -> Result<ControlFlow<Ending>> {
        let next = (self.stint.slot + 1) % self.round.slots.len();
        let was_fruitless = now.evaluations == self.round.began.evaluations;
        if next == 0 && (!self.round.doubles || was_fruitless) {
            return Ok(Break(Ending::Spent));
        }
        self.report_phase(PhaseState::Done, 1.0, now);
        self.stint.hand_over(&self.plan);
        if next == 0 {
            self.round = self.round.doubled(&self.plan, now)?;
            self.reporter.begin_round(self.round.names(&self.plan));
        }
        self.stint = Stint::new(&self.plan, &self.round, next, self.spent(), self.began);
        Ok(Continue(()))
    }

    fn ensure_schedule(&mut self, ending: Ending) -> Ending {
        if self.reporter.has_schedule() {
            return ending;
        }
        self.reporter.note("the search left no valid schedule, so a dispatch rule is tried".into());
        let mut context = self.plan.host.context();
        context.budget.limit = self.plan.limits.evaluations;
        last_resort::dispatch(&mut context).map_or_else(Ending::Failed, |()| ending)
    }

    fn phase_progress(&self, now: Spent) -> f64 {
        self.stint.allowance.used(now - self.stint.began).unwrap_or(0.0)
    }

    fn report_phase(&mut self, state: PhaseState, progress: f64, now: Spent) {
        self.reporter.update_phase(self.stint.slot, state, progress, now - self.stint.began);
    }

    fn spent(&self) -> Spent {
        Spent {
            seconds: self.began.elapsed().as_secs_f64(),
            iterations: self.iterations,
            evaluations: self.plan.host.context().budget.spent(),
        }
    }
}

/// Seeds the first phase with the schedule, and if it is valid makes it the one to beat.
fn warm_start(host: &Host, reporter: &mut Reporter, schedule: Schedule, now: Spent) {
    let problem = Arc::clone(&host.context().problem);
    let seed = Arc::new(Solution::new(&problem, Decisions::following(&problem, &schedule)));
    host.context().offer(&seed);
    host.board().seeds = vec![seed];
    match verify(&problem.shop, &schedule).first() {
        None => reporter.adopt(schedule, now),
        Some(fault) => reporter.note(format!("the warm start is only a guide: {fault}")),
    }
}
