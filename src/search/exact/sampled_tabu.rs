//! Tabu search where moves cannot be estimated: time a sample of them, and make the best.

use super::neighbourhood::Neighbourhood;
use crate::search::walk::{Stride, TabuSettings, Walker, draw_tenure};
use crate::search::{Decisions, Measures, Objective, Problem, Rng};
use crate::shop::{Metrics, OperationId};

/// A worse move is made only when this many in a row have brought no gain.
const SAMPLE_SIZE: usize = 32;

pub struct SampledTabu {
    neighbourhood: Neighbourhood,
    settings: TabuSettings,
    rng: Rng,
    best: (Decisions, Measures),
    /// The best allowed move of the sample so far, and the decisions that it leads to.
    leader: Option<(OperationId, Measures)>,
    leading: Decisions,
    sampled: usize,
    moves_made: u64,
    /// Until which move each operation stays where it is.
    resting: Vec<u64>,
}

impl SampledTabu {
    pub fn new(
        problem: &Problem,
        objective: &Objective,
        start: &Decisions,
        settings: TabuSettings,
        rng: Rng,
    ) -> Self {
        let neighbourhood = Neighbourhood::new(problem, objective, start);
        Self {
            best: (start.clone(), neighbourhood.measures),
            neighbourhood,
            settings,
            rng,
            leader: None,
            leading: start.clone(),
            sampled: 0,
            moves_made: 0,
            resting: vec![0; problem.operation_count()],
        }
    }

    /// Times one neighbour; true if it is the best schedule of the walk.
    fn sample(&mut self, problem: &Problem, objective: &Objective) -> bool {
        let measures = self.neighbourhood.propose(problem, &mut self.rng);
        let (score, mover) = (objective.score(&measures), self.neighbourhood.mover);
        let current = objective.score(&self.neighbourhood.measures);
        let improved = score < objective.score(&self.best.1);
        let allowed = self.resting[mover.index()] <= self.moves_made;
        if improved {
            self.best.0.copy_from(&self.neighbourhood.trial);
            self.best.1 = measures;
        }
        if improved || (allowed && score < current) {
            self.neighbourhood.accept(problem, objective, measures);
            self.begin_sample(mover);
        } else if score == current {
            // Drifting along a plateau is free, and keeps such moves from winning every sample.
            self.neighbourhood.accept(problem, objective, measures);
        } else if allowed
            && self.leader.is_none_or(|(_, leading)| score < objective.score(&leading))
        {
            self.leader = Some((mover, measures));
            self.leading.copy_from(&self.neighbourhood.trial);
        }
        improved
    }

    fn begin_sample(&mut self, mover: OperationId) {
        self.moves_made += 1;
        let tenure = draw_tenure(self.settings.tenure, &mut self.rng);
        self.resting[mover.index()] = self.moves_made + u64::from(tenure);
        (self.leader, self.sampled) = (None, 0);
    }
}

impl Walker for SampledTabu {
    fn walk(&mut self, problem: &Problem, objective: &Objective, stride: &mut Stride) {
        while stride.goes_on() {
            if self.sampled < SAMPLE_SIZE {
                self.sampled += 1;
                stride.count(self.sample(problem, objective));
                continue;
            }
            // With every sampled move tabu, time passes all the same.
            let mover = self.leader.map_or(self.neighbourhood.mover, |(mover, _)| mover);
            if self.leader.is_some() {
                self.neighbourhood.jump_to(problem, objective, &self.leading);
                stride.count(false);
            }
            self.begin_sample(mover);
        }
    }

    fn best(&self) -> Decisions {
        self.best.0.clone()
    }

    fn current(&self, _: &Problem, _: &Metrics) -> Metrics {
        self.neighbourhood.measures.metrics
    }
}
