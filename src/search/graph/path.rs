//! One critical path, as its blocks.

use rand::RngExt;

use super::moves::one_in;
use super::{Graph, NONE, Word};
use crate::search::Rng;

/// Critical operations that follow each other on one machine, by their slots.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub first: u32,
    pub last: u32,
}

impl<T: Word> Graph<T> {
    /// Fills `blocks` with a random critical path, from its end to its start.
    #[inline(always)]
    pub(super) fn critical_path(&self, makespan: T, rng: &mut Rng, blocks: &mut Vec<Block>) {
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
            blocks.push(Block { first: slot, last });
            if !by_job {
                return;
            }
            (slot, last) = (in_job.slot, in_job.slot);
        }
    }
}
