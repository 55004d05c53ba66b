//! Solving a shop from another program.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::formats::read_source;
use crate::pipeline::{
    self, EndReason, RunEvent, RunObserver, RunRequest, RunSpec, SolveTask, TimeLimit,
};
use crate::shop::{Schedule, Shop, verify};

/// How to [`solve`]. By default: the `default` config with its own limits, a fresh seed, and every
/// core. Any limit given here replaces all of the config's.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    request: RunRequest,
    start_from: Option<Schedule>,
}

impl Options {
    /// A built-in config, or a file if the name has an extension or a slash.
    pub fn config(mut self, name: impl Into<String>) -> Self {
        self.request.config = name.into();
        self
    }

    /// Overrides one setting of the config, as in `set("pso.size", 40)`.
    pub fn set(mut self, key: &str, value: impl std::fmt::Display) -> Self {
        self.request.overrides.push(format!("{key}={value}"));
        self
    }

    /// What to minimise: expressions over metrics, of which later ones break ties.
    pub fn objective(mut self, expressions: impl Into<String>) -> Self {
        self.request.objective = Some(expressions.into());
        self
    }

    /// Stops after this much wall time.
    pub fn time(mut self, limit: Duration) -> Self {
        self.request.limits.time = Some(TimeLimit::After(limit));
        self
    }

    /// Stops after this many steps of the config's scripts.
    pub fn iterations(mut self, limit: u64) -> Self {
        self.request.limits.iterations = Some(limit);
        self
    }

    /// Stops after evaluating this many schedules.
    pub fn evaluations(mut self, limit: u64) -> Self {
        self.request.limits.evaluations = Some(limit);
        self
    }

    /// Stops at this objective value. With no other limit, an unreachable one never returns.
    pub fn target(mut self, value: f64) -> Self {
        self.request.limits.target = Some(value);
        self
    }

    /// With the same seed and no time limit, a run gives the same schedule again.
    pub fn seed(mut self, seed: u64) -> Self {
        self.request.seed = Some(seed);
        self
    }

    /// The size of the run's thread pool.
    pub fn threads(mut self, threads: usize) -> Self {
        self.request.threads = Some(threads);
        self
    }

    /// A schedule of the same shop to start from. If it is valid, the result is no worse.
    pub fn start_from(mut self, schedule: Schedule) -> Self {
        self.start_from = Some(schedule);
        self
    }
}

/// The best schedule of a run, which has passed [`verify`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    pub schedule: Schedule,
    /// The value of the objective's first expression.
    pub objective: f64,
    /// No schedule is below this, if the objective has a known bound.
    pub lower_bound: Option<f64>,
    /// Whether the bounds prove that no schedule is better.
    pub optimal: bool,
    pub seed: u64,
    pub iterations: u64,
    pub evaluations: u64,
}

/// Searches for the best schedule of `shop`, and returns when a limit is reached.
///
/// # Errors
///
/// If the config, a script or an option is invalid, or no schedule is found that keeps the pins.
pub fn solve(shop: &Shop, options: &Options) -> Result<Solved> {
    let (began, start_from) = (Instant::now(), options.start_from.clone());
    let is_foreign = |start: &Schedule| {
        start.placements.iter().any(|placed| {
            placed.operation.index() >= shop.operations.len()
                || placed.machine.index() >= shop.machines.len()
        })
    };
    if start_from.as_ref().is_some_and(is_foreign) {
        return Err(Error::input("the schedule to start from belongs to another shop"));
    }
    let recipe = &RunSpec::resolve(&options.request, shop, &read_source)?;
    let mut planned = shop.clone();
    recipe.plan_shop(&mut planned, start_from.as_ref())?;
    let task = SolveTask {
        shop: Arc::new(planned),
        recipe,
        start_from,
        began,
        stop: Arc::default(),
        steering: Default::default(),
    };
    let outcome = pipeline::solve(task, &mut IgnoreEvents);
    if let EndReason::Failed(error) = outcome.ending {
        return Err(error);
    }
    let best = outcome.best.expect("a run that has not failed has a schedule");
    let schedule = best.schedule();
    if let Some(violation) = verify(shop, &schedule).first() {
        return Err(Error::failure(format!("the solver's schedule is not valid: {violation}")));
    }
    Ok(Solved {
        schedule,
        objective: best.objective,
        lower_bound: outcome.progress.lower_bound,
        optimal: matches!(outcome.ending, EndReason::Optimal),
        seed: recipe.seed(),
        iterations: outcome.progress.iterations,
        evaluations: outcome.progress.evaluations,
    })
}

struct IgnoreEvents;

impl RunObserver for IgnoreEvents {
    fn notice(&mut self, _: RunEvent) {}
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::testing::shop_of;

    /// Johnson's rule puts J2 first, for a makespan of 7.
    fn two_jobs() -> Shop {
        shop_of(2, &[&[&[(0, 3)], &[(1, 2)]], &[&[(0, 1)], &[(1, 4)]]])
    }

    #[test]
    fn a_tiny_shop_is_solved_to_its_optimum() {
        let options = Options::default().config("pso").set("pso.size", 8).evaluations(200).seed(3);
        let solved = solve(&two_jobs(), &options).unwrap();
        assert_eq!((solved.objective, solved.optimal, solved.seed), (7.0, true, 3));
    }

    #[test]
    fn a_start_from_another_shop_is_refused() {
        let start = solve(&two_jobs(), &Options::default().evaluations(1)).unwrap().schedule;
        let options = Options::default().start_from(start);
        assert!(solve(&shop_of(1, &[&[&[(0, 1)]]]), &options).unwrap_err().is_bad_input());
    }
}
