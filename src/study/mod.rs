//! Many runs under one objective: shops × configs × seeds, kept in a folder.
//!
//! A [`StudyFile`] gives a [`Study`]. A [`StudyExecutor`] makes the runs that its folder lacks,
//! here or on Slurm, and a [`StudyReader`] takes snapshots of any folder.

pub mod analysis;
mod compiled;
mod executor;
mod file;
mod folder;
mod inputs;
mod model;
mod objective;
pub mod report;
mod shard;
mod shop_names;
mod single_run;
mod slurm;
mod starvation;
mod statistics;
pub mod tuning;
mod workers;

pub use executor::{ExecutionOptions, StudyExecutor};
pub use file::{StudyFile, StudyScope, built_in_studies};
pub use folder::{FAILURES, FORMAT, RUNS, StaleRunPolicy, StudyFolder, StudyReader};
pub use model::{
    ActiveRun, CommonSettings, ConfigVariant, Improvement, KnownResults, PlannedRun, RunRow, Study,
    StudyDescription, StudyListener, StudyRunTally, StudyShop, StudySnapshot, TuningRoundRunner,
};
pub use shard::Shard;
pub use shop_names::ShopPath;
pub use slurm::{SlurmArraySize, SlurmSubmission};
