//! Many runs under one yardstick: shops × configs × seeds, kept in a folder.
//!
//! A [`StudyFile`] gives a [`Study`]. A [`Lab`] makes the runs that its folder lacks, here or on
//! Slurm, and a [`Reader`] takes snapshots of any folder.

pub mod analysis;
mod attempt;
mod crew;
mod design;
mod file;
mod folder;
mod inputs;
mod lab;
pub mod report;
mod roster;
mod row;
mod shard;
mod shop_names;
mod slurm;
mod snapshot;
mod starvation;
mod statistics;
pub mod tuning;
mod yardstick;

pub use design::{Entrant, Instance, Reference, Runner, Study, Terms, Trial};
pub use file::{Scope, StudyFile, built_in_studies};
pub use folder::{FAILURES, Folder, OnChange, RUNS, Reader};
pub use lab::{Lab, Options};
pub use row::{Improvement, Row};
pub use shard::Shard;
pub use shop_names::ShopPath;
pub use slurm::{Submission, Tasks};
pub use snapshot::{Outline, Running, Snapshot, Tally, Watcher};

/// The `format` of the study files and folders that this release reads and writes.
pub const FORMAT: u32 = 1;
