//! The distributions of durations and breakdowns, for the simulator and the question `risk`.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Triangular};

/// Times are in the shop's unit. Each `chance` is a draw between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Disturbances {
    pub draws: usize,
    /// The least and the greatest factor on a duration.
    pub factors: [f64; 2],
    /// The mean time between two breakdowns of a machine.
    pub between_breakdowns: Option<f64>,
    /// The likeliest length of a breakdown, which takes from a quarter to four times as long.
    pub repair: f64,
}

impl Disturbances {
    /// The factor on one operation's durations.
    pub fn factor(&self, chance: f64) -> f64 {
        triangle([self.factors[0], 1.0, self.factors[1]], chance)
    }

    /// The start and the end of each breakdown of one machine that begins in this period.
    pub fn breakdowns(
        &self,
        [from, until]: [f64; 2],
        mut chance: impl FnMut() -> f64,
    ) -> impl Iterator<Item = [f64; 2]> {
        let (repair, mut failure) = ([0.25, 1.0, 4.0].map(|times| times * self.repair), from);
        std::iter::from_fn(move || {
            failure -= self.between_breakdowns? * chance().ln();
            (failure < until).then(|| [failure, failure + triangle(repair, chance())])
        })
    }
}

/// The inverse distribution function of a triangular distribution.
pub fn triangle([low, likeliest, high]: [f64; 3], chance: f64) -> f64 {
    Triangular::new(low, high, likeliest).map_or(likeliest, |spread| spread.inverse_cdf(chance))
}
