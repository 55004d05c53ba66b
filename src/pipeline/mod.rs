//! Configs, phases, rules and limits: sources in, events out.

mod allowance;
mod checkpoint;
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
mod steering;
mod stint;
#[cfg(test)]
mod tests;
mod until;

pub use checkpoint::Checkpoint;
pub use events::{
    BlockProgress, Ending, Event, Finding, Observer, Outcome, Parameter, PhaseProgress, PhaseState,
    Progress, RuleProgress,
};
pub use limits::{Limits, TimeLimit};
pub use recipe::{Recipe, Request};
pub use runner::{Task, solve};
pub use steering::{Answer, Command, Order, Origin, Steering};
