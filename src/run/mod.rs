//! Runs. A run is a folder that one solver writes and any number of viewers read.
//!
//! [`store`] knows the folder's files, [`worker`] solves and keeps them up to date, and [`control`]
//! starts, resumes, forks and removes runs. Each uses only those before it.

pub mod control;
mod file_lock;
mod store;
mod worker;

pub use control::{ForkChanges, ResumeOptions};
pub use file_lock::FileLock;
pub use store::best::ResultCandidate;
pub use store::folder::{RunFolder, cannot, named_output, runs_folder};
pub use store::history::{HistorySample, running_phase};
pub use store::inbox;
pub use store::inputs::{RunInputs, WarmStart};
pub use store::location::{RunLocation, every_run, plan_file, slug};
pub use store::manifest::{RunManifest, RunOptions};
pub use store::reader::{FrontPoint, ListedRun, RunList, RunReader, RunSnapshot, notes};
pub use store::run::Run;
pub use store::status::{FinishReason, RunStatus, SolverState, StoredError, this_host, unix_time};
pub use worker::{RunOutcome, RunUpdate, SolverProcess, stop_on_signals};
