//! Pareto dominance, non-dominated sorting, and the crowding distance of NSGA-II.

use std::cmp::Ordering;

use crate::search::{Objective, ScheduleMeasures, StopSignal};
use crate::shop::{Metric, Ticks};

/// The values by which Pareto dominance compares a solution.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub struct ParetoPoint {
    pub infeasibility: Ticks,
    /// Its criteria, each to be minimised.
    pub values: Vec<f64>,
}

impl ParetoPoint {
    /// The criteria are the `metrics` of the run's front, or without any, the levels of the objective.
    pub fn new(objective: &Objective, metrics: &[Metric], measures: &ScheduleMeasures) -> Self {
        let values = match metrics {
            [] => objective.score(measures).values[..objective.level_count()].to_vec(),
            metrics => metrics.iter().map(|&metric| measures.metrics[metric]).collect(),
        };
        Self { infeasibility: measures.infeasibility, values }
    }

    /// Whether it is nearer to being valid, or else better by one criterion and worse by none.
    pub fn dominates(&self, other: &Self) -> bool {
        if self.infeasibility != other.infeasibility {
            return self.infeasibility < other.infeasibility;
        }
        covers(&self.values, &other.values) && self.values != other.values
    }
}

/// Whether `one` is at least as good by every criterion.
pub fn covers(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).all(|(one, other)| one <= other)
}

/// The points that no other `covers`, each once, by their first value and then by the next.
pub fn undominated<T>(
    mut points: Vec<T>,
    values: impl Fn(&T) -> &[f64],
    covers: impl Fn(&[f64], &[f64]) -> bool,
) -> Vec<T> {
    // In this order only an earlier point can cover a later.
    points.sort_by(|one, other| values(one).partial_cmp(values(other)).unwrap_or(Ordering::Equal));
    let mut kept = Vec::new();
    for point in points {
        if !kept.iter().any(|better| covers(values(better), values(&point))) {
            kept.push(point);
        }
    }
    kept
}

/// Each point's front: 0 if nothing dominates it, 1 if only points of front 0 do, and so on.
pub fn ranks(points: &[ParetoPoint], interrupt: &StopSignal) -> Vec<usize> {
    let mut ranks = vec![0; points.len()];
    for (rank, front) in fronts(points, interrupt).into_iter().enumerate() {
        front.into_iter().for_each(|index| ranks[index] = rank);
    }
    ranks
}

/// For each point, the gaps between its two neighbours in its front, as shares of that front's
/// extent and summed over the criteria. It is infinite at a front's ends.
pub fn crowding(points: &[ParetoPoint], interrupt: &StopSignal) -> Vec<f64> {
    let mut distances = vec![0.0; points.len()];
    for mut front in fronts(points, interrupt) {
        for criterion in 0..points[front[0]].values.len() {
            // Halves, because the difference of two extreme values would overflow.
            let value = |index: usize| points[index].values[criterion] / 2.0;
            front.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
            let (first, last) = (front[0], front[front.len() - 1]);
            (distances[first], distances[last]) = (f64::INFINITY, f64::INFINITY);
            let extent = value(last) - value(first);
            for &[before, index, after] in front.array_windows().filter(|_| extent > 0.0) {
                distances[index] += (value(after) - value(before)) / extent;
            }
        }
    }
    distances
}

/// In lexicographic order a point can be dominated only by earlier ones, and the fronts that
/// dominate it come before those that do not, so a binary search finds its own. After an interrupt,
/// the rest of a large set is put into the last front.
fn fronts(points: &[ParetoPoint], interrupt: &StopSignal) -> Vec<Vec<usize>> {
    let mut order = Vec::from_iter(0..points.len());
    order.sort_by(|&a, &b| points[a].partial_cmp(&points[b]).unwrap_or(Ordering::Equal));
    let mut fronts: Vec<Vec<usize>> = Vec::new();
    let mut is_interrupted = false;
    for (done, equal) in order.chunk_by(|&a, &b| points[a] == points[b]).enumerate() {
        is_interrupted |= done % 1_024 == 1_023 && interrupt.is_due();
        let point = &points[equal[0]];
        let dominates =
            |front: &Vec<usize>| front.iter().rev().any(|&by| points[by].dominates(point));
        let rank =
            if is_interrupted { fronts.len() - 1 } else { fronts.partition_point(dominates) };
        match fronts.get_mut(rank) {
            Some(front) => front.extend(equal),
            None => fronts.push(equal.to_vec()),
        }
    }
    fronts
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::shop::testing::seeded;

    fn peeled_ranks(points: &[ParetoPoint]) -> Vec<usize> {
        let (mut ranks, mut left) = (vec![0; points.len()], Vec::from_iter(0..points.len()));
        while !left.is_empty() {
            let rivals = left.clone();
            left.retain(|&index| rivals.iter().any(|&by| points[by].dominates(&points[index])));
            left.iter().for_each(|&index| ranks[index] += 1);
        }
        ranks
    }

    #[test]
    fn sorting_agrees_with_peeling_off_one_front_after_another() {
        for mut rng in seeded(300) {
            let (count, criteria) = (rng.random_range(0..60), rng.random_range(1..5));
            let point = |_| ParetoPoint {
                infeasibility: rng.random_range(-10..3).max(0),
                values: (0..criteria).map(|_| rng.random_range(0..5).into()).collect(),
            };
            let points = Vec::from_iter((0..count).map(point));
            assert_eq!(ranks(&points, &StopSignal::default()), peeled_ranks(&points));
        }
    }

    #[test]
    fn an_interrupt_ends_the_sorting_of_a_large_set() {
        let chain = (0..3_000).map(|n| ParetoPoint { infeasibility: 0, values: vec![n.into()] });
        let interrupt =
            StopSignal { deadline: Some(std::time::Instant::now()), ..StopSignal::default() };
        assert_eq!(ranks(&Vec::from_iter(chain), &interrupt)[2_999], 1_022);
    }

    #[test]
    fn crowding_is_measured_within_each_front() {
        let points = [[0.0, 8.0], [3.0, 2.0], [5.0, 5.0], [1.0, 4.0], [4.0, 0.0]]
            .map(|values| ParetoPoint { infeasibility: 0, values: values.into() });
        assert_eq!(ranks(&points, &StopSignal::default()), [0, 0, 1, 0, 0]);
        let end = f64::INFINITY;
        assert_eq!(
            crowding(&points, &StopSignal::default()),
            [end, 0.75 + 0.5, end, 0.75 + 0.75, end]
        );
    }
}
