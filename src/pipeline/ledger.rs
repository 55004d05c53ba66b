//! What each phase and rule has cost and gained in the whole run.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::allowance::Spent;
use super::phase::{Phase, PhaseId};
use super::plan::Plan;
use super::scripted::Rule;
use super::{Parameter, PhaseProgress, PhaseState, RuleProgress};
use crate::script::RunVariables;

/// An account for each of the plan's phases.
pub type Ledger = Vec<Account>;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Account {
    /// Whether a pass has had a place for it.
    pub planned: bool,
    pub state: PhaseState,
    pub progress: f64,
    spent: Spent,
    best: Option<f64>,
    gain: f64,
    rules: Vec<RuleProgress>,
    /// At its script's last call.
    #[serde(skip)]
    pub variables: Option<RunVariables>,
}

/// Reads what a piece of work costs and gains.
pub struct Meter {
    began: Instant,
    evaluations: u64,
    best: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Reading {
    pub seconds: f64,
    pub evaluations: u64,
    pub gain: f64,
    best: Option<f64>,
}

impl Meter {
    pub fn start(plan: &Plan) -> Self {
        let context = plan.host.context();
        let valid = context.best().filter(|best| best.measures.infeasibility == 0);
        let best = valid.map(|best| context.goal().score(&best.measures).value());
        Self { began: Instant::now(), evaluations: context.budget.spent(), best }
    }

    pub fn read(&self, plan: &Plan) -> Reading {
        let Self { began: now, evaluations, best } = Self::start(plan);
        let gain = self.best.zip(best).map(|(before, after)| before - after);
        Reading {
            seconds: (now - self.began).as_secs_f64(),
            evaluations: evaluations - self.evaluations,
            // An objective that is no number is held as the largest one, and JSON has no infinity.
            gain: gain.filter(|gain| *gain < f64::MAX / 4.0).unwrap_or(0.0),
            best,
        }
    }
}

impl Account {
    pub fn charge(&mut self, reading: Reading, stepped: bool) {
        self.spent = self.spent.after(reading.seconds, stepped, reading.evaluations);
        self.gain += reading.gain;
        self.best = reading.best;
    }

    pub fn charge_rule(&mut self, rule: usize, reading: Reading) {
        let rule = &mut self.rules[rule];
        rule.firings += 1;
        rule.evaluations += reading.evaluations;
        rule.seconds += reading.seconds;
        rule.gain += reading.gain;
    }

    /// A disturbance pays off in the step after it.
    pub fn credit_rule(&mut self, rule: usize, gain: f64) {
        self.rules[rule].gain += gain;
    }

    pub fn firings(&self) -> u64 {
        self.rules.iter().map(|rule| rule.firings).sum()
    }

    /// The same account, for the phase as it is after an edit that may have changed its rules.
    pub fn fitted(mut self, phase: &Phase) -> Self {
        let mut before = std::mem::take(&mut self.rules);
        for Rule { name, .. } in rules(phase) {
            let kept = before.iter().position(|rule| rule.name == *name);
            let fresh = || RuleProgress { name: name.clone(), ..RuleProgress::default() };
            self.rules.push(kept.map_or_else(fresh, |index| before.remove(index)));
        }
        self
    }

    fn describe(&self, phase: &Phase, depth: usize) -> PhaseProgress {
        let at = self.variables.as_ref();
        let rule = |(account, rule): (&RuleProgress, &Rule)| {
            let owner = format!("{}.{}", phase.name, rule.name);
            let key = format!("{owner}.when");
            let mut parameters = rule.params.describe(&owner, at);
            parameters.insert(0, Parameter { key, written: rule.condition.clone(), value: None });
            RuleProgress { parameters, ..account.clone() }
        };
        let parameters = phase.scripted().map(|scripted| scripted.params.describe(&phase.name, at));
        PhaseProgress {
            depth,
            name: phase.label(),
            state: self.state,
            progress: self.progress,
            iterations: self.spent.iterations,
            evaluations: self.spent.evaluations,
            seconds: self.spent.seconds,
            best: self.best,
            gain: self.gain,
            parameters: parameters.unwrap_or_default(),
            rules: self.rules.iter().zip(rules(phase)).map(rule).collect(),
        }
    }
}

fn rules(phase: &Phase) -> &[Rule] {
    phase.scripted().map_or(&[], |scripted| &scripted.rules)
}

/// A row for each phase below `group` that has run or may run.
pub fn outline(plan: &Plan, group: PhaseId, depth: usize) -> Vec<PhaseProgress> {
    let (ledger, mut rows) = (plan.ledger.borrow(), Vec::new());
    for &id in &plan.phases[group].members {
        if ledger[id].planned || plan.phases[id].when.is_none() {
            rows.push(ledger[id].describe(&plan.phases[id], depth));
            rows.extend(outline(plan, id, depth + 1));
        }
    }
    rows
}

/// The moving parameters and objective weights of the first running phase that has any.
pub fn weights(plan: &Plan) -> Vec<(String, f64)> {
    let ledger = plan.ledger.borrow();
    let of_phase = |(phase, account): (&Phase, &Account)| {
        let at = account.variables.filter(|_| account.state == PhaseState::Running)?;
        let scripted = phase.scripted()?;
        let mut weights = scripted
            .objective
            .as_ref()
            .map_or_else(Vec::new, |formula| formula.moving_weights(&at));
        weights.extend(scripted.params.moving(&at));
        (!weights.is_empty()).then_some(weights)
    };
    plan.phases.iter().zip(ledger.iter()).find_map(of_phase).unwrap_or_default()
}
