//! The flexible job shop: per job its operations, each with its `machine time` pairs.

use super::{Format, Layout, Numbers, line};
use crate::error::Result;
use crate::shop::{Alternative, MAX_MACHINES, Operation, Shop};

pub const LAYOUT: Layout =
    Layout { format: Format::Fjs, title: "a flexible job shop", read, write };

fn read(numbers: &mut Numbers) -> Result<Shop> {
    let jobs = numbers.count("the number of jobs")?;
    let machines = numbers.whole("the number of machines", 1..=MAX_MACHINES)?;
    numbers.end_header(1)?;

    let mut shop = Shop::with_machines(machines);
    let mut last_named_by = vec![None; machines + 1];
    for job in 1..=jobs {
        let mut route = Vec::new();
        for step in 0..numbers.count("a job's number of operations")? {
            let count = numbers.whole("an operation's number of machines", 1..=machines)?;
            let mut on = Vec::with_capacity(count);
            for _ in 0..count {
                let machine = numbers.machine(machines)?;
                if last_named_by[machine.index()].replace((job, step)) == Some((job, step)) {
                    let cause = format!("an operation of job {job} names this machine twice");
                    return Err(numbers.refuse(cause, "give one time for each machine"));
                }
                on.push(Alternative { machine, duration: numbers.duration()? });
            }
            on.sort_unstable_by_key(|on| on.machine);
            route.push(on);
        }
        numbers.end_row(format_args!("job {job}"))?;
        shop.add_plain_job(route);
    }
    numbers.renumber_machines(&mut shop, 1);
    Ok(shop)
}

fn write(shop: &Shop) -> Result<String, &'static str> {
    let alternatives: usize = shop.operations.iter().map(|operation| operation.on.len()).sum();
    let flexibility = (100.0 * alternatives as f64 / shop.operations.len() as f64).round() / 100.0;
    let step = |operation: &Operation| {
        let pair = |on: &Alternative| {
            format!(" {} {}", on.machine.index() + 1, shop.clock.in_units(on.duration))
        };
        format!("{}{}", operation.on.len(), operation.on.iter().map(pair).collect::<String>())
    };
    let mut text = format!("{} {} {flexibility}\n", shop.jobs.len(), shop.machines.len());
    for job in &shop.jobs {
        let steps = job.operation_ids().map(|id| step(&shop[id]));
        text += &format!("{}  {}", job.operations.len(), line(steps, "  "));
    }
    Ok(text)
}
