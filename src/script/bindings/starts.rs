//! Solutions to start from: built from nothing, or bred from two others.

use std::sync::Arc;

use rhai::Dynamic;

use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{ScriptResult, number_within};
use crate::search::population::operators::blend;
use crate::search::population::whole_jobs::job_by_job;
use crate::search::starts::{InitialSolutionKind, balanced};
use crate::search::{Decisions, Decoder, Decoding, Problem, Rng, Solution};

type SharedSolution = Arc<Solution>;

pub fn register(api: &mut ApiBuilder) {
    api.topic("Starts", "Each of these builds a solution, for one evaluation.")
        .function(
            "run.random_solution() -> Solution",
            "A random order on random machines.",
            |run: RunHandle| {
                build(&run, |problem, rng| InitialSolutionKind::Random.decide(problem, rng))
            },
        )
        .function(
            "run.gso() -> Solution",
            "Global selection: in a random order, each operation takes the machine with the least \
             load + duration; of equals, the first.",
            |run: RunHandle| {
                build(&run, |problem, rng| InitialSolutionKind::Gso.decide(problem, rng))
            },
        )
        .function(
            "run.balanced(haste) -> Solution",
            "Like `gso`, but by the least load + `haste` × duration, with ties broken at random.",
            |run: RunHandle, haste: Dynamic| -> ScriptResult<SharedSolution> {
                let haste = number_within(&haste, "`haste`", 0.0..=1e6)?;
                Ok(build(&run, |problem, rng| balanced(problem, haste, rng)))
            },
        )
        .function(
            "run.job_by_job(scatter) -> Solution",
            "Whole jobs in the order of their due dates, on the machines where they end soonest. Each \
             is put back by a random time of up to `scatter` × the mean load of a machine, and a \
             heavy job by less.",
            |run: RunHandle, scatter: Dynamic| -> ScriptResult<SharedSolution> {
                let scatter = number_within(&scatter, "`scatter`", 0.0..=1e3)?;
                Ok(build(&run, |problem, rng| job_by_job(problem, scatter, rng)))
            },
        )
        .function(
            "run.blend(a: Solution, b: Solution, lean) -> Solution",
            "A child that takes the share `lean` of its start times and machines from `a`.",
            |run: RunHandle,
             a: SharedSolution,
             b: SharedSolution,
             lean: Dynamic|
             -> ScriptResult<SharedSolution> {
                let lean = number_within(&lean, "`lean`", 0.0..=1.0)?;
                Ok(build(&run, |problem, rng| blend(problem, &a, &b, lean, rng)))
            },
        );
}

fn build(run: &RunHandle, decide: impl FnOnce(&Problem, &mut Rng) -> Decisions) -> SharedSolution {
    let mut rng = run.context().streams.fresh();
    let decisions = decide(&run.context().problem, &mut rng);
    timed(run, decisions)
}

/// Counts as one evaluation. If none is left, the solution is timed but not offered to the run.
pub fn timed(run: &RunHandle, decisions: Decisions) -> SharedSolution {
    decoded(run, decisions, Decoding::SemiActive)
}

/// Like [`timed`], with any decoding.
pub fn decoded(run: &RunHandle, decisions: Decisions, how: Decoding) -> SharedSolution {
    let context = &mut *run.context();
    let solution = Arc::new(Decoder::new(&context.problem).keep(&context.problem, decisions, how));
    if context.budget.allot(1) == 1 {
        context.offer(&solution);
    }
    solution
}
