//! One race: heat after heat, without the candidates that have been shown to be worse.

use super::candidates::CandidateConfigs;
use crate::error::Result;
use crate::study::statistics::{Friedman, SignedRank};

/// The heats before the first test.
pub const FIRST_TEST: usize = 5;
/// A race that has dropped nobody in so many heats leaves its runs to the next.
const PATIENCE: usize = 4;

pub struct RoundLimits {
    pub level: f64,
    /// The race is over when no more than these are left.
    pub finalists: usize,
    /// Or before the field would have done more runs than these in all.
    pub runs: usize,
    pub is_last: bool,
}

pub struct RoundResult {
    /// The best first.
    pub survivors: Vec<usize>,
    pub heats: usize,
}

/// The `elites` have run the first `known` heats, and stay until the others have run them too.
pub fn race(
    pool: &mut CandidateConfigs,
    elites: &[usize],
    newcomers: &[usize],
    known: usize,
    limits: &RoundLimits,
) -> Result<RoundResult> {
    // A new heat comes first, so that the elites' good luck on the old ones is not all that counts.
    let mut order = [known].into_iter().chain((0..known).rev()).chain(known + 1..);
    let mut alive = [elites, newcomers].concat();
    let (mut heats, mut idle) = (Vec::new(), 0);
    loop {
        let next =
            Vec::from_iter(order.by_ref().take(if heats.is_empty() { FIRST_TEST } else { 1 }));
        let missing = pool.missing(&alive, &next);
        if pool.runs() + missing.len() > limits.runs {
            break;
        }
        pool.run(missing)?;
        heats.extend(next);

        let (before, has_caught_up) = (alive.len(), heats.len() > known);
        let mut beaten = beaten(&pool.gaps(&alive, &heats), limits.level).into_iter();
        alive
            .retain(|one| beaten.next() == Some(false) || (!has_caught_up && elites.contains(one)));
        idle = if has_caught_up && alive.len() == before { idle + 1 } else { 0 };
        let is_stuck = idle >= PATIENCE && !limits.is_last;
        if has_caught_up && (alive.len() <= limits.finalists || is_stuck) {
            break;
        }
    }
    Ok(RoundResult { survivors: ranked(pool, alive, &heats), heats: heats.len() })
}

/// Whether each candidate is significantly worse than the best.
fn beaten(gaps: &[Vec<f64>], level: f64) -> Vec<bool> {
    if gaps[0].len() == 2 {
        let differences = Vec::from_iter(gaps.iter().map(|heat| heat[0] - heat[1]));
        let SignedRank { p, below, above } = SignedRank::test(&differences);
        return vec![p <= level && above > below, p <= level && below > above];
    }
    let test = Friedman::test(gaps);
    let best = test.mean_ranks.iter().copied().fold(f64::INFINITY, f64::min);
    let limit = best + test.critical_difference(level);
    test.mean_ranks.iter().map(|&rank| rank > limit).collect()
}

/// Among equals the older comes first, so the untuned config yields only to a better one.
fn ranked(pool: &CandidateConfigs, alive: Vec<usize>, heats: &[usize]) -> Vec<usize> {
    if heats.is_empty() {
        return alive;
    }
    let ranks = Friedman::test(&pool.gaps(&alive, heats)).mean_ranks;
    let mut ranked = Vec::from_iter(ranks.into_iter().zip(alive));
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    ranked.into_iter().map(|(_, candidate)| candidate).collect()
}
