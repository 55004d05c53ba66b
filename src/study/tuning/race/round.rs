//! One race: heat after heat, without the candidates that have been shown to be worse.

use super::field::Field;
use crate::error::Result;
use crate::study::statistics::{Friedman, SignedRank};

/// The heats before the first test.
pub const FIRST_TEST: usize = 5;
/// A race that has dropped nobody in so many heats leaves its runs to the next.
const PATIENCE: usize = 4;

pub struct Rules {
    pub level: f64,
    /// The race is over when no more than these are left.
    pub finalists: usize,
    /// Or before the field would have done more runs than these in all.
    pub runs: usize,
    pub is_last: bool,
}

pub struct Finish {
    /// The best first.
    pub survivors: Vec<usize>,
    pub heats: usize,
}

/// The `elites` have run the first `known` heats, and stay until the others have run them too.
pub fn race(
    field: &mut Field,
    elites: &[usize],
    newcomers: &[usize],
    known: usize,
    rules: &Rules,
) -> Result<Finish> {
    // A new heat comes first, so that the elites' good luck on the old ones is not all that counts.
    let mut order = [known].into_iter().chain((0..known).rev()).chain(known + 1..);
    let mut alive = [elites, newcomers].concat();
    let (mut heats, mut idle) = (Vec::new(), 0);
    loop {
        let next =
            Vec::from_iter(order.by_ref().take(if heats.is_empty() { FIRST_TEST } else { 1 }));
        let missing = field.missing(&alive, &next);
        if field.runs() + missing.len() > rules.runs {
            break;
        }
        field.run(missing)?;
        heats.extend(next);

        let (before, has_caught_up) = (alive.len(), heats.len() > known);
        let mut beaten = beaten(&field.gaps(&alive, &heats), rules.level).into_iter();
        alive
            .retain(|one| beaten.next() == Some(false) || (!has_caught_up && elites.contains(one)));
        idle = if has_caught_up && alive.len() == before { idle + 1 } else { 0 };
        let is_stuck = idle >= PATIENCE && !rules.is_last;
        if has_caught_up && (alive.len() <= rules.finalists || is_stuck) {
            break;
        }
    }
    Ok(Finish { survivors: ranked(field, alive, &heats), heats: heats.len() })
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
fn ranked(field: &Field, alive: Vec<usize>, heats: &[usize]) -> Vec<usize> {
    if heats.is_empty() {
        return alive;
    }
    let ranks = Friedman::test(&field.gaps(&alive, heats)).mean_ranks;
    let mut ranked = Vec::from_iter(ranks.into_iter().zip(alive));
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    ranked.into_iter().map(|(_, candidate)| candidate).collect()
}
