//! A phase while it runs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::allowance::{Allowance, Spent};
use super::limits::meets;
use super::params::Params;
use super::phase::Phase;
use super::plan::Plan;
use super::round::Round;
use super::until::Ends;
use crate::error::Result;
use crate::script::{Called, Hook, Script, State, Variables};
use crate::search::Solution;

/// After this many steps in a row without an evaluation, a limit on those will never be reached.
const MAX_IDLE_STEPS: u64 = 10_000;
/// The solutions that one phase hands to the next.
const MAX_SEEDS: usize = 100;

pub struct Stint {
    /// Its place in the round.
    pub slot: usize,
    phase: usize,
    ends: Ends,
    pub allowance: Allowance,
    /// What the run had spent when the phase began.
    pub began: Spent,
    state: State,
    started: bool,
    stall: u64,
    idle_steps: u64,
}

impl Stint {
    /// `origin` is the instant that the run's seconds count from.
    pub fn new(plan: &Plan, round: &Round, index: usize, now: Spent, origin: Instant) -> Self {
        let (slot, allowance) = (&round.slots[index], round.allowance_of(index, now));
        let (mut context, mut board) = (plan.host.context(), plan.host.board());
        context.begin_phase();
        context.objective = context.goal().clone();
        context.budget.limit =
            allowance.evaluations.map(|more| now.evaluations.saturating_add(more));
        context.budget.interrupt.deadline =
            allowance.seconds.map(|more| origin + Duration::from_secs_f64(now.seconds + more));
        board.variables.effort = slot.effort;
        board.finished = false;
        board.plots.clear();
        Self {
            slot: index,
            phase: slot.phase,
            ends: slot.ends,
            allowance,
            began: now,
            state: State::default(),
            started: false,
            stall: 0,
            idle_steps: 0,
        }
    }

    pub fn has_started(&self) -> bool {
        self.started
    }

    pub fn start(&mut self, plan: &Plan, now: Spent) -> Result<()> {
        let (phase, variables) = (&plan.phases[self.phase], self.variables(plan, now));
        self.started = true;
        aim(plan, phase, &variables)?;
        self.call(plan, &phase.script, Hook::Start, &phase.params, variables)
    }

    pub fn step(&mut self, plan: &Plan, now: Spent) -> Result<()> {
        let (phase, variables) = (&plan.phases[self.phase], self.variables(plan, now));
        if phase.objective.as_ref().is_some_and(|formula| formula.moves()) {
            aim(plan, phase, &variables)?;
        }
        let improved = Improvement::watch(plan);
        self.call(plan, &phase.script, Hook::Step, &phase.params, variables)?;
        self.stall = if improved.came(plan) { 0 } else { self.stall + 1 };

        for rule in &phase.rules {
            let evaluations = plan.host.context().budget.spent();
            let after = Spent { iterations: now.iterations + 1, evaluations, ..now };
            let (variables, improved) = (self.variables(plan, after), Improvement::watch(plan));
            if rule.when.holds(&variables) && !plan.host.board().finished {
                self.call(plan, &rule.script, Hook::Apply, &rule.params, variables)?;
                self.stall = if improved.came(plan) { 0 } else { self.stall };
            }
        }
        let idle = plan.host.context().budget.spent() == now.evaluations;
        self.idle_steps = if idle { self.idle_steps + 1 } else { 0 };
        if self.spins() {
            let note = format!("phase `{}` ends: its steps evaluate nothing", phase.name);
            plan.host.board().log.push(note);
        }
        Ok(())
    }

    pub fn is_over(&self, plan: &Plan, now: Spent) -> bool {
        let on_target = |target| {
            let context = plan.host.context();
            let score = context.phase_best().map(|best| context.objective.score(&best.measures));
            score.is_some_and(|score| score.infeasibility == 0 && meets(score.value(), target))
        };
        self.allowance.is_used_up(now - self.began)
            || (self.started && !plan.phases[self.phase].script.has(Hook::Step))
            || plan.host.board().finished
            || self.ends.stall.is_some_and(|limit| self.started && self.stall >= limit)
            || self.ends.limits.target.is_some_and(on_target)
            || self.spins()
    }

    /// Makes the best of the phase's solutions, and of those before it, the seeds of the next.
    pub fn hand_over(&self, plan: &Plan) {
        let mut offered = plan.runtime.solutions(&self.state, MAX_SEEDS);
        let (context, mut board) = (plan.host.context(), plan.host.board());
        offered.splice(..0, context.best().into_iter().chain(context.phase_best()).cloned());
        offered.append(&mut board.seeds);
        offered.sort_by_cached_key(|solution| context.goal().score(&solution.measures));
        for solution in offered {
            let same = |seed: &Arc<Solution>| {
                seed.starts == solution.starts
                    && seed.decisions.choices == solution.decisions.choices
            };
            if board.seeds.len() < MAX_SEEDS && !board.seeds.iter().any(same) {
                board.seeds.push(solution);
            }
        }
    }

    fn spins(&self) -> bool {
        let Allowance { seconds, iterations, .. } = self.allowance;
        let has_another_end = seconds.is_some() || iterations.or(self.ends.stall).is_some();
        self.idle_steps >= MAX_IDLE_STEPS && !has_another_end
    }

    fn variables(&self, plan: &Plan, now: Spent) -> Variables {
        let spent = now - self.began;
        Variables {
            progress: self.allowance.progress(spent),
            iteration: spent.iterations,
            stall: self.stall,
            ..plan.host.board().variables
        }
    }

    fn call(
        &mut self,
        plan: &Plan,
        script: &Script,
        hook: Hook,
        params: &Params,
        variables: Variables,
    ) -> Result<()> {
        plan.host.board().variables = variables;
        let called = script.call(&plan.runtime, hook, &mut self.state, params.at(&variables)?)?;
        if let Called::Dropped(note) = called {
            let mut board = plan.host.board();
            board.log.push(note.to_string());
            board.finished = true;
        }
        Ok(())
    }
}

/// Sets the phase's own objective, as it is now.
fn aim(plan: &Plan, phase: &Phase, variables: &Variables) -> Result<()> {
    if let Some(formula) = &phase.objective {
        plan.host.context().objective = formula.objective(variables)?;
    }
    Ok(())
}

/// The phase's best as it was before a call.
struct Improvement(Option<Arc<Solution>>);

impl Improvement {
    fn watch(plan: &Plan) -> Self {
        Self(plan.host.context().phase_best().cloned())
    }

    fn came(&self, plan: &Plan) -> bool {
        plan.host.context().phase_best().map(Arc::as_ptr) != self.0.as_ref().map(Arc::as_ptr)
    }
}
