//! Pareto dominance, fronts and their measures.

mod front;
mod hypervolume;
mod sorting;

use std::cmp::Ordering;

pub use self::front::ParetoFront as Front; // ALIAS
pub use self::front::{ParetoFront, max_front_size, thin_front};
pub use self::hypervolume::hypervolume;
pub use self::sorting::{crowding, ranks};
use super::{Context, Measures};
use crate::shop::Ticks;

/// The values by which Pareto dominance compares a solution.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub struct ParetoPoint {
    pub infeasibility: Ticks,
    /// Its criteria, each to be minimised.
    pub values: Vec<f64>,
}

impl ParetoPoint {
    /// The criteria are the metrics of the run's front, or else the levels of the objective.
    pub fn new(context: &Context, measures: &Measures) -> Self {
        let objective = &context.objective;
        let values = match context.front_metrics() {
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
