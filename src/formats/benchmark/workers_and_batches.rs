//! The layouts for shops with workers (`.fjsw`) and with batch machines (`.cjs`).

use std::collections::{BTreeMap, HashSet};

use super::numbers::{NumberReader, line};
use crate::error::Result;
use crate::formats::number::amount;
use crate::shop::{
    Alternative, FamilyId, MAX_ALTERNATIVES, MAX_MACHINES, MachineId, ONE, Operation, Resource,
    ResourceDuration, ResourceId, SetupRule, Shop, Ticks,
};

/// Like a flexible job shop, but each machine is followed by its `worker time` pairs.
pub fn read_workers(numbers: &mut NumberReader) -> Result<Shop> {
    let jobs = numbers.count("the number of jobs")?;
    let machines = numbers.whole("the number of machines", 1..=MAX_MACHINES)?;
    let workers = numbers.whole("the number of workers", 1..=MAX_MACHINES)?;
    numbers.end_header(0)?;

    let mut shop = Shop::with_machines(machines);
    shop.resources.extend((1..=workers).map(|number| Resource::single(format!("W{number}"))));
    for job in 1..=jobs {
        let length = numbers.count("a job's number of operations")?;
        let route = (0..length).map(|_| read_operation(numbers, machines, workers));
        let (route, by_resource): (Vec<_>, Vec<_>) = route.collect::<Result<_>>()?;
        numbers.end_row(format_args!("job {job}"))?;
        let first = shop.operations.len();
        shop.add_plain_job(route);
        for (operation, durations) in shop.operations[first..].iter_mut().zip(by_resource) {
            operation.by_resource = durations;
        }
    }
    Ok(shop)
}

fn read_operation(
    numbers: &mut NumberReader,
    machines: usize,
    workers: usize,
) -> Result<(Vec<Alternative>, Vec<ResourceDuration>)> {
    let (mut on, mut by_resource) = (Vec::new(), Vec::new());
    for _ in 0..numbers.whole("an operation's number of machines", 1..=machines)? {
        let machine = MachineId::new(numbers.whole("a machine", 1..=machines)? - 1);
        let mut shortest = Ticks::MAX;
        for _ in 0..numbers.whole("a machine's number of workers", 1..=workers)? {
            let resource = ResourceId::new(numbers.whole("a worker", 1..=workers)? - 1);
            let duration = numbers.duration()?;
            by_resource.push(ResourceDuration { machine, resource, duration });
            shortest = shortest.min(duration);
        }
        on.push(Alternative { machine, duration: shortest });
    }
    on.sort_unstable_by_key(|on| on.machine);
    by_resource.sort_unstable();
    Ok((on, by_resource))
}

pub fn write_workers(shop: &Shop) -> Result<String, &'static str> {
    let is_one_worker = |it: &Resource| {
        matches!(&it.members[..], [one] if one.count == ONE && one.calendar.always_works())
            && it.rate == 0.0
    };
    if !shop.resources.iter().all(is_one_worker) {
        return Err("counts, hours or rates of resources");
    }
    if shop.machines.iter().any(|it| !it.needs.is_empty())
        || shop.operations.iter().any(|it| !it.needs.is_empty())
    {
        return Err("needs");
    }
    let step = |operation: &Operation| {
        let mut text = operation.on.len().to_string();
        for Alternative { machine, .. } in &operation.on {
            let durations = operation.durations_on(*machine);
            if durations.is_empty() {
                return Err("operations that need no worker");
            }
            text += &format!(" {} {}", machine.index() + 1, durations.len());
            for by in durations {
                text +=
                    &format!(" {} {}", by.resource.index() + 1, shop.clock.in_units(by.duration));
            }
        }
        Ok(text)
    };
    let mut text = line([shop.jobs.len(), shop.machines.len(), shop.resources.len()], " ");
    for job in &shop.jobs {
        let steps = job.operation_ids().map(|id| step(&shop[id])).collect::<Result<Vec<_>, _>>()?;
        text += &format!("{}  {}", steps.len(), line(steps, "  "));
    }
    Ok(text)
}

