//! The run folder: the solver writes it, and any number of viewers read it.
//!
//! A [`Run`] owns a folder and solves, in this process or in a worker. A [`Reader`] takes
//! snapshots of any folder, a [`Listing`] looks over them all, and the [`inbox`] is the one way
//! back to the solver.

mod best;
mod checkpoints;
mod chronicle;
mod contender;
mod edits;
mod failure;
mod file_lock;
mod folder;
mod forking;
mod history;
pub mod inbox;
mod inputs;
mod journal;
mod keeper;
pub mod launch;
mod listener;
mod listing;
mod lock;
mod manifest;
mod naming;
mod notes;
mod postponing;
mod reader;
mod receipt;
mod recorder;
mod reserve;
mod resuming;
mod solving;
mod status;
mod worker;
mod writer;

pub use chronicle::Bulletin;
pub use contender::Contender;
pub use failure::Failure;
pub use file_lock::FileLock;
pub use folder::{Folder, cannot, check_output, named_output};
pub use forking::Fork;
pub use history::{Sample, running_phase};
pub use inputs::{Inputs, WarmStart};
pub use listing::{Entry, Listing};
pub use manifest::{Manifest, Upkeep, unix_time};
pub use naming::{Location, runs_folder, slug};
pub use notes::notes;
pub use reader::{Point, Reader, Snapshot};
pub use receipt::Receipt;
pub use resuming::Resumption;
pub use solving::{Conclusion, Run, stop_on_signals};
pub use status::{Reason, State, Status, this_host};
pub use worker::Worker;

/// The `format` of the run folders that this release reads and writes.
const FORMAT: u32 = 1;
