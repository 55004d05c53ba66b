//! The settings of a swarm, which are fixed when it is made.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::search::{Decoding, Encoding, Matrix, ParticleCodec, Problem};

/// Of all sub-swarms together.
pub(super) const MAX_PARTICLES: usize = 100_000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SwarmSettings {
    /// The particles of each sub-swarm.
    pub size: usize,
    pub encoding: Encoding,
    pub decoding: Decoding,
    pub max_speed: f64,
    pub topology: SwarmTopology,
    pub division: SwarmDivision,
    /// Whether a sub-swarm's bests are evaluated again when their context has changed.
    pub rescore: bool,
    /// Whether a position that only equals a best replaces it, so that bests cross plateaus.
    pub drift: bool,
}

/// Whose best a particle follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SwarmTopology {
    Global,
    /// Its own or that of the particle on either side.
    Ring,
    /// The best of any member of its clubs. A particle is in at most `memberships` clubs.
    Clubs {
        count: usize,
        size: usize,
        memberships: usize,
    },
}

/// How the dimensions are shared out among sub-swarms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SwarmDivision {
    /// So many slices, or one for each dimension if there are fewer.
    Even(usize),
    OrderAndMachines,
    /// So many slices of the order keys, and so many of the machine keys.
    Halves([usize; 2]),
}

impl SwarmSettings {
    /// The largest size that the other settings allow on this shop.
    pub fn max_size(&self, problem: &Problem) -> usize {
        let halves = ParticleCodec::new(problem, self.encoding).halves(problem);
        let by_cells = Matrix::MAX_CELLS / (halves[0] + halves[1]);
        by_cells.min(MAX_PARTICLES / self.division.slices(halves).len()).max(1)
    }
}

impl SwarmDivision {
    /// The columns of each sub-swarm. No slice is empty.
    pub(super) fn slices(self, [order, machines]: [usize; 2]) -> Vec<Range<usize>> {
        let columns = order + machines;
        let mut slices = match self {
            Self::Even(count) => even_slices(columns, count.min(columns)),
            Self::OrderAndMachines => vec![0..order, order..columns],
            Self::Halves([first, second]) => {
                let behind = |slice: Range<usize>| order + slice.start..order + slice.end;
                let later = even_slices(machines, second).into_iter().map(behind);
                even_slices(order, first).into_iter().chain(later).collect()
            }
        };
        slices.retain(|slice| !slice.is_empty());
        slices
    }
}

pub(super) fn even_slices(columns: usize, count: usize) -> Vec<Range<usize>> {
    (0..count).map(|slice| slice * columns / count..(slice + 1) * columns / count).collect()
}
