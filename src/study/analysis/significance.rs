//! Whether two configs differ: on each shop by the rank-sum test of their runs, and across shops by
//! the signed-rank test of their means.

use serde::Serialize;

use super::results::{ShopRankSumTest, ShopResults, TestOutcome};
use crate::study::statistics::{RankSum, SignedRank, holm, mean};

/// Tests each pair on each shop. Holm's correction spans all shops, or else a study of many
/// would be sure to show a difference somewhere.
pub fn test_each_shop(shops: &mut [ShopResults], pairings: &[[&str; 2]], level: f64) {
    for shop in shops.iter_mut() {
        let test = |&[config, against]: &[&str; 2]| {
            let RankSum { p, effect } =
                RankSum::test(&shop.of(config)?.scores, &shop.of(against)?.scores);
            let (config, against) = (config.into(), against.into());
            Some(ShopRankSumTest {
                config,
                against,
                effect,
                p,
                holm_p: p,
                outcome: TestOutcome::Undecided,
            })
        };
        shop.tests = pairings.iter().filter_map(test).collect();
    }
    let tests = Vec::from_iter(shops.iter_mut().flat_map(|shop| &mut shop.tests));
    let adjusted = holm(&Vec::from_iter(tests.iter().map(|test| test.p)));
    for (test, holm_p) in tests.into_iter().zip(adjusted) {
        test.holm_p = holm_p;
        test.outcome = TestOutcome::of(holm_p <= level, test.effect > 0.5);
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct AcrossShopsTest {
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
    pub outcome: TestOutcome,
}

impl AcrossShopsTest {
    /// How many shops both have run on.
    pub fn shops(&self) -> usize {
        self.ahead + self.equal + self.behind
    }
}

/// For each pair that has run on a common shop.
pub fn test_across_shops(
    shops: &[ShopResults],
    pairings: &[[&str; 2]],
    level: f64,
) -> Vec<AcrossShopsTest> {
    let test = |&[config, against]: &[&str; 2]| {
        let lead =
            |shop: &ShopResults| Some(shop.of(config)?.score.lead_over(shop.of(against)?.score));
        let leads = Vec::from_iter(shops.iter().filter_map(lead));
        let SignedRank { p, below, above } = SignedRank::test(&leads);
        let count = |holds: fn(f64) -> bool| leads.iter().filter(|&&lead| holds(lead)).count();
        let tests = || shops.iter().filter_map(|shop| shop.shop_test(config, against));
        let pair = AcrossShopsTest {
            config: config.into(),
            against: against.into(),
            ahead: count(|lead| lead > 0.0),
            equal: count(|lead| lead == 0.0),
            behind: count(|lead| lead < 0.0),
            wins: tests().filter(|test| test.outcome == TestOutcome::Better).count(),
            losses: tests().filter(|test| test.outcome == TestOutcome::Worse).count(),
            lead: 100.0 * mean(leads.iter().copied()),
            p,
            holm_p: p,
            outcome: TestOutcome::Undecided,
        };
        (pair.shops() > 0).then_some((pair, above > below))
    };
    let tested = Vec::from_iter(pairings.iter().filter_map(test));
    let adjusted = holm(&Vec::from_iter(tested.iter().map(|(pair, _)| pair.p)));
    let judged = |((pair, is_ahead), holm_p): ((AcrossShopsTest, bool), f64)| AcrossShopsTest {
        holm_p,
        outcome: TestOutcome::of(holm_p <= level, is_ahead),
        ..pair
    };
    tested.into_iter().zip(adjusted).map(judged).collect()
}
