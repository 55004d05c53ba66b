//! A critical path's blocks, and the moves within one: any operation to either end, and either end
//! inside (N7).

use rand::RngExt;

use super::{NONE, ScheduleGraph, TimeInt, one_in};
use crate::search::Rng;

/// A closure would do, but could not be forced inline into each instruction set's copy of the loop.
pub trait InsertionMoveVisitor<T> {
    /// `estimate` is the longest path through the operations that the shift reorders.
    fn visit(&mut self, from: u32, to: u32, estimate: T);
}

/// A run of operations on one machine, summed up so that two runs join in constant time.
#[derive(Clone, Copy)]
struct CriticalBlockSegment<T> {
    duration: T,
    /// When it ends at the earliest, by its operations' job predecessors.
    completion: T,
    /// The longest path from its start that leaves through a job successor.
    tail: T,
    /// The longest path that both enters and leaves through jobs.
    through: T,
}

impl<T: TimeInt> CriticalBlockSegment<T> {
    #[inline(always)]
    fn then(self, next: Self) -> Self {
        Self {
            duration: self.duration + next.duration,
            completion: next.completion.max(self.completion + next.duration),
            tail: self.tail.max(self.duration + next.tail),
            through: self.through.max(next.through).max(self.completion + next.tail),
        }
    }

    /// The longest path through the segment, between machine neighbours with these times.
    #[inline(always)]
    fn longest_path(self, head: T, tail: T) -> T {
        let completion = self.completion.max(head + self.duration);
        self.through.max(head + self.tail).max(completion + tail)
    }
}

impl<T: TimeInt> ScheduleGraph<T> {
    /// Visits the shifts within a block that may shorten the schedule.
    #[inline(always)]
    pub(super) fn block_shifts(
        &self,
        block: CriticalBlock,
        makespan: T,
        visitor: &mut impl InsertionMoveVisitor<T>,
    ) {
        if block.first == block.last {
            return;
        }
        // Nothing is gained at an end of a block that is also an end of the schedule.
        let opens = self.slot_tail[block.first as usize] == makespan;
        let closes = self.slot_completion[block.last as usize] == makespan;
        if !opens {
            self.front_shifts(block, visitor);
        }
        if !closes && (opens || block.last > block.first + 1) {
            self.back_shifts(block, visitor);
        }
    }

    /// Visits the shifts that change the block's first operation.
    #[inline(always)]
    pub(super) fn front_shifts(
        &self,
        CriticalBlock { first, last }: CriticalBlock,
        visitor: &mut impl InsertionMoveVisitor<T>,
    ) {
        let (head, opener) = (self.slot_completion[first as usize - 1], self.segment(first));
        let mut inner = self.segment(first + 1);
        if self.may_follow(first, first + 1) {
            visitor.visit(
                first,
                first + 1,
                inner.then(opener).longest_path(head, self.slot_tail[first as usize + 2]),
            );
        }
        for slot in first + 2..last + 1 {
            let (mover, tail) = (self.segment(slot), self.slot_tail[slot as usize + 1]);
            if self.may_precede(slot, first) {
                visitor.visit(slot, first, mover.then(opener).then(inner).longest_path(head, tail));
            }
            inner = inner.then(mover);
            if self.may_follow(first, slot) {
                visitor.visit(first, slot, inner.then(opener).longest_path(head, tail));
            }
        }
    }

    /// The mirror image of [`Self::front_shifts`].
    #[inline(always)]
    pub(super) fn back_shifts(
        &self,
        CriticalBlock { first, last }: CriticalBlock,
        visitor: &mut impl InsertionMoveVisitor<T>,
    ) {
        let (tail, closer) = (self.slot_tail[last as usize + 1], self.segment(last));
        let mut inner = self.segment(last - 1);
        if self.may_precede(last, last - 1) {
            visitor.visit(
                last,
                last - 1,
                closer.then(inner).longest_path(self.slot_completion[last as usize - 2], tail),
            );
        }
        for slot in (first..last - 1).rev() {
            let (mover, head) = (self.segment(slot), self.slot_completion[slot as usize - 1]);
            if self.may_follow(slot, last) {
                visitor.visit(slot, last, inner.then(closer).then(mover).longest_path(head, tail));
            }
            inner = mover.then(inner);
            if self.may_precede(last, slot) {
                visitor.visit(last, slot, closer.then(inner).longest_path(head, tail));
            }
        }
    }

    #[inline(always)]
    fn segment(&self, slot: u32) -> CriticalBlockSegment<T> {
        let v = self.slot_node[slot as usize];
        let (tail, duration, head) =
            (self.node(v + 1).tail, self.node(v).duration, self.node(v - 1).completion);
        CriticalBlockSegment {
            duration,
            completion: head + duration,
            tail: duration + tail,
            through: head + duration + tail,
        }
    }

    /// True only if no path leads from the mover's job successor to the target.
    ///
    /// Such a path would force both inequalities the other way, even with durations of zero.
    #[inline(always)]
    pub(super) fn may_follow(&self, mover: u32, target: u32) -> bool {
        let successor = self.node(self.slot_node[mover as usize] + 1);
        let target = self.node(self.slot_node[target as usize]);
        (successor.slot != target.slot)
            & ((target.tail > successor.tail - successor.duration)
                | (successor.completion > target.completion - target.duration)
                | (successor.option_count == 0))
    }

    /// True only if no path leads from the target to the mover's job predecessor.
    #[inline(always)]
    pub(super) fn may_precede(&self, mover: u32, target: u32) -> bool {
        let predecessor = self.node(self.slot_node[mover as usize] - 1);
        let target = self.node(self.slot_node[target as usize]);
        (predecessor.slot != target.slot)
            & ((target.completion > predecessor.completion - predecessor.duration)
                | (predecessor.tail > target.tail - target.duration)
                | (predecessor.option_count == 0))
    }
}

/// Critical operations that follow each other on one machine, by their slots.
#[derive(Clone, Copy, Debug)]
pub struct CriticalBlock {
    pub first: u32,
    pub last: u32,
}

impl<T: TimeInt> ScheduleGraph<T> {
    /// Fills `blocks` with a random critical path, from its end to its start.
    #[inline(always)]
    pub(super) fn critical_path(
        &self,
        makespan: T,
        rng: &mut Rng,
        blocks: &mut Vec<CriticalBlock>,
    ) {
        let (mut last, mut ends) = (0, 0);
        for &lane in &self.lanes {
            if self.lane_end(lane) == makespan && lane.len > 0 {
                ends += 1;
                last = if one_in(ends, rng) { lane.base + lane.len } else { last };
            }
        }
        for &v in &self.exits {
            if self.job_end(v) == makespan {
                ends += 1;
                last = if one_in(ends, rng) { self.node(v).slot } else { last };
            }
        }

        blocks.clear();
        let (mut slot, mut coins) = (last, rng.random::<u64>());
        loop {
            let v = self.slot_node[slot as usize];
            let start = self.slot_completion[slot as usize] - self.node(v).duration;
            let in_job = self.node(v - 1);
            let by_job = (in_job.completion == start) & (in_job.option_count > 0);
            let by_machine = (self.slot_completion[slot as usize - 1] == start)
                & (self.slot_node[slot as usize - 1] != NONE);
            coins = coins.rotate_right(1);
            if by_machine & (!by_job | (coins & 1 == 0)) {
                slot -= 1;
                continue;
            }
            blocks.push(CriticalBlock { first: slot, last });
            if !by_job {
                return;
            }
            (slot, last) = (in_job.slot, in_job.slot);
        }
    }
}
