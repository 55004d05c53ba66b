//! Hybrid flow shops, searched as an order of jobs.
//!
//! The first stage takes the jobs in that order and every later stage as they come, each on the
//! machine that is free first. The mirrored shop is read from its last stage back: it has the same
//! makespans, but its orders stand for other schedules.

mod annealing;
mod batch;
mod line;
#[cfg(test)]
mod tests;

pub use self::annealing::JobOrderAnnealing;
pub(super) use self::line::take_free_machines;
