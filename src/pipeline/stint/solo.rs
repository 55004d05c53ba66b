//! A script while it runs, with its rules and the strategies that it steps.

use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::Moment;
use super::strategy::Strategies;
use crate::error::Result;
use crate::pipeline::BlockProgress;
use crate::pipeline::allowance::{Allowance, Spent};
use crate::pipeline::ledger::Meter;
use crate::pipeline::params::Params;
use crate::pipeline::pass::Terms;
use crate::pipeline::plan::Plan;
use crate::pipeline::rehearsal::Act;
use crate::pipeline::scripted::Scripted;
use crate::script::{CallResult, RunVariables, SavedState, Script, ScriptHook, ScriptState};
use crate::search::{Objective, Score, Solution};

/// After this many steps in a row without an evaluation, a limit on those will never be reached.
const MAX_IDLE_STEPS: u64 = 10_000;

pub struct Solo {
    pub(super) terms: Terms,
    standing: Standing,
    /// What it searches under, as of its last step.
    objective: Objective,
    state: ScriptState,
    strategies: Strategies,
    /// The rules that fired after the last step.
    fired: Vec<usize>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
struct Standing {
    started: bool,
    finished: bool,
    steps: u64,
    stall: u64,
    idle_steps: u64,
    /// Under its own objective.
    best: Option<Arc<Solution>>,
    /// The `progress`, `iteration` and `stall` at which that objective was last worked out.
    aimed_at: Option<(f64, u64, u64)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Saved {
    standing: Standing,
    state: SavedState,
    strategies: Vec<Saved>,
}

impl Solo {
    pub fn new(plan: &Plan, terms: Terms) -> Self {
        Self {
            terms,
            standing: Standing::default(),
            objective: plan.guide.clone(),
            state: ScriptState::default(),
            strategies: Strategies::new(plan, terms),
            fired: Vec::new(),
        }
    }

    pub fn rehearse(plan: &Plan, terms: Terms, act: Act) -> Result<()> {
        act(plan, scripted(plan, terms), &plan.variables(terms.effort))?;
        Strategies::terms(plan, terms).try_for_each(|terms| Self::rehearse(plan, terms, act))
    }

    pub fn has_started(&self) -> bool {
        self.standing.started
    }

    pub fn stall(&self) -> Option<u64> {
        self.standing.started.then_some(self.standing.stall)
    }

    pub fn best(&self) -> Option<&Arc<Solution>> {
        self.standing.best.as_ref()
    }

    pub fn best_score(&self) -> Option<Score> {
        self.best().map(|best| self.objective.score(&best.measures))
    }

    pub fn has_ended(&self, plan: &Plan) -> bool {
        let has_step = scripted(plan, self.terms).script.has(ScriptHook::Step);
        self.standing.finished || (self.standing.started && !has_step) || self.spins()
    }

    /// Calls `start` the first time, and then `step` and the rules. True if it was a step.
    pub fn advance(&mut self, plan: &Rc<Plan>, moment: Moment) -> Result<bool> {
        let (scripted, variables) = (scripted(plan, self.terms), self.variables(plan, moment.now));
        let is_step = std::mem::replace(&mut self.standing.started, true);
        if !is_step || scripted.objective.as_ref().is_some_and(|formula| formula.moves()) {
            self.aim(plan, &variables)?;
        }
        allow(plan, moment.left);
        let (hook, meter) =
            (if is_step { ScriptHook::Step } else { ScriptHook::Start }, Meter::start(plan));
        let improved = self.call(plan, (&scripted.script, &scripted.params), hook, moment)?;
        if !is_step {
            return Ok(false);
        }
        self.standing.steps += 1;
        self.standing.stall = if improved { 0 } else { self.standing.stall + 1 };
        for rule in self.fired.drain(..) {
            let gain = meter.read(plan).gain;
            plan.ledger.borrow_mut()[self.terms.phase].credit_rule(rule, gain);
        }

        for (index, rule) in scripted.rules.iter().enumerate() {
            let now = moment.now.after(0.0, true, meter.read(plan).evaluations);
            if rule.when.holds(&self.variables(plan, now)) && !self.standing.finished {
                self.apply(plan, index, Moment { now, ..moment })?;
            }
        }
        let idle = plan.host.context().budget.spent() == moment.now.evaluations;
        self.standing.idle_steps = if idle { self.standing.idle_steps + 1 } else { 0 };
        if self.standing.idle_steps == MAX_IDLE_STEPS {
            let name = &plan.phases[self.terms.phase].name;
            plan.host.board().log.push(match self.spins() {
                true => format!("phase `{name}` ends: its steps evaluate nothing"),
                false => format!("phase `{name}` evaluates nothing: does it call `run.evaluate`?"),
            });
        }
        Ok(true)
    }

    pub fn fire(&mut self, plan: &Rc<Plan>, name: &str, moment: Moment) -> Result<usize> {
        let mut count = 0;
        allow(plan, moment.left);
        for (index, rule) in scripted(plan, self.terms).rules.iter().enumerate() {
            if rule.name == name && self.standing.started {
                self.apply(plan, index, moment)?;
                count += 1;
            }
        }
        for mut strategy in self.strategies.each() {
            count += strategy.fire(plan, name, moment)?;
        }
        Ok(count)
    }

    fn apply(&mut self, plan: &Rc<Plan>, index: usize, moment: Moment) -> Result<()> {
        let (rule, meter) = (&scripted(plan, self.terms).rules[index], Meter::start(plan));
        if self.call(plan, (&rule.script, &rule.params), ScriptHook::Apply, moment)? {
            self.standing.stall = 0;
        }
        let reading = meter.read(plan);
        plan.ledger.borrow_mut()[self.terms.phase].charge_rule(index, reading);
        self.fired.push(index);
        Ok(())
    }

