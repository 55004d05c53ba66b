//! Now and then a late job counts for more than it should, until the search has made room for it.
//!
//! A job that misses a shift's end is late by the whole night or weekend, and no single move brings
//! it back. While it is urged, a series of moves does, at the expense of jobs that have slack.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::neighbourhood::Neighbourhood;
use crate::search::{Problem, Rng};
use crate::shop::JobId;

/// After so many moves another job is urged, and the earlier urges fade.
const PERIOD: u32 = 2_500;
const FADING: f64 = 0.8;
const REMEMBERED: usize = 16;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Urges {
    /// Newest first, with what a tick of the job's tardiness cost when it was picked.
    urged: Vec<(JobId, f64)>,
    moves: u32,
}

impl Urges {
    /// Counts a move; true if the urges have changed.
    #[inline]
    pub fn tick(&mut self, problem: &Problem, search: &Neighbourhood, rng: &mut Rng) -> bool {
        self.moves = (self.moves + 1) % PERIOD;
        if self.moves != 1 {
            return false;
        }
        self.urged.truncate(REMEMBERED - 1);
        self.urged.iter_mut().for_each(|(_, price)| *price *= FADING);
        let late = || problem.shop.job_ids().map(|job| (job, search.overdue(problem, job)));
        let mut ticket = rng.random::<f64>() * late().map(|(_, late)| late.cost).sum::<f64>();
        let picked = late().find(|(_, late)| {
            ticket -= late.cost;
            ticket < 0.0
        });
        if let Some((job, late)) = picked {
            self.urged.retain(|&(other, _)| other != job);
            self.urged.insert(0, (job, late.price));
        }
        true
    }

    /// What each urged job pays on top for a tick of tardiness. A new one pays `urgency` times in all.
    pub fn surcharges(&self, urgency: f64) -> impl Iterator<Item = (JobId, f64)> {
        self.urged.iter().map(move |&(job, price)| (job, price * (urgency - 1.0)))
    }
}
