//! Making a move: lanes, then the topological order, then the times that can have changed.

use std::ops::Range;

use super::{NONE, ScheduleGraph, TimeInt};

impl<T: TimeInt> ScheduleGraph<T> {
    /// The operation in slot `from` takes slot `to` of the same lane.
    #[inline(always)]
    pub(super) fn shift(&mut self, from: u32, to: u32) {
        let v = self.slot_node[from as usize];
        self.slide_hole(from, to);
        self.insert_at(v, to);
    }

    /// `v` goes to the machine of `option`, behind the slot `gap`.
    #[inline(always)]
    pub(super) fn reassign(&mut self, v: u32, option: u32, gap: u32) {
        self.take_off(v);
        self.put_on(v, option, gap);
    }

    /// Closes up the lane of `v`. No time changes until it has a slot again.
    #[inline(always)]
    pub(super) fn take_off(&mut self, v: u32) {
        let old = *self.node(v);
        let lane = &mut self.lanes[old.machine as usize];
        let end = lane.base + lane.len;
        lane.len -= 1;
        self.slide_hole(old.slot, end);
        let end = end as usize;
        (self.slot_node[end], self.slot_completion[end]) = (NONE, T::NEVER);
        self.slot_tail[end] = std::mem::take(&mut self.slot_tail[end + 1]);
        self.workload -= old.duration.ticks();
    }

    /// `v`, which is in no lane, goes to the machine of `option`, behind the slot `gap`.
    #[inline(always)]
    pub(super) fn put_on(&mut self, v: u32, option: u32, gap: u32) {
        let (machine, duration) = self.options[option as usize];
        let lane = &mut self.lanes[machine as usize];
        lane.len += 1;
        let end = lane.base + lane.len;
        self.slot_tail[end as usize + 1] = self.slot_tail[end as usize];
        self.slide_hole(end, gap + 1);

        let node = &mut self.nodes[v as usize];
        (node.machine, node.duration) = (machine, duration);
        self.choices[v as usize] = option - node.first_option;
        self.workload += duration.ticks();
        self.insert_at(v, gap + 1);
    }

    /// Moves an empty slot along its lane; the operations that it passes close up.
    #[inline(always)]
    fn slide_hole(&mut self, from: u32, to: u32) {
        let (mut hole, to) = (from as usize, to as usize);
        while hole != to {
            let next = if hole < to { hole + 1 } else { hole - 1 };
            let v = self.slot_node[next];
            self.slot_node[hole] = v;
            self.slot_completion[hole] = self.slot_completion[next];
            self.slot_tail[hole] = self.slot_tail[next];
            self.nodes[v as usize].slot = hole as u32;
            hole = next;
        }
    }

    #[inline(always)]
    pub(super) fn insert_at(&mut self, v: u32, slot: u32) {
        self.slot_node[slot as usize] = v;
        self.nodes[v as usize].slot = slot;
        let rank = self.node(v).rank as usize;
        let [before, after] = [slot - 1, slot + 1].map(|slot| self.slot_node[slot as usize]);
        let (earlier, later) = (self.node(before).rank as usize, self.node(after).rank as usize);
        let changed = if earlier > rank {
            self.reorder::<true>(v, rank..earlier + 1)
        } else if after != NONE && later < rank {
            self.reorder::<false>(v, later..rank + 1)
        } else {
            rank..rank + 1
        };
        self.retime(changed);
    }

    /// Carries `v` from one end of `ranks` to the other, with all that must stay beyond it.
    #[inline(always)]
    fn reorder<const FORWARD: bool>(&mut self, v: u32, ranks: Range<usize>) -> Range<usize> {
        let onward =
            |index: usize, steps: usize| if FORWARD { index + steps } else { index - steps };
        let behind = |index: u32| if FORWARD { index - 1 } else { index + 1 } as usize;
        let origin = if FORWARD { ranks.start } else { ranks.end - 1 };

        self.displaced.clear();
        self.displaced.push(v);
        self.marked[v as usize] = true;
        let mut kept = 0;
        for step in 1..ranks.len() {
            let w = self.order[onward(origin, step)];
            let on_machine = self.slot_node[behind(self.node(w).slot)];
            if self.marked[behind(w)] | self.marked[on_machine as usize] {
                self.marked[w as usize] = true;
                self.displaced.push(w);
            } else {
                self.order[onward(origin, kept)] = w;
                self.nodes[w as usize].rank = onward(origin, kept) as u32;
                kept += 1;
            }
        }
        for (step, &w) in (kept..).zip(&self.displaced) {
            self.order[onward(origin, step)] = w;
            self.nodes[w as usize].rank = onward(origin, step) as u32;
            self.marked[w as usize] = false;
        }
        ranks
    }
}
