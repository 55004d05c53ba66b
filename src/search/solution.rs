//! The common currency of the blocks.

use serde::{Deserialize, Serialize};

use super::{Decisions, Decoder, Measures, Problem};
use crate::shop::{Schedule, Ticks};

/// Decisions with the times that they lead to when every operation starts as early as they allow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub decisions: Decisions,
    /// By operation.
    pub starts: Vec<Ticks>,
    pub measures: Measures,
}

impl Solution {
    pub fn new(problem: &Problem, decisions: Decisions) -> Self {
        let mut decoder = Decoder::new(problem);
        let measures = decoder.time(problem, &decisions);
        Self { decisions, starts: decoder.starts(), measures }
    }

    /// The operations in order of their starts. It is valid unless the solution is infeasible.
    pub fn schedule(&self, problem: &Problem) -> Schedule {
        Decoder::of(problem, &self.decisions).schedule(problem, &self.decisions)
    }
}
