//! Tabu search where moves cannot be estimated: time a sample of them, and make the best.

use serde::{Deserialize, Serialize};

use super::neighbourhood::{Neighbourhood, TimedMove};
use crate::search::walker::{
    MoveCounter, MoveMix, ObjectiveFocus, TabuSettings, WalkMethod, Walker, draw_tenure,
};
use crate::search::{Decisions, Objective, Problem, Rng, ScheduleMeasures, Solution};
use crate::shop::OperationId;

/// A worse move is made only when this many in a row have brought no gain.
const SAMPLE_SIZE: usize = 32;

pub struct SampledTabu {
    pub neighbourhood: Neighbourhood,
    settings: TabuSettings,
    best: (Decisions, ScheduleMeasures),
    pub state: SampledTabuState,
}

/// The sample under way, and what is tabu.
#[derive(Clone, Serialize, Deserialize)]
pub struct SampledTabuState {
    /// The best allowed move of the sample so far, and the decisions that it leads to.
    leader: Option<(OperationId, ScheduleMeasures)>,
    leading: Decisions,
    sampled: usize,
    last_mover: OperationId,
    moves_made: u64,
    /// Until which move each operation stays where it is.
    resting: Vec<u64>,
}

impl SampledTabuState {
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
        state: SampledTabuState,
    ) -> Self {
        Self { neighbourhood, settings, best: (best.decisions.clone(), best.measures), state }
    }

    /// Times one neighbour; true if it is the best schedule of the walk.
    fn sample(&mut self, problem: &Problem, objective: &Objective, rng: &mut Rng) -> bool {
        let Self { neighbourhood, state, .. } = self;
        let current = objective.score(&neighbourhood.measures);
        let leading = state.leader.map(|(_, leading)| objective.score(&leading));
        let tolerance = leading.map_or(f64::INFINITY, |leading| leading.value() - current.value());
        let trial = neighbourhood.propose(
            problem,
            ObjectiveFocus::All,
            &MoveMix::default(),
            tolerance.max(0.0),
            rng,
        );
        let mover = neighbourhood.mover;
        (state.sampled, state.last_mover) = (state.sampled + 1, mover);
        let Some(TimedMove { measures, .. }) = trial else {
            neighbourhood.reject(problem);
            return false;
        };
        let score = objective.score(&measures);
        let improved = score < objective.score(&self.best.1);
        let allowed = state.resting[mover.index()] <= state.moves_made;
        if improved {
            self.best.0.copy_from(neighbourhood.decisions());
            self.best.1 = measures;
        }
        if improved || (allowed && score < current) {
            neighbourhood.accept(problem, objective, measures);
            state.conclude(mover, self.settings.tenure, rng);
        } else if score == current {
            // Drifting along a plateau is free, and keeps such moves from winning every sample.
            neighbourhood.accept(problem, objective, measures);
        } else {
            if allowed && leading.is_none_or(|leading| score < leading) {
                state.leader = Some((mover, measures));
                state.leading.copy_from(neighbourhood.decisions());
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
        counter: &mut MoveCounter,
        rng: &mut Rng,
    ) {
        while counter.may_continue() {
            if self.state.sampled < SAMPLE_SIZE {
                counter.count(self.sample(problem, objective, rng));
                continue;
            }
            let state = &mut self.state;
            // If every sampled move was tabu, this still counts as a move, so that bans run out.
            let mover = state.leader.map_or(state.last_mover, |(mover, _)| mover);
            if state.leader.is_some() {
                self.neighbourhood = Neighbourhood::at(problem, objective, &state.leading);
                counter.count(false);
            }
            state.conclude(mover, self.settings.tenure, rng);
        }
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.best.0.clone()
    }

    fn set_best_measures(&mut self, measures: ScheduleMeasures) {
        self.best.1 = measures;
    }

    fn current_decisions(&self, _: &Problem) -> Decisions {
        self.neighbourhood.decisions().clone()
    }

    fn current_measures(&self, _: &Problem, _: &ScheduleMeasures) -> ScheduleMeasures {
        self.neighbourhood.measures
    }

    fn adjust(&mut self, problem: &Problem, objective: &Objective, _: &WalkMethod) {
        self.neighbourhood.follow(problem, objective);
        self.neighbourhood.reprice(problem, objective);
    }
}
