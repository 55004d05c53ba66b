//! Walks: the local searches that scripts hold, advance and save.

mod batch;
mod builder;
#[cfg(test)]
mod specialised_tests;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::batch::advance;
pub use self::builder::SuitedSearches;
use self::builder::{MoveEvaluation, SavableWalker, SavedWalker, WalkerBuilder};
use super::archive::ParetoFront;
use super::walker::MoveCounter;
pub use super::walker::{
    AnnealingSettings, JobOrderSettings, MoveMix, ObjectiveFocus, PushSettings, TabuSettings,
    WalkMethod,
};
use super::{
    Checkpointable, Objective, Problem, Rng, ScheduleMeasures, SearchContext, Solution,
    WeightedMetricGoals,
};

/// One long local search, which is advanced by a number of moves at a time.
pub struct Walk {
    pub method: WalkMethod,
    /// What it follows in place of the phase's objective.
    aim: Option<(WeightedMetricGoals, Objective)>,
    best: Arc<Solution>,
    /// The move that found `best`.
    best_at: u64,
    counter: MoveCounter,
    /// Built on the first advance, so that it is built in parallel.
    walker: Option<Box<dyn SavableWalker>>,
    evaluation: MoveEvaluation,
    /// What the walker searches in place of the run's problem, if the walk has a `slowdown`.
    slowed: Option<Box<Problem>>,
}

impl Walk {
    /// The walk is done once `patience` moves in a row have found nothing better.
    pub fn new(start: Arc<Solution>, method: WalkMethod, patience: u64) -> Self {
        let counter = MoveCounter { patience, ..MoveCounter::of(0) };
        let evaluation = MoveEvaluation::Exact;
        let (aim, walker, slowed) = (None, None, None);
        Self { method, aim, best: start, best_at: 0, counter, walker, evaluation, slowed }
    }

    pub fn aiming_at(self, aim: Option<WeightedMetricGoals>) -> Self {
        Self { aim: aim.map(|aim| (aim, aim.objective())), ..self }
    }

    /// Whether tabu search can rank moves by estimates, which is far quicker than timing them.
    pub fn can_estimate(problem: &Problem, aim: Option<WeightedMetricGoals>) -> bool {
        MoveEvaluation::of_tabu(problem, aim) != MoveEvaluation::Exact
    }

    pub fn best(&self) -> &Arc<Solution> {
        &self.best
    }

    pub fn current(&self, problem: &Problem) -> ScheduleMeasures {
        let (best, problem) = (self.best.measures, self.slowed.as_deref().unwrap_or(problem));
        self.walker.as_ref().map_or(best, |walker| walker.current_measures(problem, &best))
    }

    pub fn moves(&self) -> u64 {
        self.counter.moves
    }

    /// The moves since the last improvement.
    pub fn stall(&self) -> u64 {
        self.counter.stall()
    }

    pub fn is_done(&self) -> bool {
        self.counter.is_done()
    }

    /// Begins again at a solution, if that is better than any that the walk has found.
    pub fn welcome(&mut self, objective: &Objective, solution: &Arc<Solution>) {
        let objective = followed(&self.aim, objective);
        if objective.score(&solution.measures) < objective.score(&self.best.measures) {
            (self.best, self.walker) = (Arc::clone(solution), None);
            (self.best_at, self.counter.improved_at) = (self.counter.moves, self.counter.moves);
        }
    }

    /// Readies the walker for the objective and the settings as they are now.
    fn prepare(&mut self, problem: &Problem, objective: &Objective) {
        let aim =
            self.aim.as_ref().map(|&(aim, _)| aim).or_else(|| WeightedMetricGoals::of(objective));
        let evaluation = match self.method {
            WalkMethod::Tabu(_) => MoveEvaluation::of_tabu(problem, aim),
            WalkMethod::JobTabu(_) => MoveEvaluation::of_job_tabu(problem, aim),
            WalkMethod::Anneal(_) => MoveEvaluation::Exact,
            WalkMethod::Permute(_) => MoveEvaluation::Order,
            WalkMethod::Reinsert(_)
            | WalkMethod::ReinsertBlocking(_)
            | WalkMethod::AnnealResources(_)
            | WalkMethod::AnnealEarliness(_) => MoveEvaluation::Specialised,
        };
        self.slowed = self.slowed.take().or_else(|| slowed(problem, &self.method));
        let (objective, method) = (followed(&self.aim, objective), &self.method);
        let best = as_searched(&self.best, self.slowed.as_deref());
        let problem = self.slowed.as_deref().unwrap_or(problem);
        let builder = WalkerBuilder { problem, objective, method, evaluation, best: &best };
        // A changed objective may need another kind of walker, or other weights in the same.
        self.walker =
            match (std::mem::replace(&mut self.evaluation, evaluation), self.walker.take()) {
                (before, walker) if before == evaluation => walker,
                (MoveEvaluation::Graph | MoveEvaluation::WeightedGraph(_), Some(walker))
                    if evaluation != MoveEvaluation::Exact =>
                {
                    builder.resume(walker.save())
                }
                _ => None,
            };
        self.walker.get_or_insert_with(|| builder.start()).adjust(problem, objective, method);
    }

