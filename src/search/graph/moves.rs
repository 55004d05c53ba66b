//! What the tabu searches on the graph share: listing the allowed moves, picking one, and making it.

use super::blocks::{CriticalBlock, InsertionMoveVisitor};
use super::tabu_list::{SavedTabuList, TabuList};
use super::{ScheduleGraph, TimeInt, one_in};
use crate::search::walker::{TabuSettings, draw_tenure};
use crate::search::{Decisions, Rng};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphMove {
    /// The operation in slot `from` takes slot `to` of its lane; those between close up.
    Shift { from: u32, to: u32 },
    /// The node goes to the best gap on the machine of the graph's option number `option`.
    Reassign { node: u32, option: u32 },
}

/// Keeps the allowed move with the least score, ties at random.
pub struct MovePicker<'a> {
    rng: &'a mut Rng,
    best: Option<GraphMove>,
    /// The score to beat or tie.
    pub score: f64,
    ties: u32,
    /// A random forbidden move, for when all are.
    fallback: Option<GraphMove>,
    forbidden: u32,
}

impl<'a> MovePicker<'a> {
    #[inline(always)]
    pub fn new(rng: &'a mut Rng) -> Self {
        Self { rng, best: None, score: f64::INFINITY, ties: 0, fallback: None, forbidden: 0 }
    }

    /// `allowed` is asked only of a move that would win.
    #[inline(always)]
    pub fn offer(&mut self, candidate: GraphMove, score: f64, allowed: impl FnOnce() -> bool) {
        if score > self.score {
            return;
        }
        if !allowed() {
            return self.offer_forbidden(candidate);
        }
        self.ties = if score < self.score { 1 } else { self.ties + 1 };
        self.score = score;
        if one_in(self.ties, self.rng) {
            self.best = Some(candidate);
        }
    }

    #[inline(always)]
    pub fn offer_forbidden(&mut self, candidate: GraphMove) {
        if self.best.is_none() {
            self.forbidden += 1;
            if one_in(self.forbidden, self.rng) {
                self.fallback = Some(candidate);
            }
        }
    }

    #[inline(always)]
    pub fn pick(self) -> Option<GraphMove> {
        self.best.or(self.fallback)
    }
}

/// A shift past hundreds of operations would flood the tabu list, so its middle is left out.
const ARCS_AT_EACH_END: usize = 16;

/// A move's score is the sum of these two.
pub trait MoveScorer<T> {
    /// Never less for a higher estimate.
    fn of_makespan(&self, estimate: T) -> f64;

    /// Of an operation's going from one lane and duration to another.
    fn of_work(&self, from: (u32, T), to: (u32, T)) -> f64;
}

/// A graph with its tabu list and the critical path of the move at hand.
pub struct TabuMoves<T> {
    pub(super) graph: ScheduleGraph<T>,
    pub settings: TabuSettings,
    pub makespan: T,
    pub tabu: TabuList,
    path: Vec<CriticalBlock>,
}

impl<T: TimeInt> TabuMoves<T> {
    pub(super) fn new(
        graph: ScheduleGraph<T>,
        settings: TabuSettings,
        saved: SavedTabuList,
    ) -> Self {
        let tabu = TabuList::new(graph.nodes.len(), saved);
        Self { makespan: graph.makespan(), graph, settings, tabu, path: Vec::new() }
    }

    pub fn current_decisions(&self) -> Decisions {
        self.graph.decisions(&self.graph.order, &self.graph.choices)
    }

    /// Begins a move, on a critical path taken at random.
    #[inline(always)]
    pub fn begin_move(&mut self, rng: &mut Rng) {
        self.tabu.tick();
        self.graph.critical_path(self.makespan, rng, &mut self.path);
    }

