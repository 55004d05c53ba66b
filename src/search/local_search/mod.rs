//! Local search that times each move exactly, and so serves any shop and any objective.

mod annealing;
mod costs;
mod delta;
mod moves;
mod neighbourhood;
mod order;
mod sampled_tabu;
#[cfg(test)]
mod tests;
mod times;

pub use annealing::{Annealing, AnnealingState};
pub use neighbourhood::Neighbourhood;
pub use sampled_tabu::{SampledTabu, SampledTabuState};
