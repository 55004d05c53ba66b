//! One number for each run on a shop, of which less is better.

use crate::study::analysis::Yardstick;
use crate::study::statistics::{mean, rounded};
use crate::study::{Reference, Row};

/// In percent above the best known or found; for fronts, the percent of the hypervolume that is
/// missing. A failed run is worse than any other.
pub fn gaps(runs: &[&Row], reference: &Reference) -> Vec<f64> {
    let objectives = || runs.iter().filter_map(|row| row.objective);
    let best = objectives().chain(reference.upper).fold(f64::INFINITY, f64::min);
    // Where the best is zero, as tardiness may be, the mean run sets the scale.
    let scale = if best == 0.0 { mean(objectives().map(f64::abs)) } else { best.abs() };
    let has_fronts = runs.iter().any(|row| !row.front.is_empty());
    let yardstick = has_fronts.then(|| Yardstick::new(reference.front.clone(), runs));
    let gap = |row: &&Row| match (row.objective, &yardstick) {
        (None, _) => f64::NAN,
        (_, Some(front)) => rounded(100.0 - 100.0 * front.volume(&row.front) / front.hypervolume),
        (Some(value), None) if rounded(value) == rounded(best) => 0.0,
        (Some(value), None) => rounded(100.0 * (value - best) / scale),
    };
    let gaps = Vec::from_iter(runs.iter().map(gap));
    // Far worse than any result, and finite, so that it can be part of a mean.
    let failed = 100.0 + 2.0 * gaps.iter().copied().fold(0.0, f64::max);
    gaps.into_iter().map(|gap| if gap.is_nan() { failed } else { gap }).collect()
}