    /// Makes up to `moves` moves, or fewer if it finds a new best, and returns how many.
    fn make_moves(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        moves: u64,
        rng: &mut Rng,
    ) -> u64 {
        let before = self.counter.moves;
        (self.counter.pause_at, self.counter.pauses_at_best) = (before + moves, true);
        let walker = self.walker.as_mut().expect("the walk is prepared");
        let problem = self.slowed.as_deref().unwrap_or(problem);
        walker.walk(problem, followed(&self.aim, objective), &mut self.counter, rng);
        self.counter.moves - before
    }

    /// The measures of the best that its last move has found, as far as the walker keeps track of them.
    fn new_best(&self, problem: &Problem) -> Option<ScheduleMeasures> {
        let walker = self.walker.as_ref().filter(|_| self.stall() == 0)?;
        Some(
            walker
                .new_best_measures(self.slowed.as_deref().unwrap_or(problem), &self.best.measures),
        )
    }

    /// Offers the current schedule to a front. It is not built if the front would refuse it even
    /// with 0 for the metrics that the walker does not keep track of.
    fn offer_current(&self, problem: &Problem, front: &mut ParetoFront) {
        if let Some(walker) = &self.walker
            && front.wants(&walker.current_measures(problem, &ScheduleMeasures::default()))
        {
            front.offer(&Arc::new(Solution::new(problem, walker.current_decisions(problem))));
        }
    }

    /// Brings `best` up to date with the walker's.
    fn update_best(&mut self, problem: &Problem) {
        if let Some(walker) = &mut self.walker
            && self.best_at < self.counter.improved_at
        {
            self.best = Arc::new(Solution::new(problem, walker.best(problem)));
            self.best_at = self.counter.improved_at;
            walker.set_best_measures(as_searched(&self.best, self.slowed.as_deref()).measures);
        }
    }
}

fn slowed(problem: &Problem, method: &WalkMethod) -> Option<Box<Problem>> {
    match method {
        WalkMethod::Anneal(it) if it.slowdown > 0.0 => problem.slowed(it.slowdown).map(Box::new),
        _ => None,
    }
}

/// The solution with the times that its walker sees.
fn as_searched(solution: &Arc<Solution>, slowed: Option<&Problem>) -> Arc<Solution> {
    let retimed = |slowed| Arc::new(Solution::new(slowed, solution.decisions.clone()));
    slowed.map_or_else(|| Arc::clone(solution), retimed)
}

fn followed<'a>(
    aim: &'a Option<(WeightedMetricGoals, Objective)>,
    phase: &'a Objective,
) -> &'a Objective {
    aim.as_ref().map_or(phase, |(_, own)| own)
}

#[derive(Serialize, Deserialize)]
pub struct SavedWalk {
    method: WalkMethod,
    aim: Option<WeightedMetricGoals>,
    best: Arc<Solution>,
    #[serde(rename = "stride")]
    counter: MoveCounter,
    #[serde(rename = "engine")]
    evaluation: MoveEvaluation,
    /// None before its first move.
    #[serde(rename = "under_way")]
    walker: Option<SavedWalker>,
}

impl Checkpointable for Walk {
    type Saved = SavedWalk;

    fn save(&self) -> SavedWalk {
        SavedWalk {
            method: self.method.clone(),
            aim: self.aim.as_ref().map(|&(aim, _)| aim),
            best: Arc::clone(&self.best),
            counter: self.counter,
            evaluation: self.evaluation,
            walker: self.walker.as_ref().map(|walker| walker.save()),
        }
    }

    fn restore(saved: SavedWalk, context: &SearchContext) -> Self {
        let SavedWalk { method, aim, best, counter, evaluation, walker } = saved;
        let aim = aim.map(|aim| (aim, aim.objective()));
        let slowed = slowed(&context.problem, &method);
        let builder = WalkerBuilder {
            problem: slowed.as_deref().unwrap_or(&context.problem),
            objective: followed(&aim, &context.objective),
            method: &method,
            evaluation,
            best: &as_searched(&best, slowed.as_deref()),
        };
        let (walker, best_at) = (walker.and_then(|it| builder.resume(it)), counter.improved_at);
        Self { method, aim, best, best_at, counter, walker, evaluation, slowed }
    }
}
