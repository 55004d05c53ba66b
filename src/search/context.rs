//! What the blocks of one run share, and how they are saved.

use std::sync::Arc;
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::archive::ParetoFront;
use super::{
    Budget, Objective, ObjectiveLevel, Problem, RandomStreams, ScheduleMeasures, Solution,
};
use crate::shop::{Metric, Metrics};

/// The problem, objective, budget, random streams and best solutions of a run.
#[derive(Clone)]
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
    /// The values that the goal has fallen to since they were last taken.
    descent: Vec<BestSoFar>,
    lowest: f64,
    /// The evaluations, the neighbourhoods and the front's revision at the last report.
    reported: (u64, u64, u64),
}

/// A new lowest value of the run's objective, and when it was found.
///
/// The evaluations of a batch are counted in the order in which they were allotted, so a run that
/// is limited to this many finds the same value.
#[derive(Clone, Copy, Debug)]
pub struct BestSoFar {
    pub objective: f64,
    pub evaluations: u64,
    pub at: Instant,
}

/// What a search with a context of its own has spent and found, for the run that it is part of.
pub struct SearchReport {
    pub evaluations: u64,
    neighbourhoods: u64,
    /// Counted from the first of these evaluations.
    descent: Vec<BestSoFar>,
    solutions: Vec<Arc<Solution>>,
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
            descent: Vec::new(),
            lowest: f64::INFINITY,
            reported: (0, 0, 0),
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
            self.note_measures(&solution.measures, self.budget.spent());
        }
        if beats(&self.objective, &solution.measures, &self.phase_best) {
            self.phase_best = Some(Arc::clone(solution));
        }
        self.front.offer(solution);
    }

    /// Notes which of the last evaluations lowered the objective. Call it before they are offered.
    pub fn note_batch<'a>(&mut self, batch: impl Iterator<Item = &'a ScheduleMeasures> + Clone) {
        let first = self.budget.spent() + 1 - batch.clone().count() as u64;
        (first..).zip(batch).for_each(|(number, measures)| self.note_measures(measures, number));
    }

    fn note_measures(&mut self, measures: &ScheduleMeasures, evaluations: u64) {
        let objective = self.goal.score(measures).value();
        if measures.infeasibility == 0 && objective < self.lowest {
            self.note(BestSoFar { objective, evaluations, at: Instant::now() });
        }
    }

    /// Notes the value of a valid schedule, unless one as low was found before.
    pub fn note(&mut self, found: BestSoFar) {
        if found.objective < self.lowest {
            self.lowest = found.objective;
            self.descent.push(found);
        }
    }

    pub fn take_descent(&mut self) -> Vec<BestSoFar> {
        std::mem::take(&mut self.descent)
    }

    /// A copy for a search on another thread, which reports only what it adds.
    pub fn branch(&self) -> Self {
        let mut branch = self.clone();
        branch.report();
        branch
    }

    /// What has been spent and found since the last report.
    pub fn report(&mut self) -> SearchReport {
        let now = (self.budget.spent(), self.budget.neighbourhoods, self.front.revision());
        let (spent, neighbourhoods, revision) = std::mem::replace(&mut self.reported, now);
        let mut descent = self.take_descent();
        descent.iter_mut().for_each(|found| found.evaluations -= spent);
        let front = if revision == now.2 { &[] } else { self.front.points() };
        SearchReport {
            evaluations: now.0 - spent,
            neighbourhoods: now.1 - neighbourhoods,
            descent,
            solutions: self.best.iter().chain(&self.phase_best).chain(front).cloned().collect(),
        }
    }

    /// Takes it as the next work of this run. Merge in index order, so that threads cannot matter.
    pub fn merge(&mut self, report: SearchReport) {
        let before = self.budget.spent();
        self.budget.allot(report.evaluations);
        self.budget.neighbourhoods += report.neighbourhoods;
        for found in report.descent {
            self.note(BestSoFar { evaluations: before + found.evaluations, ..found });
        }
        report.solutions.iter().for_each(|solution| self.offer(solution));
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
