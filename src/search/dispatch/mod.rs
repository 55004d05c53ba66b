//! Dispatch rules, and shops in which durations, breakdowns and arrivals are left to chance.

mod disturbances;
mod rules;
mod simulation;
mod simulator;
#[cfg(test)]
mod tests;

pub use self::disturbances::{Disturbances, triangle};
pub use self::rules::{DispatchPolicy, DispatchRule, RuleFunction, WaitingOperation};
pub use self::simulation::{dispatch, dispatch_by, least};
pub use self::simulator::{Simulator, SimulatorSettings};
