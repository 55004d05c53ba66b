//! Random problems and decisions for property tests.

use std::sync::Arc;

use rand::RngExt;

use super::{Decisions, Problem, Rng, Solution, starts};
use crate::shop::testing::real_shop;
use crate::shop::{Pin, Schedule, Shop, verify};

pub fn problem_of(shop: Shop) -> Problem {
    Problem::new(Arc::new(shop))
}

pub fn random_decisions(problem: &Problem, rng: &mut Rng) -> Decisions {
    let mut decisions = starts::balanced(problem, 0.0, rng);
    for id in problem.shop.operation_ids() {
        decisions.choices[id.index()] = rng.random_range(0..problem.options(id).len() as u32);
    }
    decisions
}

/// A real shop with some operations pinned to their starts in a schedule, and that schedule.
pub fn pinned_shop(rng: &mut Rng) -> (Shop, Schedule) {
    let mut shop = real_shop(rng);
    let problem = problem_of(shop.clone());
    let schedule = Solution::new(&problem, random_decisions(&problem, rng)).schedule(&problem);
    for placement in &schedule.placements {
        if placement.end > placement.start && rng.random_bool(0.2) {
            shop.operations[placement.operation.index()].pin = Pin {
                machine: rng.random_bool(0.7).then_some(placement.machine),
                start: Some(placement.start),
                end: rng.random_bool(0.3).then_some(placement.end),
            };
        }
    }
    (shop, schedule)
}

/// The sequence must hold every operation once, each behind its predecessors.
#[track_caller]
pub fn assert_in_order(problem: &Problem, decisions: &Decisions) {
    let mut seen = vec![false; problem.operation_count()];
    for &id in &decisions.sequence {
        assert!(problem.predecessors(id).all(|before| seen[before.index()]), "{id:?} is early");
        assert!(!std::mem::replace(&mut seen[id.index()], true), "{id:?} comes twice");
    }
    assert_eq!(decisions.sequence.len(), seen.len());
}

/// The solution must pass the verifier, and claim the metrics that its schedule has.
#[track_caller]
pub fn assert_valid(problem: &Problem, solution: &Solution) {
    let schedule = solution.schedule(problem);
    let violations = verify(&problem.shop, &schedule);
    assert!(violations.is_empty(), "{}", violations[0]);
    assert_eq!(solution.measures.metrics, schedule.metrics(&problem.shop));
    assert_eq!(solution.measures.infeasibility, 0);
}

/// The block after a journey through a checkpoint's bytes.
pub fn revived<B: super::Checkpointable>(block: &B, context: &super::SearchContext) -> B {
    let bytes = rmp_serde::to_vec_named(&block.save()).unwrap();
    B::restore(rmp_serde::from_slice(&bytes).unwrap(), context)
}

/// The shop working to a random plan, which has slack since it was made for later releases.
pub fn planned(mut shop: Shop, rng: &mut Rng) -> (Problem, Schedule) {
    let mut later = shop.clone();
    later.jobs.iter_mut().for_each(|job| job.release += rng.random_range(0..9));
    let later = problem_of(later);
    let plan = Solution::new(&later, random_decisions(&later, rng)).schedule(&later);
    shop.set_plan(&plan);
    (problem_of(shop), plan)
}
