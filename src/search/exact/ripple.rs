//! Following a move through the schedule: only what it reaches is timed again, in order of time.
//!
//! Most moves are bad, and show it early. A delay that is still on its way is valued at the price
//! of the operation that it has reached, and the move is given up once the sum is too high.

use super::order::Order;
use super::prices::Prices;
use super::timing::Timing;
use crate::search::Problem;
use crate::shop::OperationId;
use crate::timing::Constraint;

/// A gain on its way counts for more than its price, since it may get a job in before a break.
const OPTIMISM: f32 = 2.0;

/// How far to follow a move.
#[derive(Clone, Copy)]
pub struct Terms {
    /// By how much the objective's first expression may look set to rise.
    pub tolerance: f64,
    pub may_break_pins: bool,
    /// Whether critical operations that it reaches stop waiting for their planned starts.
    pub releases: bool,
}

pub struct Ripple {
    /// A bit for each place whose operation is to be timed again.
    reached: Vec<u64>,
    /// By operation: what it is expected to add to the objective, until it is timed.
    expected: Vec<f32>,
    /// The last place that has been reached.
    last: usize,
}

impl Ripple {
    pub fn new(operations: usize) -> Self {
        Self { reached: vec![0; operations.div_ceil(64)], expected: vec![0.0; operations], last: 0 }
    }

    /// Brings the timing up to date with the order's changes, and returns how much the surcharges
    /// rise by. If it gives up, both must be rolled back.
    pub fn follow(
        &mut self,
        problem: &Problem,
        (order, timing): (&mut Order, &mut Timing),
        prices: &Prices,
        terms: Terms,
    ) -> Option<f64> {
        self.last = 0;
        let mut word =
            order.touched.iter().map(|&id| self.reach(order, id) / 64).min().unwrap_or(0);
        let (last_touched, stakes) = (self.last, &prices.stakes);
        let (mut rise, mut surcharges) = (stakes.work * order.added_work as f64, 0.0);
        while let Some(place) = self.next(&mut word) {
            let operation = order.at(place);
            rise -= f64::from(std::mem::take(&mut self.expected[operation.index()]));
            if terms.releases && order.is_held(operation) && prices.is_critical(operation) {
                order.hold(operation, false);
            }
            let (old, new) = (*timing.slot(operation), timing.time(problem, order, operation));
            timing.set(problem, operation, new);

            if new.span.end != old.span.end {
                // Working time is the fairer measure, but a touched operation may be on a new clock.
                let delay = match place > last_touched {
                    true => new.worked - old.worked,
                    false => (new.span.end - old.span.end).min(0),
                } as f32;
                let delay = if delay < 0.0 { delay * OPTIMISM } else { delay };
                let mut pass_on = |next: OperationId, by: Constraint| {
                    self.reach(order, next);
                    let slot = timing.slot(next);
                    let binds = slot.bound_by == by && !(slot.idles && delay > 0.0);
                    let expected = if binds { delay * prices.of(next) } else { 0.0 };
                    self.expected[next.index()] += expected;
                    rise += f64::from(expected);
                };
                if let Some(next) = order.link(operation).next {
                    pass_on(next, Constraint::Machine);
                }
                let step = problem.operation(operation);
                if step.closes_job {
                    problem.successors(operation).for_each(|next| pass_on(next, Constraint::Job));
                    let (cost, surcharge) =
                        stakes.jobs[step.job.index()].rise(old.span.end, new.span.end);
                    rise += cost + surcharge;
                    surcharges += surcharge;
                } else {
                    pass_on(OperationId::new(operation.index() + 1), Constraint::Job);
                }
            }

            let (setup, moved) = timing.added();
            let outlook = rise + stakes.setup * setup as f64 + stakes.moved * moved as f64;
            let breaks_pin = new.infeasibility > 0 && !terms.may_break_pins;
            if breaks_pin
                || (outlook > terms.tolerance && (last_touched..self.last).contains(&place))
            {
                while let Some(place) = self.next(&mut word) {
                    self.expected[order.at(place).index()] = 0.0;
                }
                return None;
            }
        }
        Some(surcharges)
    }

    #[inline(always)]
    fn reach(&mut self, order: &Order, operation: OperationId) -> usize {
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
