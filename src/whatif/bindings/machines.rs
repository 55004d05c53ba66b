//! Edits of machines and their calendars.

use rhai::{Array, Dynamic, Map};

use super::values;
use crate::error::Result;
use crate::script::Api;
use crate::script::arguments::{Fallible, number_within};
use crate::shop::MachineId;
use crate::whatif::draft::Draft;
use crate::whatif::inquiry::Scenario;

/// The least and the most by which a duration may be multiplied.
pub const FACTORS: std::ops::RangeInclusive<f64> = 0.001..=1_000.0;

pub fn register(api: &mut Api) {
    api.topic(
        "Machines",
        "`machines` is one name or an array of names. A `length` may also be the date on which it ends.",
    )
    .function(
        "scenario.down(machines: names, from: time, length: time)",
        "No work is done then. Running work resumes afterwards, or starts again if it cannot pause.",
        for_a_period(Draft::down),
    )
    .function(
        "scenario.overtime(machines: names, from: time, length: time)",
        "They work then too, unless they are down.",
        for_a_period(Draft::overtime),
    )
    .function(
        "scenario.holiday(day: time)",
        "All machines are down for 24 hours from then, or for `length`.",
        |scenario: Scenario, day: Dynamic| holiday(scenario, day, "1d".into()),
    )
    .overload("scenario.holiday(day: time, length: time)", holiday)
    .function(
        "scenario.shifts(machines: names, shifts: array)",
        "Other weekly shifts from now on, such as `[\"Mon-Fri 06:00-22:00\"]`.",
        |scenario: Scenario, machines: Dynamic, shifts: Array| {
            scenario.edit(|draft| {
                let shifts = Vec::from_iter(shifts.iter().map(Dynamic::to_string));
                Ok(draft.shifts(&values::machines(draft, &machines)?, &shifts)?)
            })
        },
    )
    .function(
        "scenario.slow(machines: names, factor)",
        "What they have yet to do takes `factor` times as long. Below 1, they are faster.",
        |scenario: Scenario, machines: Dynamic, factor: Dynamic| {
            let factor = number_within(&factor, "the factor", FACTORS)?;
            scenario.edit(|draft| Ok(draft.slow(&values::machines(draft, &machines)?, factor)?))
        },
    )
    .function(
        "scenario.copy_machine(machine: name, copy: name)",
        "Adds one with the same shifts, setups, first family and operations, and without its \
         downtime or overtime.",
        |scenario: Scenario, machine: Dynamic, copy: Dynamic| {
            scenario.edit(|draft| {
                Ok(draft.copy_machine(draft.machine(&values::name(&machine)?)?, &values::name(&copy)?)?)
            })
        },
    )
    .function(
        "scenario.add_machine(machine: map)",
        "Adds one with the keys of a shop file. `duration` and `add_job` give it work to do.",
        |scenario: Scenario, machine: Map| {
            scenario.edit(|draft| Ok(draft.add_machine(values::json(&draft.shop().clock, &machine)?)?))
        },
    )
    .options(&["name", "shifts", "extra", "down", "family", "setups"])
    .function(
        "scenario.remove_machine(machine: name)",
        "It does no more work. What it is running starts again elsewhere.",
        |scenario: Scenario, machine: Dynamic| {
            scenario.edit(|draft| {
                draft.remove_machine(draft.machine(&values::name(&machine)?)?);
                Ok(())
            })
        },
    );
}

fn for_a_period(
    edit: fn(&mut Draft, &[MachineId], [f64; 2]) -> Result<()>,
) -> impl Fn(Scenario, Dynamic, Dynamic, Dynamic) -> Fallible<()> {
    move |scenario, machines, from, length| {
        scenario.edit(|draft| {
            let (clock, machines) = (draft.shop().clock, values::machines(draft, &machines)?);
            let period = values::period(&clock, values::time(&clock, &from)?, &length)?;
            Ok(edit(draft, &machines, period)?)
        })
    }
}

fn holiday(scenario: Scenario, day: Dynamic, length: Dynamic) -> Fallible<()> {
    scenario.edit(|draft| {
        let (clock, machines) = (draft.shop().clock, Vec::from_iter(draft.machines()));
        Ok(draft.down(&machines, values::period(&clock, values::time(&clock, &day)?, &length)?)?)
    })
}
