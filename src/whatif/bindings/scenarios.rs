//! `now`, the scenarios themselves, and times as numbers and as words.

use std::rc::Rc;

use rhai::{Array, Dynamic};

use super::values;
use crate::error::{Error, Result};
use crate::report::figures::{due, length, moment};
use crate::script::arguments::{ScriptResult, number};
use crate::script::{ApiBuilder, whole_if_possible};
use crate::shop::{Clock, Ticks, Unit};
use crate::whatif::scenarios::{ScenarioHandle, SharedScenarios};

pub fn register(api: &mut ApiBuilder, scenarios: &SharedScenarios) {
    let clock = scenarios.borrow().input.shop.clock;
    let [setter, getter, of_control, maker, copier, namer, dater] =
        [(); 7].map(|()| Rc::clone(scenarios));
    api.named::<ScenarioHandle>("Scenario");
    api.topic(
        "Scenarios",
        "A scenario is a handle: `let t = s` is the same scenario, and not a copy.",
    )
    .function(
        "now(at: time)",
        "Sets the current time: what the plan starts earlier stays as it is. Call it before the \
         first scenario. Without an argument, it returns the current time.",
        move |at: Dynamic| -> ScriptResult<()> {
            Ok(setter.borrow_mut().set_now(values::time(&clock, &at)?)?)
        },
    )
    .overload("now() -> number", move || whole_if_possible(getter.borrow().now()))
    .function(
        "scenario(name: string) -> Scenario",
        "A new scenario, which starts as a copy of the control and has a row in the report.",
        move |name: &str| -> ScriptResult<ScenarioHandle> {
            let mut scenarios = maker.borrow_mut();
            let control = scenarios.control()?;
            Ok(scenarios.copy(&control, Some(name))?)
        },
    )
    .function(
        "control() -> Scenario",
        "The shop that scenarios are measured against. Edit it before the first \
         scenario; its edits apply to all scenarios.",
        move || -> ScriptResult<ScenarioHandle> { Ok(of_control.borrow_mut().control()?) },
    )
    .function(
        "scenario.copy() -> Scenario",
        "A new scenario with the same edits. The report lists it only if it has a name.",
        move |original: ScenarioHandle| -> ScriptResult<ScenarioHandle> {
            Ok(copier.borrow_mut().copy(&original, None)?)
        },
    )
    .overload(
        "scenario.copy(name: string) -> Scenario",
        move |original: ScenarioHandle, name: &str| -> ScriptResult<ScenarioHandle> {
            Ok(namer.borrow_mut().copy(&original, Some(name))?)
        },
    )
    .property("scenario.name -> string", "Its name, or `()`.", |scenario: &mut ScenarioHandle| {
        scenario.0.borrow().name.clone().map_or(Dynamic::UNIT, Dynamic::from)
    })
    .property(
        "scenario.jobs -> array",
        "The names of its jobs.",
        |scenario: &mut ScenarioHandle| {
            let edited = &scenario.0.borrow().edited;
            Array::from_iter(edited.jobs().map(|job| edited.shop()[job].name.as_str().into()))
        },
    )
    .property(
        "scenario.machines -> array",
        "The names of its machines.",
        |scenario: &mut ScenarioHandle| {
            let edited = &scenario.0.borrow().edited;
            Array::from_iter(edited.machines().map(|id| edited.shop()[id].name.as_str().into()))
        },
    )
    .property(
        "scenario.centres -> array",
        "The names of its work centres. A machine that is in none stands for itself.",
        |scenario: &mut ScenarioHandle| {
            let edited = &scenario.0.borrow().edited;
            let names = edited.shop().centres().into_iter().map(|(name, _)| name);
            Array::from_iter(names.filter(|it| edited.machines_named(it).is_ok()).map(Into::into))
        },
    );

    api.topic(
        "Times",
        "Outcomes give times as numbers of the shop's unit, which can be added and compared.",
    )
    .function(
        "time(at: time) -> number",
        "A date or a duration as a number: `now() + time(\"4h\")`.",
        move |at: Dynamic| -> ScriptResult<Dynamic> {
            Ok(whole_if_possible(values::time(&clock, &at)?))
        },
    )
    .function(
        "next_day(weekday: string) -> number",
        "The midnight that begins the next such day, such as `\"Tue\"`, counting today. Without dates, \
         time 0 begins a Monday.",
        move |weekday: &str| -> ScriptResult<Dynamic> {
            Ok(whole_if_possible(next_day(&clock, dater.borrow().now(), weekday)?))
        },
    )
    .function(
        "date(at) -> string",
        "Formats a time: `Tue 5 Jan 10:00`.",
        move |at: Dynamic| -> ScriptResult<String> {
            Ok(in_words(clock, values::time(&clock, &at)?, moment))
        },
    )
    .function(
        "due_date(at) -> string",
        "Formats a due date. One at midnight is the day that ends then: `Tue 5 Jan`.",
        move |at: Dynamic| -> ScriptResult<String> {
            Ok(in_words(clock, values::deadline(&clock, &at)?, due))
        },
    )
    .function(
        "duration(length) -> string",
        "Formats a length of time: `2d03h`.",
        move |amount: Dynamic| -> ScriptResult<String> {
            let amount = number(&amount)?;
            let sign = if amount < 0.0 { "-" } else { "" };
            Ok(format!("{sign}{}", in_words(clock, amount.abs(), length)))
        },
    );
}

fn next_day(clock: &Clock, now: f64, weekday: &str) -> Result<f64> {
    const DAYS: [&str; 7] =
        ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
    let is_meant = |day: &&str| [*day, &day[..3]].iter().any(|it| it.eq_ignore_ascii_case(weekday));
    let wanted = DAYS.iter().position(is_meant).ok_or_else(|| {
        Error::input(format!("unknown day `{weekday:.40}`")).suggest(weekday, DAYS)
    })? as f64;
    let (day, unit) = (Unit::Day.seconds() as f64, clock.unit.seconds() as f64);
    // In seconds from the Monday of the week of time 0.
    let zero = clock.start.map_or(0.0, |start| {
        let today = start.duration_since(start.start_of_day()).as_secs_f64();
        f64::from(start.weekday().to_monday_zero_offset()) * day + today
    });
    let today = ((zero + now * unit) / day).floor();
    Ok(((today + (wanted - today).rem_euclid(7.0)) * day - zero) / unit)
}

/// In a dated shop, this rounds to the second.
fn in_words(clock: Clock, amount: f64, words: fn(&Clock, Ticks) -> String) -> String {
    let ticks_per_unit = if clock.start.is_some() { clock.unit.seconds() } else { 1_000_000 };
    words(&Clock { ticks_per_unit, ..clock }, (amount * ticks_per_unit as f64).round() as Ticks)
}
