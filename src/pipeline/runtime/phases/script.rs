//! A script while it runs, with its rules and the strategies that it steps.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use super::running::{CallBudget, PhaseKindState, add_seeds};
use crate::error::Result;
use crate::pipeline::config::{CompiledConfig, ConfiguredScript, PhaseBudget, ScriptParameters};
use crate::pipeline::limits::{Limits, TimeLimit, UsedBudget};
use crate::pipeline::progress::{ComponentProgress, PhaseState};
use crate::pipeline::runtime::checkpoint::{
    SavedPhaseKindState, SavedScriptPhase, ScriptPhaseCounters,
};
use crate::pipeline::runtime::totals::CostMeter;
use crate::script::{CallResult, RunVariables, Script, ScriptHook, ScriptState, SteppedStrategy};
use crate::search::{Objective, Score, Solution};

/// After this many steps in a row without an evaluation, a limit on those will never be reached.
const MAX_IDLE_STEPS: u64 = 10_000;

pub struct ScriptPhase {
    budget: PhaseBudget,
    progress: ScriptPhaseCounters,
    /// What it searches under, as of its last step.
    objective: Objective,
    state: ScriptState,
    strategies: Vec<Rc<RefCell<Self>>>,
    /// The rules that fired after the last step.
    fired: Vec<usize>,
}

impl ScriptPhase {
    pub fn new(config: &CompiledConfig, budget: PhaseBudget) -> Self {
        Self {
            budget,
            progress: ScriptPhaseCounters::default(),
            objective: config.guide.clone(),
            state: ScriptState::default(),
            strategies: budget
                .of_strategies(config)
                .map(|budget| Rc::new(RefCell::new(Self::new(config, budget))))
                .collect(),
            fired: Vec::new(),
        }
    }

    fn strategies(&self) -> impl Iterator<Item = RefMut<'_, Self>> {
        self.strategies.iter().map(|strategy| strategy.borrow_mut())
    }

    fn is_done(&self, config: &CompiledConfig) -> bool {
        let has_step = scripted(config, self.budget).script.has(ScriptHook::Step);
        self.progress.finished || (self.progress.started && !has_step) || self.is_stuck_idle()
    }

    fn apply(&mut self, config: &Rc<CompiledConfig>, index: usize, call: CallBudget) -> Result<()> {
        let (rule, meter) = (&scripted(config, self.budget).rules[index], CostMeter::start(config));
        if self.call(config, (&rule.script, &rule.params), ScriptHook::Apply, call)? {
            self.progress.stall = 0;
        }
        let reading = meter.read(config);
        config.totals.borrow_mut()[self.budget.phase].charge_rule(index, reading);
        self.fired.push(index);
        Ok(())
    }

    /// True if the phase's best improved.
    fn call(
        &mut self,
        config: &Rc<CompiledConfig>,
        (script, params): (&Script, &ScriptParameters),
        hook: ScriptHook,
        call: CallBudget,
    ) -> Result<bool> {
        let variables = self.variables(config, call.now);
        let values = params.at(&variables)?;
        config.totals.borrow_mut()[self.budget.phase].variables = Some(variables);
        self.activate(config);
        config.run.begin_call();
        let mut shared = config.run.shared();
        (shared.variables, shared.finished) = (variables, false);
        let lend = |strategy: &Rc<RefCell<Self>>| -> Rc<dyn SteppedStrategy> {
            Rc::new(RunningStrategy {
                config: Rc::clone(config),
                strategy: Rc::clone(strategy),
                call,
                since: Instant::now(),
            })
        };
        shared.strategies = self.strategies.iter().map(lend).collect();
        drop(shared);

        let called = script.call(&config.engine, hook, &mut self.state, values);

        let mut shared = config.run.shared();
        shared.strategies.clear();
        self.progress.finished |= shared.finished;
        match called? {
            CallResult::Returned(_) => {}
            CallResult::Dropped(note) => {
                shared.log.push(note.to_string());
                self.progress.finished = true;
            }
            CallResult::Refused(name, refusal) => return Err(params.locate_refusal(&name, refusal)),
        }
        let best = config.run.context().phase_best().cloned();
        let improved =
            best.as_ref().map(Arc::as_ptr) != self.progress.best.as_ref().map(Arc::as_ptr);
        self.progress.best = best;
        Ok(improved)
    }

    /// Makes the blocks use this phase's objective and best solution.
    fn activate(&self, config: &CompiledConfig) {
        let mut context = config.run.context();
        context.objective = self.objective.clone();
        context.resume_phase(self.progress.best.clone());
    }

    fn update_objective(
        &mut self,
        config: &CompiledConfig,
        variables: &RunVariables,
    ) -> Result<()> {
        if let Some(formula) = &scripted(config, self.budget).objective {
            self.objective = formula.objective(variables)?;
        }
        self.progress.aimed_at = Some((variables.progress, variables.iteration, variables.stall));
        Ok(())
    }

    fn variables(&self, config: &CompiledConfig, now: UsedBudget) -> RunVariables {
        RunVariables {
            progress: self.budget.limits.progress(now - self.budget.began),
            iteration: self.progress.steps,
            stall: self.progress.stall,
            ..config.variables(self.budget.effort)
        }
    }

    fn is_stuck_idle(&self) -> bool {
        let limits = Limits { evaluations: None, ..self.budget.limits };
        self.progress.idle_steps >= MAX_IDLE_STEPS
            && limits.is_unbounded()
            && limits.stall.is_none()
    }

    /// Up to `most` from each block of its own and of its strategies.
    fn in_state(&self, config: &CompiledConfig, most: usize) -> Vec<Arc<Solution>> {
        self.activate(config);
        let mut solutions = config.engine.solutions(&self.state, most);
        solutions.extend(self.strategies().flat_map(|each| each.in_state(config, most)));
        solutions
    }

    fn saved(&self, config: &CompiledConfig) -> Result<SavedScriptPhase> {
        Ok(SavedScriptPhase {
            progress: self.progress.clone(),
            state: config.engine.save(&self.state)?,
            strategies: self.strategies().map(|each| each.saved(config)).collect::<Result<_>>()?,
        })
    }

    pub fn restore(
        config: &CompiledConfig,
        budget: PhaseBudget,
        saved: &SavedScriptPhase,
    ) -> Result<Self> {
        let mut strategy = Self { progress: saved.progress.clone(), ..Self::new(config, budget) };
        if let Some((progress, iteration, stall)) = strategy.progress.aimed_at {
            let variables =
                RunVariables { progress, iteration, stall, ..config.variables(budget.effort) };
            strategy.update_objective(config, &variables)?;
            config.totals.borrow_mut()[budget.phase].variables = Some(variables);
        }
        strategy.activate(config);
        strategy.state = config.engine.restore(&saved.state)?;
        for (mut strategy, saved) in strategy.strategies().zip(&saved.strategies) {
            *strategy = Self::restore(config, strategy.budget, saved)?;
        }
        Ok(strategy)
    }
}

