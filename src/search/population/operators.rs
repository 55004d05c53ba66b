//! Mutations and crossovers of a sequence plus an assignment. None breaks precedence.

use rand::RngExt;

use crate::search::flow::take_free_machines;
use crate::search::{Decisions, Problem, Rng, Solution};
use crate::shop::OperationId;

pub type Mutation = fn(&Problem, &mut Decisions, &mut Rng);
/// Turns the first parent into the child.
pub type Crossover = fn(&Problem, &mut Decisions, &Decisions, &mut Rng);

/// A random operation takes a random place between its job neighbours.
pub fn shift(problem: &Problem, decisions: &mut Decisions, rng: &mut Rng) {
    let from = rng.random_range(0..decisions.sequence.len());
    decisions.shift(problem, from, rng.random_range(decisions.window(problem, from)));
}

/// A random operation draws its machine again.
pub fn reassign(problem: &Problem, decisions: &mut Decisions, rng: &mut Rng) {
    let operation = rng.random_range(0..decisions.choices.len());
    let options = problem.options(OperationId::new(operation));
    decisions.choices[operation] = rng.random_range(0..options.len() as u32);
}

/// Precedence operation crossover, on a random split of the jobs in two.
pub fn pox(problem: &Problem, child: &mut Decisions, mate: &Decisions, rng: &mut Rng) {
    let jobs = problem.shop.jobs.len();
    loop {
        let kept = Vec::from_iter((0..jobs).map(|_| rng.random::<bool>()));
        if jobs < 2 || kept.contains(&!kept[0]) {
            return pox_keeping(problem, child, mate, &kept);
        }
    }
}

/// The `kept` jobs stay in their places, and the others fill the rest in the mate's order.
pub(super) fn pox_keeping(
    problem: &Problem,
    child: &mut Decisions,
    mate: &Decisions,
    kept: &[bool],
) {
    let moves = |id: OperationId| !kept[problem.operation(id).job.index()];
    let mut wished = child.sequence.clone();
    let vacant = wished.iter_mut().filter(|id| moves(**id));
    vacant.zip(mate.sequence.iter().filter(|&&id| moves(id))).for_each(|(place, &id)| *place = id);
    child.reorder(problem, wished);
}

/// Linear order crossover, between two random cuts.
pub fn lox(problem: &Problem, child: &mut Decisions, mate: &Decisions, rng: &mut Rng) {
    let [a, b] = [(); 2].map(|()| rng.random_range(0..child.sequence.len()));
    lox_between(problem, child, mate, a.min(b), a.max(b));
}

/// The places from `first` to `last` are the mate's, and the other operations keep their order.
pub(super) fn lox_between(
    problem: &Problem,
    child: &mut Decisions,
    mate: &Decisions,
    first: usize,
    last: usize,
) {
    let (fragment, mut taken) = (&mate.sequence[first..=last], vec![false; mate.sequence.len()]);
    fragment.iter().for_each(|id| taken[id.index()] = true);
    let mut wished = child.sequence.clone();
    wished.retain(|id| !taken[id.index()]);
    wished.splice(first..first, fragment.iter().copied());
    child.reorder(problem, wished);
}

/// The operations on one side of a random cut in the sequence take the mate's machines.
pub fn single_point(_: &Problem, child: &mut Decisions, mate: &Decisions, rng: &mut Rng) {
    let cut = rng.random_range(1..child.sequence.len().max(2));
    let (before, after) = child.sequence.split_at(cut);
    for operation in if rng.random() { before } else { after } {
        child.choices[operation.index()] = mate.choices[operation.index()];
    }
}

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
    // Identical machines are interchangeable, so the parents' choices among them do not combine.
    if problem.is_flow_shop() {
        take_free_machines(problem, &mut child);
    }
    child
}
