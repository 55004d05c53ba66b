//! A study's folder: writing each run to it, and reading it back.

mod changes;
mod heartbeat;
mod journal;
mod layout;
mod manifest;
mod reader;
mod run_index;
mod tables;

pub use changes::{StaleRunPolicy, register_inputs};
pub use heartbeat::{ShardLock, heartbeats};
pub use journal::RowWriter;
pub use layout::{FAILURES, RUNS, StudyFolder, json, read_json};
pub use manifest::{FORMAT, RunSeries, StudyManifest};
pub use reader::StudyReader;
pub use run_index::{StudyRunId, StudyRunIndex, seconds_left};
pub use tables::write_tables;
