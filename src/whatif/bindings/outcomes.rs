//! The outcome of a scenario, as a script reads it.

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic};
use serde_json::json;

use super::values;
use crate::error::Error;
use crate::report::{CapacityLoad, IndexedSchedule, LoadPeriod, WhyLate};
use crate::script::arguments::{ScriptResult, meaning};
use crate::script::{ApiBuilder, cut_short, whole_if_possible};
use crate::shop::{Job, Metric, Schedule, Shop, Ticks};
use crate::whatif::budget::WhatIfSolveStep;
use crate::whatif::edited_shop::{PushedPlan, job_named};
use crate::whatif::exchange::CONTROL_INDEX;
use crate::whatif::scenarios::{ScenarioHandle, SharedScenarios};
use crate::whatif::solver::ScenarioSolver;

#[derive(Clone)]
struct ScenarioOutcomeHandle {
    scenarios: SharedScenarios,
    /// The error says why the scenario is impossible.
    plan: Result<OutcomePlan, Error>,
}

#[derive(Clone)]
enum OutcomePlan {
    Pushed(Arc<PushedPlan>),
    /// A search by its index. Its current best is read each time, so all outcomes stay comparable.
    Replanned(usize),
}

pub fn register(api: &mut ApiBuilder, scenarios: &SharedScenarios) {
    let [solving, pushing] = [(); 2].map(|()| Rc::clone(scenarios));
    api.named::<ScenarioOutcomeHandle>("Outcome");
    api.topic("Outcomes", "If an outcome is not `possible`, only its `cause` can be read.")
        .function(
            "scenario.solve() -> Outcome",
            "Replans the scenario now. The first call also replans the control.",
            move |scenario: ScenarioHandle| solve(&solving, scenario),
        )
        .function(
            "scenario.pushed() -> Outcome",
            "Keeps the plan's machines and order, and only delays operations. This needs no search.",
            move |scenario: ScenarioHandle| pushed(&pushing, &scenario),
        )
        .property(
            "outcome.possible -> bool",
            "Whether the scenario has a schedule.",
            |it: &mut ScenarioOutcomeHandle| it.plan.is_ok(),
        )
        .property("outcome.cause -> string", "Why the scenario is impossible, or `()`.", |it: &mut ScenarioOutcomeHandle| {
            it.plan.as_ref().err().map_or(Dynamic::UNIT, |cause| cause.to_string().into())
        })
        .property(
            "outcome.objective -> number",
            "The value of the objective's first expression.",
            objective,
        )
        .property(
            "outcome.late -> array",
            "The names of the jobs that are late.",
            |it: &mut ScenarioOutcomeHandle| {
                it.read(|pushed, schedule| {
                    Array::from_iter(late(&pushed.shop, schedule).map(Dynamic::from))
                })
            },
        )
        .property(
            "outcome.newly_late -> array",
            "The late jobs that are on time in the control. A pushed outcome is compared with the \
             pushed control.",
            newly_late,
        )
        .property(
            "outcome.broken_pins -> array",
            "A sentence for each pin that had to be released.",
            |it: &mut ScenarioOutcomeHandle| {
                it.read(|pushed, _| {
                    Array::from_iter(pushed.broken_pins.iter().map(|pin| pin.sentence().into()))
                })
            },
        )
        .function(
            "outcome.completion(job: name) -> number",
            "When the job's last operation ends.",
            |it: ScenarioOutcomeHandle, job: Dynamic| it.of_job(&job, |_, completion| Some(completion)),
        )
        .function(
            "outcome.lateness(job: name) -> number",
            "The job's completion minus its due date, or `()` if it has no due date.",
            |it: ScenarioOutcomeHandle, job: Dynamic| {
                it.of_job(&job, |job, completion| Some(completion - job.due?))
            },
        )
        .function(
            "outcome.why(job: name) -> map",
            "[Why the job is late](reports.md): a `summary`, and the `causes` whose removal would \
             help, the largest first, each with its `name` and `gain`.",
            why,
        )
        .function(
            "outcome.load() -> map",
            "[The load](reports.md): a `summary`, the name of the `bottleneck`, and `rows` for the work \
             centres and resources. A row has a `name`, the time `used`, its `capacity` and their \
             `share`, and `periods` with the same for each `\"day\"` or `\"week\"` from `start` to `end`.",
            |it: ScenarioOutcomeHandle| load(&it, None),
        )
        .overload("outcome.load(period: string) -> map", |it: ScenarioOutcomeHandle, by: &str| {
            let periods = [("day", LoadPeriod::Day), ("week", LoadPeriod::Week)];
            load(&it, Some(meaning(by, "period", &periods)?))
        });
    for metric in Metric::ALL {
        api.engine.register_get(metric.name(), move |it: &mut ScenarioOutcomeHandle| {
            it.read(|pushed, schedule| whole_if_possible(schedule.metrics(&pushed.shop)[metric]))
        });
    }
    api.describe(
        "outcome.moved, outcome.makespan, …",
        "Each of [the metrics](objectives.md), by its name.",
    );
}

/// Ends the script if this is a dry run, which has no solver, or if it has been stopped.
pub fn solver(scenarios: &SharedScenarios) -> ScriptResult<Rc<ScenarioSolver>> {
    scenarios.borrow().solver.clone().filter(|solver| !solver.is_stopped()).ok_or_else(cut_short)
}

fn solve(
    scenarios: &SharedScenarios,
    scenario: ScenarioHandle,
) -> ScriptResult<ScenarioOutcomeHandle> {
    let (running, only) = (solver(scenarios)?, std::slice::from_ref(&scenario));
    scenarios.borrow_mut().solve(&running, only, WhatIfSolveStep::DuringScript)?;
    solver(scenarios)?;
    let solved = scenario.0.borrow().solved.clone().expect("it has just been solved");
    Ok(ScenarioOutcomeHandle {
        scenarios: Rc::clone(scenarios),
        plan: solved.map(OutcomePlan::Replanned),
    })
}

