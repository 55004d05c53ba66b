//! Summaries, rank tests and quality indicators, on plain numbers.

mod rank_tests;
#[cfg(test)]
mod tests;

pub use rank_tests::{Friedman, RankSum, SignedRank, holm};
use serde::Serialize;

/// A sample in a few numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct SampleSummary {
    pub least: f64,
    pub lower_quartile: f64,
    pub median: f64,
    pub upper_quartile: f64,
    #[serde(rename = "greatest")]
    pub most: f64,
    pub mean: f64,
    /// The sample's standard deviation; none for a single value.
    pub deviation: Option<f64>,
}

impl SampleSummary {
    /// None if there are no values.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sorted = Vec::from_iter(values);
        sorted.sort_by(f64::total_cmp);
        let (&least, &most) = sorted.first().zip(sorted.last())?;
        // Rounding must not give equal values a mean of their own, and with it a deviation.
        let mean = mean(sorted.iter().copied()).max(least).min(most);
        let squares: f64 = sorted.iter().map(|value| (value - mean).powi(2)).sum();
        let deviation = (sorted.len() > 1).then(|| (squares / (sorted.len() - 1) as f64).sqrt());
        let [lower_quartile, median, upper_quartile] =
            [0.25, 0.5, 0.75].map(|share| quantile(&sorted, share));
        Some(Self { least, lower_quartile, median, upper_quartile, most, mean, deviation })
    }
}

/// Not a number if there are no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, count), value| (sum + value, count + 1.0);
    let (sum, count) = values.into_iter().fold((0.0, 0.0), add);
    sum / count
}

/// To ten digits, so that values tie which differ only by the noise of floating point.
pub fn rounded(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value)
}

/// Interpolated between the two nearest of the rising values, of which there is at least one.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

/// The inverted generational distance IGD+ of Ishibuchi and others (2015):
/// the mean distance from a point of `reference` to the region that `front` dominates.
pub fn igd_plus(front: &[Vec<f64>], reference: &[Vec<f64>]) -> f64 {
    mean(reference.iter().map(|wanted| {
        let shortfall = |point: &Vec<f64>| {
            let excesses = point.iter().zip(wanted).map(|(has, wants)| (has - wants).max(0.0));
            excesses.map(|excess| excess * excess).sum::<f64>().sqrt()
        };
        front.iter().map(shortfall).fold(f64::INFINITY, f64::min)
    }))
}
