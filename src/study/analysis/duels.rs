//! Two configs on one shop: the rank-sum test of their runs.

use serde::Serialize;

use super::ShopResults;
use crate::study::statistics::{RankSum, holm};

#[derive(Clone, Debug, Serialize)]
pub struct Duel {
    pub config: String,
    pub against: String,
    /// The chance that a run of `config` beats a run of `against`, a tie counting half.
    pub effect: f64,
    pub p: f64,
    pub holm_p: f64,
    pub outcome: Outcome,
}

/// What a test says of the first of two configs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Better,
    Worse,
    Undecided,
}

impl Outcome {
    pub(super) fn of(is_significant: bool, is_ahead: bool) -> Self {
        match (is_significant, is_ahead) {
            (false, _) => Self::Undecided,
            (true, true) => Self::Better,
            (true, false) => Self::Worse,
        }
    }
}

/// Tests each match on each shop. Holm's correction spans all shops, or else a study of many
/// would be sure to show a difference somewhere.
pub fn hold(shops: &mut [ShopResults], matches: &[[&str; 2]], level: f64) {
    for shop in shops.iter_mut() {
        let duel = |&[config, against]: &[&str; 2]| {
            let RankSum { p, effect } =
                RankSum::test(&shop.of(config)?.scores, &shop.of(against)?.scores);
            let (config, against) = (config.into(), against.into());
            Some(Duel { config, against, effect, p, holm_p: p, outcome: Outcome::Undecided })
        };
        shop.tests = matches.iter().filter_map(duel).collect();
    }
    let duels = Vec::from_iter(shops.iter_mut().flat_map(|shop| &mut shop.tests));
    let adjusted = holm(&Vec::from_iter(duels.iter().map(|duel| duel.p)));
    for (duel, holm_p) in duels.into_iter().zip(adjusted) {
        duel.holm_p = holm_p;
        duel.outcome = Outcome::of(holm_p <= level, duel.effect > 0.5);
    }
}

impl ShopResults {
    pub fn duel(&self, config: &str, against: &str) -> Option<&Duel> {
        self.tests.iter().find(|duel| duel.config == config && duel.against == against)
    }
}
