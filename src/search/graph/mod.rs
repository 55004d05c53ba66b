//! The schedule graph of a plain shop, with every head and tail kept up to date.
//!
//! Nodes are numbered job after job, with a spacer before each job and after the last. A node's
//! job neighbours are therefore the nodes beside it. Each machine is a lane of slots that mirrors
//! the completions and tails of its operations, so that scans read contiguous memory.
//!
//! A graph may hold a window of the schedule. What comes before and after it is then summed up in
//! the completions and tails of the spacers, and of the empty slots at the ends of each lane.

mod blocks;
mod boundary;
mod building;
mod editing;
mod gaps;
mod job_slacks;
mod job_sum_tabu;
mod movable;
mod moves;
mod tabu;
mod tabu_list;
#[cfg(test)]
mod tests;
mod time_int;
mod weighted_tabu;
mod windows;

use rand::RngExt;

pub use self::job_sum_tabu::JobSumTabu;
pub use self::movable::GraphSchedule;
pub use self::tabu::GraphTabu;
pub use self::tabu_list::SavedTabuList;
pub use self::time_int::{TimeInt, fits_32_bits};
pub use self::weighted_tabu::{WeightedSumTabu, can_estimate_sum};
pub use self::windows::{SweepSettings, sweep};
use crate::search::Rng;
use crate::shop::{Metric, OperationId, Ticks};
use crate::timing::{MetricSums, Problem, ScheduleMeasures};

/// The first spacer, which also fills the slots at both ends of a lane.
const NONE: u32 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct OperationNode<T> {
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
struct MachineArrayRange {
    base: u32,
    len: u32,
}

#[derive(Clone, Debug, Default)]
struct ScheduleGraph<T> {
    nodes: Vec<OperationNode<T>>,
    /// The operations' nodes in a topological order.
    order: Vec<u32>,
    /// Machines and durations, which the nodes index.
    options: Vec<(u32, T)>,
    /// By node.
    operations: Vec<OperationId>,
    /// By node.
    choices: Vec<u32>,
    /// The last nodes of the jobs that go on beyond the window.
    exits: Vec<u32>,
    lanes: Vec<MachineArrayRange>,
    slot_node: Vec<u32>,
    slot_completion: Vec<T>,
    slot_tail: Vec<T>,
    workload: i64,
    /// Scratch for reordering.
    marked: Vec<bool>,
    displaced: Vec<u32>,
}

impl<T: TimeInt> ScheduleGraph<T> {
    #[inline(always)]
    fn node(&self, v: u32) -> &OperationNode<T> {
        &self.nodes[v as usize]
    }

    #[inline(always)]
    fn makespan(&self) -> T {
        let by_lanes = self.lanes.iter().map(|&lane| self.lane_end(lane)).fold(T::ZERO, T::max);
        self.exits.iter().map(|&v| self.job_end(v)).fold(by_lanes, T::max)
    }

    /// The longest path that leaves the graph through the lane.
    #[inline(always)]
    fn lane_end(&self, lane: MachineArrayRange) -> T {
        let last = (lane.base + lane.len) as usize;
        if lane.len == 0 { T::ZERO } else { self.slot_completion[last] + self.slot_tail[last + 1] }
    }

    /// The longest path that leaves the graph through the job that `v` closes.
    #[inline(always)]
    fn job_end(&self, v: u32) -> T {
        self.node(v).completion + self.node(v + 1).tail
    }

    /// Recomputes completions from the start of the `changed` ranks on, and tails from their end back.
    #[inline(always)]
    fn retime(&mut self, changed: std::ops::Range<usize>) {
        let (nodes, completions, tails) =
            (&mut self.nodes[..], &mut self.slot_completion[..], &mut self.slot_tail[..]);
        for &v in &self.order[changed.start..] {
            let (before, node) = pair(nodes, v.wrapping_sub(1));
            let (on_machine, mirror) = pair(completions, node.slot.wrapping_sub(1));
            node.completion = before.completion.max(*on_machine) + node.duration;
            *mirror = node.completion;
        }
        for &v in self.order[..changed.end].iter().rev() {
            let (node, after) = pair(nodes, v);
            let (mirror, on_machine) = pair(tails, node.slot);
            node.tail = after.tail.max(*on_machine) + node.duration;
            *mirror = node.tail;
        }
    }
}

/// The item at `first` and the next. An index of 32 bits cannot overflow, so one bounds check is enough.
#[inline(always)]
fn pair<T>(items: &mut [T], first: u32) -> (&mut T, &mut T) {
    let first = first as usize;
    let Some([item, next]) = items.get_mut(first..first + 2) else { unreachable!() };
    (item, next)
}

/// The metrics that follow from the machines alone.
const MEASURED: [Metric; 4] =
    [Metric::Makespan, Metric::TotalWorkload, Metric::MaxWorkload, Metric::MachineFlowtime];

impl<T: TimeInt> ScheduleGraph<T> {
    fn lane_nodes(&self, lane: MachineArrayRange) -> &[u32] {
        &self.slot_node[lane.base as usize + 1..][..lane.len as usize]
    }

    /// By lane.
    fn loads(&self) -> Vec<Ticks> {
        let load =
            |&lane| self.lane_nodes(lane).iter().map(|&v| self.node(v).duration.ticks()).sum();
        self.lanes.iter().map(load).collect()
    }

    #[inline(always)]
    fn measures(
        &self,
        problem: &Problem,
        loads: &[Ticks],
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        let mut sums = MetricSums::default();
        for (&lane, &load) in self.lanes.iter().zip(loads) {
            sums.add_machine(load, self.lane_end(lane).ticks());
        }
        let (measured, mut measures) = (sums.metrics(&problem.shop), *otherwise);
        MEASURED.into_iter().for_each(|metric| measures.metrics[metric] = measured[metric]);
        measures
    }
}

/// True with a chance of one in `count`.
#[inline(always)]
fn one_in(count: u32, rng: &mut Rng) -> bool {
    (u64::from(rng.random::<u32>()) * u64::from(count)) >> 32 == 0
}
