//! Simulated annealing with a thermostat, so that it needs no scale for the objective.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::neighbourhood::{Neighbourhood, Trial};
use super::urges::Urges;
use crate::search::walk::{Focus, Heat, Memory, Method, Stride, Walker};
use crate::search::{Decisions, Measures, Objective, Problem, Rng, Score, Solution};
use crate::shop::Metrics;

/// How strongly one accepted worse move cools its level.
const GAIN: f64 = 0.02;
/// Infeasibility is level 0.
const FIRST_LEVEL: usize = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Climate {
    /// For infeasibility and for each level; unset until a move is worse on it.
    temperatures: [Option<f64>; Objective::MAX_LEVELS + 1],
    urges: Urges,
}

pub struct Annealing {
    neighbourhood: Neighbourhood,
    best: (Decisions, Measures),
    /// Adjusted before each stride.
    heat: Heat,
    /// What the first level cannot fall below.
    floor: f64,
    climate: Climate,
}

impl Annealing {
    pub fn new(neighbourhood: Neighbourhood, best: &Solution, climate: Climate) -> Self {
        let best = (best.decisions.clone(), best.measures);
        Self { neighbourhood, best, heat: Heat::default(), floor: f64::MIN, climate }
    }

    /// Tries one move, and keeps `score` up to date.
    fn step(&mut self, problem: &Problem, objective: &Objective, score: &mut Score, rng: &mut Rng) {
        // With no job late, say, there is nothing to gain by making one late.
        let focus = if score.value() <= self.floor { Focus::Ties } else { self.heat.focus };
        let strict = focus == Focus::Ties;
        // Drawing the luck first lets the timing give up as soon as the move is beyond it.
        let luck = -rng.random::<f64>().max(f64::MIN_POSITIVE).ln();
        let temperature = if strict { Some(0.0) } else { self.climate.temperatures[FIRST_LEVEL] };
        let tolerance = temperature.map_or(f64::INFINITY, |temperature| temperature * luck);

        let Some(Trial { measures, surcharges }) =
            self.neighbourhood.propose(problem, focus, tolerance, rng)
        else {
            if !strict {
                self.steer(FIRST_LEVEL, false);
            }
            return self.neighbourhood.reject(problem);
        };
        let new = objective.score(&measures);
        let accepted = match first_change(score, &new, surcharges) {
            None | Some((_, ..0.0)) => true,
            Some((0, _)) if !self.neighbourhood.may_break_pins(problem) => false,
            Some((FIRST_LEVEL, _)) if strict => false,
            Some((level, _)) if level > FIRST_LEVEL && focus == Focus::First => true,
            Some((level, change)) => {
                let guess = change.min(1e300) * self.heat.acceptance;
                let accepted =
                    change < *self.climate.temperatures[level].get_or_insert(guess) * luck;
                self.steer(level, accepted);
                accepted
            }
        };
        if accepted {
            self.neighbourhood.accept(problem, objective, measures);
            *score = new;
        } else {
            self.neighbourhood.reject(problem);
        }
    }

    fn steer(&mut self, level: usize, accepted: bool) {
        if let Some(temperature) = &mut self.climate.temperatures[level] {
            *temperature *= 1.0 + GAIN * (self.heat.acceptance - f64::from(accepted));
            *temperature = temperature.clamp(f64::MIN_POSITIVE, f64::MAX);
        }
    }

    fn reprice(&mut self, problem: &Problem, objective: &Objective) {
        let urgency = if self.heat.focus == Focus::Ties { 1.0 } else { self.heat.urgency };
        self.neighbourhood.surcharge(self.climate.urges.surcharges(urgency));
        self.neighbourhood.reprice(problem, objective);
    }
}

/// A move is judged by the first level that it changes.
fn first_change(old: &Score, new: &Score, surcharges: f64) -> Option<(usize, f64)> {
    let mut changes = [(new.infeasibility - old.infeasibility) as f64; Objective::MAX_LEVELS + 1];
    for (change, (new, old)) in
        changes[FIRST_LEVEL..].iter_mut().zip(new.values.iter().zip(old.values))
    {
        *change = new - old;
    }
    changes[FIRST_LEVEL] += surcharges;
    changes.into_iter().enumerate().find(|&(_, change)| change != 0.0)
}

impl Walker for Annealing {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        stride: &mut Stride,
        rng: &mut Rng,
    ) {
        let mut current = objective.score(&self.neighbourhood.measures);
        let mut record = objective.score(&self.best.1);
        while stride.goes_on() {
            if self.heat.urgency > 1.0 && self.climate.urges.tick(problem, &self.neighbourhood, rng)
            {
                self.reprice(problem, objective);
            }
            self.step(problem, objective, &mut current, rng);
            let improved = current < record;
            if improved {
                self.best.0.copy_from(self.neighbourhood.decisions());
                (self.best.1, record) = (self.neighbourhood.measures, current);
            }
            stride.count(improved);
        }
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.best.0.clone()
    }

    fn remeasure_best(&mut self, measures: Measures) {
        self.best.1 = measures;
    }

    fn standing(&self, _: &Problem) -> Decisions {
        self.neighbourhood.decisions().clone()
    }

    fn current(&self, _: &Problem, _: &Measures) -> Measures {
        self.neighbourhood.measures
    }

    fn memory(&self) -> Memory {
        Memory::Annealing(self.neighbourhood.decisions().clone(), Box::new(self.climate.clone()))
    }

    fn adjust(&mut self, problem: &Problem, objective: &Objective, method: &Method) {
        if let Method::Anneal(heat) = *method {
            self.heat = heat;
        }
        self.floor = objective.lower_bound(&Metrics::default()).unwrap_or(f64::MIN);
        self.reprice(problem, objective);
    }
}
