//! The answers of a what-if, what changes in each scenario, and their report.

mod case;
mod changes;
mod document;
mod model;
mod tables;
#[cfg(test)]
mod tests;

pub use case::Case;
pub use model::{BrokenPin, Comparison, Outcome, Plan, Scenario};
