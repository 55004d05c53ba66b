//! Local search that times each move exactly, and so serves any shop and any objective.

mod annealing;
mod costs;
mod decoded;
mod delta;
mod further_moves;
mod movable;
mod moves;
mod neighbourhood;
mod order;
mod partly_decoded;
mod sampled_tabu;
#[cfg(test)]
mod tests;
mod times;
mod waiting;

pub use annealing::{Annealing, AnnealingState};
pub use movable::DecodedSchedule;
pub use neighbourhood::Neighbourhood;
pub use sampled_tabu::{SampledTabu, SampledTabuState};
