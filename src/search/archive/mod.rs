//! Pareto dominance, fronts and their measures.

mod dominance;
mod front;
mod hypervolume;

pub use self::dominance::{ParetoPoint, covers, crowding, ranks, undominated};
pub use self::front::{ParetoFront, max_front_size, thin_front};
pub use self::hypervolume::hypervolume;
