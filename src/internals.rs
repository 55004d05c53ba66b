//! What the benchmarks in `benches/` need from inside the crate. It may change in any release.

pub use crate::search::{
    Decoder, Encoding, MachineChoiceEncoding, ParticleCodec, Problem, RandomKeyIndexing,
    RandomStreams, draw, rows_per_thread,
};
pub use crate::shop::Metric;
