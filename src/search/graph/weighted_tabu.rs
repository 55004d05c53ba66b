//! Tabu search for a weighted sum of the makespan, the workloads and the machines' flowtime.

use multiversion::multiversion;
use rand::RngExt;

use super::moves::{GraphMove, MovePicker, MoveScorer, TabuMoves};
use super::tabu_list::SavedTabuList;
use super::{MEASURED, ScheduleGraph, TimeInt};
use crate::search::walker::{MoveCounter, TabuSettings, Walker};
use crate::search::{
    Decisions, Objective, Problem, Rng, ScheduleMeasures, Solution, WeightedMetricGoals,
};
use crate::shop::{Metric, Ticks};
use crate::timing::PlainProblem;

/// How many operations, critical or not, may also change machines in a move.
const RANDOM_OPERATIONS: usize = 6;

/// Whether the graph knows every metric that the aim weighs, and the makespan is among them.
pub fn can_estimate_sum(aim: &WeightedMetricGoals) -> bool {
    aim.weights[Metric::Makespan] > 0.0
        && aim.weights.iter().all(|(metric, weight)| weight == 0.0 || MEASURED.contains(&metric))
}

pub struct WeightedSumTabu<T> {
    pub moves: TabuMoves<T>,
    aim: WeightedMetricGoals,
    /// By lane.
    loads: Vec<Ticks>,
    best: (Decisions, ScheduleMeasures),
}

/// Scores a move by what it does to the aim, in the shop's unit of time.
struct WeightedSumScorer<'a> {
    aim: &'a WeightedMetricGoals,
    tick: f64,
    loads: &'a [Ticks],
    workload: f64,
    /// Each machine pays for its load above this, so that relieving one of several counts.
    level: f64,
    /// For each unit of added work, apart from the total workload's own weight.
    thrift: f64,
}

impl<T: TimeInt> MoveScorer<T> for WeightedSumScorer<'_> {
    #[inline(always)]
    fn of_makespan(&self, estimate: T) -> f64 {
        self.aim.cost(Metric::Makespan, estimate.real() * self.tick)
    }

    #[inline(always)]
    fn of_work(&self, (from, old): (u32, T), (to, new): (u32, T)) -> f64 {
        let excess = |load: Ticks| (load as f64 * self.tick - self.level).max(0.0);
        let rise = |lane: u32, by: Ticks| {
            excess(self.loads[lane as usize] + by) - excess(self.loads[lane as usize])
        };
        let added = (new - old).real() * self.tick;
        let total = |workload| self.aim.cost(Metric::TotalWorkload, workload);
        total(self.workload + added) - total(self.workload)
            + self.thrift * added
            + self.aim.weights[Metric::MaxWorkload]
                * (rise(from, -old.ticks()) + rise(to, new.ticks()))
    }
}

impl<T: TimeInt> WeightedSumTabu<T> {
    pub fn new(
        problem: PlainProblem,
        best: &Solution,
        (current, saved): (&Decisions, SavedTabuList),
        (settings, aim): (TabuSettings, WeightedMetricGoals),
    ) -> Self {
        let moves = TabuMoves::<T>::new(ScheduleGraph::new(problem, current), settings, saved);
        let (loads, best) = (moves.graph.loads(), (best.decisions.clone(), best.measures));
        Self { moves, aim, loads, best }
    }

    #[inline(always)]
    fn step(&mut self, problem: &Problem, rng: &mut Rng) {
        let (aim, tick) = (&self.aim, problem.shop.clock.in_units(1));
        let below_best = self.best.1.metrics[Metric::MaxWorkload] - tick;
        let scorer = WeightedSumScorer {
            aim,
            tick,
            loads: &self.loads,
            workload: self.moves.graph.workload as f64 * tick,
            level: below_best.max(aim.goals[Metric::MaxWorkload]),
            thrift: aim.weights[Metric::MachineFlowtime]
                + aim.weights[Metric::Makespan] * self.moves.settings.thrift,
        };
        self.moves.begin_move(rng);
        let graph = &self.moves.graph;
        let others =
            [(); RANDOM_OPERATIONS].map(|()| graph.order[rng.random_range(0..graph.order.len())]);
        let mut picker = MovePicker::new(rng);
        self.moves.offer_critical_moves(&scorer, T::ZERO, &mut picker);
        for v in others {
            self.moves.offer_reassignments(v, self.moves.makespan, &scorer, &mut picker);
        }
        let Some(chosen) = picker.pick() else { return };
        if let GraphMove::Reassign { node, option } = chosen {
            let (old, (machine, duration)) = (graph.node(node), graph.options[option as usize]);
            self.loads[old.machine as usize] -= old.duration.ticks();
            self.loads[machine as usize] += duration.ticks();
        }
        self.moves.make(chosen, rng);
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn run<T: TimeInt>(
    search: &mut WeightedSumTabu<T>,
    problem: &Problem,
    counter: &mut MoveCounter,
    rng: &mut Rng,
) {
    let mut record = search.aim.value(&search.best.1.metrics);
    while counter.may_continue() {
        search.step(problem, rng);
        let measures = search.current_measures(problem, &search.best.1);
        let value = search.aim.value(&measures.metrics);
        counter.count(value < record);
        if value < record {
            (record, search.best) = (value, (search.current_decisions(problem), measures));
        }
    }
}

impl<T: TimeInt> Walker for WeightedSumTabu<T> {
    fn walk(&mut self, problem: &Problem, _: &Objective, counter: &mut MoveCounter, rng: &mut Rng) {
        run(self, problem, counter, rng);
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.best.0.clone()
    }

    fn current_decisions(&self, _: &Problem) -> Decisions {
        self.moves.current_decisions()
    }

    fn current_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        self.moves.graph.measures(problem, &self.loads, otherwise)
    }
}
