//! The ways to found a whole generation.

use rand::RngExt;

use super::global_selection::select_globally;
use super::{DispatchRule, dispatch, interleaved};
use crate::search::{Decisions, Problem, Rng};

#[derive(Clone, Copy, Debug)]
pub enum Start {
    /// A random order on random machines.
    Random,
    /// A random order, with machines by global selection.
    Gso,
    Dispatch(DispatchRule),
}

impl Start {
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
