//! What a script can ask about resources and batches, in the shop and in a solution.

use std::sync::Arc;

use rhai::{Array, Dynamic};

use super::shop::{ineligible, machine, numbers, of_operation, operation, operations, ticks, time};
use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{ScriptResult, count};
use crate::script::language::whole_if_possible;
use crate::search::{Decoder, Problem, Solution};
use crate::shop::{Amount, Need, OperationId, ResourceId, amount_as_number};
use crate::timing::Timetable;

type TimetableGetter = fn(&Timetable, OperationId) -> Array;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Resources and batches",
        "Resources are numbered from 0. A need is a map of `any_of`, the resources of which one is \
         chosen; `amount`; and `first`, which is `()` if it lasts for all of the work.",
    );
    of_the_shop(api);
    of_a_solution(api);
}

fn of_the_shop(api: &mut ApiBuilder) {
    api.function(
        "run.needs(operation, machine) -> array",
        "What an operation needs on one of its machines: the resource that gives its duration, the \
         machine's needs, and its own.",
        |run: RunHandle, id: Dynamic, on: Dynamic| -> ScriptResult<Array> {
            let problem = &run.context().problem;
            let (id, on) = (operation(problem, &id)?, machine(problem, &on)?);
            problem.choice_of(id, on).ok_or_else(|| ineligible(id, on))?;
            Ok(problem.shop.needs(id, on).map(|need| as_map(problem, &need)).collect())
        },
    )
    .function(
        "run.setup_needs(machine) -> array",
        "What a machine's setups need.",
        |run: RunHandle, on: Dynamic| -> ScriptResult<Array> {
            let problem = &run.context().problem;
            let needs = &problem.shop[machine(problem, &on)?].setup_needs;
            Ok(needs.iter().map(|need| as_map(problem, need)).collect())
        },
    )
    .function(
        "run.duration_with(operation, machine, resource) -> number",
        "How long an operation takes on a machine with this choice for its first need; `()` if its \
         durations there do not list the resource.",
        |run: RunHandle, id: Dynamic, on: Dynamic, by: Dynamic| -> ScriptResult<Dynamic> {
            let problem = &run.context().problem;
            let (id, on) = (operation(problem, &id)?, machine(problem, &on)?);
            problem.choice_of(id, on).ok_or_else(|| ineligible(id, on))?;
            let duration = problem.shop[id].duration_with(on, &[resource(problem, &by)?]);
            Ok(duration.map_or(Dynamic::UNIT, |duration| time(problem, duration)))
        },
    )
    .function(
        "run.capacity(resource, time) -> number",
        "How much of a resource is at work at a time.",
        |run: RunHandle, id: Dynamic, at: Dynamic| -> ScriptResult<Dynamic> {
            let problem = &run.context().problem;
            Ok(amount(problem.shop[resource(problem, &id)?].capacity(ticks(problem, &at)?)))
        },
    )
    .function(
        "run.batch_capacity(machine) -> number",
        "The most that the sizes in one of its batches add up to; `()` if it takes no batches.",
        |run: RunHandle, on: Dynamic| -> ScriptResult<Dynamic> {
            let problem = &run.context().problem;
            Ok(problem.shop[machine(problem, &on)?].batch.map_or(Dynamic::UNIT, amount))
        },
    )
    .function(
        "run.size_of(operation) -> number",
        "The room that an operation takes in a batch.",
        |run: RunHandle, id: Dynamic| {
            of_operation(&run, &id, |problem, id| amount(problem.shop[id].size))
        },
    )
    .function(
        "run.family_of(operation) -> string",
        "Its family, or `()`. A batch has one family.",
        |run: RunHandle, id: Dynamic| {
            of_operation(&run, &id, |Problem { shop, .. }, id| {
                shop[id].family.map_or(Dynamic::UNIT, |it| shop.families[it.index()].clone().into())
            })
        },
    );
}

fn of_a_solution(api: &mut ApiBuilder) {
    let getters: [(&str, &str, TimetableGetter); 3] = [
        (
            "resources_of",
            "The choice for each of an operation's needs. This and the next two time the whole \
             solution again.",
            |timetable, id| numbers(timetable.resources(id).map(ResourceId::index)),
        ),
        ("setup_resources_of", "The same for its setup, if it has one.", |timetable, id| {
            numbers(timetable.setup_resources(id).map(ResourceId::index))
        }),
        ("batch_of", "The operations of its batch, itself among them.", |timetable, id| {
            operations(timetable.batch(id))
        }),
    ];
    for (name, about, read) in getters {
        let (run, usage) = (api.host.clone(), format!("solution.{name}(operation) -> array"));
        api.function(&usage, about, move |of: Arc<Solution>, number: Dynamic| {
            of_operation(&run, &number, |problem, id| {
                read(&Decoder::timetable_of(problem, &of.decisions), id)
            })
        });
    }
}

/// A script's choice for each of these needs, where `()` leaves one open.
pub fn choose(needs: &[Need], list: &Array) -> ScriptResult<Vec<Option<ResourceId>>> {
    let remedy = "`run.needs(operation, machine)` and `run.setup_needs(machine)` list the needs";
    if list.len() != needs.len() {
        let cause =
            format!("expected an item for each need ({}), found {}", needs.len(), list.len());
        return Err(Error::input(cause).help(remedy).into());
    }
    let chosen = needs.iter().zip(list).enumerate().map(|(index, (need, item))| {
        if item.is_unit() {
            return Ok(None);
        }
        let number = count(item, "a resource's number", 0..=u32::MAX as usize)?;
        if !need.any_of.contains(&ResourceId::new(number)) {
            let cause = format!("resource {number} cannot meet need {index}");
            return Err(Error::input(cause).help(remedy).into());
        }
        Ok(Some(ResourceId::new(number)))
    });
    chosen.collect()
}

fn resource(problem: &Problem, number: &Dynamic) -> ScriptResult<ResourceId> {
    let none = || Error::input("this shop has no resources").help("ask `run.resources` first");
    let last = problem.shop.resources.len().checked_sub(1).ok_or_else(none)?;
    count(number, "a resource's number", 0..=last).map(ResourceId::new)
}

fn as_map(problem: &Problem, need: &Need) -> Dynamic {
    let entries = [
        ("any_of", numbers(need.any_of.iter().map(|it| it.index())).into()),
        ("amount", amount(need.amount)),
        ("first", need.first.map_or(Dynamic::UNIT, |first| time(problem, first))),
    ];
    rhai::Map::from_iter(entries.map(|(key, value)| (key.into(), value))).into()
}

fn amount(amount: Amount) -> Dynamic {
    whole_if_possible(amount_as_number(amount))
}
