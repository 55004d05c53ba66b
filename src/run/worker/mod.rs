//! Solving a run. The search has this thread, while one more writes the folder and another reads
//! the inbox, so the search never waits for the disk.

mod events;
mod incumbent;
mod listener;
mod log;
mod process;
mod solve;
mod writer;

pub use log::RunUpdate;
pub use process::{SolverProcess, stop_on_signals};
pub use writer::RunOutcome;
