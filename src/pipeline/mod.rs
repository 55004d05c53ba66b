//! Configs, phases, rules and limits: files and commands in, events out.

mod config;
mod limits;
mod progress;
mod runtime;
#[cfg(test)]
mod tests;
mod threads;

pub use config::overrides::rewritten;
pub use config::{RunRequest, RunSpec, ScheduleScorer, by_hand, check_alone};
pub use limits::{Limits, TimeLimit};
pub use progress::{
    BlockProgress, ParameterValue, PhaseProgress, PhaseState, RuleProgress, RunProgress, named,
};
pub use runtime::{
    Checkpoint, CommandReply, EndReason, FoundSchedule, QueuedCommand, ResumePoint, RunCommand,
    RunControl, RunEvent, RunObserver, SolveOutcome, SolveTask, solve,
};

// ALIAS: all below
#[allow(unused_imports)]
pub use {
    crate::formats::{Setting, SettingKey as Key, SettingValue as Value, Settings as Table},
    CommandReply as Answer, EndReason as Ending, FoundSchedule as Finding,
    ParameterValue as Parameter, QueuedCommand as Order, ResumePoint as Origin,
    RunCommand as Command, RunControl as Steering, RunEvent as Event, RunObserver as Observer,
    RunProgress as Progress, RunRequest as Request, RunSpec as Recipe, ScheduleScorer as Yardstick,
    SolveOutcome as Outcome, SolveTask as Task,
};
