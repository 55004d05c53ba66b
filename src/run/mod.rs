//! The run folder: the solver writes it, and any number of viewers read it.
//!
//! A [`Run`] owns a folder and solves, in this process or in a worker. A [`Reader`] takes
//! snapshots of any folder, and the [`inbox`] is the one way back to the solver.

mod best;
mod folder;
mod history;
pub mod inbox;
mod inputs;
mod journal;
mod lock;
mod manifest;
mod naming;
mod reader;
mod recorder;
mod solving;
mod status;
mod worker;
mod writer;

pub use folder::Folder;
pub use history::Sample;
pub use inputs::{Inputs, WarmStart};
pub use manifest::Manifest;
pub use naming::Location;
pub use reader::{Reader, Snapshot};
pub use solving::{Conclusion, Run};
pub use status::{State, Status};
pub use worker::Worker;
pub use writer::Bulletin;

/// The `format` of the run folders that this release reads and writes.
const FORMAT: u32 = 1;
