//! Decisions to start a search from.

mod dispatch;
mod global_selection;
mod priority;
mod start;

use rand::RngExt;
use rand::seq::SliceRandom;

pub use self::dispatch::dispatch;
pub use self::priority::DispatchRule;
pub use self::start::Start;
use super::{Decisions, Problem, Rng};
use crate::shop::JobId;

/// A random interleaving of the jobs. Each operation takes the machine with the least
/// load + `haste` × duration, so a high `haste` prefers quick machines to idle ones.
pub fn balanced(problem: &Problem, haste: f64, rng: &mut Rng) -> Decisions {
    let mut decisions = interleaved(problem, rng);
    let mut loads = vec![0.0; problem.shop.machines.len()];
    for &operation in &decisions.sequence {
        let options = problem.options(operation);
        let choice = least(options.len(), rng, |choice| {
            loads[options[choice].machine.index()] + haste * options[choice].duration as f64
        });
        loads[options[choice].machine.index()] += options[choice].duration as f64;
        decisions.choices[operation.index()] = choice as u32;
    }
    decisions
}

/// A random interleaving of the jobs, with every operation on its first machine.
fn interleaved(problem: &Problem, rng: &mut Rng) -> Decisions {
    let mut labels: Vec<JobId> = problem.shop.operations.iter().map(|step| step.job).collect();
    labels.shuffle(rng);
    let mut decisions = Decisions::new(vec![], vec![0; labels.len()]);
    decisions.set_sequence(problem, labels);
    decisions
}

/// The index below `count` with the least cost, ties at random.
fn least(count: usize, rng: &mut Rng, cost: impl Fn(usize) -> f64) -> usize {
    let first = if count > 1 { rng.random_range(0..count) } else { return 0 };
    let costs = (first..count).chain(0..first).map(|index| (index, cost(index)));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
