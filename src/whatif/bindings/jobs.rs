//! Edits of jobs, of their progress and of their pins.

use rhai::{Dynamic, Map};
use serde_json::Value;

use super::values;
use crate::error::Error;
use crate::script::arguments::{OptionMap, ScriptResult, number_within};
use crate::script::{ApiBuilder, whole_if_possible};
use crate::shop::ReportedProgress;
use crate::shop::{JobId, MachineId};
use crate::whatif::edited_shop::EditedShop;
use crate::whatif::scenarios::ScenarioHandle;

const PROGRESS: &[&str] = &["started", "finished", "left", "machine"];
const PIN: &[&str] = &["machine", "start", "resources"];
const OUTSOURCE: &[&str] = &["to", "duration", "rate", "place"];
const MAX_WEIGHT: f64 = 1e9;

pub fn register(api: &mut ApiBuilder) {
    api.topic("Jobs", "Give an `operation` by its routing number (such as 20) or its name. A number that the job does not have is a position in the job, from 1. A work centre stands for its machines, also in the `on` of a new job.")
        .function("scenario.add_job(job: map)", "Adds a job, written with the keys of a shop file.", add_job)
        .options(&[
            "name", "release", "due", "deadline", "weight", "earliness_weight", "family", "size", "after",
            "operations", "part", "quantity", "customer", "value", "details",
        ])
        .function(
            "scenario.cancel_job(job: name)",
            "Its running operation stops now, unless it shares a batch, and no assembly waits for it any more.",
            |scenario: ScenarioHandle, job: Dynamic| {
                edit_job(&scenario, &job, |edited, job| {
                    edited.cancel_job(job);
                    Ok(())
                })
            },
        )
        .function(
            "scenario.due(job: name, at: time)",
            "Sets the due date; `()` removes it. Without a time, it returns the due date.",
            |scenario: ScenarioHandle, job: Dynamic, at: Dynamic| {
                edit_job(&scenario, &job, |edited, job| {
                    let due = (!at.is_unit()).then(|| values::deadline(&edited.shop().clock, &at));
                    Ok(edited.due(job, due.transpose()?)?)
                })
            },
        )
        .overload(
            "scenario.due(job: name) -> number",
            |scenario: ScenarioHandle, job: Dynamic| -> ScriptResult<_> {
                let edited = &scenario.0.borrow().edited;
                let (shop, job) = (edited.shop(), edited.job(&values::name(&job)?)?);
                Ok(shop[job]
                    .due
                    .map_or(Dynamic::UNIT, |due| whole_if_possible(shop.clock.in_units(due))))
            },
        )
        .function(
            "scenario.deadline(job: name, at: time)",
            "Sets the time by which the job must be complete; `()` removes it.",
            |scenario: ScenarioHandle, job: Dynamic, at: Dynamic| {
                edit_job(&scenario, &job, |edited, job| deadline(edited, job, &at))
            },
        )
        .function(
            "scenario.weight(job: name, weight)",
            "Sets the weight of the job's tardiness.",
            |scenario: ScenarioHandle, job: Dynamic, weight: Dynamic| {
                let weight = number_within(&weight, "a weight", 0.0..=MAX_WEIGHT)?;
                edit_job(&scenario, &job, |edited, job| Ok(edited.weight(job, weight)?))
            },
        )
        .function(
            "scenario.release(job: name, at: time)",
            "Sets the job's earliest start, for example when material is late.",
            |scenario: ScenarioHandle, job: Dynamic, at: Dynamic| {
                edit_job(&scenario, &job, |edited, job| {
                    Ok(edited.release_job(job, values::time(&edited.shop().clock, &at)?)?)
                })
            },
        )
        .function(
            "scenario.duration(job: name, operation: name, length: time)",
            "Sets an operation's duration on all its machines, or on one, which may be new to it. Where it \
             differs by person, this sets it for all of them, or for one `resource`.",
            |scenario: ScenarioHandle, job: Dynamic, operation: Dynamic, length: Dynamic| {
                duration(scenario, job, operation, Dynamic::UNIT, Dynamic::UNIT, length)
            },
        )
        .overload(
            "scenario.duration(job: name, operation: name, machine: name, length: time)",
            |scenario: ScenarioHandle, job: Dynamic, operation: Dynamic, on: Dynamic, length: Dynamic| {
                duration(scenario, job, operation, on, Dynamic::UNIT, length)
            },
        )
        .overload(
            "scenario.duration(job: name, operation: name, machine: name, resource: name, length: time)",
            duration,
        )
        .function(
            "scenario.outsource(job: name, operation: name, options: map)",
            "Sends an operation outside for a `duration`, without its own needs. It goes `to` an \
             unlimited machine (default `Subcontractor`), which is added with a `rate` and a `place` \
             if it is new.",
            outsource,
        )
        .options(OUTSOURCE);

    api.topic("Progress and pins", "On `control()`, these apply to every scenario.")
        .function(
            "scenario.progress(job: name, operation: name, options: map)",
            "Reports an operation's progress: when it `started`, when it `finished` or how much work is \
             `left`, and on which `machine`. With `#{}`, it has not started.",
            progress,
        )
        .options(PROGRESS)
        .function(
            "scenario.pin(job: name, operation: name, options: map)",
            "Fixes any of an operation's `machine`, `start` and `resources`. With `#{}`, it has no pin.",
            pin,
        )
        .options(PIN)
        .function(
            "scenario.freeze(length: time)",
            "Pins every operation that the plan starts within this time from now, or until this date.",
            |scenario: ScenarioHandle, length: Dynamic| {
                scenario.edit(|edited| {
                    let (clock, now) = (edited.shop().clock, edited.shop().now);
                    let [_, until] = values::period(&clock, clock.in_units(now), &length)?;
                    Ok(edited.freeze(until)?)
                })
            },
        );
}

