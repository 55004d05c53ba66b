//! The schedule that a script's own local search works on: it counts the evaluations, keeps the
//! best, and remembers how to undo.

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::graph::{GraphSchedule, fits_32_bits};
use super::local_search::DecodedSchedule;
use super::movable::{MovableSchedule, Move, MoveDirection, MoveKinds, RankedMoves, Reversal};
use super::{Checkpointable, Decisions, Problem, ScheduleMeasures, SearchContext, Solution};
use crate::shop::{Metric, OperationId};

/// How many changes can be undone.
pub const UNDO_DEPTH: usize = 100;

/// Tells one state of one schedule from all others, so that a move is made only where it was listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScheduleVersion(u64);

impl ScheduleVersion {
    fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct WorkingSchedule {
    schedule: Box<dyn MovableSchedule>,
    /// Whether it is a graph, which estimates its moves and knows only the makespan and the work.
    estimates: bool,
    best: Arc<Solution>,
    version: ScheduleVersion,
    /// Oldest first, each with the version that it leads back to.
    history: VecDeque<(ScheduleVersion, Reversal)>,
}

impl WorkingSchedule {
    pub fn new(context: &SearchContext, start: Arc<Solution>) -> Self {
        let estimates = can_estimate(context);
        let schedule = build(&context.problem, estimates, &start.decisions, &[]);
        let (version, history) = (ScheduleVersion::new(), VecDeque::new());
        Self { schedule, estimates, best: start, version, history }
    }

    pub fn schedule(&self) -> &dyn MovableSchedule {
        &*self.schedule
    }

    pub fn version(&self) -> ScheduleVersion {
        self.version
    }

    pub fn best(&self) -> &Arc<Solution> {
        &self.best
    }

    pub fn estimates(&self) -> bool {
        self.estimates
    }

    /// With all that the objective asks for.
    pub fn measures(&mut self, context: &SearchContext) -> ScheduleMeasures {
        self.follow_objective(context);
        self.schedule.measures(&context.problem)
    }

    /// No operation may be removed.
    pub fn solution(&self, problem: &Problem) -> Arc<Solution> {
        Arc::new(Solution::new(problem, self.schedule.decisions()))
    }

    /// No operation may be removed.
    pub fn critical_blocks(&mut self, context: &mut SearchContext) -> Vec<Vec<OperationId>> {
        self.follow_objective(context);
        self.schedule.critical_blocks(context)
    }

    /// No operation may be removed.
    pub fn moves(
        &mut self,
        context: &mut SearchContext,
        kinds: MoveKinds,
        thrift: f64,
    ) -> RankedMoves {
        self.follow_objective(context);
        let moves = self.schedule.moves(context, kinds, thrift);
        // A search that finds no move must still come to the end of its evaluations.
        context.budget.allot(u64::from(moves.count() == 0));
        moves
    }

    pub fn places(
        &mut self,
        context: &mut SearchContext,
        of: OperationId,
        thrift: f64,
    ) -> RankedMoves {
        self.follow_objective(context);
        self.schedule.places(context, of, thrift)
    }

    /// The operations that a move would pass on its way, nearest first.
    pub fn passed(&self, problem: &Problem, by: &Move) -> impl Iterator<Item = OperationId> {
        let side = usize::from(by.direction == MoveDirection::Later);
        let last = [by.before, by.after][side].filter(|_| by.direction != MoveDirection::Across);
        let machine = |id| self.schedule.machine_of(problem, id);
        let next = move |id| self.schedule.neighbours(problem, id)[side];
        // In a queue for a resource, the operation that is passed may be on another machine.
        let first = last.and_then(|last| match machine(last) == machine(by.operation) {
            true => next(by.operation),
            false => Some(last),
        });
        std::iter::successors(first, move |&id| (Some(id) != last).then(|| next(id)).flatten())
    }

    /// The move must have been listed at this version. It is one evaluation.
    pub fn apply(&mut self, context: &mut SearchContext, chosen: &Move) {
        let reversal = self.schedule.apply(context, chosen);
        self.remember(reversal);
        let granted = context.budget.allot(1);
        context.budget.neighbourhoods += granted * u64::from(self.estimates);
        if granted == 1 && self.schedule.removed().is_empty() {
            self.offer(context);
        }
    }

