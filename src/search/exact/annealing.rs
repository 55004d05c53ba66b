//! Simulated annealing with a thermostat, so that it needs no scale for the objective.

use rand::RngExt;

use super::neighbourhood::Neighbourhood;
use crate::search::walk::{Memory, Method, Stride, Walker};
use crate::search::{Decisions, Measures, Objective, Problem, Rng, Score, Solution};

/// How strongly one accepted worse move cools its level.
const GAIN: f64 = 0.02;

/// For infeasibility and for each level; unset until a move is worse on it.
pub type Temperatures = [Option<f64>; Objective::MAX_LEVELS + 1];

pub struct Annealing {
    neighbourhood: Neighbourhood,
    best: (Decisions, Measures),
    /// The share of worse moves to accept, which is adjusted before each stride.
    acceptance: f64,
    temperatures: Temperatures,
}

impl Annealing {
    pub fn new(neighbourhood: Neighbourhood, best: &Solution, temperatures: Temperatures) -> Self {
        let best = (best.decisions.clone(), best.measures);
        Self { neighbourhood, best, acceptance: 0.0, temperatures }
    }

    /// Judges a move by the first level that it changes.
    fn accepts(&mut self, problem: &Problem, old: &Score, new: &Score, rng: &mut Rng) -> bool {
        let infeasibility = (new.infeasibility - old.infeasibility) as f64;
        let changes = new.values.iter().zip(&old.values).map(|(new, old)| new - old);
        let mut changes = std::iter::once(infeasibility).chain(changes).enumerate();
        let Some((level, change)) = changes.find(|&(_, change)| change != 0.0) else { return true };
        if change < 0.0 {
            return true;
        }
        // Only pins that trade machines have to pass through an overlap.
        let mover = self.neighbourhood.mover;
        let may_break = problem.step(mover).pinned && problem.options(mover).len() > 1;
        if level == 0 && old.infeasibility == 0 && !may_break {
            return false;
        }
        let temperature =
            self.temperatures[level].get_or_insert(change.min(1e300) * self.acceptance);
        let accepted = change < -*temperature * rng.random::<f64>().ln();
        *temperature *= 1.0 + GAIN * (self.acceptance - f64::from(accepted));
        *temperature = temperature.clamp(f64::MIN_POSITIVE, f64::MAX);
        accepted
    }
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
            let measures = self.neighbourhood.propose(problem, rng);
            let score = objective.score(&measures);
            if self.accepts(problem, &current, &score, rng) {
                self.neighbourhood.accept(problem, objective, measures);
                current = score;
            }
            let improved = current < record;
            if improved {
                self.best.0.copy_from(&self.neighbourhood.current);
                (self.best.1, record) = (self.neighbourhood.measures, current);
            }
            stride.count(improved);
        }
    }

    fn best(&self) -> Decisions {
        self.best.0.clone()
    }

    fn standing(&self) -> Decisions {
        self.neighbourhood.current.clone()
    }

    fn measures(&self) -> Option<&Measures> {
        Some(&self.neighbourhood.measures)
    }

    fn memory(&self) -> Memory {
        Memory::Annealing { temperatures: self.temperatures }
    }

    fn adjust(&mut self, problem: &Problem, objective: &Objective, method: &Method) {
        self.neighbourhood.blame(problem, objective);
        if let Method::Anneal { acceptance } = *method {
            self.acceptance = acceptance;
        }
    }
}
