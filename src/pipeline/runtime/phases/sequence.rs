//! A group of phases while it runs: one after another, in one or more passes.

use std::rc::Rc;
use std::sync::Arc;

use super::running::{CallBudget, PhaseKindState, PhaseStarter, RunningPhase};
use crate::error::Result;
use crate::pipeline::config::{CompiledConfig, GroupPass, PhaseBudget};
use crate::pipeline::limits::UsedBudget;
use crate::pipeline::progress::{ComponentProgress, PhaseState};
use crate::pipeline::runtime::checkpoint::{SavedPhaseKindState, SavedPhaseSequence};
use crate::search::Solution;

pub struct PhaseSequence {
    budget: PhaseBudget,
    passes_done: u64,
    pass: GroupPass,
    slot: usize,
    current: RunningPhase,
    start: PhaseStarter,
}

impl PhaseSequence {
    /// Begins a pass.
    pub fn new(
        config: &CompiledConfig,
        budget: PhaseBudget,
        passes_done: u64,
        now: UsedBudget,
        start: PhaseStarter,
    ) -> Result<Self> {
        let pass = GroupPass::new(config, budget, passes_done, now)?;
        for total in &mut config.totals.borrow_mut()[config.with_members(budget.phase)][1..] {
            (total.state, total.progress) = (PhaseState::Waiting, 0.0);
        }
        let current = start(config, pass.budget(0, now).expect("a pass has a phase"), None)?;
        Ok(Self { budget, passes_done, pass, slot: 0, current, start })
    }

    pub fn restore(
        config: &CompiledConfig,
        budget: PhaseBudget,
        saved: &SavedPhaseSequence,
        start: PhaseStarter,
    ) -> Result<Self> {
        let SavedPhaseSequence { passes_done, pass_began, ref current } = *saved;
        let pass = GroupPass::new(config, budget, passes_done, pass_began)?;
        let Some(slot) = pass.phases().position(|phase| phase == current.phase) else {
            let phase = &config.phases[current.phase];
            let place = phase.when.as_ref().map_or(&phase.place, |when| when.place());
            let error = place
                .error(format!("this edit would leave out the running phase `{}`", phase.name));
            return Err(error.help("skip that phase first"));
        };
        let given = pass.budget(slot, current.began).expect("the slot was just found");
        Ok(Self {
            budget,
            passes_done,
            pass,
            slot,
            current: start(config, given, Some(current))?,
            start,
        })
    }
}

impl PhaseKindState for PhaseSequence {
    fn advance(&mut self, config: &Rc<CompiledConfig>, call: CallBudget) -> Result<bool> {
        if !self.current.is_over(config, call.now) {
            return self.current.advance(config, call);
        }
        self.current.hand_over(config)?;
        match self.pass.budget(self.slot + 1, call.now) {
            Some(budget) => {
                (self.slot, self.current) = (self.slot + 1, (self.start)(config, budget, None)?)
            }
            None => {
                *self = Self::new(config, self.budget, self.passes_done + 1, call.now, self.start)?
            }
        }
        Ok(false)
    }

    fn has_ended(&self, config: &CompiledConfig, now: UsedBudget) -> bool {
        let evaluated_nothing = now.evaluations == self.pass.began.evaluations;
        let is_last_pass =
            self.pass.count.map_or(evaluated_nothing, |all| self.passes_done + 1 >= all);
        is_last_pass
            && self.slot + 1 == self.pass.phases().count()
            && self.current.is_over(config, now)
    }

    fn fire(&mut self, config: &Rc<CompiledConfig>, rule: &str, call: CallBudget) -> Result<usize> {
        self.current.fire(config, rule, call)
    }

    fn solutions(&self, config: &CompiledConfig, most: usize) -> Result<Vec<Arc<Solution>>> {
        self.current.best_solutions(config, most)
    }

    fn welcome(&mut self, config: &CompiledConfig, migrants: &[Arc<Solution>]) {
        self.current.work.welcome(config, migrants);
    }

    fn blocks(&self, config: &CompiledConfig) -> Vec<ComponentProgress> {
        self.current.work.blocks(config)
    }

    fn save(&self, config: &CompiledConfig) -> Result<SavedPhaseKindState> {
        let (passes_done, pass_began, current) =
            (self.passes_done, self.pass.began, self.current.save(config)?);
        Ok(SavedPhaseKindState::Group(Box::new(SavedPhaseSequence {
            passes_done,
            pass_began,
            current,
        })))
    }

    fn current(&mut self) -> Option<&mut RunningPhase> {
        Some(&mut self.current)
    }

    #[cfg(test)]
    fn held(&self, config: &CompiledConfig) -> Vec<Arc<Solution>> {
        self.current.work.held(config)
    }
}
