//! What the blocks of one run share, and how they are saved.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::archive::ParetoFront;
use super::{
    Budget, Objective, ObjectiveLevel, Problem, RandomStreams, ScheduleMeasures, Solution,
};
use crate::shop::{Metric, Metrics};

/// The problem, objective, budget, random streams and best solutions of a run.
pub struct SearchContext {
    pub problem: Arc<Problem>,
    /// What the current phase searches under; it may move from step to step.
    pub objective: Objective,
    pub budget: Budget,
    pub streams: RandomStreams,
    goal: Objective,
    best: Option<Arc<Solution>>,
    phase_best: Option<Arc<Solution>>,
    front: ParetoFront,
}

impl SearchContext {
    /// `goal` is the run's fixed objective, which judges its best.
    pub fn new(problem: Arc<Problem>, goal: Objective, seed: u64) -> Self {
        Self {
            problem,
            objective: goal.clone(),
            budget: Budget::default(),
            streams: RandomStreams::new(seed),
            goal,
            best: None,
            phase_best: None,
            front: ParetoFront::default(),
        }
    }

    /// For scripts that look at a shop and search for nothing.
    pub fn aimless(problem: Arc<Problem>) -> Self {
        let level = ObjectiveLevel::Weighted { weights: Metrics::default(), constant: 0.0 };
        Self::new(problem, Objective::new(vec![level]), 0)
    }

    pub fn goal(&self) -> &Objective {
        &self.goal
    }

    pub fn best(&self) -> Option<&Arc<Solution>> {
        self.best.as_ref()
    }

    /// The best under the phase's own objective since the phase began.
    pub fn phase_best(&self) -> Option<&Arc<Solution>> {
        self.phase_best.as_ref()
    }

    /// Makes this the best of the phase that is called next.
    pub fn resume_phase(&mut self, phase_best: Option<Arc<Solution>>) {
        self.phase_best = phase_best;
    }

    /// Keeps the Pareto front of these metrics among all that is offered from now on.
    pub fn keep_front(&mut self, metrics: Vec<Metric>) {
        self.front = ParetoFront::new(metrics);
    }

    /// Best by the first metric first; empty unless one is kept.
    pub fn front(&self) -> &[Arc<Solution>] {
        self.front.points()
    }

    pub fn copy_of_front(&self) -> ParetoFront {
        self.front.clone()
    }

    pub fn front_metrics(&self) -> &[Metric] {
        self.front.metrics()
    }

    /// Rises whenever the front changes.
    pub fn front_revision(&self) -> u64 {
        self.front.revision()
    }

    /// Whether a solution with these measures is worth building and offering.
    pub fn wants(&self, measures: &ScheduleMeasures) -> bool {
        beats(&self.goal, measures, &self.best)
            || beats(&self.objective, measures, &self.phase_best)
            || self.front.wants(measures)
    }

    /// Keeps the solution if it is the best of the run or of the phase, or new to the front.
    pub fn offer(&mut self, solution: &Arc<Solution>) {
        if beats(&self.goal, &solution.measures, &self.best) {
            self.best = Some(Arc::clone(solution));
        }
        if beats(&self.objective, &solution.measures, &self.phase_best) {
            self.phase_best = Some(Arc::clone(solution));
        }
        self.front.offer(solution);
    }
}

fn beats(
    objective: &Objective,
    measures: &ScheduleMeasures,
    holder: &Option<Arc<Solution>>,
) -> bool {
    holder.as_ref().is_none_or(|held| objective.score(measures) < objective.score(&held.measures))
}

/// A block that can be saved between two steps, and then goes on exactly as it would have.
///
/// It keeps no random stream from one call to the next but draws from the context's, so that a
/// fork with another seed searches differently.
pub trait Checkpointable: Sized {
    /// Logical state, without caches. The names of its fields are a stored format.
    type Saved: Serialize + DeserializeOwned;

    fn save(&self) -> Self::Saved;

    /// The context has the shop of the one in which it was saved.
    fn restore(saved: Self::Saved, context: &SearchContext) -> Self;
}