    /// A shift whose estimate is under `record` is allowed even if it is tabu.
    #[inline(always)]
    pub fn offer_critical_moves(
        &self,
        scorer: &impl MoveScorer<T>,
        record: T,
        picker: &mut MovePicker,
    ) {
        let graph = &self.graph;
        if graph.options.len() > graph.order.len() {
            for block in &self.path {
                for &v in &graph.slot_node[block.first as usize..=block.last as usize] {
                    self.offer_reassignments(v, T::ZERO, scorer, picker);
                }
            }
        }
        let mut filter = TabuFilter { moves: self, scorer, record, picker };
        for &block in &self.path {
            graph.block_shifts(block, self.makespan, &mut filter);
        }
    }

    /// No estimate is taken to be under `floor`.
    #[inline(always)]
    pub fn offer_reassignments(
        &self,
        v: u32,
        floor: T,
        scorer: &impl MoveScorer<T>,
        picker: &mut MovePicker,
    ) {
        let (graph, node) = (&self.graph, self.graph.node(v));
        let (head, tail) = (graph.node(v - 1).completion, graph.node(v + 1).tail);
        let allowed = self.tabu.allows_reassigning(v);
        let options = &graph.options[node.first_option as usize..][..node.option_count as usize];
        for (option, &(machine, duration)) in (node.first_option..).zip(options) {
            let price = scorer.of_work((node.machine, node.duration), (machine, duration));
            let score = |around: T| price + scorer.of_makespan(floor.max(around + duration));
            if machine == node.machine || score(head + tail) > picker.score {
                continue;
            }
            let candidate = GraphMove::Reassign { node: v, option };
            if allowed {
                picker.offer(candidate, score(graph.least_gap(machine, head, tail)), || true);
            } else {
                picker.offer_forbidden(candidate);
            }
        }
    }

    #[inline(always)]
    pub fn make(&mut self, chosen: GraphMove, rng: &mut Rng) {
        match chosen {
            GraphMove::Shift { from, to } => {
                let tenure = draw_tenure(self.settings.tenure, rng);
                self.graph.reversed_arcs(from, to, |first, second| {
                    self.tabu.forbid_order(first, second, tenure);
                    true
                });
                self.graph.shift(from, to);
            }
            GraphMove::Reassign { node, option } => {
                self.tabu.forbid_reassigning(node, draw_tenure(self.settings.machine_tenure, rng));
                let (machine, _) = self.graph.options[option as usize];
                let gap = self.graph.best_gap(node, machine, rng);
                self.graph.reassign(node, option, gap);
            }
        }
        self.makespan = self.graph.makespan();
    }
}

/// Passes shifts on to the picker, as forbidden if they restore a recent order and promise no record.
struct TabuFilter<'a, 'b, T, A> {
    moves: &'a TabuMoves<T>,
    scorer: &'a A,
    record: T,
    picker: &'a mut MovePicker<'b>,
}

impl<T: TimeInt, A: MoveScorer<T>> InsertionMoveVisitor<T> for TabuFilter<'_, '_, T, A> {
    #[inline(always)]
    fn visit(&mut self, from: u32, to: u32, estimate: T) {
        let TabuMoves { graph, tabu, .. } = self.moves;
        let fresh = || graph.reversed_arcs(from, to, |a, b| tabu.allows_order(b, a));
        let allowed = || estimate < self.record || fresh();
        self.picker.offer(
            GraphMove::Shift { from, to },
            self.scorer.of_makespan(estimate),
            allowed,
        );
    }
}

impl<T: TimeInt> ScheduleGraph<T> {
    /// Whether `test` holds for the pairs of nodes, in their present order, that a shift reverses.
    #[inline(always)]
    pub(super) fn reversed_arcs(
        &self,
        from: u32,
        to: u32,
        mut test: impl FnMut(u32, u32) -> bool,
    ) -> bool {
        let (from, to) = (from as usize, to as usize);
        let mover = self.slot_node[from];
        let passed =
            if from < to { &self.slot_node[from + 1..=to] } else { &self.slot_node[to..from] };
        let (front, rest) = passed.split_at(passed.len().min(ARCS_AT_EACH_END));
        let back = &rest[rest.len().saturating_sub(ARCS_AT_EACH_END)..];
        let mut holds = |&w: &u32| if from < to { test(mover, w) } else { test(w, mover) };
        front.iter().all(&mut holds) && back.iter().all(holds)
    }
}
