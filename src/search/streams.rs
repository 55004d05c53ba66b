//! Random streams, handed out in a fixed order so that threads cannot change a result.

use rand::SeedableRng;
use serde::{Deserialize, Serialize};

/// Portable and stable across releases, which `StdRng` and `SmallRng` are not.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RandomStreams(Rng);

impl RandomStreams {
    pub fn new(seed: u64) -> Self {
        Self(Rng::seed_from_u64(seed))
    }

    /// Streams of their own for an island.
    pub fn split(&mut self) -> Self {
        Self(self.fresh())
    }

    /// A stream of its own for one particle, ant or child.
    pub fn fresh(&mut self) -> Rng {
        Rng::seed_from_u64(rand::Rng::next_u64(&mut self.0))
    }
}
