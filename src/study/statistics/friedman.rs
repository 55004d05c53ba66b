//! Friedman's test: ranked within each block, do some treatments keep coming first?

use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

use super::ranks::Ranks;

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
