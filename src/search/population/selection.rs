//! Choosing members of a generation. Where each member has a key, a lower key is better.

use std::cmp::Ordering;
use std::collections::HashSet;

use rand::RngExt;

use super::generation::Generation;
use crate::error::Result;
use crate::search::archive::ParetoPoint;
use crate::search::{Objective, Rng, SearchContext, StopSignal};

/// Larger tournaments take long enough to look at the interrupt before each.
const LARGE_TOURNAMENT: usize = 32;

impl Generation {
    /// The members at these indices.
    pub fn picked(&self, numbers: impl IntoIterator<Item = usize>) -> Self {
        self.with_members(numbers.into_iter().map(|index| self.members[index].clone()).collect())
    }

    pub fn joined(&self, other: &Self) -> Self {
        self.with_members([&self.members[..], &other.members].concat())
    }

    /// The members of `other` where the mask is not 0, and elsewhere its own.
    pub fn replaced(&self, mask: &[f64], other: &Self) -> Result<Self> {
        self.check_partners(other)?;
        let pairs = self.members.iter().zip(other.members.iter().cycle()).zip(mask);
        let chosen = pairs.map(|((own, other), &mask)| if mask == 0.0 { own } else { other });
        Ok(self.with_members(chosen.cloned().collect()))
    }

    /// How many members are better than each by the whole objective.
    pub fn ranks(&self, objective: &Objective) -> Result<Vec<f64>> {
        let scores = Vec::from_iter(self.measures()?.iter().map(|of| objective.score(of)));
        let mut sorted = scores.clone();
        sorted.sort();
        Ok(scores.iter().map(|own| sorted.partition_point(|other| other < own) as f64).collect())
    }

    pub fn points(&self, context: &SearchContext) -> Result<Vec<ParetoPoint>> {
        let point =
            |measures| ParetoPoint::new(&context.objective, context.front_metrics(), measures);
        Ok(self.measures()?.iter().map(point).collect())
    }

    /// Up to `count` members, best first; of equals, the earlier.
    pub fn fittest(&self, count: usize, keys: &[f64]) -> Self {
        let mut order = Vec::from_iter(0..self.size());
        order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        self.picked(order.into_iter().take(count))
    }

    /// The winners of `count` tournaments, each among `entrants` members drawn at random.
    pub fn winners(
        &self,
        count: usize,
        entrants: usize,
        keys: &[f64],
        rng: &mut Rng,
        interrupt: &StopSignal,
    ) -> Self {
        let compare = |a: usize, b: usize| keys[a].total_cmp(&keys[b]);
        self.picked((0..count).filter_map(|_| {
            let is_cut_short = entrants > LARGE_TOURNAMENT && interrupt.is_due();
            self.tournament(if is_cut_short { 1 } else { entrants }, compare, rng)
        }))
    }

    /// The index of the best of `entrants` members drawn at random. None if there are no members.
    pub(super) fn tournament(
        &self,
        entrants: usize,
        compare: impl Fn(usize, usize) -> Ordering,
        rng: &mut Rng,
    ) -> Option<usize> {
        let entrants = if self.members.is_empty() { 0 } else { entrants };
        (0..entrants).map(|_| rng.random_range(0..self.size())).min_by(|&a, &b| compare(a, b))
    }

    /// Draws `count` members in proportion to their weights, or evenly if all are 0.
    pub fn drawn(&self, count: usize, weights: &[f64], rng: &mut Rng) -> Self {
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        let totals = Vec::from_iter(weights.iter().scan(0.0, |total, weight| {
            *total += if heaviest > 0.0 { weight / heaviest } else { 1.0 };
            Some(*total)
        }));
        let last = totals.len() - 1;
        self.picked((0..count).map(|_| {
            let ticket = rng.random::<f64>() * totals[last];
            totals[..last].partition_point(|&total| total <= ticket)
        }))
    }

    /// The first member at each point.
    pub fn distinct(&self, context: &SearchContext) -> Result<Self> {
        let (points, mut seen) = (self.points(context)?, HashSet::new());
        Ok(self.picked((0..self.size()).filter(|&index| {
            let ParetoPoint { infeasibility, values } = &points[index];
            seen.insert((*infeasibility, Vec::from_iter(values.iter().map(|v| v.to_bits()))))
        })))
    }
}
