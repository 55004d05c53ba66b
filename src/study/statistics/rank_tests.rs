//! The rank-sum, signed-rank and Friedman tests, and Holm's correction. Every p is two-sided.

use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};
use statrs::function::erf::erfc;
use statrs::function::factorial::binomial;

/// Up to this many values in both samples together, p is exact, with ties too.
const EXACT_RANK_SUM: usize = 60;

/// The Wilcoxon–Mann–Whitney test: does one of two independent samples tend to be less?
#[derive(Clone, Copy, Debug)]
pub struct RankSum {
    pub p: f64,
    /// Vargha and Delaney's A: the chance that a value of the first sample is less than one of
    /// the second, a tie counting half.
    pub effect: f64,
}

impl RankSum {
    /// Neither sample is empty.
    pub fn test(first: &[f64], second: &[f64]) -> Self {
        let ranks = Ranks::of(&[first, second].concat());
        let (m, n) = (first.len() as f64, second.len() as f64);
        let sum: f64 = ranks.values[..first.len()].iter().sum();
        let losses = sum - m * (m + 1.0) / 2.0;
        let p = if ranks.values.len() <= EXACT_RANK_SUM {
            exact_p(&ways_to_draw(first.len(), &ranks.doubled()), (2.0 * sum) as usize)
        } else {
            let all = m + n;
            let variance = m * n / 12.0 * (all + 1.0 - ranks.ties / (all * (all - 1.0)));
            normal_p((losses - m * n / 2.0).abs() - 0.5, variance)
        };
        Self { p, effect: 1.0 - losses / (m * n) }
    }

    /// The p of samples of these sizes that do not overlap.
    pub fn least_p(first: usize, second: usize) -> f64 {
        2.0 / binomial((first + second) as u64, first as u64)
    }
}

/// For each sum, in how many ways `count` of the rising `ranks` add up to it.
fn ways_to_draw(count: usize, ranks: &[usize]) -> Vec<f64> {
    let mut ways = vec![Vec::new(); count + 1];
    ways[0].push(1.0);
    for &rank in ranks {
        for drawn in (1..=count).rev() {
            let (fewer, more) = ways.split_at_mut(drawn);
            let (without, with) = (&fewer[drawn - 1], &mut more[0]);
            with.resize(without.len() + rank, 0.0);
            with[rank..].iter_mut().zip(without).for_each(|(with, without)| *with += without);
        }
    }
    ways.swap_remove(count)
}

/// Up to this many differences that are not zero, p is exact, with ties too.
const EXACT_SIGNED_RANK: usize = 50;

/// Wilcoxon's signed-rank test: do paired differences lean to one side?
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
        let p = if differences.len() <= EXACT_SIGNED_RANK {
            exact_p(&ways_to_sign(&ranks.doubled()), (2.0 * above) as usize)
        } else {
            let n = differences.len() as f64;
            let variance = (n * (n + 1.0) * (2.0 * n + 1.0) - ranks.ties / 2.0) / 24.0;
            normal_p((above - below).abs() / 2.0, variance)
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

/// Friedman's test: ranked within each block, do some treatments keep coming first?
#[derive(Clone, Debug)]
pub struct Friedman {
    /// Of each treatment; 1 is the least value of every block.
    pub mean_ranks: Vec<f64>,
    /// Corrected for ties.
    pub statistic: f64,
    /// By the chi-squared distribution.
    pub p: f64,
    blocks: f64,
    /// The squares of the ranks, summed around each treatment's own mean.
    residue: f64,
}

impl Friedman {
    /// There is a block, and each has a value for every treatment.
    pub fn test(blocks: &[Vec<f64>]) -> Self {
        let ranks = Vec::from_iter(blocks.iter().map(|block| Ranks::of(block).values));
        let (n, k) = (blocks.len() as f64, blocks[0].len() as f64);
        let mean_rank = |treatment| ranks.iter().map(|block| block[treatment]).sum::<f64>() / n;
        let mean_ranks = Vec::from_iter((0..blocks[0].len()).map(|index: usize| mean_rank(index)));

        let square = |rank: &f64| (rank - (k + 1.0) / 2.0).powi(2);
        let total: f64 = ranks.iter().flatten().map(square).sum();
        let between = n * mean_ranks.iter().map(square).sum::<f64>();
        let statistic = if total > 0.0 { n * (k - 1.0) * between / total } else { 0.0 };
        let p = ChiSquared::new(k - 1.0).map_or(1.0, |chance| chance.sf(statistic));
        Self { mean_ranks, statistic, p, blocks: n, residue: (total - between).max(0.0) }
    }

    /// By how much two mean ranks must differ to differ at `level`, after Conover. It is infinite
    /// if the test itself finds no difference.
    pub fn critical_difference(&self, level: f64) -> f64 {
        let freedom = (self.blocks - 1.0) * (self.mean_ranks.len() as f64 - 1.0);
        match StudentsT::new(0.0, 1.0, freedom) {
            Ok(chance) if self.p < level => {
                let error = (2.0 * self.residue / (self.blocks * freedom)).sqrt();
                chance.inverse_cdf(1.0 - level / 2.0) * error
            }
            _ => f64::INFINITY,
        }
    }
}

/// The p-values raised so that the chance of any false finding among them stays within the level.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut adjusted = vec![0.0; p_values.len()];
    let mut highest = 0.0_f64;
    for (place, index) in order.into_iter().enumerate() {
        highest = highest.max((p_values.len() - place) as f64 * p_values[index]);
        adjusted[index] = highest.min(1.0);
    }
    adjusted
}

/// Ranks from 1 for the least value. Equal values share the mean of their places.
struct Ranks {
    values: Vec<f64>,
    /// The sum of `t³ − t` over the groups of `t` equal values, by which ties narrow a variance.
    ties: f64,
}

impl Ranks {
    fn of(sample: &[f64]) -> Self {
        let mut order = Vec::from_iter(0..sample.len());
        order.sort_by(|&a, &b| sample[a].total_cmp(&sample[b]));
        let mut ranks = Self { values: vec![0.0; sample.len()], ties: 0.0 };
        let mut below = 0.0;
        for equals in order.chunk_by(|&a, &b| sample[a] == sample[b]) {
            let count = equals.len() as f64;
            equals.iter().for_each(|&index| ranks.values[index] = below + (count + 1.0) / 2.0);
            ranks.ties += count.powi(3) - count;
            below += count;
        }
        ranks
    }

    /// Twice each rank, which is a whole number, in rising order.
    fn doubled(&self) -> Vec<usize> {
        let mut doubled = Vec::from_iter(self.values.iter().map(|rank| (2.0 * rank) as usize));
        doubled.sort_unstable();
        doubled
    }
}

/// Twice the smaller tail, where `ways[s]` counts the outcomes whose statistic is `s`.
fn exact_p(ways: &[f64], seen: usize) -> f64 {
    let count = |outcomes: &[f64]| outcomes.iter().sum::<f64>();
    (2.0 * count(&ways[..=seen]).min(count(&ways[seen..])) / count(ways)).min(1.0)
}

/// For a statistic that lies `distance` from the mean of a normal distribution.
fn normal_p(distance: f64, variance: f64) -> f64 {
    if distance <= 0.0 { 1.0 } else { erfc(distance / (2.0 * variance).sqrt()) }
}
