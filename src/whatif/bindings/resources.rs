//! Edits of people and tools, and of rates.

use rhai::{Array, Dynamic, Map};

use super::values;
use crate::error::Result;
use crate::script::ApiBuilder;
use crate::script::arguments::ScriptResult;
use crate::shop::{ONE, Resource, amount_as_number};
use crate::whatif::edited_shop::{EditedShop, Members};
use crate::whatif::scenarios::ScenarioHandle;

type HoursEdit = fn(&mut EditedShop, &Members, [f64; 2]) -> Result<()>;

pub fn register(api: &mut ApiBuilder) {
    api.topic("People and tools", "`who` is a resource, or a named member of a pool.")
        .function(
            "scenario.absent(who: name, from: time, length: time)",
            "They are away in this period. With a `count`, only so many of a pool are: those who \
             would work longest in it.",
            |scenario: ScenarioHandle, who: Dynamic, from: Dynamic, length: Dynamic| {
                for_some(EditedShop::absent)(scenario, who, Dynamic::UNIT, from, length)
            },
        )
        .overload(
            "scenario.absent(who: name, count, from: time, length: time)",
            for_some(EditedShop::absent),
        )
        .function(
            "scenario.hire(who: name)",
            "Adds one more to the resource from now on, with the same shifts. The map has the keys \
             of a member in a shop file.",
            |scenario: ScenarioHandle, who: Dynamic| hire(scenario, who, Map::new()),
        )
        .overload("scenario.hire(who: name, member: map)", hire)
        .options(&["name", "count", "shifts", "extra", "down"])
        .function(
            "scenario.buy(tool: name)",
            "Adds one more of a tool from now on, or `count` more.",
            |scenario: ScenarioHandle, tool: Dynamic| buy(scenario, tool, 1_i64.into()),
        )
        .overload("scenario.buy(tool: name, count)", buy)
        .function(
            "scenario.add_resource(resource: map)",
            "Adds a resource, written with the keys of a shop file. `train` and `add_job` give it \
             work to do.",
            |scenario: ScenarioHandle, resource: Map| {
                scenario.edit(|edited| {
                    Ok(edited.add_resource(values::json(&edited.shop().clock, &resource)?)?)
                })
            },
        )
        .options(&["name", "count", "shifts", "extra", "down", "members", "held", "rate"])
        .function(
            "scenario.train(resource: name, like: name)",
            "The resource may also do all that `like` does, setups included, and as quickly.",
            |scenario: ScenarioHandle, who: Dynamic, like: Dynamic| {
                scenario.edit(|edited| {
                    edited.train(values::resource(edited, &who)?, values::resource(edited, &like)?);
                    Ok(())
                })
            },
        )
        .function(
            "scenario.train_on(resource: name, machines: names)",
            "The resource may also fill the first need of work on these machines that is not for \
             a `held` tool. Where durations differ by person, it takes the longest.",
            |scenario: ScenarioHandle, who: Dynamic, machines: Dynamic| {
                scenario.edit(|edited| {
                    let who = values::resource(edited, &who)?;
                    let mut machines = values::machines(edited, &machines)?.into_iter();
                    Ok(machines.try_for_each(|machine| edited.train_on(who, machine))?)
                })
            },
        )
        .property("scenario.resources -> array", "The names of its resources.", names(|_| true))
        .property(
            "scenario.pools -> array",
            "The names of the resources that have more than one in all and are not `held`.",
            names(|it| !it.held && it.members.iter().map(|member| member.count).sum::<i64>() > ONE),
        );

    api.topic(
        "Rates",
        "A rate is money an hour. It applies to the whole plan, finished work included.",
    )
    .function(
        "scenario.rate(names: names, rate)",
        "Sets the rate of machines or resources. A machine's overtime rate follows, unless it \
             has its own.",
        |scenario: ScenarioHandle, names: Dynamic, rate: Dynamic| {
            let rate = values::rate(&rate)?;
            scenario.edit(|edited| {
                let (machines, resources) = values::machines_and_resources(edited, &names)?;
                machines.iter().for_each(|&machine| edited.machine_rate(machine, rate));
                for name in resources {
                    edited.resource_rate(edited.resource(&name)?, rate);
                }
                Ok(())
            })
        },
    )
    .function(
        "scenario.overtime_rate(machines: names, rate)",
        "Sets the rate of work outside the machines' shifts.",
        |scenario: ScenarioHandle, machines: Dynamic, rate: Dynamic| {
            let rate = values::rate(&rate)?;
            scenario.edit(|edited| {
                let machines = values::machines(edited, &machines)?;
                machines.iter().for_each(|&machine| edited.overtime_rate(machine, rate));
                Ok(())
            })
        },
    );
}

/// An edit of the hours of some members. A count of `()` means all.
pub fn for_some(
    edit: HoursEdit,
) -> impl Fn(ScenarioHandle, Dynamic, Dynamic, Dynamic, Dynamic) -> ScriptResult<()> {
    move |scenario, who, count, from, length| {
        scenario.edit(|edited| {
            let (clock, mut who) = (edited.shop().clock, edited.members(&values::name(&who)?)?);
            who.count =
                (!count.is_unit()).then(|| values::amount(&count, "a count")).transpose()?;
            Ok(edit(edited, &who, values::period(&clock, values::time(&clock, &from)?, &length)?)?)
        })
    }
}

fn hire(scenario: ScenarioHandle, who: Dynamic, member: Map) -> ScriptResult<()> {
    scenario.edit(|edited| {
        let like = edited.members(&values::name(&who)?)?;
        Ok(edited.add_member(&like, values::json(&edited.shop().clock, &member)?, "hired")?)
    })
}

fn buy(scenario: ScenarioHandle, tool: Dynamic, count: Dynamic) -> ScriptResult<()> {
    let member =
        serde_json::json!({ "count": amount_as_number(values::amount(&count, "a count")?) });
    scenario.edit(|edited| {
        Ok(edited.add_member(&edited.members(&values::name(&tool)?)?, member, "bought")?)
    })
}

fn names(is_wanted: fn(&Resource) -> bool) -> impl Fn(&mut ScenarioHandle) -> Array {
    move |scenario| {
        let edited = &scenario.0.borrow().edited;
        let wanted = edited.shop().resources.iter().filter(|it| is_wanted(it));
        wanted.map(|resource| resource.name.as_str().into()).collect()
    }
}
