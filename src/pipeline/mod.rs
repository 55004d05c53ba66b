//! Configs, phases, rules and limits: sources in, events out.

mod allowance;
mod events;
mod formula;
mod last_resort;
mod limits;
mod overrides;
mod params;
mod phase;
mod plan;
mod recipe;
mod reporter;
mod round;
mod runner;
mod settings;
mod stint;
#[cfg(test)]
mod tests;
mod until;

pub use events::{Ending, Event, Finding, Observer, Outcome, PhaseProgress, PhaseState, Progress};
pub use limits::{Limits, TimeLimit};
pub use recipe::{Recipe, Request};
pub use runner::{Task, solve};
