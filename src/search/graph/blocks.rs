//! Moves within a critical block: any operation to either end, and either end inside (N7).

use super::path::Block;
use super::{Graph, Word};

/// A closure would do, but could not be forced inline into each instruction set's copy of the loop.
pub trait ShiftVisitor<T> {
    /// `estimate` is the longest path through the operations that the shift reorders.
    fn visit(&mut self, from: u32, to: u32, estimate: T);
}

/// A run of operations on one machine, summed up so that two runs join in constant time.
#[derive(Clone, Copy)]
struct Segment<T> {
    duration: T,
    /// When it ends at the earliest, by its operations' job predecessors.
    completion: T,
    /// The longest path from its start that leaves through a job successor.
    tail: T,
    /// The longest path that both enters and leaves through jobs.
    through: T,
}

impl<T: Word> Segment<T> {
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

impl<T: Word> Graph<T> {
    /// Visits the shifts that change the block's first operation.
    #[inline(always)]
    pub(super) fn front_shifts(
        &self,
        Block { first, last }: Block,
        visitor: &mut impl ShiftVisitor<T>,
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
        Block { first, last }: Block,
        visitor: &mut impl ShiftVisitor<T>,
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
    fn segment(&self, slot: u32) -> Segment<T> {
        let v = self.slot_node[slot as usize];
        let (tail, duration, head) =
            (self.node(v + 1).tail, self.node(v).duration, self.node(v - 1).completion);
        Segment {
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
    fn may_follow(&self, mover: u32, target: u32) -> bool {
        let successor = self.node(self.slot_node[mover as usize] + 1);
        let target = self.node(self.slot_node[target as usize]);
        (successor.slot != target.slot)
            & ((target.tail > successor.tail - successor.duration)
                | (successor.completion > target.completion - target.duration)
                | (successor.option_count == 0))
    }

    /// True only if no path leads from the target to the mover's job predecessor.
    #[inline(always)]
    fn may_precede(&self, mover: u32, target: u32) -> bool {
        let predecessor = self.node(self.slot_node[mover as usize] - 1);
        let target = self.node(self.slot_node[target as usize]);
        (predecessor.slot != target.slot)
            & ((target.completion > predecessor.completion - predecessor.duration)
                | (predecessor.tail > target.tail - target.duration)
                | (predecessor.option_count == 0))
    }
}
