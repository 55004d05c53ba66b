//! Local search that times each move exactly, and so serves any shop and any objective.

mod annealing;
mod dragging;
mod moves;
mod neighbourhood;
mod order;
mod prices;
mod restoring;
mod ripple;
mod sampled_tabu;
mod stakes;
#[cfg(test)]
mod tests;
mod timing;
mod urges;

pub use annealing::{Annealing, Climate};
pub use neighbourhood::Neighbourhood;
pub use sampled_tabu::{SampledTabu, Sampling};
