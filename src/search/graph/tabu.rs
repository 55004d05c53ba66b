//! Tabu search for the makespan: estimate every move on a critical path, and make the best.

use multiversion::multiversion;

use super::boundary::MachineAssignment;
use super::moves::{MovePicker, MoveScorer, TabuMoves};
use super::tabu_list::SavedTabuList;
use super::{ScheduleGraph, TimeInt};
use crate::search::walker::{MoveCounter, TabuSettings, Walker};
use crate::search::{Decisions, Objective, Problem, Rng, ScheduleMeasures};
use crate::timing::PlainProblem;

pub struct GraphTabu<T> {
    pub moves: TabuMoves<T>,
    best: BestSchedule<T>,
}

/// Among equal makespans, less work leaves more room for the next gain.
struct BestSchedule<T> {
    makespan_and_workload: (T, i64),
    order: Vec<u32>,
    choices: Vec<u32>,
}

/// A move's score is its estimate plus this times the work that it adds.
struct MakespanScorer(f64);

impl<T: TimeInt> MoveScorer<T> for MakespanScorer {
    #[inline(always)]
    fn of_makespan(&self, estimate: T) -> f64 {
        estimate.real()
    }

    #[inline(always)]
    fn of_work(&self, (_, old): (u32, T), (_, new): (u32, T)) -> f64 {
        self.0 * (new - old).real()
    }
}

impl<T: TimeInt> GraphTabu<T> {
    pub fn new(problem: PlainProblem, start: &Decisions, settings: TabuSettings) -> Self {
        Self::on(ScheduleGraph::new(problem, start), settings)
    }

    pub(super) fn on(graph: ScheduleGraph<T>, settings: TabuSettings) -> Self {
        let best = BestSchedule {
            makespan_and_workload: (graph.makespan(), graph.workload),
            order: graph.order.clone(),
            choices: graph.choices.clone(),
        };
        Self { moves: TabuMoves::new(graph, settings, SavedTabuList::default()), best }
    }

    /// Keeps the start as the best so far, and goes on from elsewhere.
    pub fn resumed(self, problem: PlainProblem, current: &Decisions, saved: SavedTabuList) -> Self {
        Self {
            moves: TabuMoves::new(ScheduleGraph::new(problem, current), self.moves.settings, saved),
            ..self
        }
    }

    pub(super) fn advance(&mut self, counter: &mut MoveCounter, rng: &mut Rng) {
        run(self, counter, rng);
    }

    /// Lets a schedule that is up to this much longer replace the best.
    pub(super) fn tolerate(&mut self, longer: T) {
        let (makespan, _) = &mut self.best.makespan_and_workload;
        *makespan = *makespan + longer;
    }

    pub(super) fn best_entries(&self) -> Vec<MachineAssignment> {
        self.moves.graph.entries(&self.best.order, &self.best.choices)
    }

    /// Makes one move; true if it leads to the best schedule of the walk.
    #[inline(always)]
    pub(super) fn step(&mut self, rng: &mut Rng) -> bool {
        let Self { moves, best } = self;
        moves.begin_move(rng);
        let (mut picker, thrift) = (MovePicker::new(rng), MakespanScorer(moves.settings.thrift));
        moves.offer_critical_moves(&thrift, best.makespan_and_workload.0, &mut picker);
        let Some(chosen) = picker.pick() else { return false };
        moves.make(chosen, rng);

        let reached = (moves.makespan, moves.graph.workload);
        let improved = reached < best.makespan_and_workload;
        if improved {
            best.makespan_and_workload = reached;
            best.order.copy_from_slice(&moves.graph.order);
            best.choices.copy_from_slice(&moves.graph.choices);
        }
        improved
    }
}

/// The whole loop is compiled once for each instruction set, and chosen at run time.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2",
    "x86_64+sse4.1"
))]
fn run<T: TimeInt>(search: &mut GraphTabu<T>, counter: &mut MoveCounter, rng: &mut Rng) {
    while counter.may_continue() {
        counter.count(search.step(rng));
    }
}

impl<T: TimeInt> Walker for GraphTabu<T> {
    fn walk(&mut self, _: &Problem, _: &Objective, counter: &mut MoveCounter, rng: &mut Rng) {
        self.advance(counter, rng);
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.moves.graph.decisions(&self.best.order, &self.best.choices)
    }

    fn current_decisions(&self, _: &Problem) -> Decisions {
        self.moves.current_decisions()
    }

    fn current_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        self.moves.graph.measures(problem, &self.moves.graph.loads(), otherwise)
    }

    fn new_best_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        otherwise.with_makespan(&problem.shop, self.moves.makespan.ticks())
    }
}