    /// One evaluation, unless it is removed already.
    pub fn remove(&mut self, context: &mut SearchContext, operation: OperationId) {
        if self.schedule.machine_of(&context.problem, operation).is_some() {
            let reversal = self.schedule.remove(&context.problem, operation);
            self.remember(reversal);
            context.budget.allot(1);
        }
    }

    /// False if no change is left to undo.
    pub fn undo(&mut self, problem: &Problem) -> bool {
        let Some((version, reversal)) = self.history.pop_back() else { return false };
        self.schedule.undo(problem, reversal);
        self.version = version;
        true
    }

    /// Begins again at a solution, if that is better than any that it has been.
    pub fn welcome(&mut self, context: &SearchContext, solution: &Arc<Solution>) {
        let score = |of: &Solution| context.objective.score(&of.measures);
        if score(solution) < score(&self.best) {
            *self = Self::new(context, Arc::clone(solution));
        }
    }

    fn remember(&mut self, reversal: Reversal) {
        if self.history.len() == UNDO_DEPTH {
            self.history.pop_front();
        }
        let before = std::mem::replace(&mut self.version, ScheduleVersion::new());
        self.history.push_back((before, reversal));
    }

    fn offer(&mut self, context: &mut SearchContext) {
        let (new, best) = (self.schedule.measures(&context.problem), &self.best.measures);
        let is_best = if self.estimates {
            // Among equal makespans, less work leaves more room for the next gain.
            let key = |of: &ScheduleMeasures| {
                [Metric::Makespan, Metric::TotalWorkload].map(|it| of.metrics[it])
            };
            key(&new) < key(best)
        } else {
            context.objective.score(&new) < context.objective.score(best)
        };
        if is_best || !self.estimates && context.wants(&new) {
            let solution = self.solution(&context.problem);
            context.offer(&solution);
            if is_best {
                self.best = solution;
            }
        }
    }

    /// An objective may move away from the makespan between two steps, or towards it.
    fn follow_objective(&mut self, context: &SearchContext) {
        if self.estimates != can_estimate(context) {
            self.estimates = !self.estimates;
            let (decisions, removed) = (self.schedule.decisions(), self.schedule.removed());
            self.schedule = build(&context.problem, self.estimates, &decisions, removed);
            (self.version, self.history) = (ScheduleVersion::new(), VecDeque::new());
        }
    }
}

fn can_estimate(context: &SearchContext) -> bool {
    context.problem.is_plain() && context.objective.is_makespan()
}

fn build(
    problem: &Problem,
    estimates: bool,
    decisions: &Decisions,
    removed: &[OperationId],
) -> Box<dyn MovableSchedule> {
    let mut graph: Box<dyn MovableSchedule> = match problem.as_plain().filter(|_| estimates) {
        Some(plain) if fits_32_bits(problem) => {
            Box::new(GraphSchedule::<i32>::new(plain, decisions))
        }
        Some(plain) => Box::new(GraphSchedule::<i64>::new(plain, decisions)),
        None => return Box::new(DecodedSchedule::new(problem, decisions, removed)),
    };
    for &operation in removed {
        graph.remove(problem, operation);
    }
    graph
}

#[derive(Serialize, Deserialize)]
pub struct SavedWorkingSchedule {
    decisions: Decisions,
    removed: Vec<OperationId>,
    estimates: bool,
    best: Arc<Solution>,
    history: Vec<Reversal>,
}

impl Checkpointable for WorkingSchedule {
    type Saved = SavedWorkingSchedule;

    fn save(&self) -> SavedWorkingSchedule {
        SavedWorkingSchedule {
            decisions: self.schedule.decisions(),
            removed: self.schedule.removed().to_vec(),
            estimates: self.estimates,
            best: Arc::clone(&self.best),
            history: self.history.iter().map(|(_, reversal)| reversal.clone()).collect(),
        }
    }

    fn restore(saved: SavedWorkingSchedule, context: &SearchContext) -> Self {
        let SavedWorkingSchedule { decisions, removed, estimates, best, history } = saved;
        let schedule = build(&context.problem, estimates, &decisions, &removed);
        let history = history.into_iter().map(|it| (ScheduleVersion::new(), it)).collect();
        Self { schedule, estimates, best, version: ScheduleVersion::new(), history }
    }
}
