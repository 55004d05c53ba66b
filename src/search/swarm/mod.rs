//! A particle swarm. How the velocities change is left to the caller.
//!
//! A divided swarm is still one matrix of positions. Each sub-swarm owns a slice of the columns,
//! and its particles are the rows of that slice, so one equation moves them all.

mod benches;
mod design;
mod election;
mod leaders;
mod part;
mod scoring;
mod seeding;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::benches::Benches;
pub use self::design::{Design, Division, Topology};
pub use self::part::Part;
use super::matrix::rows_per_thread;
use super::{Context, Durable, Matrix, Measures, Streams};
use crate::error::{Error, Result};

#[derive(Clone, Serialize, Deserialize)]
pub struct Swarm {
    design: Design,
    positions: Matrix,
    velocities: Matrix,
    best_positions: Matrix,
    /// The sub-swarms; just one if it is not divided.
    parts: Vec<Part>,
    /// The context vector, within which slices are scored. An undivided swarm keeps here only
    /// what an election has found.
    joint_best: Spot,
    /// A seed's position, which may become the context once it is known what it decodes to.
    contender: Option<Matrix>,
    /// The best member of the last electoral swarm.
    elected: Option<Matrix>,
    #[serde(skip)]
    benches: Benches,
}

/// One whole position.
#[derive(Clone, Serialize, Deserialize)]
struct Spot {
    keys: Matrix,
    measures: Option<Measures>,
}

impl Swarm {
    pub fn design(&self) -> &Design {
        &self.design
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn positions(&self) -> &Matrix {
        &self.positions
    }

    pub fn velocities(&self) -> &Matrix {
        &self.velocities
    }

    /// Each particle's best position.
    pub fn best_positions(&self) -> &Matrix {
        &self.best_positions
    }

    pub fn set_positions(&mut self, positions: Matrix) -> Result<()> {
        self.positions = self.fitted(positions.map(|key| key.clamp(0.0, 1.0)), "position")?;
        Ok(())
    }

    pub fn set_velocities(&mut self, velocities: Matrix) -> Result<()> {
        self.velocities = self.fitted(velocities, "velocity")?;
        Ok(())
    }

    fn fitted(&self, matrix: Matrix, what: &str) -> Result<Matrix> {
        matrix.shaped_like(&self.positions)?.defined().ok_or_else(|| {
            Error::input(format!("a {what} is not a number"))
                .help("look for 0/0, or the root or logarithm of a number below zero")
        })
    }

    /// Draws from 0 up to 1, in the shape of the positions.
    pub fn random(&self, streams: &mut Streams) -> Matrix {
        Matrix::random(self.design.size, self.positions.columns(), streams)
    }

    /// Caps the velocities and adds them to the positions, which stay in the unit cube.
    pub fn fly(&mut self) {
        let (columns, cap) = (self.positions.columns(), self.design.max_speed);
        let share = rows_per_thread(self.design.size, columns) * columns;
        let positions = self.positions.cells_mut().par_chunks_mut(share);
        positions.zip(self.velocities.cells_mut().par_chunks_mut(share)).for_each(|(xs, vs)| {
            for (x, v) in xs.iter_mut().zip(vs) {
                *v = v.clamp(-cap, cap);
                *x = (*x + *v).clamp(0.0, 1.0);
            }
        });
    }

    /// Starts every sub-swarm's count of steps without a gain afresh.
    pub fn clear_stalls(&mut self) {
        self.parts.iter_mut().for_each(|part| part.stall = 0);
    }

    fn is_divided(&self) -> bool {
        self.parts.len() > 1
    }
}

impl Durable for Swarm {
    type Saved = Self;

    fn save(&self) -> Self {
        self.clone()
    }

    fn restore(saved: Self, _: &Context) -> Self {
        saved
    }
}
