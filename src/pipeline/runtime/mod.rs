//! Running a compiled config: steps, reports, commands and checkpoints.

mod checkpoint;
mod commands;
mod events;
mod phases;
mod reporter;
mod runner;
mod state;
mod totals;

pub use self::checkpoint::Checkpoint;
pub use self::events::{
    CommandReply, EndReason, FoundSchedule, QueuedCommand, ResumePoint, RunCommand, RunControl,
    RunEvent, RunObserver, SolveOutcome, TimedValue,
};
pub use self::runner::{SolveTask, solve};
#[cfg(test)]
pub use self::state::PipelineState;
