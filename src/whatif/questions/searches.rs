//! The searches of one question, which share its time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::answer::AnswerPlan;
use crate::error::{Error, Result};
use crate::formats::{RunFacts, read_source};
use crate::pipeline::{Limits, RunRequest, RunSpec, TimeLimit};
use crate::shop::{Metric, Schedule, Shop};
use crate::whatif::budget::{SolveGroupBudget, WhatIfSolveStep};
use crate::whatif::decoding::with_begun_setups;
use crate::whatif::edited_shop::{EditedShop, PushedPlan};
use crate::whatif::solver::{ScenarioSolver, check_valid};

/// Even in the smallest shop, a question's many searches need this much of the shared time.
const LEAST_TIME: Duration = Duration::from_secs(2);

pub struct QuestionSolver<'a> {
    pub solver: &'a ScenarioSolver,
    /// Its counted limits hold for each search.
    budget: SolveGroupBudget,
    deadline: Option<Instant>,
    /// Minimises lateness alone, and so ends as soon as no job is late.
    pub on_time: RunSpec,
    /// Minimises lateness, and then the changes to the plan.
    pub calm: RunSpec,
}

impl<'a> QuestionSolver<'a> {
    pub fn new(solver: &'a ScenarioSolver, shop: &Shop, stage: WhatIfSolveStep) -> Result<Self> {
        let budget = solver.batch(stage, 1, shop);
        let least = if solver.budget.is_shared() { LEAST_TIME } else { Duration::ZERO };
        let time = budget.per_solve.time.and_then(TimeLimit::duration);
        let spec = |objective: &str| -> Result<RunSpec> {
            let request =
                RunRequest { objective: Some(objective.into()), ..solver.spec().request() };
            let spec = solver.spec().branch(&request, shop, &read_source)?;
            Ok(spec.with_threads(solver.threads_per_search(1)))
        };
        Ok(Self {
            solver,
            budget,
            deadline: time.map(|time| Instant::now() + time.max(least)),
            on_time: spec("weighted_tardiness")?,
            calm: spec("weighted_tardiness, disruption")?,
        })
    }

    pub fn is_stopped(&self) -> bool {
        self.solver.is_stopped()
    }

    /// The limits of a search that may take this share of the time that is left.
    pub fn limits(&self, share: f64) -> Limits {
        const SHORTEST: Duration = Duration::from_millis(1);
        let time = self.time_left().map(|left| TimeLimit::After(left.mul_f64(share).max(SHORTEST)));
        Limits { time, target: None, ..self.budget.per_solve }
    }

    /// A test of whether this share of the time that is left now has passed, or a stop has come.
    pub fn timer(&self, share: f64) -> impl Fn() -> bool + Sync {
        let end = self.time_left().map(|left| Instant::now() + left.mul_f64(share));
        move || self.is_stopped() || end.is_some_and(|end| Instant::now() > end)
    }

    fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// Searches from `start`, which need not be valid, until the limits of `spec`.
    pub fn search(&self, spec: &RunSpec, shop: Shop, start: &Schedule) -> Result<Schedule> {
        let (shop, start) = (Arc::new(without_rates(shop)), Some(start.clone()));
        self.solver.search(spec, &shop, start, &mut RunFacts::default())
    }

    /// The plan pushed through the shop, or where that breaks a rule, a valid one near it.
    pub fn pushed(&self, edited: &EditedShop) -> Result<PushedPlan> {
        let prepared = self.solver.prepare(&self.calm, &[edited], self.budget)?.pop();
        Ok(prepared.ok_or_else(|| Error::failure("stopped before there was an answer"))??.pushed)
    }

    /// The plan that the shop will work to: the given one if it still fits, else a replanned one.
    pub fn current_plan(&self, edited: &EditedShop) -> Result<CurrentPlan> {
        let PushedPlan { shop, mut schedule, .. } = self.pushed(edited)?;
        let has_new_work =
            shop.operations.iter().any(|it| it.planned.is_none() && it.pin.start.is_none());
        let is_replanned = has_new_work || schedule.metrics(&shop)[Metric::Moved] > 0.0;
        if is_replanned {
            self.solver.listener.begin("replanning", 1);
            let spec = self.solver.replanning_spec(&shop, shop.has_due_dates())?;
            let spec = spec.with_limits(self.limits(0.3)).with_threads(self.calm.threads());
            let found = self.solver.search(
                &spec,
                &shop,
                Some(schedule.clone()),
                &mut RunFacts::default(),
            )?;
            schedule = with_begun_setups(&shop, found, &schedule);
        }
        let edited = EditedShop::new(&shop, &schedule, shop.clock.in_units(shop.now))?;
        Ok(CurrentPlan { edited, schedule, is_replanned })
    }

    /// Makes a schedule an option of the answer. `pushed` has the setups that have begun.
    pub fn option(
        &self,
        name: &str,
        shop: Shop,
        schedule: Schedule,
        pushed: &Schedule,
    ) -> Result<AnswerPlan> {
        let schedule = with_begun_setups(&shop, schedule, pushed);
        check_valid(&shop, &schedule)?;
        let facts = RunFacts {
            config: self.calm.config().into(),
            seed: self.calm.seed(),
            objective: schedule.metrics(&shop)[Metric::WeightedTardiness],
            ..RunFacts::default()
        };
        Ok(AnswerPlan { name: name.into(), shop: shop.into(), schedule, facts })
    }
}

pub struct CurrentPlan {
    /// Without edits, and with the schedule as its plan.
    pub edited: EditedShop,
    pub schedule: Schedule,
    pub is_replanned: bool,
}

impl CurrentPlan {
    pub const REPLANNED: &str =
        "The given plan no longer fits the shop, so it was replanned first.";
}

/// Rates do not bear on lateness, and a shop is timed much faster without them.
pub fn without_rates(mut shop: Shop) -> Shop {
    shop.machines.iter_mut().for_each(|it| (it.rate, it.overtime_rate) = (0.0, 0.0));
    shop
}
