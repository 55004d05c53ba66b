//! The native blocks of a search. Each can be seeded from solutions and gives solutions back.

pub mod archive;
mod blocking;
mod budget;
pub mod colony;
mod context;
mod decisions;
mod decoder;
pub mod dispatch;
mod earliness;
mod encoding;
mod evaluation;
mod flow;
mod following;
mod graph;
mod job_groups;
mod local_search;
mod matrix;
pub mod movable;
mod objective;
pub mod population;
mod reinsertion;
mod resource_list;
mod solution;
mod specialised;
pub mod specialised_settings;
pub mod starts;
mod streams;
pub mod swarm;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
pub mod walk;
mod walker;
pub mod working;

pub use budget::{Budget, StopSignal};
pub use context::{BestSoFar, Checkpointable, SearchContext, SearchReport};
pub use decisions::{BatchChoice, Decisions, OperationChoices};
pub use decoder::{Decoder, Decoding};
pub use encoding::{Encoding, MachineChoiceEncoding, ParticleCodec, RandomKeyIndexing};
pub use evaluation::decode_rows;
pub use graph::{SweepSettings, sweep};
pub use matrix::Matrix;
#[cfg(feature = "internals")]
pub use matrix::{draw, rows_per_thread};
pub use objective::{Objective, ObjectiveLevel, Score, WeightedMetricGoals};
pub use solution::Solution;
pub use starts::neh;
pub use streams::{RandomStreams, Rng};

pub use crate::timing::{Problem, ScheduleMeasures};
