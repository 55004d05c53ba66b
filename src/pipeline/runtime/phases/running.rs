//! What all running phases share, whether they run a script, a sequence of phases or islands.

use std::rc::Rc;
use std::sync::Arc;

use crate::error::Result;
use crate::pipeline::config::{CompiledConfig, MAX_SEEDS, PhaseBudget, PhaseId};
use crate::pipeline::limits::{Limits, UsedBudget};
use crate::pipeline::progress::{ComponentProgress, PhaseState};
use crate::pipeline::runtime::checkpoint::{SavedPhase, SavedPhaseKindState};
use crate::pipeline::runtime::totals::CostMeter;
use crate::search::{Score, Solution};

pub struct RunningPhase {
    pub budget: PhaseBudget,
    pub work: Box<dyn PhaseKindState>,
    /// For a group, the steps since the run's best improved. A script counts its own.
    stall: u64,
    skipped: bool,
}

/// Starts a phase of any kind, or restores it. A group is given this to start its members with.
pub type PhaseStarter =
    fn(&CompiledConfig, PhaseBudget, Option<&SavedPhase>) -> Result<RunningPhase>;

/// What differs between the kinds of phase.
pub trait PhaseKindState {
    /// One call of a script, or one change of phase. True if it was a step.
    fn advance(&mut self, config: &Rc<CompiledConfig>, call: CallBudget) -> Result<bool>;

    /// Applies the running scripts' rules of this name, and says how many there were.
    fn fire(&mut self, config: &Rc<CompiledConfig>, rule: &str, call: CallBudget) -> Result<usize>;

    /// Whether it has nothing more to do, whatever its limits allow.
    fn has_ended(&self, config: &CompiledConfig, now: UsedBudget) -> bool;

    /// The best solutions that it holds: up to `most` from each block.
    fn solutions(&self, config: &CompiledConfig, most: usize) -> Result<Vec<Arc<Solution>>>;

    /// Gives solutions from elsewhere to every block that it holds.
    fn welcome(&mut self, config: &CompiledConfig, migrants: &[Arc<Solution>]);

    fn blocks(&self, config: &CompiledConfig) -> Vec<ComponentProgress>;

    fn save(&self, config: &CompiledConfig) -> Result<SavedPhaseKindState>;

    /// A script's steps without an improvement, and its best under its own objective.
    fn own_stall_and_best(&self) -> Option<(Option<u64>, Option<Score>)> {
        None
    }

    /// The member of a sequence that is running.
    fn current(&mut self) -> Option<&mut RunningPhase> {
        None
    }

    /// The solutions in the running script's state, without those that it was only given.
    #[cfg(test)]
    fn held(&self, config: &CompiledConfig) -> Vec<Arc<Solution>> {
        self.solutions(config, MAX_SEEDS).unwrap()
    }
}

/// What the run has spent before a call, and the most that the call may spend.
#[derive(Clone, Copy)]
pub struct CallBudget {
    pub now: UsedBudget,
    pub left: Limits,
}

impl RunningPhase {
    pub fn new(
        config: &CompiledConfig,
        budget: PhaseBudget,
        work: Box<dyn PhaseKindState>,
        saved: Option<&SavedPhase>,
    ) -> Self {
        if saved.is_none() {
            config.run.shared().plots.clear();
            let total = &mut config.totals.borrow_mut()[budget.phase];
            (total.state, total.progress) = (PhaseState::Running, 0.0);
        }
        let (stall, skipped) = saved.map_or((0, false), |saved| (saved.stall, saved.skipped));
        Self { budget, work, stall, skipped }
    }

    pub fn advance(&mut self, config: &Rc<CompiledConfig>, call: CallBudget) -> Result<bool> {
        let (meter, best_before) = (CostMeter::start(config), best_score(config));
        let stepped = self.work.advance(config, self.within_limits(call));
        let (reading, is_step) = (meter.read(config), matches!(stepped, Ok(true)));
        self.stall =
            if best_score(config) == best_before { self.stall + u64::from(is_step) } else { 0 };
        let now = call.now.after(reading.seconds, is_step, reading.evaluations);
        let total = &mut config.totals.borrow_mut()[self.budget.phase];
        total.charge(reading, is_step);
        total.progress = self.budget.limits.used(now - self.budget.began).unwrap_or(0.0);
        stepped
    }

