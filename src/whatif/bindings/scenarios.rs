//! `now`, the scenarios themselves, and times as numbers and as words.

use std::rc::Rc;

use rhai::{Array, Dynamic};

use super::{Shared, values};
use crate::report::figures::{length, moment};
use crate::script::arguments::{Fallible, number};
use crate::script::{Api, whole_if_possible};
use crate::shop::{Clock, Ticks};
use crate::whatif::inquiry::Scenario;

pub fn register(api: &mut Api, inquiry: &Shared) {
    let clock = inquiry.borrow().subject.shop.clock;
    let [setter, getter, of_control, maker, copier, namer] = [(); 6].map(|()| Rc::clone(inquiry));
    api.named::<Scenario>("Scenario");
    api.topic(
        "Scenarios",
        "A scenario is a handle: `let t = s` is the same scenario, and not a copy.",
    )
    .function(
        "now(at: time)",
        "What the plan starts before then stays as it is. It comes before all scenarios. \
             Without a time, it gives the one in force.",
        move |at: Dynamic| -> Fallible<()> {
            Ok(setter.borrow_mut().set_now(values::time(&clock, &at)?)?)
        },
    )
    .overload("now() -> number", move || whole_if_possible(getter.borrow().now()))
    .function(
        "scenario(name: string) -> Scenario",
        "A new scenario, which begins as the control is and has a row in the report.",
        move |name: &str| -> Fallible<Scenario> {
            let mut inquiry = maker.borrow_mut();
            let control = inquiry.control()?;
            Ok(inquiry.branch(&control, Some(name))?)
        },
    )
    .function(
        "control() -> Scenario",
        "The shop that scenarios are measured against. Edits to it come before the first \
             scenario, and hold in all of them.",
        move || -> Fallible<Scenario> { Ok(of_control.borrow_mut().control()?) },
    )
    .function(
        "scenario.copy() -> Scenario",
        "A new scenario with the same edits. Only with a name is it in the report.",
        move |original: Scenario| -> Fallible<Scenario> {
            Ok(copier.borrow_mut().branch(&original, None)?)
        },
    )
    .overload(
        "scenario.copy(name: string) -> Scenario",
        move |original: Scenario, name: &str| -> Fallible<Scenario> {
            Ok(namer.borrow_mut().branch(&original, Some(name))?)
        },
    )
    .property("scenario.name -> string", "Its name, or `()`.", |scenario: &mut Scenario| {
        scenario.0.borrow().name.clone().map_or(Dynamic::UNIT, Dynamic::from)
    })
    .property("scenario.jobs -> array", "The names of its jobs.", |scenario: &mut Scenario| {
        let draft = &scenario.0.borrow().draft;
        Array::from_iter(draft.jobs().map(|job| draft.shop()[job].name.as_str().into()))
    })
    .property(
        "scenario.machines -> array",
        "The names of its machines.",
        |scenario: &mut Scenario| {
            let draft = &scenario.0.borrow().draft;
            Array::from_iter(draft.machines().map(|id| draft.shop()[id].name.as_str().into()))
        },
    );

    api.topic(
        "Times",
        "Outcomes give times as numbers of the shop's unit, which can be added and compared.",
    )
    .function(
        "time(at: time) -> number",
        "A date or a duration as a number: `now() + time(\"4h\")`.",
        move |at: Dynamic| -> Fallible<Dynamic> {
            Ok(whole_if_possible(values::time(&clock, &at)?))
        },
    )
    .function(
        "date(at) -> string",
        "A time for people to read: `Tue 5 Jan 10:00`.",
        move |at: Dynamic| -> Fallible<String> {
            Ok(in_words(clock, values::time(&clock, &at)?, moment))
        },
    )
    .function(
        "duration(length) -> string",
        "A length of time for people to read: `2d03h`.",
        move |amount: Dynamic| -> Fallible<String> {
            let amount = number(&amount)?;
            let sign = if amount < 0.0 { "-" } else { "" };
            Ok(format!("{sign}{}", in_words(clock, amount.abs(), length)))
        },
    );
}

/// To the second in a dated shop.
fn in_words(clock: Clock, amount: f64, words: fn(&Clock, Ticks) -> String) -> String {
    let ticks_per_unit = if clock.start.is_some() { clock.unit.seconds() } else { 1_000_000 };
    words(&Clock { ticks_per_unit, ..clock }, (amount * ticks_per_unit as f64).round() as Ticks)
}
