//! From a statistic to its two-sided p.

use statrs::function::erf::erfc;

/// Twice the smaller tail, where `ways[s]` counts the outcomes whose statistic is `s`.
pub fn exact(ways: &[f64], seen: usize) -> f64 {
    let count = |outcomes: &[f64]| outcomes.iter().sum::<f64>();
    (2.0 * count(&ways[..=seen]).min(count(&ways[seen..])) / count(ways)).min(1.0)
}

/// For a statistic that lies `distance` from the mean of a normal distribution.
pub fn normal(distance: f64, variance: f64) -> f64 {
    if distance <= 0.0 { 1.0 } else { erfc(distance / (2.0 * variance).sqrt()) }
}