    pub fn fire(
        &mut self,
        config: &Rc<CompiledConfig>,
        rule: &str,
        call: CallBudget,
    ) -> Result<usize> {
        let meter = CostMeter::start(config);
        let fired = self.work.fire(config, rule, self.within_limits(call));
        let reading = meter.read(config);
        config.totals.borrow_mut()[self.budget.phase].charge(reading, false);
        fired
    }

    fn within_limits(&self, CallBudget { now, left }: CallBudget) -> CallBudget {
        CallBudget { now, left: left.within(self.budget.limits.less(now - self.budget.began)) }
    }

    pub fn is_over(&self, config: &CompiledConfig, now: UsedBudget) -> bool {
        let (limits, own) = (self.budget.limits, self.work.own_stall_and_best());
        let (stall, best) = own.unwrap_or_else(|| (Some(self.stall), best_score(config)));
        self.work.has_ended(config, now)
            || self.skipped
            || limits.is_used_up(now - self.budget.began)
            || limits.stall.zip(stall).is_some_and(|(limit, stall)| stall >= limit)
            || best.is_some_and(|best| best.infeasibility == 0 && limits.is_on_target(best.value()))
    }

    /// Ends it, and makes the best of its solutions, and of those before it, the seeds of the next.
    pub fn hand_over(&self, config: &CompiledConfig) -> Result<()> {
        let seeds = self.best_solutions(config, MAX_SEEDS)?;
        config.run.shared().seeds = seeds;
        self.close(config);
        Ok(())
    }

    pub fn close(&self, config: &CompiledConfig) {
        for total in &mut config.totals.borrow_mut()[config.with_members(self.budget.phase)] {
            if total.state == PhaseState::Running {
                (total.state, total.progress) = (PhaseState::Done, 1.0);
            }
        }
    }

    /// The best solutions that it holds or was given, by the run's objective, each once.
    pub fn best_solutions(
        &self,
        config: &CompiledConfig,
        most: usize,
    ) -> Result<Vec<Arc<Solution>>> {
        let mut offered = Vec::from_iter(config.run.context().best().cloned());
        offered.extend(self.work.solutions(config, most)?);
        offered.extend(config.run.shared().seeds.iter().cloned());
        Ok(best_distinct(config, offered, most))
    }

    /// Ends the script or the islands that are running, and says which phase that is.
    pub fn skip(&mut self) -> PhaseId {
        if let Some(member) = self.work.current() {
            return member.skip();
        }
        self.skipped = true;
        self.budget.phase
    }

    pub fn save(&self, config: &CompiledConfig) -> Result<SavedPhase> {
        let Self { budget: PhaseBudget { phase, began, .. }, stall, skipped, .. } = *self;
        Ok(SavedPhase { phase, began, stall, skipped, work: self.work.save(config)? })
    }
}

/// Makes the best of these and of the seeds so far the seeds of what starts next.
pub fn add_seeds(config: &CompiledConfig, solutions: &[Arc<Solution>]) {
    let offered = [solutions, &config.run.shared().seeds].concat();
    let seeds = best_distinct(config, offered, MAX_SEEDS);
    config.run.shared().seeds = seeds;
}

/// The run's best, by its own objective.
fn best_score(config: &CompiledConfig) -> Option<Score> {
    let context = config.run.context();
    context.best().map(|best| context.goal().score(&best.measures))
}

fn best_distinct(
    config: &CompiledConfig,
    mut offered: Vec<Arc<Solution>>,
    most: usize,
) -> Vec<Arc<Solution>> {
    let (context, mut kept) = (config.run.context(), Vec::<Arc<Solution>>::new());
    offered.sort_by_cached_key(|solution| context.goal().score(&solution.measures));
    for solution in offered {
        let same = |other: &Arc<Solution>| {
            other.starts == solution.starts && other.decisions.choices == solution.decisions.choices
        };
        if kept.len() < most && !kept.iter().any(same) {
            kept.push(solution);
        }
    }
    kept
}
