//! Solutions to start from: built from nothing, or bred from two others.

use std::sync::Arc;

use rhai::Dynamic;

use super::Api;
use crate::script::Host;
use crate::script::arguments::{Fallible, meaning, number_within};
use crate::search::population::blend;
use crate::search::starts::{DispatchRule, balanced, dispatch};
use crate::search::{Decisions, Problem, Rng, Solution};

type Shared = Arc<Solution>;

pub fn register(api: &mut Api) {
    api.engine
        .register_fn("balanced", |run: Host, haste: Dynamic| -> Fallible<Shared> {
            let haste = number_within(&haste, "the haste", 0.0..=1e6)?;
            Ok(build(&run, |problem, rng| balanced(problem, haste, rng)))
        })
        .register_fn("dispatch", |run: Host, rule: &str| dispatched(run, rule, 0.0.into()))
        .register_fn("dispatch", dispatched)
        .register_fn(
            "blend",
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

/// Timing it is one evaluation. With none left, it is built but not offered to the run.
fn build(run: &Host, decide: impl FnOnce(&Problem, &mut Rng) -> Decisions) -> Shared {
    let context = &mut *run.context();
    let decisions = decide(&context.problem, &mut context.streams.fresh());
    let solution = Arc::new(Solution::new(&context.problem, decisions));
    if context.budget.allot(1) == 1 {
        context.offer(&solution);
    }
    solution
}
