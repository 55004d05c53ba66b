//! The graph as a schedule whose moves a script chooses.

use multiversion::multiversion;

use super::blocks::{CriticalBlock, InsertionMoveVisitor};
use super::{NONE, ScheduleGraph, TimeInt};
use crate::search::movable::{
    BlockNeighbourhood, MovableSchedule, Move, MoveDirection, MoveKinds, RankedMoves, Reversal,
};
use crate::search::{Decisions, Problem, Rng, ScheduleMeasures, SearchContext};
use crate::shop::{MachineId, Metric, Metrics, OperationId, Ticks};
use crate::timing::PlainProblem;

pub struct GraphSchedule<T> {
    graph: ScheduleGraph<T>,
    makespan: T,
    /// By operation.
    nodes: Vec<u32>,
    removed: Vec<OperationId>,
    /// From this slot on, each node has one between two empty ones, which it takes when removed.
    first_spare_slot: u32,
    path: Vec<CriticalBlock>,
    /// How many moves the last list had.
    listed: usize,
}

impl<T: TimeInt> GraphSchedule<T> {
    pub fn new(problem: PlainProblem, decisions: &Decisions) -> Self {
        let mut graph = ScheduleGraph::new(problem, decisions);
        let mut nodes = vec![NONE; graph.order.len()];
        graph.order.iter().for_each(|&v| nodes[graph.operations[v as usize].index()] = v);
        let first_spare_slot = graph.slot_node.len() as u32;
        let slots = graph.slot_node.len() + 2 * graph.nodes.len();
        graph.slot_node.resize(slots, NONE);
        graph.slot_completion.resize(slots, T::ZERO);
        graph.slot_tail.resize(slots, T::ZERO);
        let (makespan, removed, path) = (graph.makespan(), Vec::new(), Vec::new());
        Self { graph, makespan, nodes, removed, first_spare_slot, path, listed: 0 }
    }

    fn is_removed(&self, v: u32) -> bool {
        self.graph.node(v).slot >= self.first_spare_slot
    }

    #[inline(always)]
    fn in_slot(&self, slot: u32) -> Option<OperationId> {
        let v = self.graph.slot_node[slot as usize];
        (v != NONE).then(|| self.graph.operations[v as usize])
    }

    #[inline(always)]
    fn options(&self, v: u32) -> &[(u32, T)] {
        let node = self.graph.node(v);
        &self.graph.options[node.first_option as usize..][..node.option_count as usize]
    }

    /// Takes the operation from wherever it is, which must be followed by giving it a slot.
    fn lift(&mut self, operation: OperationId) -> Reversal {
        let v = self.nodes[operation.index()];
        let (choice, was_removed) = (self.graph.choices[v as usize], self.is_removed(v));
        let after = self.in_slot(self.graph.node(v).slot - 1);
        if was_removed {
            self.removed.retain(|&other| other != operation);
        } else {
            self.graph.take_off(v);
        }
        Reversal { operation, choice, was_removed, after, ..Reversal::default() }
    }

    /// The slot of the operation that `v` is to follow, or else the one that opens the lane.
    fn gap(&self, v: u32, choice: u32, after: Option<OperationId>) -> u32 {
        let opening = self.graph.lanes[self.options(v)[choice as usize].0 as usize].base;
        after.map_or(opening, |after| self.graph.node(self.nodes[after.index()]).slot)
    }

    fn put_on(&mut self, v: u32, choice: u32, gap: u32) {
        self.graph.put_on(v, self.graph.node(v).first_option + choice, gap);
        self.update_makespan();
    }

    fn set_aside(&mut self, v: u32) {
        let shortest = self.options(v).iter().map(|&(_, duration)| duration).min();
        self.graph.nodes[v as usize].duration = shortest.expect("an operation has a machine");
        self.graph.insert_at(v, self.first_spare_slot + 2 * v);
        self.removed.push(self.graph.operations[v as usize]);
        self.update_makespan();
    }

    fn update_makespan(&mut self) {
        let ends = self.removed.iter().map(|id| self.graph.node(self.nodes[id.index()]).completion);
        self.makespan = ends.fold(self.graph.makespan(), T::max);
    }

