//! Incremental timing: only the operations that a move reaches are timed again, in order of time.
//!
//! Most moves are bad, and show it early. A delay that is still spreading is valued at the price of
//! the operation that it has reached, and the move is abandoned once the sum is too high.
//!
//! A change spreads along jobs and machines only. A rule that ties other operations together, such
//! as a shared resource, has to mark all later places as reached.

use super::costs::DelayCosts;
use super::order::LinkedMachineSequences;
use super::times::IncrementalTimes;
use crate::search::Problem;
use crate::shop::OperationId;
use crate::timing::BindingPredecessor;

/// A gain that is still spreading counts for more than its price, since it may get a job in before a break.
pub const OPTIMISM: f32 = 2.0;

/// When to abandon a move.
#[derive(Clone, Copy)]
pub struct AbandonLimits {
    /// By how much the objective's first expression may be expected to rise.
    pub tolerance: f64,
    pub may_break_pins: bool,
    /// Whether critical operations that it reaches stop waiting for their planned starts.
    pub unholds: bool,
}

pub struct DeltaEvaluator {
    /// A bit for each place whose operation is to be timed again.
    reached: Vec<u64>,
    /// By operation: what it is expected to add to the objective, until it is timed.
    expected: Vec<f32>,
    /// The last place that has been reached.
    last: usize,
}

impl DeltaEvaluator {
    pub fn new(operations: usize) -> Self {
        Self { reached: vec![0; operations.div_ceil(64)], expected: vec![0.0; operations], last: 0 }
    }

    /// Brings the timing up to date with the order's changes, and returns how much the surcharges
    /// rise by. If it abandons the move, both must be rolled back.
    pub fn retime(
        &mut self,
        problem: &Problem,
        (order, timing): (&mut LinkedMachineSequences, &mut IncrementalTimes),
        prices: &DelayCosts,
        limits: AbandonLimits,
    ) -> Option<f64> {
        self.last = 0;
        let mut word =
            order.touched.iter().map(|&id| self.reach(order, id) / 64).min().unwrap_or(0);
        let (last_touched, marginal) = (self.last, &prices.marginal);
        let (mut rise, mut surcharges) = (marginal.work * order.added_work as f64, 0.0);
        while let Some(place) = self.next(&mut word) {
            let operation = order.at(place);
            rise -= f64::from(std::mem::take(&mut self.expected[operation.index()]));
            if limits.unholds && order.is_held(operation) && prices.is_critical(operation) {
                order.hold(operation, false);
            }
            let (old, new) = (*timing.slot(operation), timing.time(problem, order, operation));
            timing.set(problem, operation, new);

            if new.span.end != old.span.end {
                // Working time is the fairer measure, but a touched operation may have changed calendars.
                let delay = match place > last_touched {
                    true => new.worked - old.worked,
                    false => (new.span.end - old.span.end).min(0),
                } as f32;
                let delay = if delay < 0.0 { delay * OPTIMISM } else { delay };
                let state = (&*order, &*timing, prices);
                if let Some(next) = order.link(operation).next {
                    rise += self.pass_on(state, delay, next, BindingPredecessor::Machine);
                }
                let step = problem.operation(operation);
                if step.closes_job {
                    for next in problem.successors(operation) {
                        rise += self.pass_on(state, delay, next, BindingPredecessor::Job);
                    }
                    let (cost, surcharge) =
                        marginal.jobs[step.job.index()].rise(old.span.end, new.span.end);
                    rise += cost + surcharge;
                    surcharges += surcharge;
                } else {
                    let next = OperationId::new(operation.index() + 1);
                    rise += self.pass_on(state, delay, next, BindingPredecessor::Job);
                }
            }

            if new.disruption != old.disruption {
                rise += marginal.of_move(new.disruption) - marginal.of_move(old.disruption);
            }
            let expected_rise = rise + marginal.setup * timing.added_setup() as f64;
            let breaks_pin = new.infeasibility > 0 && !limits.may_break_pins;
            if breaks_pin
                || (expected_rise > limits.tolerance && (last_touched..self.last).contains(&place))
            {
                while let Some(place) = self.next(&mut word) {
                    self.expected[order.at(place).index()] = 0.0;
                }
                return None;
            }
        }
        Some(surcharges)
    }

    /// Lets a delay reach the next operation, and returns what it is expected to cost there.
    #[inline(always)]
    fn pass_on(
        &mut self,
        (order, timing, prices): (&LinkedMachineSequences, &IncrementalTimes, &DelayCosts),
        delay: f32,
        next: OperationId,
        by: BindingPredecessor,
    ) -> f64 {
        self.reach(order, next);
        let slot = timing.slot(next);
        let binds = slot.bound_by == by && !(slot.idles && delay > 0.0);
        let expected = if binds { delay * prices.of(next) } else { 0.0 };
        self.expected[next.index()] += expected;
        f64::from(expected)
    }

    #[inline(always)]
    fn reach(&mut self, order: &LinkedMachineSequences, operation: OperationId) -> usize {
        let place = order.place(operation);
        self.reached[place / 64] |= 1 << (place % 64);
        self.last = self.last.max(place);
        place
    }

    /// Takes the first place that has been reached, which lies in this word or a later one.
    #[inline(always)]
    fn next(&mut self, word: &mut usize) -> Option<usize> {
        while self.reached[*word] == 0 {
            *word = Some(*word + 1).filter(|&next| next <= self.last / 64)?;
        }
        let bits = self.reached[*word];
        self.reached[*word] = bits & (bits - 1);
        Some(*word * 64 + bits.trailing_zeros() as usize)
    }
}
