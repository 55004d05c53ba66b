//! What tabu searches on the graph share: offering the moves that are allowed, and making one.

use super::blocks::ShiftVisitor;
use super::moves::{Move, Picker};
use super::path::Block;
use super::tabu_list::{Bans, TabuList};
use super::{Graph, Word};
use crate::search::walk::{Memory, TabuSettings, draw_tenure};
use crate::search::{Decisions, Rng};

/// A shift past hundreds of operations would flood the tabu list, so its middle is left out.
const ARCS_AT_EACH_END: usize = 16;

/// A move's score is the sum of these two.
pub trait Appraisal<T> {
    /// Never less for a higher estimate.
    fn of_makespan(&self, estimate: T) -> f64;

    /// Of an operation's going from one lane and duration to another.
    fn of_work(&self, from: (u32, T), to: (u32, T)) -> f64;
}

pub struct Mover<T> {
    pub(super) graph: Graph<T>,
    pub settings: TabuSettings,
    pub makespan: T,
    tabu: TabuList,
    path: Vec<Block>,
}

impl<T: Word> Mover<T> {
    pub(super) fn new(graph: Graph<T>, settings: TabuSettings, bans: Bans) -> Self {
        let tabu = TabuList::new(graph.nodes.len(), bans);
        Self { makespan: graph.makespan(), graph, settings, tabu, path: Vec::new() }
    }

    pub fn memory(&self) -> Memory {
        Memory::GraphTabu(self.standing(), self.tabu.bans())
    }

    pub fn standing(&self) -> Decisions {
        self.graph.decisions(&self.graph.order, &self.graph.choices)
    }

    /// Begins a move, on a critical path taken at random.
    #[inline(always)]
    pub fn look(&mut self, rng: &mut Rng) {
        self.tabu.tick();
        self.graph.critical_path(self.makespan, rng, &mut self.path);
    }

    /// A shift whose estimate is under `record` is allowed even if it is tabu.
    #[inline(always)]
    pub fn offer_critical_moves(&self, scales: &impl Appraisal<T>, record: T, picker: &mut Picker) {
        let graph = &self.graph;
        if graph.options.len() > graph.order.len() {
            for block in &self.path {
                for &v in &graph.slot_node[block.first as usize..=block.last as usize] {
                    self.offer_reassignments(v, T::ZERO, scales, picker);
                }
            }
        }
        let mut judge = ShiftJudge { mover: self, scales, record, picker };
        for &block in self.path.iter().filter(|block| block.first < block.last) {
            // Nothing is gained at an end of a block that is also an end of the schedule.
            let opens = graph.slot_tail[block.first as usize] == self.makespan;
            let closes = graph.slot_completion[block.last as usize] == self.makespan;
            if !opens {
                graph.front_shifts(block, &mut judge);
            }
            if !closes && (opens || block.last > block.first + 1) {
                graph.back_shifts(block, &mut judge);
            }
        }
    }

    /// No estimate is taken to be under `floor`.
    #[inline(always)]
    pub fn offer_reassignments(
        &self,
        v: u32,
        floor: T,
        scales: &impl Appraisal<T>,
        picker: &mut Picker,
    ) {
        let (graph, node) = (&self.graph, self.graph.node(v));
        let (head, tail) = (graph.node(v - 1).completion, graph.node(v + 1).tail);
        let allowed = self.tabu.allows_reassigning(v);
        let options = &graph.options[node.first_option as usize..][..node.option_count as usize];
        for (option, &(machine, duration)) in (node.first_option..).zip(options) {
            let price = scales.of_work((node.machine, node.duration), (machine, duration));
            let score = |around: T| price + scales.of_makespan(floor.max(around + duration));
            if machine == node.machine || score(head + tail) > picker.score {
                continue;
            }
            let candidate = Move::Reassign { node: v, option };
            if allowed {
                picker.offer(candidate, score(graph.least_gap(machine, head, tail)), || true);
            } else {
                picker.offer_forbidden(candidate);
            }
        }
    }

    #[inline(always)]
    pub fn make(&mut self, chosen: Move, rng: &mut Rng) {
        match chosen {
            Move::Shift { from, to } => {
                let tenure = draw_tenure(self.settings.tenure, rng);
                self.graph.reversed_arcs(from, to, |first, second| {
                    self.tabu.forbid_order(first, second, tenure);
                    true
                });
                self.graph.shift(from, to);
            }
            Move::Reassign { node, option } => {
                self.tabu.forbid_reassigning(node, draw_tenure(self.settings.machine_tenure, rng));
                let (machine, _) = self.graph.options[option as usize];
                let gap = self.graph.best_gap(node, machine, rng);
                self.graph.reassign(node, option, gap);
            }
        }
        self.makespan = self.graph.makespan();
    }
}

/// Passes shifts on to the picker, forbidding those that restore a recent order in vain.
struct ShiftJudge<'a, 'b, T, A> {
    mover: &'a Mover<T>,
    scales: &'a A,
    record: T,
    picker: &'a mut Picker<'b>,
}

impl<T: Word, A: Appraisal<T>> ShiftVisitor<T> for ShiftJudge<'_, '_, T, A> {
    #[inline(always)]
    fn visit(&mut self, from: u32, to: u32, estimate: T) {
        let Mover { graph, tabu, .. } = self.mover;
        let fresh = || graph.reversed_arcs(from, to, |a, b| tabu.allows_order(b, a));
        let allowed = || estimate < self.record || fresh();
        self.picker.offer(Move::Shift { from, to }, self.scales.of_makespan(estimate), allowed);
    }
}

impl<T: Word> Graph<T> {
    /// Whether `test` holds for the pairs of nodes, in their present order, that a shift reverses.
    #[inline(always)]
    fn reversed_arcs(&self, from: u32, to: u32, mut test: impl FnMut(u32, u32) -> bool) -> bool {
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