    /// Every gap that the removed node can take without making a cycle, with the path through it.
    fn gaps(&self, v: u32) -> impl Iterator<Item = (u32, u32, T)> {
        let (graph, node) = (&self.graph, self.graph.node(v));
        let (head, tail) = (graph.node(v - 1).completion, graph.node(v + 1).tail);
        let rank = |slot| self.in_slot(slot).map(|id| graph.node(self.nodes[id.index()]).rank);
        let is_safe = move |&gap: &u32| {
            rank(gap).is_none_or(|it| it < node.rank || graph.may_follow(node.slot, gap))
                && rank(gap + 1)
                    .is_none_or(|it| it > node.rank || graph.may_precede(node.slot, gap + 1))
        };
        (0..).zip(self.options(v)).flat_map(move |(choice, &(machine, duration))| {
            let lane = graph.lanes[machine as usize];
            let gaps = (lane.base..lane.base + lane.len + 1).filter(is_safe);
            gaps.map(move |gap| (choice, gap, graph.gap_cost(gap, head, tail) + duration))
        })
    }
}

impl<T: TimeInt> MovableSchedule for GraphSchedule<T> {
    fn decisions(&self) -> Decisions {
        self.graph.decisions(&self.graph.order, &self.graph.choices)
    }

    fn measures(&self, problem: &Problem) -> ScheduleMeasures {
        let (clock, mut metrics) = (&problem.shop.clock, Metrics::default());
        metrics[Metric::Makespan] = clock.in_units(self.makespan.ticks());
        metrics[Metric::TotalWorkload] = clock.in_units(self.graph.workload);
        ScheduleMeasures::new(metrics, 0)
    }

    fn removed(&self) -> &[OperationId] {
        &self.removed
    }

    fn machine_of(&self, problem: &Problem, operation: OperationId) -> Option<MachineId> {
        let v = self.nodes[operation.index()];
        let on = problem.option(operation, self.graph.choices[v as usize]);
        (!self.is_removed(v)).then_some(on.machine)
    }

    fn neighbours(&self, _: &Problem, operation: OperationId) -> [Option<OperationId>; 2] {
        let slot = self.graph.node(self.nodes[operation.index()]).slot;
        [self.in_slot(slot - 1), self.in_slot(slot + 1)]
    }

    fn head(&self, operation: OperationId) -> Ticks {
        let node = self.graph.node(self.nodes[operation.index()]);
        (node.completion - node.duration).ticks()
    }

    fn tail(&self, _: &Problem, operation: OperationId) -> Ticks {
        self.graph.node(self.nodes[operation.index()]).tail.ticks()
    }

    fn critical_blocks(&self, context: &mut SearchContext) -> Vec<Vec<OperationId>> {
        let mut path = Vec::new();
        self.graph.critical_path(self.makespan, &mut context.streams.fresh(), &mut path);
        let members = |it: &CriticalBlock| (it.first..=it.last).flat_map(|slot| self.in_slot(slot));
        path.iter().rev().map(|block| members(block).collect()).collect()
    }

    fn moves(&mut self, context: &mut SearchContext, kinds: MoveKinds, thrift: f64) -> RankedMoves {
        let mut list = MoveEstimates::new(context, self.makespan, thrift, self.listed + 16);
        self.graph.critical_path(self.makespan, &mut list.rng, &mut self.path);
        estimate_moves(self, kinds, &mut list);
        self.listed = list.moves.count();
        list.moves
    }

    fn places(&mut self, context: &mut SearchContext, of: OperationId, thrift: f64) -> RankedMoves {
        let v = self.nodes[of.index()];
        let (old, mut list) =
            (*self.graph.node(v), MoveEstimates::new(context, self.makespan, thrift, 64));
        let reversal = (!self.is_removed(v)).then(|| self.remove(&context.problem, of));
        for (choice, gap, estimate) in self.gaps(v) {
            let (machine, duration) = self.options(v)[choice as usize];
            let direction = match gap + 1 {
                _ if reversal.is_none() || machine != old.machine => MoveDirection::Across,
                slot if slot < old.slot => MoveDirection::Earlier,
                slot if slot > old.slot => MoveDirection::Later,
                _ => continue,
            };
            let (after, before) = (self.in_slot(gap), self.in_slot(gap + 1));
            let to = Move { operation: of, choice, after, before, direction, ..Move::default() };
            list.push(to, estimate, duration - old.duration);
        }
        reversal.into_iter().for_each(|reversal| self.undo(&context.problem, reversal));
        list.moves
    }

    fn apply(&mut self, context: &mut SearchContext, chosen: &Move) -> Reversal {
        let (v, reversal) = (self.nodes[chosen.operation.index()], self.lift(chosen.operation));
        let gap = if chosen.after.or(chosen.before).is_some() {
            self.gap(v, chosen.choice, chosen.after)
        } else {
            let (machine, _) = self.options(v)[chosen.choice as usize];
            self.graph.best_gap(v, machine, &mut context.streams.fresh())
        };
        self.put_on(v, chosen.choice, gap);
        reversal
    }

