//! Walks: the local searches that scripts hold, advance and save.

mod batch;
mod builder;
mod changed_problem;
#[cfg(test)]
mod leaving_out_tests;
#[cfg(test)]
mod specialised_tests;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::batch::advance;
pub use self::builder::SuitedSearches;
use self::builder::{MoveEvaluation, SavableWalker, SavedWalker, WalkerBuilder};
use self::changed_problem::ChangedProblem;
use super::archive::ParetoFront;
use super::walker::MoveCounter;
pub use super::walker::{
    AnnealingSettings, JobOrderSettings, MoveMix, ObjectiveFocus, PushSettings, TabuSettings,
    WalkMethod,
};
use super::{
    Checkpointable, Decisions, Objective, Problem, Rng, ScheduleMeasures, SearchContext, Solution,
    WeightedMetricGoals,
};
use crate::shop::JobId;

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
    left_out: Vec<JobId>,
    /// What the walker searches, if the walk leaves jobs out or has a `slowdown`.
    changed: Option<Box<ChangedProblem>>,
}

impl Walk {
    /// The walk is done once `patience` moves in a row have found nothing better.
    pub fn new(start: Arc<Solution>, method: WalkMethod, patience: u64) -> Self {
        let counter = MoveCounter { patience, ..MoveCounter::of(0) };
        let evaluation = MoveEvaluation::Exact;
        let (aim, walker, left_out, changed) = (None, None, Vec::new(), None);
        Self {
            method,
            aim,
            best: start,
            best_at: 0,
            counter,
            walker,
            evaluation,
            left_out,
            changed,
        }
    }

    pub fn aiming_at(self, aim: Option<WeightedMetricGoals>) -> Self {
        Self { aim: aim.map(|aim| (aim, aim.objective())), ..self }
    }

    /// Begins again at its best, and searches as if these jobs were not there. One must be left.
    pub fn leave_out(&mut self, problem: &Problem, jobs: Vec<JobId>) {
        self.changed = ChangedProblem::of(problem, &self.method, &jobs);
        self.left_out = jobs;
        self.begin_again();
    }

    fn begin_again(&mut self) {
        (self.walker, self.counter.is_optimal) = (None, false);
        (self.best_at, self.counter.improved_at) = (self.counter.moves, self.counter.moves);
    }

    /// Whether tabu search can rank moves by estimates, which is far quicker than timing them.
    pub fn can_estimate(problem: &Problem, aim: Option<WeightedMetricGoals>) -> bool {
        MoveEvaluation::of_tabu(problem, aim) != MoveEvaluation::Exact
    }

    pub fn best(&self) -> &Arc<Solution> {
        &self.best
    }

    /// This and the next are of the problem that it searches.
    pub fn best_measures(&self) -> ScheduleMeasures {
        as_searched(&self.best, &self.changed).measures
    }

    pub fn current(&self, problem: &Problem) -> ScheduleMeasures {
        let (best, problem) = (self.best.measures, searched(problem, &self.changed));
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
        let offered = as_searched(solution, &self.changed).measures;
        if objective.score(&offered) < objective.score(&self.best_measures()) {
            self.best = Arc::clone(solution);
            self.begin_again();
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
        if self.walker.is_none() && self.changed.is_none() {
            self.changed = ChangedProblem::of(problem, &self.method, &self.left_out);
        }
        let (problem, objective) =
            (searched(problem, &self.changed), followed(&self.aim, objective));
        let own_method = self.changed.as_ref().map(|it| it.method(self.method.clone()));
        let method = own_method.as_ref().unwrap_or(&self.method);
        let best = as_searched(&self.best, &self.changed);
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
        let problem = searched(problem, &self.changed);
        walker.walk(problem, followed(&self.aim, objective), &mut self.counter, rng);
        self.counter.moves - before
    }

    /// The measures of the best that its last move has found, as far as the walker keeps track of them.
    fn new_best(&self, problem: &Problem) -> Option<ScheduleMeasures> {
        let walker = self.walker.as_ref().filter(|_| self.stall() == 0)?;
        Some(walker.new_best_measures(searched(problem, &self.changed), &self.best.measures))
    }

    /// Offers the current schedule to a front. It is not built if the front would refuse it even
    /// with 0 for the metrics that the walker does not keep track of.
    fn offer_current(&self, problem: &Problem, front: &mut ParetoFront) {
        let own = searched(problem, &self.changed);
        if let Some(walker) = &self.walker
            && front.wants(&walker.current_measures(own, &ScheduleMeasures::default()))
        {
            front.offer(&self.whole_solution(problem, walker.current_decisions(own)));
        }
    }

    /// Brings `best` up to date with the walker's.
    fn update_best(&mut self, problem: &Problem) {
        let is_outdated = self.best_at < self.counter.improved_at;
        if let Some(mut walker) = self.walker.take_if(|_| is_outdated) {
            self.best = self.whole_solution(problem, walker.best(searched(problem, &self.changed)));
            self.best_at = self.counter.improved_at;
            walker.set_best_measures(self.best_measures());
            self.walker = Some(walker);
        }
    }

    fn whole_solution(&self, problem: &Problem, own: Decisions) -> Arc<Solution> {
        let whole = self.changed.as_ref().map(|it| it.whole_decisions(&own, &self.best.decisions));
        Arc::new(Solution::new(problem, whole.unwrap_or(own)))
    }
}

fn searched<'a>(whole: &'a Problem, changed: &'a Option<Box<ChangedProblem>>) -> &'a Problem {
    changed.as_ref().map_or(whole, |changed| &changed.problem)
}

/// The solution as its walker sees it.
fn as_searched(solution: &Arc<Solution>, changed: &Option<Box<ChangedProblem>>) -> Arc<Solution> {
    changed.as_ref().map_or_else(|| Arc::clone(solution), |it| Arc::new(it.solution(solution)))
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    left_out: Vec<JobId>,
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
            left_out: self.left_out.clone(),
        }
    }

    fn restore(saved: SavedWalk, context: &SearchContext) -> Self {
        let SavedWalk { method, aim, best, counter, evaluation, walker, left_out } = saved;
        let aim = aim.map(|aim| (aim, aim.objective()));
        let changed = ChangedProblem::of(&context.problem, &method, &left_out);
        let builder = WalkerBuilder {
            problem: searched(&context.problem, &changed),
            objective: followed(&aim, &context.objective),
            method: &method,
            evaluation,
            best: &as_searched(&best, &changed),
        };
        let (walker, best_at) = (walker.and_then(|it| builder.resume(it)), counter.improved_at);
        Self { method, aim, best, best_at, counter, walker, evaluation, left_out, changed }
    }
}
