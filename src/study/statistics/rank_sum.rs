//! The Wilcoxon–Mann–Whitney test: does one of two independent samples tend to be less?

use statrs::function::factorial::binomial;

use super::ranks::Ranks;
use super::tails;

/// Up to this many values in both samples together, p is exact, with ties too.
const EXACT: usize = 60;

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
        let p = if ranks.values.len() <= EXACT {
            tails::exact(&ways_to_draw(first.len(), &ranks.doubled()), (2.0 * sum) as usize)
        } else {
            let all = m + n;
            let variance = m * n / 12.0 * (all + 1.0 - ranks.ties / (all * (all - 1.0)));
            tails::normal((losses - m * n / 2.0).abs() - 0.5, variance)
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
