//! Edits of machines and their calendars.

use rhai::{Array, Dynamic, Map};

use super::resources::for_some;
use super::values;

use crate::script::ApiBuilder;
use crate::script::arguments::{ScriptResult, number_within};

use crate::whatif::edited_shop::EditedShop;
use crate::whatif::scenarios::ScenarioHandle;

/// The least and the most by which a duration may be multiplied.
pub const FACTORS: std::ops::RangeInclusive<f64> = 0.001..=1_000.0;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Machines",
        "`machines` is the name of a machine or a work centre, or an array of such names. A `length` may also be the date on which it ends.",
    )
    .function(
        "scenario.down(machines: names, from: time, length: time)",
        "The machines do no work in this period. Running work resumes afterwards, or starts again if it cannot pause.",
        |scenario: ScenarioHandle, machines: Dynamic, from: Dynamic, length: Dynamic| {
            scenario.edit(|edited| {
                let (clock, machines) = (edited.shop().clock, values::machines(edited, &machines)?);
                Ok(edited.down(&machines, values::period(&clock, values::time(&clock, &from)?, &length)?)?)
            })
        },
    )
    .function(
        "scenario.overtime(names: names, from: time, length: time)",
        "These machines or people also work in this period, unless they are down or absent. With a \
         `count`, only so many of a pool do: those who gain the most hours.",
        overtime,
    )
    .overload(
        "scenario.overtime(who: name, count, from: time, length: time)",
        for_some(EditedShop::staff_overtime),
    )
    .function(
        "scenario.holiday(day: time)",
        "All machines are down from `day`, for 24 hours or for `length`.",
        |scenario: ScenarioHandle, day: Dynamic| holiday(scenario, day, "1d".into()),
    )
    .overload("scenario.holiday(day: time, length: time)", holiday)
    .function(
        "scenario.shifts(names: names, shifts: array)",
        "Replaces the weekly shifts of machines or people from now on, for example with `[\"Mon-Fri 06:00-22:00\"]`.",
        |scenario: ScenarioHandle, names: Dynamic, shifts: Array| {
            scenario.edit(|edited| {
                let shifts = Vec::from_iter(shifts.iter().map(Dynamic::to_string));
                let (machines, people) = values::machines_and_resources(edited, &names)?;
                if !machines.is_empty() {
                    edited.shifts(&machines, &shifts)?;
                }
                Ok(people.iter().try_for_each(|who| edited.staff_shifts(&edited.members(who)?, &shifts))?)
            })
        },
    )
    .function(
        "scenario.slow(machines: names, factor)",
        "The machines' remaining work takes `factor` times as long. Below 1, they are faster.",
        |scenario: ScenarioHandle, machines: Dynamic, factor: Dynamic| {
            let factor = number_within(&factor, "the factor", FACTORS)?;
            scenario.edit(|edited| Ok(edited.slow(&values::machines(edited, &machines)?, factor)?))
        },
    )
    .function(
        "scenario.copy_machine(machine: name, copy: name)",
        "Adds a machine that can do the same operations and is the same in all else, but has none of \
         its downtime or overtime. Of a work centre, the first machine is copied.",
        |scenario: ScenarioHandle, machine: Dynamic, copy: Dynamic| {
            scenario.edit(|edited| {
                Ok(edited.copy_machine(values::machines(edited, &machine)?[0], &values::name(&copy)?)?)
            })
        },
    )
    .function(
        "scenario.add_machine(machine: map)",
        "Adds a machine, written with the keys of a shop file. `duration` and `add_job` give it work to do.",
        |scenario: ScenarioHandle, machine: Map| {
            scenario.edit(|edited| Ok(edited.add_machine(values::json(&edited.shop().clock, &machine)?)?))
        },
    )
    .options(&[
        "name", "centres", "shifts", "extra", "down", "family", "setups", "needs", "setup_needs", "batch",
        "unlimited", "place", "rate", "overtime_rate",
    ])
    .function(
        "scenario.batch_size(machines: names, size)",
        "Sets how much a batch machine, such as an oven, takes at once.",
        |scenario: ScenarioHandle, machine: Dynamic, size: Dynamic| {
            let size = values::amount(&size, "a batch size")?;
            scenario.edit(|edited| {
                let mut machines = values::machines(edited, &machine)?.into_iter();
                Ok(machines.try_for_each(|machine| edited.batch_size(machine, size))?)
            })
        },
    )
    .function(
        "scenario.remove_machine(machines: names)",
        "The machines do no more work. A running operation starts again on another machine.",
        |scenario: ScenarioHandle, machine: Dynamic| {
            scenario.edit(|edited| {
                // The last goes first, because removing one renumbers those after it.
                let mut machines = values::machines(edited, &machine)?;
                machines.sort_unstable();
                machines.into_iter().rev().for_each(|machine| edited.remove_machine(machine));
                Ok(())
            })
        },
    );
}

fn overtime(
    scenario: ScenarioHandle,
    names: Dynamic,
    from: Dynamic,
    length: Dynamic,
) -> ScriptResult<()> {
    scenario.edit(|edited| {
        let (clock, (machines, people)) =
            (edited.shop().clock, values::machines_and_resources(edited, &names)?);
        let period = values::period(&clock, values::time(&clock, &from)?, &length)?;
        if !machines.is_empty() {
            edited.overtime(&machines, period)?;
        }
        Ok(people
            .iter()
            .try_for_each(|who| edited.staff_overtime(&edited.members(who)?, period))?)
    })
}

fn holiday(scenario: ScenarioHandle, day: Dynamic, length: Dynamic) -> ScriptResult<()> {
    scenario.edit(|edited| {
        let (clock, machines) = (edited.shop().clock, Vec::from_iter(edited.machines()));
        Ok(edited.down(&machines, values::period(&clock, values::time(&clock, &day)?, &length)?)?)
    })
}
