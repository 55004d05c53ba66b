//! What each phase and rule has cost and gained in the whole run.

use std::time::Instant;

use crate::pipeline::config::{CompiledConfig, ConfigPhase, PhaseId, PhaseTrigger};
use crate::pipeline::progress::{
    ParameterValue, PhaseProgress, PhaseState, PhaseTotals, TriggerProgress,
};

/// Reads what a piece of work costs and gains.
pub struct CostMeter {
    began: Instant,
    evaluations: u64,
    best: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct CostAndGain {
    pub seconds: f64,
    pub evaluations: u64,
    pub gain: f64,
    best: Option<f64>,
}

impl CostMeter {
    pub fn start(config: &CompiledConfig) -> Self {
        let context = config.run.context();
        let valid = context.best().filter(|best| best.measures.infeasibility == 0);
        let best = valid.map(|best| context.goal().score(&best.measures).value());
        Self { began: Instant::now(), evaluations: context.budget.spent(), best }
    }

    pub fn read(&self, config: &CompiledConfig) -> CostAndGain {
        let Self { began: now, evaluations, best } = Self::start(config);
        let gain = self.best.zip(best).map(|(before, after)| before - after);
        CostAndGain {
            seconds: (now - self.began).as_secs_f64(),
            evaluations: evaluations - self.evaluations,
            // An objective that is NaN is held as the largest one, and JSON has no infinity.
            gain: gain.filter(|gain| *gain < f64::MAX / 4.0).unwrap_or(0.0),
            best,
        }
    }
}

impl PhaseTotals {
    pub fn charge(&mut self, reading: CostAndGain, stepped: bool) {
        self.spent = self.spent.after(reading.seconds, stepped, reading.evaluations);
        self.gain += reading.gain;
        self.best = reading.best;
    }

    pub fn charge_rule(&mut self, rule: usize, reading: CostAndGain) {
        let rule = &mut self.rules[rule];
        rule.firings += 1;
        rule.evaluations += reading.evaluations;
        rule.seconds += reading.seconds;
        rule.gain += reading.gain;
    }

    /// A rule that disturbs the search gains only in the step after it.
    pub fn credit_rule(&mut self, rule: usize, gain: f64) {
        self.rules[rule].gain += gain;
    }

    fn describe(&self, phase: &ConfigPhase, depth: usize) -> PhaseProgress {
        let at = self.variables.as_ref();
        let rule = |(total, rule): (&TriggerProgress, &PhaseTrigger)| {
            let owner = format!("{}.{}", phase.name, rule.name);
            let key = format!("{owner}.when");
            let mut parameters = rule.params.describe(&owner, at);
            parameters
                .insert(0, ParameterValue { key, written: rule.condition.clone(), value: None });
            TriggerProgress { parameters, ..total.clone() }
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
            rules: self.rules.iter().zip(phase.rules()).map(rule).collect(),
        }
    }
}

/// A row for each phase below `group` that has run or may run.
pub fn phase_rows(config: &CompiledConfig, group: PhaseId, depth: usize) -> Vec<PhaseProgress> {
    let (totals, mut rows) = (config.totals.borrow(), Vec::new());
    for &id in &config.phases[group].members {
        if totals[id].planned || config.phases[id].when.is_none() {
            rows.push(totals[id].describe(&config.phases[id], depth));
            rows.extend(phase_rows(config, id, depth + 1));
        }
    }
    rows
}

/// The moving parameters and objective weights of the first running phase that has any.
pub fn moving_values(config: &CompiledConfig) -> Vec<(String, f64)> {
    let totals = config.totals.borrow();
    let of_phase = |(phase, total): (&ConfigPhase, &PhaseTotals)| {
        let at = total.variables.filter(|_| total.state == PhaseState::Running)?;
        let scripted = phase.scripted()?;
        let mut weights = scripted
            .objective
            .as_ref()
            .map_or_else(Vec::new, |formula| formula.moving_weights(&at));
        weights.extend(scripted.params.moving(&at));
        (!weights.is_empty()).then_some(weights)
    };
    config.phases.iter().zip(totals.iter()).find_map(of_phase).unwrap_or_default()
}