fn pushed(
    scenarios: &SharedScenarios,
    scenario: &ScenarioHandle,
) -> ScriptResult<ScenarioOutcomeHandle> {
    solver(scenarios)?;
    let plan =
        scenario.0.borrow().edited.push_plan().map(|pushed| OutcomePlan::Pushed(pushed.into()));
    solver(scenarios)?;
    Ok(ScenarioOutcomeHandle { scenarios: Rc::clone(scenarios), plan })
}

fn objective(outcome: &mut ScenarioOutcomeHandle) -> ScriptResult<Dynamic> {
    let (solver, mut scenarios) = (solver(&outcome.scenarios)?, outcome.scenarios.borrow_mut());
    let score = match outcome.possible()? {
        OutcomePlan::Replanned(search) => scenarios.searches[*search].score,
        OutcomePlan::Pushed(pushed) => {
            let yardstick = scenarios.spec(&solver, None)?.yardstick(&pushed.shop)?;
            yardstick.score(&pushed.shop, &pushed.schedule)?
        }
    };
    Ok(whole_if_possible(score.value()))
}

fn newly_late(outcome: &mut ScenarioOutcomeHandle) -> ScriptResult<Array> {
    let plan = match outcome.possible()? {
        OutcomePlan::Pushed(_) => {
            OutcomePlan::Pushed(outcome.scenarios.borrow_mut().pushed_control()?.into())
        }
        OutcomePlan::Replanned(_) => OutcomePlan::Replanned(CONTROL_INDEX),
    };
    let names =
        |pushed: &PushedPlan, schedule: &Schedule| Vec::from_iter(late(&pushed.shop, schedule));
    let before = ScenarioOutcomeHandle { plan: Ok(plan), ..outcome.clone() }.read(names)?;
    let before = HashSet::<_>::from_iter(before);
    Ok(outcome
        .read(names)?
        .into_iter()
        .filter(|job| !before.contains(job))
        .map(Dynamic::from)
        .collect())
}

fn why(outcome: ScenarioOutcomeHandle, job: Dynamic) -> ScriptResult<Dynamic> {
    outcome.read(|PushedPlan { shop, .. }, schedule| {
        let timeline = IndexedSchedule::new(shop, schedule);
        let why = WhyLate::new(shop, &timeline, job_named(shop, &values::name(&job)?)?);
        let causes = why.causes().iter();
        let causes =
            causes.map(|it| json!({ "name": it.name, "gain": shop.clock.in_units(it.gain) }));
        let summary = format!("{} {}", why.verdict(), why.gist());
        Ok(values::from_json(json!({ "summary": summary, "causes": Vec::from_iter(causes) })))
    })?
}

fn load(outcome: &ScenarioOutcomeHandle, period: Option<LoadPeriod>) -> ScriptResult<Dynamic> {
    outcome.read(|PushedPlan { shop, .. }, schedule| {
        let all = CapacityLoad::new(shop, &IndexedSchedule::new(shop, schedule), period);
        let (bottleneck, unit) = (all.bottleneck(), shop.clock.ticks_per_unit as f64);
        let rows = all.rows.iter().map(|row| {
            let periods = row.loads.iter().zip(&all.periods).map(|(load, span)| {
                json!({
                    "start": shop.clock.in_units(span.start), "end": shop.clock.in_units(span.end),
                    "used": load.used / unit, "capacity": load.capacity / unit, "share": load.share(),
                })
            });
            json!({
                "name": row.name,
                "used": row.total.used / unit,
                "capacity": row.total.capacity / unit,
                "share": row.total.share(),
                "periods": Vec::from_iter(periods),
            })
        });
        values::from_json(json!({
            "summary": all.verdict(),
            "bottleneck": bottleneck.map(|row| &row.name),
            "rows": Vec::from_iter(rows),
        }))
    })
}

fn late(shop: &Shop, schedule: &Schedule) -> impl Iterator<Item = String> {
    let jobs = shop.jobs.iter().zip(schedule.completions(shop));
    jobs.filter(|(job, end)| job.due.is_some_and(|due| *end > due)).map(|(job, _)| job.name.clone())
}

impl ScenarioOutcomeHandle {
    fn possible(&self) -> ScriptResult<&OutcomePlan> {
        self.plan.as_ref().map_err(|cause| {
            let error = Error::input(format!("this scenario is impossible: {cause}"));
            error.help("test `outcome.possible` before you read anything else").into()
        })
    }

    fn read<T>(&self, read: impl FnOnce(&PushedPlan, &Schedule) -> T) -> ScriptResult<T> {
        Ok(match self.possible()? {
            OutcomePlan::Pushed(pushed) => read(pushed, &pushed.schedule),
            OutcomePlan::Replanned(search) => {
                let search = &self.scenarios.borrow().searches[*search];
                read(&search.pushed, &search.best)
            }
        })
    }

    /// A time that follows from a job and its completion.
    fn of_job(
        &self,
        job: &Dynamic,
        time: fn(&Job, Ticks) -> Option<Ticks>,
    ) -> ScriptResult<Dynamic> {
        self.read(|PushedPlan { shop, .. }, schedule| {
            let job = job_named(shop, &values::name(job)?)?;
            let ticks = time(&shop[job], schedule.completions(shop)[job.index()]);
            Ok(ticks.map_or(Dynamic::UNIT, |ticks| whole_if_possible(shop.clock.in_units(ticks))))
        })?
    }
}
