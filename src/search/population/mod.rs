//! Populations of solutions, for genetic and memetic algorithms.
//!
//! A [`Generation`] is bred and evaluated all at once. A [`Population`] is a generation whose
//! members are added and dropped one at a time, and which knows the distances between them.

mod generation;
pub mod operators;
mod selection;
mod steady_state;
#[cfg(test)]
mod tests;
pub mod whole_jobs;

pub use self::generation::Generation;
pub use self::steady_state::{MachineSequences, Population};
