//! Decisions to start a search from.

mod neh;

use rand::RngExt;
use rand::seq::SliceRandom;

pub use self::neh::neh;
use super::dispatch::least;
pub use super::dispatch::{DispatchRule, dispatch};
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
    let mut labels: Vec<JobId> = problem.shop.operations.iter().map(|it| it.job).collect();
    labels.shuffle(rng);
    let mut decisions = Decisions::new(vec![], vec![0; labels.len()]);
    decisions.set_sequence(problem, labels);
    decisions
}

/// How each member of a first generation is made.
#[derive(Clone, Copy, Debug)]
pub enum InitialSolutionKind {
    /// A random order on random machines.
    Random,
    /// A random order, with machines by global selection.
    Gso,
    Dispatch(DispatchRule),
}

impl InitialSolutionKind {
    pub fn named() -> Vec<(&'static str, Self)> {
        let rules = DispatchRule::NAMED.map(|(name, rule)| (name, Self::Dispatch(rule)));
        [("random", Self::Random), ("gso", Self::Gso)].into_iter().chain(rules).collect()
    }

    pub fn decide(self, problem: &Problem, rng: &mut Rng) -> Decisions {
        if let Self::Dispatch(rule) = self {
            return dispatch(problem, rule, 0.0, rng);
        }
        let mut decisions = interleaved(problem, rng);
        if let Self::Gso = self {
            select_globally(problem, &mut decisions);
        } else {
            for (id, choice) in problem.shop.operation_ids().zip(&mut decisions.choices) {
                *choice = rng.random_range(0..problem.options(id).len() as u32);
            }
        }
        decisions
    }
}

/// The global selection (GSO) of Gu, Huang and Liang. In sequence order, each operation takes the
/// machine with the least load plus duration; of equals, the first in the shop.
fn select_globally(problem: &Problem, decisions: &mut Decisions) {
    let mut loads = vec![0; problem.shop.machines.len()];
    for &operation in &decisions.sequence {
        let options = (0..).zip(problem.options(operation));
        let loaded = options
            .map(|(choice, on)| (loads[on.machine.index()] + on.duration, on.machine, choice));
        let (load, machine, choice) = loaded.min().expect("every operation has an option");
        loads[machine.index()] = load;
        decisions.choices[operation.index()] = choice;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::testing::problem_of;
    use crate::shop::testing::shop_of;

    #[test]
    fn global_selection_follows_the_paper_s_example() {
        let [o11, o12, o13, o21, o22] =
            [[2, 5, 3, 2], [5, 4, 1, 2], [8, 3, 4, 1], [7, 3, 1, 6], [3, 1, 4, 6]]
                .map(|times| Vec::from_iter((0..).zip(times)));
        let problem = problem_of(shop_of(4, &[&[&o11, &o12, &o13], &[&o21, &o22]]));
        let mut decisions = Decisions::new(vec![], vec![0; 5]);
        decisions.set_sequence(&problem, [2, 1, 1, 2, 1].map(|job| JobId::new(job - 1)));
        select_globally(&problem, &mut decisions);
        let machine = |&id| decisions.option(&problem, id).machine.index() + 1;
        assert_eq!(Vec::from_iter(decisions.sequence.iter().map(machine)), [3, 1, 3, 2, 4]);
    }
}
