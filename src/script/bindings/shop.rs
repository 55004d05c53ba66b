//! What a script can ask about the shop.

use rhai::{Array, Dynamic};

use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{ScriptResult, count, number_within};
use crate::script::language::whole_if_possible;
use crate::search::Problem;
use crate::shop::{JobId, MAX_TICKS, MachineId, OperationId, Ticks};
use crate::timing::earliest_completions;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "The shop",
        "Jobs, machines and operations are numbered from 0, the operations job after job. Times \
         are in the shop's unit.",
    )
    .lookup(
        "run.job_of(operation) -> number",
        Some("The job that an operation belongs to."),
        |run: &RunHandle, [id]| {
            of_operation(run, id, |problem, id| problem.operation(id).job.index() as i64)
        },
    )
    .function(
        "run.operations_of(job) -> array",
        "A job's operations, in order.",
        |run: &mut RunHandle, id: Dynamic| {
            of_job(run, &id, |problem, id| numbers(problem.shop[id].operations.clone()))
        },
    )
    .function(
        "run.machines_of(operation) -> array",
        "The machines that an operation can use.",
        |run: &mut RunHandle, id: Dynamic| {
            of_operation(run, &id, |problem, id| {
                numbers(problem.options(id).iter().map(|on| on.machine.index()))
            })
        },
    )
    .lookup(
        "run.duration(operation, machine) -> number",
        Some("How long an operation takes on one of its machines, with the quickest resource."),
        |run: &RunHandle, [id, on]| -> ScriptResult<Dynamic> {
            let problem = &run.context().problem;
            let (id, on) = (operation(problem, id)?, machine(problem, on)?);
            let option = problem.options(id).iter().find(|option| option.machine == on);
            Ok(time(problem, option.ok_or_else(|| ineligible(id, on))?.duration))
        },
    )
    .lookup(
        "run.setup(machine, before, after) -> number",
        Some("The setup on a machine between two operations."),
        |run: &RunHandle, [on, before, after]| -> ScriptResult<Dynamic> {
            let problem = &run.context().problem;
            let (before, after) = (operation(problem, before)?, operation(problem, after)?);
            Ok(time(problem, problem.setup(machine(problem, on)?, Some(before), after)))
        },
    )
    .function(
        "run.predecessors(operation) -> array",
        "The operations that must end just before it: in its job, or as parts of an assembly.",
        |run: &mut RunHandle, id: Dynamic| {
            of_operation(run, &id, |problem, id| operations(problem.predecessors(id)))
        },
    )
    .function(
        "run.successors(operation) -> array",
        "The operations whose predecessor it is.",
        |run: &mut RunHandle, id: Dynamic| {
            of_operation(run, &id, |problem, id| operations(problem.successors(id)))
        },
    )
    .lookup("run.release(job) -> number", Some("When a job may start."), |run: &RunHandle, [id]| {
        of_job(run, id, |problem, id| time(problem, problem.shop[id].release))
    })
    .lookup(
        "run.due(job) -> number",
        Some("A job's due date, or `()`."),
        |run: &RunHandle, [id]| {
            of_job(run, id, |problem, id| {
                problem.shop[id].due.map_or(Dynamic::UNIT, |due| time(problem, due))
            })
        },
    )
    .function(
        "run.deadline(job) -> number",
        "When a job must be complete, or `()`.",
        |run: &mut RunHandle, id: Dynamic| {
            of_job(run, &id, |problem, id| {
                problem.shop[id].deadline.map_or(Dynamic::UNIT, |by| time(problem, by))
            })
        },
    )
    .function(
        "run.earliest_completions() -> array",
        "When each job would be complete if it had the shop to itself.",
        |run: &mut RunHandle| -> Array {
            let problem = &run.context().problem;
            earliest_completions(&problem.shop).into_iter().map(|end| time(problem, end)).collect()
        },
    )
    .lookup(
        "run.transport(from, to) -> number",
        Some("The transport time from one machine to another."),
        |run: &RunHandle, [from, to]| -> ScriptResult<Dynamic> {
            let problem = &run.context().problem;
            let (from, to) = (machine(problem, from)?, machine(problem, to)?);
            Ok(time(problem, problem.shop.transport_time(from, to)))
        },
    )
    .lookup(
        "run.weight(job) -> number",
        Some("The weight of a job's tardiness."),
        |run: &RunHandle, [id]| {
            of_job(run, id, |problem, id| {
                whole_if_possible(problem.shop[id].weight as f64 / problem.shop.unit_weight as f64)
            })
        },
    );
}

pub fn of_operation<T>(
    run: &RunHandle,
    number: &Dynamic,
    read: impl FnOnce(&Problem, OperationId) -> T,
) -> ScriptResult<T> {
    let problem = &run.context().problem;
    Ok(read(problem, operation(problem, number)?))
}

pub fn of_job<T>(
    run: &RunHandle,
    number: &Dynamic,
    read: impl FnOnce(&Problem, JobId) -> T,
) -> ScriptResult<T> {
    let problem = &run.context().problem;
    let index = count(number, "a job's number", 0..=problem.shop.jobs.len() - 1)?;
    Ok(read(problem, JobId::new(index)))
}

pub fn operation(problem: &Problem, number: &Dynamic) -> ScriptResult<OperationId> {
    count(number, "an operation's number", 0..=problem.operation_count() - 1).map(OperationId::new)
}

pub fn machine(problem: &Problem, number: &Dynamic) -> ScriptResult<MachineId> {
    count(number, "a machine's number", 0..=problem.shop.machines.len() - 1).map(MachineId::new)
}

pub fn ineligible(operation: OperationId, machine: MachineId) -> Error {
    let (operation, machine) = (operation.index(), machine.index());
    Error::input(format!("operation {operation} cannot use machine {machine}"))
        .help(format!("`run.machines_of({operation})` lists the machines that it can use"))
}

pub fn time(problem: &Problem, ticks: Ticks) -> Dynamic {
    whole_if_possible(problem.shop.clock.in_units(ticks))
}

/// A time in the shop's unit, to the nearest tick.
pub fn ticks(problem: &Problem, time: &Dynamic) -> ScriptResult<Ticks> {
    let clock = &problem.shop.clock;
    let units = number_within(time, "a time", 0.0..=clock.in_units(MAX_TICKS).floor())?;
    Ok((units * clock.ticks_per_unit as f64).round() as Ticks)
}

pub fn numbers(indices: impl IntoIterator<Item = usize>) -> Array {
    indices.into_iter().map(|index| (index as i64).into()).collect()
}

pub fn operations(ids: impl IntoIterator<Item = OperationId>) -> Array {
    numbers(ids.into_iter().map(OperationId::index))
}
