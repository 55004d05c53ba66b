//! Tabu search for the makespan: estimate every move on a critical path, and make the best.

use multiversion::multiversion;

use super::blocks::ShiftVisitor;
use super::moves::{Move, Picker};
use super::path::Block;
use super::tabu_list::{Bans, TabuList};
use super::{Graph, Word};
use crate::search::walk::{Memory, Stride, TabuSettings, Walker, draw_tenure};
use crate::search::{Decisions, Measures, Objective, Problem, Rng};
use crate::shop::Metric;

/// A shift past hundreds of operations would flood the tabu list, so its middle is left out.
const ARCS_AT_EACH_END: usize = 16;

pub struct GraphTabu<T> {
    pub(super) graph: Graph<T>,
    settings: TabuSettings,
    tabu: TabuList,
    path: Vec<Block>,
    makespan: T,
    best: Best<T>,
}

/// Among equal makespans, less work leaves more room for the next gain.
struct Best<T> {
    makespan_and_workload: (T, i64),
    order: Vec<u32>,
    choices: Vec<u32>,
}

impl<T: Word> GraphTabu<T> {
    pub fn new(problem: &Problem, start: &Decisions, settings: TabuSettings) -> Self {
        let graph = Graph::new(problem, start);
        let makespan = graph.makespan();
        let best = Best {
            makespan_and_workload: (makespan, graph.workload),
            order: graph.order.clone(),
            choices: graph.choices.clone(),
        };
        let (tabu, path) =
            (TabuList::new(graph.nodes.len()), Vec::with_capacity(graph.order.len()));
        Self { graph, settings, tabu, path, makespan, best }
    }

    /// Keeps the start as the best so far, and goes on from elsewhere.
    pub fn resumed(mut self, problem: &Problem, current: &Decisions, bans: Bans) -> Self {
        self.graph = Graph::new(problem, current);
        self.makespan = self.graph.makespan();
        self.tabu.impose(bans);
        self
    }

    /// Makes one move; true if it leads to the best schedule of the walk.
    #[inline(always)]
    pub(super) fn step(&mut self, rng: &mut Rng) -> bool {
        self.tabu.tick();
        self.graph.critical_path(self.makespan, rng, &mut self.path);
        match self.choose(rng) {
            Some(Move::Shift { from, to }) => self.shift(from, to, rng),
            Some(Move::Reassign { node, option }) => self.reassign(node, option, rng),
            None => return false,
        }
        self.makespan = self.graph.makespan();
        let reached = (self.makespan, self.graph.workload);
        let improved = reached < self.best.makespan_and_workload;
        if improved {
            self.best.makespan_and_workload = reached;
            self.best.order.copy_from_slice(&self.graph.order);
            self.best.choices.copy_from_slice(&self.graph.choices);
        }
        improved
    }

    #[inline(always)]
    fn choose(&self, rng: &mut Rng) -> Option<Move> {
        let (graph, tabu, record) = (&self.graph, &self.tabu, self.best.makespan_and_workload.0);
        let mut picker = Picker::new(rng);
        if graph.options.len() > graph.order.len() {
            for block in &self.path {
                for &node in &graph.slot_node[block.first as usize..=block.last as usize] {
                    graph.offer_reassignments(node, self.settings.thrift, tabu, &mut picker);
                }
            }
        }
        let mut judge = ShiftJudge { graph, tabu, record, picker: &mut picker };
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
        picker.pick()
    }

    #[inline(always)]
    fn shift(&mut self, from: u32, to: u32, rng: &mut Rng) {
        let tenure = draw_tenure(self.settings.tenure, rng);
        self.graph.reversed_arcs(from, to, |first, second| {
            self.tabu.forbid_order(first, second, tenure);
            true
        });
        self.graph.shift(from, to);
    }

    #[inline(always)]
    fn reassign(&mut self, node: u32, option: u32, rng: &mut Rng) {
        let tenure = draw_tenure(self.settings.machine_tenure, rng);
        self.tabu.forbid_reassigning(node, tenure);
        let (machine, _) = self.graph.options[option as usize];
        let gap = self.graph.best_gap(node, machine, rng);
        self.graph.reassign(node, option, gap);
    }
}

/// Passes shifts on to the picker, forbidding those that restore a recent order in vain.
struct ShiftJudge<'a, 'b, T> {
    graph: &'a Graph<T>,
    tabu: &'a TabuList,
    record: T,
    picker: &'a mut Picker<'b>,
}

impl<T: Word> ShiftVisitor<T> for ShiftJudge<'_, '_, T> {
    #[inline(always)]
    fn visit(&mut self, from: u32, to: u32, estimate: T) {
        let fresh = || self.graph.reversed_arcs(from, to, |a, b| self.tabu.allows_order(b, a));
        let allowed = || estimate < self.record || fresh();
        self.picker.offer(Move::Shift { from, to }, estimate.real(), allowed);
    }
}

impl<T: Word> Graph<T> {
    /// A move's score is its estimate plus `thrift` times the work that it adds.
    #[inline(always)]
    fn offer_reassignments(&self, v: u32, thrift: f64, tabu: &TabuList, picker: &mut Picker) {
        let node = self.node(v);
        let (head, tail) = (self.node(v - 1).completion, self.node(v + 1).tail);
        let allowed = tabu.allows_reassigning(v);
        let options = &self.options[node.first_option as usize..][..node.option_count as usize];
        for (option, &(machine, duration)) in (node.first_option..).zip(options) {
            let price = duration.real() + thrift * (duration - node.duration).real();
            if machine == node.machine || price + (head + tail).real() > picker.score {
                continue;
            }
            let candidate = Move::Reassign { node: v, option };
            if allowed {
                picker
                    .offer(candidate, price + self.least_gap(machine, head, tail).real(), || true);
            } else {
                picker.offer_forbidden(candidate);
            }
        }
    }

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

/// The whole loop is compiled once for each instruction set, and chosen at run time.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2",
    "x86_64+sse4.1"
))]
fn run<T: Word>(search: &mut GraphTabu<T>, stride: &mut Stride, rng: &mut Rng) {
    while stride.goes_on() {
        stride.count(search.step(rng));
    }
}

impl<T: Word> Walker for GraphTabu<T> {
    fn walk(&mut self, _: &Problem, _: &Objective, stride: &mut Stride, rng: &mut Rng) {
        run(self, stride, rng);
    }

    fn best(&self) -> Decisions {
        self.graph.decisions(&self.best.order, &self.best.choices)
    }

    fn standing(&self) -> Decisions {
        self.graph.decisions(&self.graph.order, &self.graph.choices)
    }

    fn measures(&self) -> Option<&Measures> {
        None
    }

    fn memory(&self) -> Memory {
        Memory::GraphTabu(self.tabu.bans())
    }

    fn current(&self, problem: &Problem, best: &Measures) -> Measures {
        let mut current = *best;
        current.metrics[Metric::Makespan] = problem.shop.clock.in_units(self.makespan.ticks());
        current
    }
}