fn edit_job(
    scenario: &ScenarioHandle,
    job: &Dynamic,
    edit: impl FnOnce(&mut EditedShop, JobId) -> ScriptResult<()>,
) -> ScriptResult<()> {
    scenario.edit(|edited| edit(edited, edited.job(&values::name(job)?)?))
}

fn add_job(scenario: ScenarioHandle, mut job: Map) -> ScriptResult<()> {
    scenario.edit(|edited| {
        // Set apart, a deadline that is too near makes the scenario impossible and is no mistake.
        let at = job.remove("deadline").filter(|at| !at.is_unit());
        let mut job = values::json(&edited.shop().clock, &job)?;
        let operations = job.get_mut("operations").and_then(Value::as_array_mut);
        for on in
            operations.into_iter().flatten().filter_map(|it| it.get_mut("on")?.as_object_mut())
        {
            spell_out_centres(edited, on);
        }
        edited.add_job(job)?;
        let job = JobId::new(edited.shop().jobs.len() - 1);
        at.map_or(Ok(()), |at| deadline(edited, job, &at))
    })
}

/// Gives each machine of a work centre that centre's duration, unless it has its own.
fn spell_out_centres(edited: &EditedShop, on: &mut serde_json::Map<String, Value>) {
    for (name, duration) in on.clone() {
        let Ok(machines) = edited.machines_named(&name) else { continue };
        on.shift_remove(&name);
        for machine in machines {
            on.entry(&edited.shop()[machine].name).or_insert_with(|| duration.clone());
        }
    }
}

fn deadline(edited: &mut EditedShop, job: JobId, at: &Dynamic) -> ScriptResult<()> {
    let at = (!at.is_unit()).then(|| values::deadline(&edited.shop().clock, at));
    Ok(edited.deadline(job, at.transpose()?)?)
}

fn outsource(
    scenario: ScenarioHandle,
    job: Dynamic,
    operation: Dynamic,
    options: Map,
) -> ScriptResult<()> {
    let options = OptionMap::new(options, OUTSOURCE)?;
    let length = options.get("duration").ok_or_else(|| {
        Error::input("`outsource` needs a `duration`")
            .help("write `#{ duration: \"2d\", rate: 40 }`")
    })?;
    let [to, place] = ["to", "place"].map(|key| options.get(key).map(values::name).transpose());
    let rate = options.get("rate").map(values::rate).transpose()?;
    scenario.edit(|edited| {
        let id = values::operation(edited, &job, &operation)?;
        let length = values::duration(&edited.shop().clock, length)?;
        let machine =
            edited.subcontractor(to?.as_deref().unwrap_or("Subcontractor"), rate, place?)?;
        Ok(edited.outsource(id, machine, length)?)
    })
}

fn duration(
    scenario: ScenarioHandle,
    job: Dynamic,
    operation: Dynamic,
    on: Dynamic,
    by: Dynamic,
    length: Dynamic,
) -> ScriptResult<()> {
    scenario.edit(|edited| {
        let id = values::operation(edited, &job, &operation)?;
        let machines = match on.is_unit() {
            true => vec![None],
            false => values::machines(edited, &on)?.into_iter().map(Some).collect(),
        };
        let by = (!by.is_unit()).then(|| values::resource(edited, &by)).transpose()?;
        let length = values::duration(&edited.shop().clock, &length)?;
        Ok(machines.into_iter().try_for_each(|on| edited.duration(id, on, by, length))?)
    })
}

fn progress(
    scenario: ScenarioHandle,
    job: Dynamic,
    operation: Dynamic,
    options: Map,
) -> ScriptResult<()> {
    let options = OptionMap::new(options, PROGRESS)?;
    scenario.edit(|edited| {
        let clock = edited.shop().clock;
        let time = |key| options.get(key).map(|at| values::time(&clock, at)).transpose();
        let report = ReportedProgress {
            operation: values::operation(edited, &job, &operation)?,
            machine: machine(edited, options.get("machine"))?,
            started: time("started")?,
            finished: time("finished")?,
            left: options.get("left").map(|left| values::duration(&clock, left)).transpose()?,
            ..ReportedProgress::default()
        };
        if report.finished.is_some() && report.left > Some(0.0) {
            return Err(Error::input(
                "an operation cannot be `finished` and also have work `left`",
            )
            .into());
        }
        Ok(edited.report(&report)?)
    })
}

fn pin(
    scenario: ScenarioHandle,
    job: Dynamic,
    operation: Dynamic,
    options: Map,
) -> ScriptResult<()> {
    let options = OptionMap::new(options, PIN)?;
    scenario.edit(|edited| {
        let start =
            options.get("start").map(|at| values::time(&edited.shop().clock, at)).transpose()?;
        let machine = machine(edited, options.get("machine"))?;
        let names = options.get("resources").map(values::one_or_more).unwrap_or_default();
        let resources =
            names.iter().map(|name| values::resource(edited, name)).collect::<ScriptResult<_>>()?;
        Ok(edited.pin(values::operation(edited, &job, &operation)?, machine, start, resources)?)
    })
}

fn machine(edited: &EditedShop, name: Option<&Dynamic>) -> ScriptResult<Option<MachineId>> {
    name.filter(|name| !name.is_unit())
        .map(|name| Ok(edited.machine(&values::name(name)?)?))
        .transpose()
}
