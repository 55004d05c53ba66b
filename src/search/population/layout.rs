//! How far apart two solutions are.

use crate::search::{Problem, Solution};
use crate::shop::OperationId;

/// A solution as what each machine does, for measuring distances.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The operations, machine after machine, each machine's in order.
    listing: Vec<u32>,
    /// Each operation's machine, and its place in the listing.
    places: Vec<(u32, u32)>,
}

impl Layout {
    pub fn new(problem: &Problem, Solution { decisions, starts, .. }: &Solution) -> Self {
        let mut listing = decisions.sequence.clone();
        // In a flow shop, a stage counts as one machine.
        let machine = |id: OperationId| match problem.is_flow_shop() {
            true => (id.index() - problem.shop[problem.step(id).job].first().index()) as u32,
            false => decisions.option(problem, id).machine.index() as u32,
        };
        listing.sort_by_key(|&id| (machine(id), starts[id.index()]));
        let mut places = vec![(0, 0); listing.len()];
        for (place, &id) in (0..).zip(&listing) {
            places[id.index()] = (machine(id), place);
        }
        Self { listing: listing.iter().map(|id| id.index() as u32).collect(), places }
    }

    /// 2 for each operation on another machine, plus the pairs that a machine does in the other order.
    pub fn distance(&self, other: &Self) -> u64 {
        // Both listings go machine by machine, so a higher place already met is an inverted pair.
        let mut met = vec![0_u64; self.listing.len().div_ceil(64)];
        let (mut distance, mut top) = (0, 0);
        for &operation in &self.listing {
            let (machine, place) = other.places[operation as usize];
            let stays = machine == self.places[operation as usize].0;
            // An operation that has moved marks nothing, which is quicker than a branch.
            let (word, bit) = if stays { (place as usize / 64, place % 64) } else { (top, 0) };
            top = top.max(word);
            let beyond: u32 = met[word + 1..top + 1].iter().map(|bits| bits.count_ones()).sum();
            distance += u64::from(if stays { (met[word] >> bit).count_ones() + beyond } else { 2 });
            met[word] |= u64::from(stays) << bit;
        }
        distance
    }
}
