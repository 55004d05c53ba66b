//! What recent moves forbid.

use serde::{Deserialize, Serialize};

/// Few arcs are forbidden at a time, so a small hash table without keys rarely errs.
const ARC_BITS: u32 = 12;

#[derive(Clone, Debug)]
pub struct TabuList {
    now: u32,
    /// Until when one operation may not be put back before another, by a hash of the two.
    arcs: Box<[u32; 1 << ARC_BITS]>,
    /// Until when each node keeps its machine.
    machines: Vec<u32>,
}

/// The entries of a list that are still in force, each as its place and its end.
#[derive(Default, Serialize, Deserialize)]
pub struct SavedTabuList {
    now: u32,
    arcs: Vec<(usize, u32)>,
    machines: Vec<(usize, u32)>,
}

impl TabuList {
    pub fn new(nodes: usize, saved: SavedTabuList) -> Self {
        let mut list = Self { now: saved.now, arcs: Box::new([0; _]), machines: vec![0; nodes] };
        saved.arcs.into_iter().for_each(|(cell, end)| list.arcs[cell] = end);
        saved.machines.into_iter().for_each(|(node, end)| list.machines[node] = end);
        list
    }

    pub fn save(&self) -> SavedTabuList {
        let in_force = |ends: &[u32]| {
            ends.iter().copied().enumerate().filter(|&(_, end)| end > self.now).collect()
        };
        SavedTabuList {
            now: self.now,
            arcs: in_force(&self.arcs[..]),
            machines: in_force(&self.machines),
        }
    }

    #[inline(always)]
    pub fn tick(&mut self) {
        self.now += 1;
        if self.now == u32::MAX / 2 {
            *self = Self::new(self.machines.len(), SavedTabuList::default());
        }
    }

    #[inline(always)]
    pub fn forbid_order(&mut self, first: u32, second: u32, tenure: u32) {
        self.arcs[hash(first, second)] = self.now + tenure;
    }

    #[inline(always)]
    pub fn allows_order(&self, first: u32, second: u32) -> bool {
        self.arcs[hash(first, second)] < self.now
    }

    #[inline(always)]
    pub fn forbid_reassigning(&mut self, node: u32, tenure: u32) {
        self.machines[node as usize] = self.now + tenure;
    }

    #[inline(always)]
    pub fn allows_reassigning(&self, node: u32) -> bool {
        self.machines[node as usize] < self.now
    }
}

/// Checkpoints hold cells, so this function is part of their format.
#[inline(always)]
fn hash(first: u32, second: u32) -> usize {
    let pair = u64::from(first) << 24 ^ u64::from(second);
    (pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - ARC_BITS)) as usize
}