impl PhaseKindState for ScriptPhase {
    /// Calls `start` the first time, and then `step` and the rules. True if it was a step.
    fn advance(&mut self, config: &Rc<CompiledConfig>, call: CallBudget) -> Result<bool> {
        let (scripted, variables) =
            (scripted(config, self.budget), self.variables(config, call.now));
        let is_step = std::mem::replace(&mut self.progress.started, true);
        if !is_step || scripted.objective.as_ref().is_some_and(|formula| formula.moves()) {
            self.update_objective(config, &variables)?;
        }
        limit_blocks(config, call.left);
        let (hook, meter) =
            (if is_step { ScriptHook::Step } else { ScriptHook::Start }, CostMeter::start(config));
        let improved = self.call(config, (&scripted.script, &scripted.params), hook, call)?;
        if !is_step {
            return Ok(false);
        }
        self.progress.steps += 1;
        self.progress.stall = if improved { 0 } else { self.progress.stall + 1 };
        for rule in self.fired.drain(..) {
            let gain = meter.read(config).gain;
            config.totals.borrow_mut()[self.budget.phase].credit_rule(rule, gain);
        }

        for (index, rule) in scripted.rules.iter().enumerate() {
            let now = call.now.after(0.0, true, meter.read(config).evaluations);
            if rule.when.holds(&self.variables(config, now)) && !self.progress.finished {
                self.apply(config, index, CallBudget { now, ..call })?;
            }
        }
        let idle = config.evaluations() == call.now.evaluations;
        self.progress.idle_steps = if idle { self.progress.idle_steps + 1 } else { 0 };
        if self.progress.idle_steps == MAX_IDLE_STEPS {
            let name = &config.phases[self.budget.phase].name;
            config.run.shared().log.push(match self.is_stuck_idle() {
                true => format!("phase `{name}` ends: its steps evaluate nothing"),
                false => format!("phase `{name}` evaluates nothing: does it call `run.evaluate`?"),
            });
        }
        Ok(true)
    }

    fn fire(&mut self, config: &Rc<CompiledConfig>, name: &str, call: CallBudget) -> Result<usize> {
        let mut count = 0;
        limit_blocks(config, call.left);
        for (index, rule) in scripted(config, self.budget).rules.iter().enumerate() {
            if rule.name == name && self.progress.started {
                self.apply(config, index, call)?;
                count += 1;
            }
        }
        for mut strategy in self.strategies() {
            count += strategy.fire(config, name, call)?;
        }
        Ok(count)
    }

    fn welcome(&mut self, config: &CompiledConfig, migrants: &[Arc<Solution>]) {
        self.activate(config);
        config.engine.welcome(&self.state, migrants);
        let mut context = config.run.context();
        migrants.iter().for_each(|migrant| context.offer(migrant));
        self.progress.best = context.phase_best().cloned();
        drop(context);
        self.strategies().for_each(|mut strategy| strategy.welcome(config, migrants));
    }

