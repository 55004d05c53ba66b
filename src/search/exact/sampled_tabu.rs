//! Tabu search where moves cannot be estimated: time a sample of them, and make the best.

use serde::{Deserialize, Serialize};

use super::neighbourhood::{Neighbourhood, Trial};
use crate::search::walk::{Focus, Memory, Method, Stride, TabuSettings, Walker, draw_tenure};
use crate::search::{Decisions, Measures, Objective, Problem, Rng, Solution};
use crate::shop::OperationId;

/// A worse move is made only when this many in a row have brought no gain.
const SAMPLE_SIZE: usize = 32;

pub struct SampledTabu {
    neighbourhood: Neighbourhood,
    settings: TabuSettings,
    best: (Decisions, Measures),
    sampling: Sampling,
}

/// The sample under way, and what is tabu.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sampling {
    /// The best allowed move of the sample so far, and the decisions that it leads to.
    leader: Option<(OperationId, Measures)>,
    leading: Decisions,
    sampled: usize,
    last_mover: OperationId,
    moves_made: u64,
    /// Until which move each operation stays where it is.
    resting: Vec<u64>,
}

impl Sampling {
    pub fn new(start: &Decisions) -> Self {
        Self {
            leader: None,
            leading: start.clone(),
            sampled: 0,
            last_mover: OperationId::default(),
            moves_made: 0,
            resting: vec![0; start.sequence.len()],
        }
    }

    /// Makes the mover tabu, and begins the next sample.
    fn conclude(&mut self, mover: OperationId, tenure: f64, rng: &mut Rng) {
        self.moves_made += 1;
        self.resting[mover.index()] = self.moves_made + u64::from(draw_tenure(tenure, rng));
        (self.leader, self.sampled) = (None, 0);
    }
}

impl SampledTabu {
    pub fn new(
        neighbourhood: Neighbourhood,
        best: &Solution,
        settings: TabuSettings,
        sampling: Sampling,
    ) -> Self {
        Self { neighbourhood, settings, best: (best.decisions.clone(), best.measures), sampling }
    }

    /// Times one neighbour; true if it is the best schedule of the walk.
    fn sample(&mut self, problem: &Problem, objective: &Objective, rng: &mut Rng) -> bool {
        let Self { neighbourhood, sampling, .. } = self;
        let current = objective.score(&neighbourhood.measures);
        let leading = sampling.leader.map(|(_, leading)| objective.score(&leading));
        let tolerance = leading.map_or(f64::INFINITY, |leading| leading.value() - current.value());
        let trial = neighbourhood.propose(problem, Focus::All, tolerance.max(0.0), rng);
        let mover = neighbourhood.mover;
        (sampling.sampled, sampling.last_mover) = (sampling.sampled + 1, mover);
        let Some(Trial { measures, .. }) = trial else {
            neighbourhood.reject(problem);
            return false;
        };
        let score = objective.score(&measures);
        let improved = score < objective.score(&self.best.1);
        let allowed = sampling.resting[mover.index()] <= sampling.moves_made;
        if improved {
            self.best.0.copy_from(neighbourhood.decisions());
            self.best.1 = measures;
        }
        if improved || (allowed && score < current) {
            neighbourhood.accept(problem, objective, measures);
            sampling.conclude(mover, self.settings.tenure, rng);
        } else if score == current {
            // Drifting along a plateau is free, and keeps such moves from winning every sample.
            neighbourhood.accept(problem, objective, measures);
        } else {
            if allowed && leading.is_none_or(|leading| score < leading) {
                sampling.leader = Some((mover, measures));
                sampling.leading.copy_from(neighbourhood.decisions());
            }
            neighbourhood.reject(problem);
        }
        improved
    }
}

impl Walker for SampledTabu {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        stride: &mut Stride,
        rng: &mut Rng,
    ) {
        while stride.goes_on() {
            if self.sampling.sampled < SAMPLE_SIZE {
                stride.count(self.sample(problem, objective, rng));
                continue;
            }
            let sampling = &mut self.sampling;
            // With every sampled move tabu, time passes all the same.
            let mover = sampling.leader.map_or(sampling.last_mover, |(mover, _)| mover);
            if sampling.leader.is_some() {
                self.neighbourhood = Neighbourhood::at(problem, objective, &sampling.leading);
                stride.count(false);
            }
            sampling.conclude(mover, self.settings.tenure, rng);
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
        Memory::SampledTabu(self.neighbourhood.decisions().clone(), Box::new(self.sampling.clone()))
    }

    fn adjust(&mut self, problem: &Problem, objective: &Objective, _: &Method) {
        self.neighbourhood.reprice(problem, objective);
    }
}
