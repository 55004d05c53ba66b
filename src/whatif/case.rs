//! A settled shop that is being replanned, and the best schedule known of it.

use super::draft::Settled;
use crate::error::Result;
use crate::formats::RunFacts;
use crate::pipeline::Yardstick;
use crate::search::Score;
use crate::shop::Schedule;

pub struct Case {
    pub settled: Settled,
    pub yardstick: Yardstick,
    pub best: Schedule,
    pub score: Score,
    /// What its own searches have spent and proved.
    pub facts: RunFacts,
    /// The round of sharing in which the others hear of its best; none if that is still to come.
    pub told_in: Option<u64>,
    /// The last round of sharing that it has heard.
    pub heard: u64,
}

impl Case {
    /// Begins with the pushed plan, so that it never ends up worse.
    pub fn new(settled: Settled, yardstick: Yardstick) -> Result<Self> {
        let (best, facts) = (settled.pushed.clone(), RunFacts::default());
        let score = yardstick.score(&settled.shop, &best)?;
        Ok(Self { settled, yardstick, best, score, facts, told_in: None, heard: 0 })
    }

    /// Takes a valid schedule if it is better.
    pub fn offer(&mut self, score: Score, schedule: Schedule) {
        if score < self.score {
            (self.score, self.best, self.told_in) = (score, schedule, None);
        }
    }
}
