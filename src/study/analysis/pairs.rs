//! Two configs across shops: the signed-rank test of their means.

use serde::Serialize;

use super::{Outcome, ShopResults};
use crate::study::statistics::{SignedRank, holm, mean};

#[derive(Clone, Debug, Serialize)]
pub struct Pair {
    pub config: String,
    pub against: String,
    /// On how many shops `config` has fewer failures, or else a better mean.
    pub ahead: usize,
    pub equal: usize,
    pub behind: usize,
    /// On how many the rank-sum test calls it better.
    pub wins: usize,
    pub losses: usize,
    /// By how many percent it is better, in the mean over the shops.
    pub lead: f64,
    pub p: f64,
    pub holm_p: f64,
    pub outcome: Outcome,
}

impl Pair {
    /// How many shops both have run on.
    pub fn shops(&self) -> usize {
        self.ahead + self.equal + self.behind
    }
}

/// For each match that has a shop.
pub fn compare(shops: &[ShopResults], matches: &[[&str; 2]], level: f64) -> Vec<Pair> {
    let test = |&[config, against]: &[&str; 2]| {
        let lead =
            |shop: &ShopResults| Some(shop.of(config)?.score.lead_over(shop.of(against)?.score));
        let leads = Vec::from_iter(shops.iter().filter_map(lead));
        let SignedRank { p, below, above } = SignedRank::test(&leads);
        let count = |holds: fn(f64) -> bool| leads.iter().filter(|&&lead| holds(lead)).count();
        let duels = || shops.iter().filter_map(|shop| shop.duel(config, against));
        let pair = Pair {
            config: config.into(),
            against: against.into(),
            ahead: count(|lead| lead > 0.0),
            equal: count(|lead| lead == 0.0),
            behind: count(|lead| lead < 0.0),
            wins: duels().filter(|duel| duel.outcome == Outcome::Better).count(),
            losses: duels().filter(|duel| duel.outcome == Outcome::Worse).count(),
            lead: 100.0 * mean(leads.iter().copied()),
            p,
            holm_p: p,
            outcome: Outcome::Undecided,
        };
        (pair.shops() > 0).then_some((pair, above > below))
    };
    let tested = Vec::from_iter(matches.iter().filter_map(test));
    let adjusted = holm(&Vec::from_iter(tested.iter().map(|(pair, _)| pair.p)));
    let judged = |((pair, is_ahead), holm_p): ((Pair, bool), f64)| Pair {
        holm_p,
        outcome: Outcome::of(holm_p <= level, is_ahead),
        ..pair
    };
    tested.into_iter().zip(adjusted).map(judged).collect()
}
