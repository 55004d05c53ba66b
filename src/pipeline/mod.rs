//! Configs, phases, rules and limits: files and commands in, events out.

mod config;
mod limits;
mod progress;
mod runtime;
#[cfg(test)]
mod tests;
mod threads;

pub use config::overrides::rewritten;
pub use config::{RunRequest, RunSpec, ScheduleScorer, by_hand, calm_objective, check_alone};
pub use limits::{Limits, TimeLimit};
#[cfg(test)]
pub use progress::ComponentProgress;
pub use progress::{
    ParameterValue, PhaseProgress, PhaseState, RunProgress, TriggerProgress, named,
};
pub use runtime::{
    Checkpoint, CommandReply, EndReason, FoundSchedule, QueuedCommand, ResumePoint, RunCommand,
    RunControl, RunEvent, RunObserver, SolveOutcome, SolveTask, TimedValue, solve,
};
