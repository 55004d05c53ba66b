//! The schedule graph of a plain shop, with every head and tail kept up to date.
//!
//! Nodes are numbered job after job, with a spacer before each job and after the last. A node's
//! job neighbours are therefore the nodes beside it, and a spacer's completion is the release of
//! the job that follows. Each machine is a lane of slots that mirrors the completions and tails of
//! its operations, so that scans read contiguous memory.

mod blocks;
mod editing;
mod gaps;
mod moves;
mod path;
mod tabu;
mod tabu_list;
#[cfg(test)]
mod tests;
mod word;

pub use self::tabu::GraphTabu;
pub use self::tabu_list::Bans;
pub use self::word::{Word, fits_32_bits};
use super::{Decisions, Problem};
use crate::shop::OperationId;

/// The first spacer, which also fills the slots at both ends of a lane.
const NONE: u32 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Node<T> {
    completion: T,
    /// The longest path from the operation's start to the end of the schedule.
    tail: T,
    duration: T,
    slot: u32,
    /// The place in the topological order.
    rank: u32,
    machine: u32,
    first_option: u32,
    /// 0 for a spacer.
    option_count: u32,
}

/// A machine's slots: an empty one at `base`, `len` operations, another empty one, and padding.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Lane {
    base: u32,
    len: u32,
}

#[derive(Clone, Debug)]
struct Graph<T> {
    nodes: Vec<Node<T>>,
    /// The operations' nodes in a topological order.
    order: Vec<u32>,
    /// Machines and durations, which the nodes index.
    options: Vec<(u32, T)>,
    /// By node.
    operations: Vec<OperationId>,
    /// By operation.
    choices: Vec<u32>,
    lanes: Vec<Lane>,
    slot_node: Vec<u32>,
    slot_completion: Vec<T>,
    slot_tail: Vec<T>,
    workload: i64,
    /// Scratch for reordering.
    marked: Vec<bool>,
    displaced: Vec<u32>,
}

impl<T: Word> Graph<T> {
    fn new(problem: &Problem, decisions: &Decisions) -> Self {
        let shop = &problem.shop;
        let node_of = |id: OperationId| id.index() + problem.step(id).job.index() + 1;
        let count = problem.operation_count() + shop.jobs.len() + 1;
        let mut nodes = vec![Node::<T>::default(); count];
        let mut operations = vec![OperationId::default(); count];
        let mut capacities = vec![0; shop.machines.len()];
        let mut options = Vec::new();
        for id in shop.operation_ids() {
            if problem.step(id).opens_job {
                nodes[node_of(id) - 1].completion = T::of(problem.step(id).release);
            }
            let (node, on) = (&mut nodes[node_of(id)], decisions.option(problem, id));
            (node.machine, node.duration) = (on.machine.index() as u32, T::of(on.duration));
            node.first_option = options.len() as u32;
            node.option_count = problem.options(id).len() as u32;
            for option in problem.options(id) {
                options.push((option.machine.index() as u32, T::of(option.duration)));
                capacities[option.machine.index()] += 1;
            }
            operations[node_of(id)] = id;
        }

        let (mut lanes, mut slots) = (Vec::with_capacity(capacities.len()), 0);
        for capacity in capacities {
            lanes.push(Lane { base: slots as u32, len: 0 });
            slots += (capacity + 2_usize).next_multiple_of(gaps::WIDTH);
        }
        let mut graph = Self {
            workload: nodes.iter().map(|node| node.duration.ticks()).sum(),
            nodes,
            order: decisions.sequence.iter().map(|&id| node_of(id) as u32).collect(),
            options,
            operations,
            choices: decisions.choices.clone(),
            lanes,
            slot_node: vec![NONE; slots + 1],
            slot_completion: vec![T::NEVER; slots + 1],
            slot_tail: vec![T::ZERO; slots + 1],
            marked: vec![false; count],
            displaced: Vec::with_capacity(count),
        };
        graph.fill_lanes();
        graph.retime(0..graph.order.len());
        graph
    }

    fn fill_lanes(&mut self) {
        for lane in &self.lanes {
            self.slot_completion[lane.base as usize] = T::ZERO;
        }
        for (rank, &v) in (0..).zip(&self.order) {
            let node = &mut self.nodes[v as usize];
            let lane = &mut self.lanes[node.machine as usize];
            lane.len += 1;
            (node.slot, node.rank) = (lane.base + lane.len, rank);
            self.slot_node[node.slot as usize] = v;
        }
    }

    fn decisions(&self, order: &[u32], choices: &[u32]) -> Decisions {
        let sequence = order.iter().map(|&v| self.operations[v as usize]).collect();
        Decisions::new(sequence, choices.to_vec())
    }

    #[inline(always)]
    fn node(&self, v: u32) -> &Node<T> {
        &self.nodes[v as usize]
    }

    #[inline(always)]
    fn makespan(&self) -> T {
        let last_end = |lane: &Lane| self.slot_completion[(lane.base + lane.len) as usize];
        self.lanes.iter().map(last_end).fold(T::ZERO, T::max)
    }

    /// Recomputes completions from the start of the `changed` ranks on, and tails from their end back.
    #[inline(always)]
    fn retime(&mut self, changed: std::ops::Range<usize>) {
        let (nodes, completions, tails) =
            (&mut self.nodes[..], &mut self.slot_completion[..], &mut self.slot_tail[..]);
        for &v in &self.order[changed.start..] {
            let (before, node) = with_previous(nodes, v as usize);
            let (on_machine, mirror) = with_previous(completions, node.slot as usize);
            node.completion = before.completion.max(*on_machine) + node.duration;
            *mirror = node.completion;
        }
        for &v in self.order[..changed.end].iter().rev() {
            let (node, after) = with_previous(nodes, v as usize + 1);
            let (mirror, on_machine) = with_previous(tails, node.slot as usize + 1);
            node.tail = after.tail.max(*on_machine) + node.duration;
            *mirror = node.tail;
        }
    }
}

/// The items at `index - 1` and `index`, for the price of one bounds check.
#[inline(always)]
fn with_previous<T>(items: &mut [T], index: usize) -> (&mut T, &mut T) {
    let first = index.wrapping_sub(1);
    assert!(first < items.len().saturating_sub(1));
    let [previous, item, ..] = &mut items[first..] else { unreachable!() };
    (previous, item)
}
