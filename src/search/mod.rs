//! The native blocks of a search. Each can be seeded from solutions and gives solutions back.

mod aim;
pub mod archive;
mod budget;
mod carry;
pub mod colony;
mod context;
mod decisions;
mod decoder;
mod durable;
mod editing;
mod encoding;
mod evaluation;
mod exact;
pub mod flow;
mod graph;
mod matrix;
mod objective;
pub mod population;
mod solution;
pub mod starts;
mod streams;
pub mod swarm;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
pub mod walk;

pub use aim::Aim;
pub use budget::{Budget, Interrupt};
pub use context::Context;
pub use decisions::Decisions;
pub use decoder::{Decoder, Decoding};
pub use durable::Durable;
pub use encoding::{Codec, Encoding, Indexing, MachineKeys};
pub use graph::{Sweep, sweep};
pub use matrix::Matrix;
#[cfg(feature = "internals")]
pub use matrix::{draw, rows_per_thread};
pub use objective::{Level, Objective, Score};
pub use solution::Solution;
pub use starts::neh;
pub use streams::{Rng, Streams};

pub use crate::timing::{Measures, Problem};

// ALIAS: callers take these from `timing`.
pub mod custom {
    pub use crate::timing::{
        CustomMetrics, MAX_CUSTOM, MetricInput as Timing, OperationTimes as Booking,
    };
}
