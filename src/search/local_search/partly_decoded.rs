//! Telling from the first operations that the decoder has timed that a move is a bad one.

use super::costs::DelayCosts;
use super::delta::OPTIMISM;
use super::order::LinkedMachineSequences;
use super::times::IncrementalTimes;
use crate::timing::{Problem, Timetable};

/// A move is looked at whenever so many more operations are timed.
const STRIDE: usize = 16;

/// A move on trial, for an objective that is a sum over the jobs.
pub struct PartlyDecodedMove<'a> {
    problem: &'a Problem,
    order: &'a LinkedMachineSequences,
    /// Without the move.
    timing: &'a IncrementalTimes,
    prices: &'a DelayCosts,
    counted: usize,
    /// What the jobs that end before the place `counted` cost more than they did.
    rise: f64,
    next_look: usize,
}

impl<'a> PartlyDecodedMove<'a> {
    pub fn new(
        problem: &'a Problem,
        (order, timing): (&'a LinkedMachineSequences, &'a IncrementalTimes),
        prices: &'a DelayCosts,
    ) -> Self {
        let last_touched = order.touched.iter().map(|&id| order.place(id)).max();
        let next_look = last_touched.unwrap_or(0).max(order.first_changed) + STRIDE;
        Self { problem, order, timing, prices, counted: order.first_changed, rise: 0.0, next_look }
    }

    /// False if the operations that are `placed` break a rule, or their jobs' costs have risen by
    /// more than the tolerance and the estimated gain of the last ones.
    pub fn may_stay_within(
        &mut self,
        tolerance: f64,
        placed: usize,
        timetable: &Timetable,
    ) -> bool {
        if placed < self.next_look || placed == self.order.len() {
            return true;
        }
        let mut gain = 0.0;
        for &id in &self.order.decisions.sequence[self.counted..placed] {
            let (old, new) = (self.timing.slot(id).span.end, timetable.span(id).end);
            let rules = self.problem.operation(id);
            if rules.closes_job {
                let (cost, surcharge) = self.prices.marginal.jobs[rules.job.index()].rise(old, new);
                self.rise += cost + surcharge;
            }
            gain += OPTIMISM * self.prices.of(id) * (old - new).max(0) as f32;
        }
        (self.counted, self.next_look) = (placed, placed + STRIDE);
        self.rise <= tolerance + f64::from(gain) && timetable.infeasibility() == 0
    }
}
