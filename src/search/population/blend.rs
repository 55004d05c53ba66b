//! The child of two solutions.

use rand::RngExt;

use crate::search::flow::take_free_machines;
use crate::search::{Decisions, Problem, Rng, Solution};

/// A child that takes the share `lean` of its start times and of its machines from `a`.
///
/// Both parents start each operation after its predecessors, so any blend of their starts does.
pub fn blend(problem: &Problem, a: &Solution, b: &Solution, lean: f64, rng: &mut Rng) -> Decisions {
    let mut child = a.decisions.clone();
    for (choice, &other) in child.choices.iter_mut().zip(&b.decisions.choices) {
        if *choice != other && !rng.random_bool(lean) {
            *choice = other;
        }
    }
    // Starts are never negative, so the bits of their blend sort as the number does.
    let start = |id: usize| lean * a.starts[id] as f64 + (1.0 - lean) * b.starts[id] as f64;
    child.sort_by_key(problem, |id| start(id.index()).to_bits());
    // Two parents seldom mean the same by one of several identical machines.
    if problem.is_flow_shop() {
        take_free_machines(problem, &mut child);
    }
    child
}
