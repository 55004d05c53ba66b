//! Local search that times each move exactly, and so serves any shop and any objective.

mod annealing;
mod carry;
mod culprits;
mod neighbourhood;
mod sampled_tabu;

pub use annealing::{Annealing, Temperatures};
pub use carry::{Bystanders, Carrier};
pub use neighbourhood::Neighbourhood;
pub use sampled_tabu::{SampledTabu, Sampling};
