//! Edits of machines and their calendars.

use rhai::{Array, Dynamic, Map};

use super::values;
use crate::error::Result;
use crate::script::ApiBuilder;
use crate::script::arguments::{ScriptResult, number_within};
use crate::shop::MachineId;
use crate::whatif::edited_shop::EditedShop;
use crate::whatif::scenarios::ScenarioHandle;

/// The least and the most by which a duration may be multiplied.
pub const FACTORS: std::ops::RangeInclusive<f64> = 0.001..=1_000.0;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Machines",
        "`machines` is one name or an array of names. A `length` may also be the date on which it ends.",
    )
    .function(
        "scenario.down(machines: names, from: time, length: time)",
        "The machines do no work in this period. Running work resumes afterwards, or starts again if it cannot pause.",
        for_a_period(EditedShop::down),
    )
    .function(
        "scenario.overtime(machines: names, from: time, length: time)",
        "The machines also work in this period, unless they are down.",
        for_a_period(EditedShop::overtime),
    )
    .function(
        "scenario.holiday(day: time)",
        "All machines are down from `day`, for 24 hours or for `length`.",
        |scenario: ScenarioHandle, day: Dynamic| holiday(scenario, day, "1d".into()),
    )
    .overload("scenario.holiday(day: time, length: time)", holiday)
    .function(
        "scenario.shifts(machines: names, shifts: array)",
        "Replaces the weekly shifts from now on, for example with `[\"Mon-Fri 06:00-22:00\"]`.",
        |scenario: ScenarioHandle, machines: Dynamic, shifts: Array| {
            scenario.edit(|edited| {
                let shifts = Vec::from_iter(shifts.iter().map(Dynamic::to_string));
                Ok(edited.shifts(&values::machines(edited, &machines)?, &shifts)?)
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
        "Adds a machine with the same shifts, setups, first family and operations, and without its \
         downtime or overtime.",
        |scenario: ScenarioHandle, machine: Dynamic, copy: Dynamic| {
            scenario.edit(|edited| {
                Ok(edited.copy_machine(edited.machine(&values::name(&machine)?)?, &values::name(&copy)?)?)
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
    .options(&["name", "shifts", "extra", "down", "family", "setups"])
    .function(
        "scenario.remove_machine(machine: name)",
        "The machine does no more work. Its running operation starts again on another machine.",
        |scenario: ScenarioHandle, machine: Dynamic| {
            scenario.edit(|edited| {
                edited.remove_machine(edited.machine(&values::name(&machine)?)?);
                Ok(())
            })
        },
    );
}

fn for_a_period(
    edit: fn(&mut EditedShop, &[MachineId], [f64; 2]) -> Result<()>,
) -> impl Fn(ScenarioHandle, Dynamic, Dynamic, Dynamic) -> ScriptResult<()> {
    move |scenario, machines, from, length| {
        scenario.edit(|edited| {
            let (clock, machines) = (edited.shop().clock, values::machines(edited, &machines)?);
            let period = values::period(&clock, values::time(&clock, &from)?, &length)?;
            Ok(edit(edited, &machines, period)?)
        })
    }
}

fn holiday(scenario: ScenarioHandle, day: Dynamic, length: Dynamic) -> ScriptResult<()> {
    scenario.edit(|edited| {
        let (clock, machines) = (edited.shop().clock, Vec::from_iter(edited.machines()));
        Ok(edited.down(&machines, values::period(&clock, values::time(&clock, &day)?, &length)?)?)
    })
}
