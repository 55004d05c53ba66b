//! The native blocks of a search. Each can be seeded from solutions and gives solutions back.

mod aim;
pub mod archive;
mod budget;
mod carry;
pub mod colony;
mod context;
mod critical;
pub mod custom;
mod decisions;
mod decoder;
mod durable;
mod editing;
mod encoding;
mod exact;
pub mod flow;
pub mod generation;
mod graph;
mod matrix;
mod neh;
mod objective;
pub mod population;
mod problem;
mod setup_table;
mod solution;
pub mod starts;
mod streams;
mod swarm;
#[cfg(test)]
pub mod testing;
mod timetable;
pub mod walk;

pub use aim::Aim;
pub use budget::{Budget, Interrupt};
pub use context::Context;
pub use decisions::Decisions;
pub use decoder::{Decoder, Decoding, Timed};
pub use durable::Durable;
pub use encoding::{Codec, Encoding, Indexing, MachineKeys};
pub use graph::{Sweep, sweep};
pub use matrix::Matrix;
#[cfg(feature = "internals")]
pub use matrix::{draw, rows_per_thread};
pub use neh::neh;
pub use objective::{Level, Measures, Objective, Score};
pub use problem::Problem;
pub use solution::Solution;
pub use streams::{Rng, Streams};
pub use swarm::{Design, Division, Swarm, Topology};
