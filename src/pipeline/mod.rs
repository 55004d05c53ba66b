//! Configs, phases, rules and limits: sources in, events out.

mod aims;
mod allowance;
mod by_hand;
mod checkpoint;
mod clock;
mod course;
mod events;
mod formula;
mod last_resort;
mod ledger;
mod limits;
mod metrics;
pub mod named;
mod overrides;
mod params;
mod pass;
mod phase;
mod plan;
mod pool;
mod recipe;
mod rehearsal;
mod reporter;
mod rewrite;
mod runner;
mod scripted;
mod settings;
mod steering;
mod stint;
#[cfg(test)]
mod tests;
mod until;
mod yardstick;

pub use by_hand::{by_hand, check_alone};
pub use checkpoint::Checkpoint;
pub use events::{
    BlockProgress, Ending, Event, Finding, Observer, Outcome, Parameter, PhaseProgress, PhaseState,
    Progress, RuleProgress,
};
pub use limits::{Limits, TimeLimit};
pub use recipe::{Recipe, Request};
pub use rewrite::rewritten;
pub use runner::{Task, solve};
pub use settings::{Key, Setting, Table, Value};
pub use steering::{Answer, Command, Order, Origin, Steering};
pub use yardstick::Yardstick;
