//! How much more the blocks may do.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::timing::Problem;

/// Evaluations are allotted in index order before each batch, so a limit is met exactly.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    spent: u64,
    /// How many of those each weighed a whole neighbourhood by estimates, and not one schedule.
    pub neighbourhoods: u64,
    /// The count of evaluations that may not be passed.
    pub limit: Option<u64>,
    pub interrupt: StopSignal,
}

impl Budget {
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Takes as many of the `wanted` evaluations as are left.
    pub fn allot(&mut self, wanted: u64) -> u64 {
        let granted =
            self.limit.map_or(wanted, |limit| limit.saturating_sub(self.spent).min(wanted));
        self.spent += granted;
        granted
    }

    /// Whether no evaluation is left, or the work has to stop.
    pub fn is_exhausted(&self) -> bool {
        self.limit.is_some_and(|limit| self.spent >= limit) || self.interrupt.is_due()
    }

    /// Gives back what a batch was allotted and did not use.
    pub fn refund(&mut self, unused: u64) {
        self.spent -= unused;
    }
}

/// Cuts long work short, on request or by the clock.
#[derive(Clone, Debug, Default)]
pub struct StopSignal {
    pub requested: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
}

impl StopSignal {
    pub fn is_due(&self) -> bool {
        self.requested.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

impl Problem {
    /// The evaluations that one core is expected to make in a second, without reading a clock.
    pub fn nominal_rate(&self) -> f64 {
        let (operations, options) = (self.operation_count() as f64, self.option_count() as f64);
        let nanoseconds = if self.is_plain() {
            2.4 * operations + 1.2 * (options - operations)
        } else if !self.has_local_timing() {
            1_000.0 + 250.0 * operations
        } else {
            100.0 * operations.sqrt() + operations
        };
        let scripts = self.custom_names().len() as f64 * (20_000.0 + 50.0 * operations);
        1e9 / (500.0 + nanoseconds + scripts)
    }
}
