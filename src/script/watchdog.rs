//! Ends a call that would not end by itself.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::Host;

/// Rhai's operations in one call. Native blocks do the heavy work, so a step needs far fewer.
pub const MAX_OPERATIONS: u64 = 20_000_000;
/// How long a step may take to wind up after a stop or a deadline.
const GRACE: Duration = Duration::from_millis(100);
/// The same when the evaluations are spent; counted, so that such runs repeat.
const GRACE_OPERATIONS: u64 = 10_000;
const LOOK_EVERY: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The phase is over, and the call is still going.
    Overdue,
    Endless,
}

/// Counts for itself and sticks to a verdict, because a `sort` swallows its comparator's errors.
#[derive(Default)]
pub struct Watchdog {
    operations: Cell<u64>,
    interrupted_at: Cell<Option<Instant>>,
    exhausted_at: Cell<Option<u64>>,
    verdict: Cell<Option<Verdict>>,
}

impl Watchdog {
    /// Gives the counts of the call that makes this one, if a script is stepping another.
    pub fn begin_call(&self) -> Self {
        let caller = Self::default();
        self.swap(&caller);
        caller
    }

    pub fn end_call(&self, caller: Self) -> Option<Verdict> {
        self.swap(&caller);
        caller.verdict()
    }

    fn swap(&self, other: &Self) {
        self.operations.swap(&other.operations);
        self.interrupted_at.swap(&other.interrupted_at);
        self.exhausted_at.swap(&other.exhausted_at);
        self.verdict.swap(&other.verdict);
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict.get()
    }

    /// Counts one operation.
    pub fn tick(&self, host: &Host) -> Option<Verdict> {
        self.operations.update(|count| count + 1);
        if self.operations.get().is_multiple_of(LOOK_EVERY) && self.verdict().is_none() {
            self.verdict.set(self.look(host));
        }
        self.verdict()
    }

    fn look(&self, host: &Host) -> Option<Verdict> {
        let (budget, operations) = (&host.context().budget, self.operations.get());
        if budget.interrupt.is_due() {
            self.interrupted_at.update(|since| since.or_else(|| Some(Instant::now())));
        }
        if budget.limit.is_some_and(|limit| budget.spent() >= limit) {
            self.exhausted_at.update(|since| since.or(Some(operations)));
        }
        if self.interrupted_at.get().is_some_and(|since| since.elapsed() > GRACE)
            || self.exhausted_at.get().is_some_and(|since| operations - since > GRACE_OPERATIONS)
        {
            return Some(Verdict::Overdue);
        }
        (operations > MAX_OPERATIONS).then_some(Verdict::Endless)
    }
}
