//! Edits of jobs, of their progress and of their pins.

use rhai::{Array, Dynamic, Map};

use super::values;
use crate::error::Error;
use crate::formats::Report;
use crate::script::arguments::{Fallible, Options, number_within};
use crate::script::{Api, whole_if_possible};
use crate::shop::{JobId, MachineId};
use crate::whatif::draft::Draft;
use crate::whatif::inquiry::Scenario;

const PROGRESS: &[&str] = &["started", "finished", "left", "machine"];
const PIN: &[&str] = &["machine", "start"];
const MAX_WEIGHT: f64 = 1e9;

pub fn register(api: &mut Api) {
    api.topic("Jobs", "An `operation` is its place in its job, from 1, its number in the routing, such as 20, or its name.")
        .function("scenario.add_job(job: map)", "Adds one with the keys of a shop file.", add_job)
        .options(&["name", "release", "due", "weight", "family", "after", "operations"])
        .function(
            "scenario.cancel_job(job: name)",
            "What is running of it stops now, and no assembly waits for it any more.",
            |scenario: Scenario, job: Dynamic| {
                edit_job(&scenario, &job, |draft, job| {
                    draft.cancel_job(job);
                    Ok(())
                })
            },
        )
        .function(
            "scenario.due(job: name, at: time)",
            "A new due date, or `()` for none. Without a time, it gives the one in force.",
            |scenario: Scenario, job: Dynamic, at: Dynamic| {
                edit_job(&scenario, &job, |draft, job| {
                    let due = (!at.is_unit()).then(|| values::deadline(&draft.shop().clock, &at));
                    Ok(draft.due(job, due.transpose()?)?)
                })
            },
        )
        .overload(
            "scenario.due(job: name) -> number",
            |scenario: Scenario, job: Dynamic| -> Fallible<_> {
                let draft = &scenario.0.borrow().draft;
                let (shop, job) = (draft.shop(), draft.job(&values::name(&job)?)?);
                Ok(shop[job]
                    .due
                    .map_or(Dynamic::UNIT, |due| whole_if_possible(shop.clock.in_units(due))))
            },
        )
        .function(
            "scenario.weight(job: name, weight)",
            "A new weight of its tardiness.",
            |scenario: Scenario, job: Dynamic, weight: Dynamic| {
                let weight = number_within(&weight, "a weight", 0.0..=MAX_WEIGHT)?;
                edit_job(&scenario, &job, |draft, job| Ok(draft.weight(job, weight)?))
            },
        )
        .function(
            "scenario.release(job: name, at: time)",
            "A new time before which it cannot start, as when material is late.",
            |scenario: Scenario, job: Dynamic, at: Dynamic| {
                edit_job(&scenario, &job, |draft, job| {
                    Ok(draft.release_job(job, values::time(&draft.shop().clock, &at)?)?)
                })
            },
        )
        .function(
            "scenario.duration(job: name, operation: name, length: time)",
            "A new duration on all of its machines, or on one, which may be new to it.",
            |scenario: Scenario, job: Dynamic, operation: Dynamic, length: Dynamic| {
                duration(scenario, job, operation, Dynamic::UNIT, length)
            },
        )
        .overload(
            "scenario.duration(job: name, operation: name, machine: name, length: time)",
            duration,
        );

    api.topic("Progress and pins", "On `control()`, these hold for every scenario.")
        .function(
            "scenario.progress(job: name, operation: name, options: map)",
            "What has really happened: when it `started`, when it `finished` or how much work is \
             `left`, and on which `machine`. With `#{}`, it has not started.",
            progress,
        )
        .options(PROGRESS)
        .function(
            "scenario.pin(job: name, operation: name, options: map)",
            "Fixes its `machine`, its `start` or both. With `#{}`, it has no pin.",
            pin,
        )
        .options(PIN)
        .function(
            "scenario.freeze(length: time)",
            "Pins all that the plan starts within this time from now, or until this date.",
            |scenario: Scenario, length: Dynamic| {
                scenario.edit(|draft| {
                    let (clock, now) = (draft.shop().clock, draft.shop().now);
                    let [_, until] = values::period(&clock, clock.in_units(now), &length)?;
                    Ok(draft.freeze(until)?)
                })
            },
        );
}

fn edit_job(
    scenario: &Scenario,
    job: &Dynamic,
    edit: impl FnOnce(&mut Draft, JobId) -> Fallible<()>,
) -> Fallible<()> {
    scenario.edit(|draft| edit(draft, draft.job(&values::name(job)?)?))
}

fn add_job(scenario: Scenario, mut job: Map) -> Fallible<()> {
    scenario.edit(|draft| {
        let parts = job.remove("after").filter(|parts| !parts.is_unit());
        let parts =
            parts.map(|parts| parts.try_cast_result::<Array>().unwrap_or_else(|part| vec![part]));
        let part = |part: &Dynamic| Ok(draft.job(&values::name(part)?)?);
        let after = parts.iter().flatten().map(part).collect::<Fallible<_>>()?;
        Ok(draft.add_job(values::json(&draft.shop().clock, &job)?, after)?)
    })
}

fn duration(
    scenario: Scenario,
    job: Dynamic,
    operation: Dynamic,
    on: Dynamic,
    length: Dynamic,
) -> Fallible<()> {
    scenario.edit(|draft| {
        let (id, on) = (values::operation(draft, &job, &operation)?, machine(draft, Some(&on))?);
        Ok(draft.duration(id, on, values::duration(&draft.shop().clock, &length)?)?)
    })
}

fn progress(scenario: Scenario, job: Dynamic, operation: Dynamic, options: Map) -> Fallible<()> {
    let options = Options::new(options, PROGRESS)?;
    scenario.edit(|draft| {
        let clock = draft.shop().clock;
        let time = |key| options.get(key).map(|at| values::time(&clock, at)).transpose();
        let report = Report {
            operation: values::operation(draft, &job, &operation)?,
            machine: machine(draft, options.get("machine"))?,
            started: time("started")?,
            finished: time("finished")?,
            left: options.get("left").map(|left| values::duration(&clock, left)).transpose()?,
        };
        if report.finished.is_some() && report.left > Some(0.0) {
            return Err(Error::input("what is `finished` has no work `left`").into());
        }
        Ok(draft.report(&report)?)
    })
}

fn pin(scenario: Scenario, job: Dynamic, operation: Dynamic, options: Map) -> Fallible<()> {
    let options = Options::new(options, PIN)?;
    scenario.edit(|draft| {
        let start =
            options.get("start").map(|at| values::time(&draft.shop().clock, at)).transpose()?;
        let machine = machine(draft, options.get("machine"))?;
        Ok(draft.pin(values::operation(draft, &job, &operation)?, machine, start)?)
    })
}

fn machine(draft: &Draft, name: Option<&Dynamic>) -> Fallible<Option<MachineId>> {
    name.filter(|name| !name.is_unit())
        .map(|name| Ok(draft.machine(&values::name(name)?)?))
        .transpose()
}
