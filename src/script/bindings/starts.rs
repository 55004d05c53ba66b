//! Solutions to start from: built from nothing, or bred from two others.

use std::sync::Arc;

use rhai::Dynamic;

use super::Api;
use crate::script::Host;
use crate::script::arguments::{Fallible, meaning, number_within};
use crate::search::population::operators::blend;
use crate::search::starts::{DispatchRule, Start, balanced, dispatch};
use crate::search::{Decisions, Problem, Rng, Solution};

type Shared = Arc<Solution>;

pub fn register(api: &mut Api) {
    api.topic("Starts", "Each of these builds a solution, for one evaluation.")
        .function(
            "run.random_solution() -> Solution",
            "A random order on random machines.",
            |run: Host| build(&run, |problem, rng| Start::Random.decide(problem, rng)),
        )
        .function(
            "run.gso() -> Solution",
            "Global selection: in a random order, each operation takes the machine with the least \
             load + duration; of equals, the first.",
            |run: Host| build(&run, |problem, rng| Start::Gso.decide(problem, rng)),
        )
        .function(
            "run.balanced(haste) -> Solution",
            "Like `gso`, with the least load + `haste` × duration and ties at random.",
            |run: Host, haste: Dynamic| -> Fallible<Shared> {
                let haste = number_within(&haste, "the haste", 0.0..=1e6)?;
                Ok(build(&run, |problem, rng| balanced(problem, haste, rng)))
            },
        )
        .function(
            "run.dispatch(rule: string, haste) -> Solution",
            "A schedule that leaves no machine idle while work waits. The rules are \
             `\"most_work_remaining\"`, `\"earliest_due\"`, `\"weighted_shortest\"` and \
             `\"first_come\"`; `haste` × its duration counts against an operation.",
            dispatched,
        )
        .overload("run.dispatch(rule: string) -> Solution", |run: Host, rule: &str| {
            dispatched(run, rule, 0.0.into())
        })
        .function(
            "run.blend(a: Solution, b: Solution, lean) -> Solution",
            "A child that takes the share `lean` of its start times and machines from `a`.",
            |run: Host, a: Shared, b: Shared, lean: Dynamic| -> Fallible<Shared> {
                let lean = number_within(&lean, "the lean", 0.0..=1.0)?;
                Ok(build(&run, |problem, rng| blend(problem, &a, &b, lean, rng)))
            },
        );
}

fn dispatched(run: Host, rule: &str, haste: Dynamic) -> Fallible<Shared> {
    let rule = meaning(rule, "dispatch rule", &DispatchRule::NAMED)?;
    let haste = number_within(&haste, "the haste", 0.0..=1e6)?;
    Ok(build(&run, |problem, rng| dispatch(problem, rule, haste, rng)))
}

fn build(run: &Host, decide: impl FnOnce(&Problem, &mut Rng) -> Decisions) -> Shared {
    let mut rng = run.context().streams.fresh();
    let decisions = decide(&run.context().problem, &mut rng);
    timed(run, decisions)
}

/// That is one evaluation. With none left, it is timed but not offered to the run.
pub fn timed(run: &Host, decisions: Decisions) -> Shared {
    let context = &mut *run.context();
    let solution = Arc::new(Solution::new(&context.problem, decisions));
    if context.budget.allot(1) == 1 {
        context.offer(&solution);
    }
    solution
}
