//! The job shop: a row of `machine time` pairs per job, or Taillard's two blocks.

use super::{Format, Layout, Numbers, line};
use crate::error::Result;
use crate::shop::{Alternative, MAX_MACHINES, Shop};

pub const LAYOUT: Layout = Layout { format: Format::Jsp, title: "a job shop", read, write };

/// Twice over, this ends each job where jobs differ in length.
const END_MARK: &str = "-1";

fn read(numbers: &mut Numbers) -> Result<Shop> {
    let jobs = numbers.count("the number of jobs")?;
    let machines = numbers.whole("the number of machines", 1..=MAX_MACHINES)?;
    // Taillard's first line adds two seeds and two bounds. A single row is too little evidence
    // to overlook them: it could be a damaged file of another layout.
    numbers.end_header(if jobs > 1 { 4 } else { 0 })?;
    if numbers.has_label("Times") {
        read_blocks(numbers, jobs, machines)
    } else {
        read_pairs(numbers, jobs, machines)
    }
}

fn read_pairs(numbers: &mut Numbers, jobs: usize, machines: usize) -> Result<Shop> {
    let mut shop = Shop::with_machines(machines);
    let ragged = numbers.ends_with(&[END_MARK; 2]);
    for job in 1..=jobs {
        let mut route = Vec::new();
        loop {
            let machine = numbers.machine(machines)?;
            route.push(vec![Alternative { machine, duration: numbers.duration()? }]);
            if numbers.accept(&[END_MARK; 2]) || (!ragged && route.len() == machines) {
                break;
            }
        }
        numbers.end_row(format_args!("job {job}"))?;
        shop.add_plain_job(route);
    }
    numbers.renumber_machines(&mut shop, 0);
    Ok(shop)
}

fn read_blocks(numbers: &mut Numbers, jobs: usize, machines: usize) -> Result<Shop> {
    let mut shop = Shop::with_machines(machines);
    for (job, times) in (1..).zip(numbers.durations("job", jobs, machines)?) {
        let step =
            |duration| Ok(vec![Alternative { machine: numbers.machine(machines)?, duration }]);
        shop.add_plain_job(times.into_iter().map(step).collect::<Result<Vec<_>>>()?);
        numbers.end_row(format_args!("the machines of job {job}"))?;
    }
    numbers.renumber_machines(&mut shop, 1);
    Ok(shop)
}

fn write(shop: &Shop) -> Result<String, &'static str> {
    if shop.operations.iter().any(|operation| operation.on.len() > 1) {
        return Err("choice of machines");
    }
    let ragged = shop.jobs.iter().any(|job| job.operations.len() != shop.machines.len());
    let mut text = line([shop.jobs.len(), shop.machines.len()], " ");
    for job in &shop.jobs {
        let steps = job.operation_ids().map(|id| shop[id].on[0]);
        let pairs =
            steps.map(|on| format!("{} {}", on.machine.index(), shop.clock.in_units(on.duration)));
        text += &line(pairs.chain(ragged.then(|| [END_MARK; 2].join(" "))), "  ");
    }
    Ok(text)
}
