//! Whether a counted budget means the same to two configs.

use std::collections::HashMap;

use serde::Serialize;

use crate::study::{RunRow, StudyDescription};

/// Two configs count alike while their figures are within this factor of each other.
const TOLERANCE: f64 = 1.25;

/// Two configs that are not tested against each other, since the same count gave them other work.
#[derive(Clone, Debug, Serialize)]
pub struct UnequalCounts {
    pub config: String,
    pub against: String,
    #[serde(flatten)]
    pub difference: CountDifference,
}

/// With the figure of each of the two.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CountDifference {
    /// The share of the evaluations that each weighed a whole neighbourhood.
    Neighbourhoods([f64; 2]),
    EvaluationsPerIteration([f64; 2]),
}

/// Whether all configs have one budget, and that counts evaluations or iterations.
pub fn is_counted(description: &StudyDescription) -> bool {
    description.budget.is_some() && !description.is_timed
}

/// Takes the pairs that count differently out of `pairings`.
pub fn set_aside(
    pairings: &mut Vec<[&str; 2]>,
    rows: &[&RunRow],
    description: &StudyDescription,
) -> Vec<UnequalCounts> {
    // The neighbourhoods, evaluations and iterations of each config on each shop.
    let mut sums = HashMap::<_, [u64; 3]>::new();
    for row in rows.iter().filter(|row| row.objective.is_some() && is_counted(description)) {
        let Some(neighbourhoods) = row.neighbourhoods else { continue };
        let sum = sums.entry((row.config.as_str(), row.shop.as_str())).or_default();
        *sum = [sum[0] + neighbourhoods, sum[1] + row.evaluations, sum[2] + row.iterations];
    }
    let mut unequal = Vec::new();
    pairings.retain(|&[config, against]| {
        let of_both = |shop: &String| {
            Some([*sums.get(&(config, shop.as_str()))?, *sums.get(&(against, shop.as_str()))?])
        };
        let common = Vec::from_iter(description.shops.iter().filter_map(of_both));
        let differing = |above: usize, below: usize| {
            let sum =
                |side: usize, of: usize| common.iter().map(|both| both[side][of]).sum::<u64>();
            let [one, other] =
                [0, 1].map(|side| sum(side, above) as f64 / sum(side, below).max(1) as f64);
            (one.max(other) > TOLERANCE * one.min(other)).then_some([one, other])
        };
        let steps = differing(1, 2).filter(|_| description.counts_iterations);
        let difference = (steps.map(CountDifference::EvaluationsPerIteration))
            .or(differing(0, 1).map(CountDifference::Neighbourhoods));
        unequal.extend(difference.map(|difference| UnequalCounts {
            config: config.into(),
            against: against.into(),
            difference,
        }));
        difference.is_none()
    });
    unequal
}