    fn remove(&mut self, _: &Problem, operation: OperationId) -> Reversal {
        let reversal = self.lift(operation);
        self.set_aside(self.nodes[operation.index()]);
        reversal
    }

    fn undo(&mut self, _: &Problem, reversal: Reversal) {
        let Reversal { operation, choice, after, .. } = reversal;
        let v = self.nodes[operation.index()];
        self.lift(operation);
        if reversal.was_removed {
            self.set_aside(v);
        } else {
            self.put_on(v, choice, self.gap(v, choice, after));
        }
    }
}

/// Ranks moves by the longest path through what they change, and by the work that they add.
struct MoveEstimates<T> {
    moves: RankedMoves,
    rng: Rng,
    makespan: T,
    thrift: f64,
    ticks_per_unit: f64,
    /// The objective's first expression is `constant + weight * makespan`.
    constant: f64,
    weight: f64,
}

impl<T: TimeInt> MoveEstimates<T> {
    fn new(context: &mut SearchContext, makespan: T, thrift: f64, capacity: usize) -> Self {
        Self {
            moves: RankedMoves::with_capacity(capacity),
            rng: context.streams.fresh(),
            makespan,
            thrift,
            ticks_per_unit: context.problem.shop.clock.ticks_per_unit as f64,
            constant: context.objective.score(&ScheduleMeasures::default()).value(),
            weight: context.objective.first_weights().map_or(1.0, |it| it[Metric::Makespan]),
        }
    }

    #[inline(always)]
    fn push(&mut self, listed: Move, path: T, added_work: T) {
        let listed = Move {
            estimate: self.constant + self.weight * (path.real() / self.ticks_per_unit),
            improves: path < self.makespan,
            added_work: added_work.ticks(),
            ..listed
        };
        let score = self.weight * path.real() + self.thrift * added_work.real();
        self.moves.push(listed, score, &mut self.rng);
    }
}

/// Compiled once for each instruction set, as the tabu search's own loop is.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2",
    "x86_64+sse4.1"
))]
fn estimate_moves<T: TimeInt>(
    of: &GraphSchedule<T>,
    kinds: MoveKinds,
    list: &mut MoveEstimates<T>,
) {
    let graph = &of.graph;
    for &block in &of.path {
        if let Some(largest) = kinds.in_blocks {
            let mut shifts = BlockShifts { of, block, largest, list, end_to_end: [false; 2] };
            graph.block_shifts(block, of.makespan, &mut shifts);
        }
        if !kinds.reassign {
            continue;
        }
        for &v in &graph.slot_node[block.first as usize..=block.last as usize] {
            let (node, operation) = (graph.node(v), graph.operations[v as usize]);
            let (head, tail) = (graph.node(v - 1).completion, graph.node(v + 1).tail);
            for (choice, &(machine, duration)) in (0..).zip(of.options(v)) {
                if machine != node.machine {
                    let path = graph.least_gap(machine, head, tail) + duration;
                    let to = Move { operation, choice, ..Move::default() };
                    list.push(to, path, duration - node.duration);
                }
            }
        }
    }
}

/// Lists those shifts of a block that a neighbourhood has.
struct BlockShifts<'a, T> {
    of: &'a GraphSchedule<T>,
    block: CriticalBlock,
    largest: BlockNeighbourhood,
    list: &'a mut MoveEstimates<T>,
    /// Whether each of the two shifts from end to end has been met; they come from both ends.
    end_to_end: [bool; 2],
}

impl<T: TimeInt> InsertionMoveVisitor<T> for BlockShifts<'_, T> {
    #[inline(always)]
    fn visit(&mut self, from: u32, to: u32, estimate: T) {
        let (of, CriticalBlock { first, last }) = (self.of, self.block);
        if BlockNeighbourhood::of(from, to, [first, last]) > self.largest
            || from.abs_diff(to) == last - first
                && std::mem::replace(&mut self.end_to_end[usize::from(from < to)], true)
        {
            return;
        }
        let v = of.graph.slot_node[from as usize] as usize;
        let (gap, direction) =
            if from < to { (to, MoveDirection::Later) } else { (to - 1, MoveDirection::Earlier) };
        let shift = Move {
            operation: of.graph.operations[v],
            choice: of.graph.choices[v],
            after: of.in_slot(gap),
            before: of.in_slot(gap + 1),
            direction,
            ..Move::default()
        };
        self.list.push(shift, estimate, T::ZERO);
    }
}