    /// True if the phase's best improved.
    fn call(
        &mut self,
        plan: &Rc<Plan>,
        (script, params): (&Script, &Params),
        hook: ScriptHook,
        moment: Moment,
    ) -> Result<bool> {
        let variables = self.variables(plan, moment.now);
        let values = params.at(&variables)?;
        plan.ledger.borrow_mut()[self.terms.phase].variables = Some(variables);
        self.take_the_floor(plan);
        let mut board = plan.host.board();
        (board.variables, board.finished) = (variables, false);
        board.strategies = self.strategies.lend(plan, moment);
        drop(board);

        let called = script.call(&plan.runtime, hook, &mut self.state, values);

        let mut board = plan.host.board();
        board.strategies.clear();
        self.standing.finished |= board.finished;
        match called? {
            CallResult::Returned(_) => {}
            CallResult::Dropped(note) => {
                board.log.push(note.to_string());
                self.standing.finished = true;
            }
            CallResult::Refused(name, refusal) => return Err(params.blame(&name, refusal)),
        }
        let best = plan.host.context().phase_best().cloned();
        let improved = best.as_ref().map(Arc::as_ptr) != self.best().map(Arc::as_ptr);
        self.standing.best = best;
        Ok(improved)
    }

    /// Makes its objective and its best those that the blocks go by.
    fn take_the_floor(&self, plan: &Plan) {
        let mut context = plan.host.context();
        context.objective = self.objective.clone();
        context.resume_phase(self.standing.best.clone());
    }

    fn aim(&mut self, plan: &Plan, variables: &RunVariables) -> Result<()> {
        if let Some(formula) = &scripted(plan, self.terms).objective {
            self.objective = formula.objective(variables)?;
        }
        self.standing.aimed_at = Some((variables.progress, variables.iteration, variables.stall));
        Ok(())
    }

    fn variables(&self, plan: &Plan, now: Spent) -> RunVariables {
        RunVariables {
            progress: self.terms.allowance.progress(now - self.terms.began),
            iteration: self.standing.steps,
            stall: self.standing.stall,
            ..plan.variables(self.terms.effort)
        }
    }

    fn spins(&self) -> bool {
        let Allowance { seconds, iterations, .. } = self.terms.allowance;
        let has_another_end = seconds.is_some() || iterations.or(self.terms.ends.stall).is_some();
        self.standing.idle_steps >= MAX_IDLE_STEPS && !has_another_end
    }

    /// Up to `most` from each block of its own and of its strategies.
    pub fn held(&self, plan: &Plan, most: usize) -> Vec<Arc<Solution>> {
        self.take_the_floor(plan);
        let mut solutions = plan.runtime.solutions(&self.state, most);
        solutions.extend(self.strategies.each().flat_map(|each| each.held(plan, most)));
        solutions
    }

    pub fn welcome(&mut self, plan: &Plan, migrants: &[Arc<Solution>]) {
        self.take_the_floor(plan);
        plan.runtime.welcome(&self.state, migrants);
        let mut context = plan.host.context();
        migrants.iter().for_each(|migrant| context.offer(migrant));
        self.standing.best = context.phase_best().cloned();
        drop(context);
        self.strategies.each().for_each(|mut strategy| strategy.welcome(plan, migrants));
    }

    pub fn blocks(&self, plan: &Plan) -> Vec<BlockProgress> {
        self.take_the_floor(plan);
        let mut blocks =
            Vec::from_iter(plan.runtime.blocks(&self.state).into_iter().map(BlockProgress::from));
        for strategy in self.strategies.each() {
            let label = plan.phases[strategy.terms.phase].label();
            blocks.extend(strategy.blocks(plan).into_iter().map(|block| block.within(&label)));
        }
        blocks
    }

    pub fn save(&self, plan: &Plan) -> Result<Saved> {
        Ok(Saved {
            standing: self.standing.clone(),
            state: plan.runtime.save(&self.state)?,
            strategies: self
                .strategies
                .each()
                .map(|each| each.save(plan))
                .collect::<Result<_>>()?,
        })
    }

    pub fn restore(plan: &Plan, terms: Terms, saved: &Saved) -> Result<Self> {
        let mut solo = Self { standing: saved.standing.clone(), ..Self::new(plan, terms) };
        if let Some((progress, iteration, stall)) = solo.standing.aimed_at {
            let variables =
                RunVariables { progress, iteration, stall, ..plan.variables(terms.effort) };
            solo.aim(plan, &variables)?;
            plan.ledger.borrow_mut()[terms.phase].variables = Some(variables);
        }
        solo.take_the_floor(plan);
        solo.state = plan.runtime.restore(&saved.state)?;
        for (mut strategy, saved) in solo.strategies.each().zip(&saved.strategies) {
            *strategy = Self::restore(plan, strategy.terms, saved)?;
        }
        Ok(solo)
    }
}

fn scripted(plan: &Plan, terms: Terms) -> &Scripted {
    plan.phases[terms.phase].scripted().expect("a solo is made only for a phase with a script")
}

/// Tells the blocks how much more they may do.
fn allow(plan: &Plan, left: Allowance) {
    let budget = &mut plan.host.context().budget;
    budget.limit = left.evaluations.map(|more| budget.spent().saturating_add(more));
    budget.interrupt.deadline =
        left.seconds.map(|more| Instant::now() + Duration::from_secs_f64(more));
}
