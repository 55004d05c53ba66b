//! What comes of a scenario, as a script reads it.

use std::rc::Rc;
use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::{Shared, values};
use crate::error::Error;
use crate::script::arguments::Fallible;
use crate::script::{Api, cut_short, whole_if_possible};
use crate::shop::{Job, Metric, Schedule, Shop, Ticks};
use crate::whatif::Solver;
use crate::whatif::draft::{Settled, job_named};
use crate::whatif::effort::Occasion;
use crate::whatif::inquiry::Scenario;

#[derive(Clone)]
struct Outcome {
    inquiry: Shared,
    /// The error says why the scenario is impossible.
    plan: Result<Plan, Error>,
}

#[derive(Clone)]
enum Plan {
    Pushed(Arc<Settled>),
    /// The best of this case at the time of reading, so that all outcomes stay fair to each other.
    Replanned(usize),
}

pub fn register(api: &mut Api, inquiry: &Shared) {
    let [solving, pushing] = [(); 2].map(|()| Rc::clone(inquiry));
    api.named::<Outcome>("Outcome");
    api.topic("Outcomes", "Of an outcome that is not `possible`, only the `cause` can be read.")
        .function(
            "scenario.solve() -> Outcome",
            "Replans it now, and the control too if that is still to be done.",
            move |scenario: Scenario| solve(&solving, scenario),
        )
        .function(
            "scenario.pushed() -> Outcome",
            "The plan with its machines and order, only delayed. This needs no search.",
            move |scenario: Scenario| pushed(&pushing, &scenario),
        )
        .property(
            "outcome.possible -> bool",
            "Whether the scenario has a schedule.",
            |it: &mut Outcome| it.plan.is_ok(),
        )
        .property("outcome.cause -> string", "Why it has none, or `()`.", |it: &mut Outcome| {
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
            |it: &mut Outcome| {
                it.read(|settled, schedule| {
                    Array::from_iter(late(&settled.shop, schedule).map(Dynamic::from))
                })
            },
        )
        .property(
            "outcome.newly_late -> array",
            "Those that are not late in the control, when that is replanned or pushed as this is.",
            newly_late,
        )
        .property(
            "outcome.broken_pins -> array",
            "A sentence for each pin that had to be released.",
            |it: &mut Outcome| {
                it.read(|settled, _| {
                    Array::from_iter(settled.broken_pins.iter().map(|pin| pin.sentence().into()))
                })
            },
        )
        .function(
            "outcome.completion(job: name) -> number",
            "When it is complete.",
            |it: Outcome, job: Dynamic| it.of_job(&job, |_, completion| Some(completion)),
        )
        .function(
            "outcome.lateness(job: name) -> number",
            "Its completion less its due date, or `()` if it has none.",
            |it: Outcome, job: Dynamic| {
                it.of_job(&job, |job, completion| Some(completion - job.due?))
            },
        );
    for metric in Metric::ALL {
        api.engine.register_get(metric.name(), move |it: &mut Outcome| {
            it.read(|settled, schedule| whole_if_possible(schedule.metrics(&settled.shop)[metric]))
        });
    }
    api.describe(
        "outcome.moved, outcome.makespan, …",
        "Each of [the metrics](objectives.md), by its name.",
    );
}

/// A rehearsal has none, and ends here; so does a script that has been interrupted.
fn solver(inquiry: &Shared) -> Fallible<Rc<Solver>> {
    inquiry.borrow().solver.clone().filter(|solver| !solver.is_stopped()).ok_or_else(cut_short)
}

fn solve(inquiry: &Shared, scenario: Scenario) -> Fallible<Outcome> {
    let searcher = solver(inquiry)?;
    inquiry.borrow_mut().solve(&searcher, std::slice::from_ref(&scenario), Occasion::Asked)?;
    solver(inquiry)?;
    let solved = scenario.0.borrow().solved.clone().expect("it has just been solved");
    Ok(Outcome { inquiry: Rc::clone(inquiry), plan: solved.map(Plan::Replanned) })
}

fn pushed(inquiry: &Shared, scenario: &Scenario) -> Fallible<Outcome> {
    solver(inquiry)?;
    let plan = scenario.0.borrow().draft.settled().map(|settled| Plan::Pushed(settled.into()));
    Ok(Outcome { inquiry: Rc::clone(inquiry), plan })
}

fn objective(outcome: &mut Outcome) -> Fallible<Dynamic> {
    let (solver, mut inquiry) = (solver(&outcome.inquiry)?, outcome.inquiry.borrow_mut());
    let score = match outcome.possible()? {
        Plan::Replanned(case) => inquiry.cases[*case].score,
        Plan::Pushed(settled) => {
            let yardstick = inquiry.recipe(&solver, None)?.yardstick(&settled.shop)?;
            yardstick.score(&settled.shop, &settled.pushed)?
        }
    };
    Ok(whole_if_possible(score.value()))
}

fn newly_late(outcome: &mut Outcome) -> Fallible<Array> {
    let plan = match outcome.possible()? {
        Plan::Pushed(_) => Plan::Pushed(outcome.inquiry.borrow_mut().pushed_control()?.into()),
        Plan::Replanned(_) => Plan::Replanned(0),
    };
    let names =
        |settled: &Settled, schedule: &Schedule| Vec::from_iter(late(&settled.shop, schedule));
    let before = Outcome { plan: Ok(plan), ..outcome.clone() }.read(names)?;
    Ok(outcome
        .read(names)?
        .into_iter()
        .filter(|job| !before.contains(job))
        .map(Dynamic::from)
        .collect())
}

fn late(shop: &Shop, schedule: &Schedule) -> impl Iterator<Item = String> {
    let jobs = shop.jobs.iter().zip(schedule.completions(shop));
    jobs.filter(|(job, end)| job.due.is_some_and(|due| *end > due)).map(|(job, _)| job.name.clone())
}

impl Outcome {
    fn possible(&self) -> Fallible<&Plan> {
        self.plan.as_ref().map_err(|cause| {
            let error = Error::input(format!("this scenario is impossible: {cause}"));
            error.help("ask whether the outcome is `possible` first").into()
        })
    }

    fn read<T>(&self, read: impl FnOnce(&Settled, &Schedule) -> T) -> Fallible<T> {
        Ok(match self.possible()? {
            Plan::Pushed(settled) => read(settled, &settled.pushed),
            Plan::Replanned(case) => {
                let case = &self.inquiry.borrow().cases[*case];
                read(&case.settled, &case.best)
            }
        })
    }

    /// A time that follows from a job and its completion.
    fn of_job(&self, job: &Dynamic, time: fn(&Job, Ticks) -> Option<Ticks>) -> Fallible<Dynamic> {
        self.read(|Settled { shop, .. }, schedule| {
            let job = job_named(shop, &values::name(job)?)?;
            let ticks = time(&shop[job], schedule.completions(shop)[job.index()]);
            Ok(ticks.map_or(Dynamic::UNIT, |ticks| whole_if_possible(shop.clock.in_units(ticks))))
        })?
    }
}
