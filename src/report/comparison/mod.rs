//! The answers of a what-if, what changes in each scenario, and their report.

mod changes;
mod detail;
mod document;
mod model;
mod tables;
#[cfg(test)]
mod tests;

pub use changes::PlanChanges;
pub use detail::ScenarioDetail;
pub use model::{BrokenPin, ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison};