/// Jobs as lists of families, each machine's batch size, each family's machines, and the setups.
pub fn read_batches(numbers: &mut NumberReader) -> Result<Shop> {
    let jobs = numbers.count("the number of jobs")?;
    let machines = numbers.whole("the number of machines", 1..=MAX_MACHINES)?;
    let families = numbers.whole("the number of families", 1..=MAX_MACHINES)?;
    numbers.end_header(0)?;

    let mut shop = Shop::with_machines(machines);
    shop.families.extend((1..=families).map(|number| format!("F{number}")));
    let mut family_of = Vec::new();
    for job in 0..jobs {
        let (release, due) = (numbers.duration()?, numbers.duration()?);
        let weight = numbers.whole("a job's weight", 0..=u32::MAX as usize)? as i64;
        let length = numbers.count("a job's number of operations")?;
        for _ in 0..length {
            family_of.push(numbers.whole("a family", 0..=families - 1)?);
        }
        numbers.end_row(format_args!("job {}", job + 1))?;
        shop.add_plain_job(vec![vec![]; length]);
        let job = &mut shop.jobs[job];
        (job.release, job.due, job.weight) = (release, Some(due), weight);
    }
    for machine in &mut shop.machines {
        let room = amount(numbers.count("a machine's batch size")? as f64);
        machine.batch = Some(room.map_err(|error| numbers.at_last(error))?).filter(|&it| it > ONE);
    }
    numbers.end_row(format_args!("the batch sizes"))?;

    let alternatives = (0..families).map(|family| read_family(numbers, family, machines));
    let alternatives: Vec<Vec<Alternative>> = alternatives.collect::<Result<_>>()?;
    let setups = numbers.durations("setups from family", families, families)?;
    // A machine gets only the rules between the families that it can do.
    let (mut families_on, used) = (vec![Vec::new(); machines], HashSet::<_>::from_iter(&family_of));
    for family in (0..families).filter(|family| used.contains(family)) {
        alternatives[family].iter().for_each(|on| families_on[on.machine.index()].push(family));
    }
    let rule_count: usize = families_on.iter().map(|own| own.len().pow(2)).sum();
    let alternative_count: usize = family_of.iter().map(|&it| alternatives[it].len()).sum();
    if rule_count.max(alternative_count) > MAX_ALTERNATIVES {
        return Err(numbers.refuse("the shop has too many setups or machines", "split it"));
    }
    for (machine, own) in shop.machines.iter_mut().zip(&families_on) {
        let pairs = own.iter().flat_map(|&from| own.iter().map(move |&to| (from, to)));
        let rules = pairs.map(|(from, to)| SetupRule {
            from: Some(FamilyId::new(from)),
            to: Some(FamilyId::new(to)),
            time: setups[from][to],
        });
        machine.setups.rules.extend(rules.filter(|rule| rule.time > 0));
    }
    for (operation, &family) in shop.operations.iter_mut().zip(&family_of) {
        operation.family = Some(FamilyId::new(family));
        operation.on.clone_from(&alternatives[family]);
    }
    Ok(shop)
}

fn read_family(
    numbers: &mut NumberReader,
    family: usize,
    machines: usize,
) -> Result<Vec<Alternative>> {
    // A published file lists a machine twice; the later time counts.
    let mut on = BTreeMap::new();
    for _ in 0..numbers.whole("a family's number of machines", 1..=machines)? {
        let machine = MachineId::new(numbers.whole("a machine", 0..=machines - 1)?);
        on.insert(machine, numbers.duration()?);
    }
    numbers.end_row(format_args!("the machines of family {}", family + 1))?;
    Ok(on.into_iter().map(|(machine, duration)| Alternative { machine, duration }).collect())
}
