//! What the benchmarks in `benches/` need from inside the crate. It may change in any release.

pub use crate::search::{
    Decisions, Decoder, Encoding, MachineChoiceEncoding, ParticleCodec, Problem, RandomKeyIndexing,
    RandomStreams, Solution, draw, rows_per_thread,
};
pub use crate::shop::Metric;
