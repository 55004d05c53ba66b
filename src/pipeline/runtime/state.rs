//! All that a step changes: the running phases, the round and the limits.

use std::rc::Rc;
use std::sync::Arc;

use super::checkpoint::{Checkpoint, SavedPipelineState};
use super::phases::{CallBudget, RunningPhase, add_seeds, start_phase};
use crate::error::{Error, Result};
use crate::pipeline::config::{CompiledConfig, ConfigRound, MAX_SEEDS, NextBudgetRound};
use crate::pipeline::limits::{Limits, UsedBudget};
use crate::script::SavedRunHandle;
use crate::search::Solution;

pub struct PipelineState {
    pub config: Rc<CompiledConfig>,
    /// Of the whole run, with all that resumes have added.
    pub limits: Limits,
    iterations: u64,
    round: ConfigRound,
    pub running: RunningPhase,
}

impl PipelineState {
    pub fn new(config: CompiledConfig, seconds: f64) -> Result<Self> {
        let limits = config.spec.limits;
        let mut round =
            ConfigRound::until(&config, limits, UsedBudget { seconds, ..UsedBudget::default() });
        // Reading the shop takes from the time, but must not change what the search plans for.
        round.effort = config.effort(limits).unwrap_or(round.effort);
        Self::begin(Rc::new(config), limits, round)
    }

    fn begin(config: Rc<CompiledConfig>, limits: Limits, round: ConfigRound) -> Result<Self> {
        let running = start_phase(&config, round.budget(), None)?;
        Ok(Self { config, limits, iterations: round.began.iterations, round, running })
    }

    pub fn spent(&self, seconds: f64) -> UsedBudget {
        UsedBudget { seconds, iterations: self.iterations, evaluations: self.config.evaluations() }
    }

    pub fn call(&self, now: UsedBudget) -> CallBudget {
        CallBudget { now, left: self.limits.less(now) }
    }

    pub fn is_finished(&self, now: UsedBudget) -> bool {
        let has_next_round = match self.round.next {
            NextBudgetRound::None => false,
            NextBudgetRound::Double => now.evaluations > self.round.began.evaluations,
            NextBudgetRound::Grant => true,
        };
        self.limits.is_used_up(now) || (!has_next_round && self.running.is_over(&self.config, now))
    }

    /// One call of a script, or one change of phase or round.
    pub fn advance(&mut self, now: UsedBudget) -> Result<()> {
        if !self.running.is_over(&self.config, now) {
            let call = self.call(now);
            self.iterations += u64::from(self.running.advance(&self.config, call)?);
            return Ok(());
        }
        self.running.hand_over(&self.config)?;
        let round = match self.round.next {
            NextBudgetRound::Double => ConfigRound::doubling(self.round.effort * 2.0, now),
            _ => ConfigRound::until(&self.config, self.limits, now),
        };
        *self = Self::begin(Rc::clone(&self.config), self.limits, round)?;
        Ok(())
    }

    /// Gives the run this much from now on. The round goes on as planned, as far as that reaches.
    pub fn grant(&mut self, more: Limits, now: UsedBudget) {
        self.limits = more.counted_from(now);
        self.round.next = NextBudgetRound::Grant;
    }

    pub fn save(&self) -> Result<SavedPipelineState> {
        Ok(SavedPipelineState {
            running: self.running.save(&self.config)?,
            outline: self.config.outline(),
            limits: self.limits,
            round: self.round,
            run: self.config.run.save(),
            totals: self.config.totals.borrow().clone(),
        })
    }

    /// Whether the state in the checkpoint fits the config.
    pub fn can_continue(config: &CompiledConfig, checkpoint: &Checkpoint) -> bool {
        config.spec.is_variant_of(&checkpoint.recipe)
            && config.outline() == checkpoint.state.outline
    }

    /// Goes on from the checkpoint: with its state if that fits, and else from its solutions.
    /// With `more`, it has that in place of what it had left.
    pub fn restore(
        config: CompiledConfig,
        checkpoint: &Checkpoint,
        more: Option<Limits>,
    ) -> Result<Self> {
        let SavedPipelineState { limits, round, run, totals, running, .. } = &checkpoint.state;
        let is_reseeded = config.spec.seed != checkpoint.recipe.seed;
        let mut run = run.clone();
        if is_reseeded {
            run = run.reseeded(&mut config.run.context().streams);
        }
        if !Self::can_continue(&config, checkpoint) {
            return Self::restart_from_solutions(config, run, checkpoint, more);
        }
        config.run.restore(&run);
        let totals = totals
            .iter()
            .zip(&config.phases)
            .map(|(kept, phase)| kept.clone().with_rules(phase.rule_names()));
        config.totals.replace(totals.collect());
        config.is_reseeded.set(is_reseeded);
        let running = start_phase(&config, round.budget(), Some(running))?;
        let (limits, iterations) = (*limits, checkpoint.iterations);
        let mut state =
            Self { config: Rc::new(config), limits, iterations, round: *round, running };
        if let Some(more) = more {
            state.grant(more, state.spent(checkpoint.seconds));
        }
        Ok(state)
    }

    fn restart_from_solutions(
        config: CompiledConfig,
        run: SavedRunHandle,
        checkpoint: &Checkpoint,
        more: Option<Limits>,
    ) -> Result<Self> {
        let problem = config.problem();
        let before = checkpoint.recipe.compile_copies(Arc::clone(&problem))?;
        if before.outline() != checkpoint.state.outline {
            return Err(Error::input(
                "the checkpoint cannot be used: its phases do not match its config",
            ));
        }
        let before = Self::restore(before, checkpoint, more)?;
        let mut solutions = before.running.best_solutions(&before.config, MAX_SEEDS)?;
        solutions.extend(before.config.run.context().front().iter().cloned());
        // Another config may measure other things.
        let remeasured = |solution: &Arc<Solution>| {
            Arc::new(Solution::new(&problem, solution.decisions.clone()))
        };
        let solutions = Vec::from_iter(solutions.iter().map(remeasured));
        config.run.restore(&run.emptied());
        solutions.iter().for_each(|solution| config.run.context().offer(solution));
        add_seeds(&config, &solutions);
        let round = ConfigRound::until(&config, before.limits, before.spent(checkpoint.seconds));
        Self::begin(Rc::new(config), before.limits, round)
    }
}