    fn blocks(&self, config: &CompiledConfig) -> Vec<ComponentProgress> {
        self.activate(config);
        let mut blocks = Vec::from_iter(
            config.engine.blocks(&self.state).into_iter().map(ComponentProgress::from),
        );
        for strategy in self.strategies() {
            let label = config.phases[strategy.budget.phase].label();
            blocks.extend(strategy.blocks(config).into_iter().map(|block| block.within(&label)));
        }
        blocks
    }

    fn has_ended(&self, config: &CompiledConfig, _: UsedBudget) -> bool {
        self.is_done(config)
    }

    fn solutions(&self, config: &CompiledConfig, most: usize) -> Result<Vec<Arc<Solution>>> {
        Ok(self.progress.best.iter().cloned().chain(self.in_state(config, most)).collect())
    }

    fn save(&self, config: &CompiledConfig) -> Result<SavedPhaseKindState> {
        Ok(SavedPhaseKindState::Script(Box::new(self.saved(config)?)))
    }

    fn own_stall_and_best(&self) -> Option<(Option<u64>, Option<Score>)> {
        let ScriptPhaseCounters { started, stall, best, .. } = &self.progress;
        Some((
            started.then_some(*stall),
            best.as_ref().map(|best| self.objective.score(&best.measures)),
        ))
    }

    #[cfg(test)]
    fn held(&self, config: &CompiledConfig) -> Vec<Arc<Solution>> {
        self.in_state(config, crate::pipeline::config::MAX_SEEDS)
    }
}

fn scripted(config: &CompiledConfig, budget: PhaseBudget) -> &ConfiguredScript {
    config.phases[budget.phase].scripted().expect("this phase has a script")
}

/// Tells the blocks how much more they may do.
fn limit_blocks(config: &CompiledConfig, left: Limits) {
    let budget = &mut config.run.context().budget;
    budget.limit = left.evaluations.map(|more| budget.spent().saturating_add(more));
    budget.interrupt.deadline =
        left.time.and_then(TimeLimit::duration).map(|more| Instant::now() + more);
}

/// A strategy as the script that holds it sees it during one call.
struct RunningStrategy {
    config: Rc<CompiledConfig>,
    strategy: Rc<RefCell<ScriptPhase>>,
    /// When the holder's call began.
    call: CallBudget,
    since: Instant,
}

impl RunningStrategy {
    /// Does the work under the strategy's objective and variables, and then restores the holder's.
    fn as_strategy<T>(&self, work: impl FnOnce(&mut ScriptPhase) -> T) -> T {
        let run = &self.config.run;
        let (objective, best) = {
            let context = run.context();
            (context.objective.clone(), context.phase_best().cloned())
        };
        let mut shared = run.shared();
        let holders = (shared.variables, shared.finished, std::mem::take(&mut shared.strategies));
        drop(shared);

        let strategy = &mut *self.strategy.borrow_mut();
        let result = work(strategy);

        let (mut context, shared) = (run.context(), &mut *run.shared());
        (shared.variables, shared.finished, shared.strategies) = holders;
        context.objective = objective;
        context.resume_phase(best);
        strategy.progress.best.iter().for_each(|found| context.offer(found));
        result
    }

    fn now(&self) -> CallBudget {
        let CallBudget { now: then, left } = self.call;
        let evaluations = self.config.run.context().budget.spent() - then.evaluations;
        let now = then.after(self.since.elapsed().as_secs_f64(), false, evaluations);
        CallBudget { now, left: left.less(now - then) }
    }
}

impl SteppedStrategy for RunningStrategy {
    fn name(&self) -> String {
        self.config.phases[self.strategy.borrow().budget.phase].label()
    }

    fn step(&self) -> Result<()> {
        self.as_strategy(|strategy| {
            let (config, meter) = (&self.config, CostMeter::start(&self.config));
            if !strategy.progress.started {
                // It begins from all that the run has found by now.
                let best = config.run.context().best().cloned();
                add_seeds(config, best.as_slice());
                strategy.advance(config, self.now())?;
            }
            let stepped = !strategy.is_done(config) && strategy.advance(config, self.now())?;
            let (reading, PhaseBudget { phase, limits, began, .. }) =
                (meter.read(config), strategy.budget);
            let progress = limits.used(self.now().now - began).unwrap_or(0.0);
            let total = &mut config.totals.borrow_mut()[phase];
            total.charge(reading, stepped);
            total.progress = progress;
            total.state =
                if strategy.is_done(config) { PhaseState::Done } else { PhaseState::Running };
            Ok(())
        })
    }

    fn restart(&self) {
        let strategy = &mut *self.strategy.borrow_mut();
        *strategy = ScriptPhase::new(&self.config, strategy.budget);
    }

    fn welcome(&self, migrant: Arc<Solution>) {
        self.as_strategy(|strategy| strategy.welcome(&self.config, &[migrant]));
    }

    fn best(&self) -> Option<Arc<Solution>> {
        self.strategy.borrow().progress.best.clone()
    }

    fn stall(&self) -> u64 {
        self.strategy.borrow().progress.stall
    }

    fn is_done(&self) -> bool {
        self.strategy.borrow().is_done(&self.config)
    }
}
