//! Wilcoxon's signed-rank test: do paired differences lean to one side?

use super::ranks::Ranks;
use super::tails;

/// Up to this many differences that are not zero, p is exact, with ties too.
const EXACT: usize = 50;

#[derive(Clone, Copy, Debug)]
pub struct SignedRank {
    pub p: f64,
    /// The sum of the ranks of the negative differences.
    pub below: f64,
    /// The sum of the ranks of the positive differences.
    pub above: f64,
}

impl SignedRank {
    /// Differences of zero are left out, as Wilcoxon did.
    pub fn test(differences: &[f64]) -> Self {
        let differences = Vec::from_iter(differences.iter().copied().filter(|&one| one != 0.0));
        let ranks = Ranks::of(&Vec::from_iter(differences.iter().map(|one| one.abs())));
        let (mut below, mut above) = (0.0, 0.0);
        for (&difference, rank) in differences.iter().zip(&ranks.values) {
            *(if difference < 0.0 { &mut below } else { &mut above }) += rank;
        }
        let p = if differences.len() <= EXACT {
            tails::exact(&ways_to_sign(&ranks.doubled()), (2.0 * above) as usize)
        } else {
            let n = differences.len() as f64;
            let variance = (n * (n + 1.0) * (2.0 * n + 1.0) - ranks.ties / 2.0) / 24.0;
            tails::normal((above - below).abs() / 2.0, variance)
        };
        Self { p, below, above }
    }

    /// The p of this many differences that all have one sign.
    pub fn least_p(count: usize) -> f64 {
        0.5_f64.powf(count as f64 - 1.0).min(1.0)
    }
}

/// For each sum, how many subsets of the `ranks` add up to it.
fn ways_to_sign(ranks: &[usize]) -> Vec<f64> {
    let mut ways = vec![1.0];
    for &rank in ranks {
        ways.resize(ways.len() + rank, 0.0);
        (rank..ways.len()).rev().for_each(|sum| ways[sum] += ways[sum - rank]);
    }
    ways
}
