//! Moves to another machine: finding the gap with the shortest path through it.

use super::{ScheduleGraph, TimeInt, one_in};
use crate::search::Rng;

/// Gaps are scanned this many at a time, which the compiler turns into vector instructions.
pub const WIDTH: usize = 16;
/// On longer lanes, a binary search for the gaps worth scanning pays.
const LONG_LANE: u32 = 96;

impl<T: TimeInt> ScheduleGraph<T> {
    /// The least, over the machine's gaps, of the head and tail that an operation would have
    /// there, given those that its job imposes.
    #[inline(always)]
    pub(super) fn least_gap(&self, machine: u32, head: T, tail: T) -> T {
        let lane = self.lanes[machine as usize];
        if lane.len > LONG_LANE {
            let (from, to) = self.window(machine, head, tail);
            let gaps = from.min(to)..to + 1;
            return gaps.map(|gap| self.gap_cost(gap, head, tail)).fold(T::NEVER, T::min);
        }
        // The padding completes never, so whole chunks can be read.
        let (base, len) = (lane.base as usize, (lane.len as usize + 1).next_multiple_of(WIDTH));
        let (lefts, _) = self.slot_completion[base..base + len].as_chunks::<WIDTH>();
        let (rights, _) = self.slot_tail[base + 1..base + 1 + len].as_chunks::<WIDTH>();
        let mut least = [T::NEVER; WIDTH];
        for (left, right) in lefts.iter().zip(rights) {
            for i in 0..WIDTH {
                least[i] = least[i].min(left[i].max(head) + right[i].max(tail));
            }
        }
        least.into_iter().fold(T::NEVER, T::min)
    }

    /// The slot after which `v` does best on `machine` without making a cycle.
    #[inline(always)]
    pub(super) fn best_gap(&self, v: u32, machine: u32, rng: &mut Rng) -> u32 {
        let (head, tail) = (self.node(v - 1).completion, self.node(v + 1).tail);
        let (from, to) = self.window(machine, head, tail);
        if from > to {
            // All of these gaps cost the same. Only the ranks tell which are safe when
            // durations are zero.
            let between = &self.slot_node[to as usize + 1..=from as usize];
            return to + between.partition_point(|&w| self.node(w).rank < self.node(v).rank) as u32;
        }
        let (mut best, mut least, mut ties) = (from, T::NEVER, 0);
        for gap in from..to + 1 {
            let cost = self.gap_cost(gap, head, tail);
            if cost <= least {
                ties = if cost < least { 1 } else { ties + 1 };
                (best, least) = (if one_in(ties, rng) { gap } else { best }, cost);
            }
        }
        best
    }

    /// Mastrolilli and Gambardella's window: the first gap with no possible ancestor after it,
    /// and the last with no possible descendant before it. A best gap lies between the two.
    #[inline(always)]
    fn window(&self, machine: u32, head: T, tail: T) -> (u32, u32) {
        let lane = self.lanes[machine as usize];
        let slots = lane.base as usize + 1..(lane.base + lane.len) as usize + 1;
        let from = self.slot_completion[slots.clone()].partition_point(|&end| end <= head);
        let to = self.slot_tail[slots].partition_point(|&rest| rest > tail);
        (lane.base + from as u32, lane.base + to as u32)
    }

    #[inline(always)]
    pub(super) fn gap_cost(&self, gap: u32, head: T, tail: T) -> T {
        self.slot_completion[gap as usize].max(head) + self.slot_tail[gap as usize + 1].max(tail)
    }
}
