//! The hybrid flow shop: stages of identical machines, with times by stage or by job.

use super::{Format, Layout, Numbers, line};
use crate::error::Result;
use crate::shop::{Alternative, Job, MAX_ALTERNATIVES, MAX_MACHINES, MachineId, Shop};

pub const LAYOUT: Layout = Layout { format: Format::Hfs, title: "a hybrid flow shop", read, write };

fn read(numbers: &mut Numbers) -> Result<Shop> {
    let row_per_stage = numbers.header() > 1;
    let jobs = numbers.count("the number of jobs")?;
    let stage_count = numbers.whole("the number of stages", 1..=MAX_MACHINES)?;
    numbers.end_row(format_args!("the numbers of jobs and stages"))?;

    let (mut stages, mut machines) = (Vec::new(), 0);
    for _ in 0..stage_count {
        let size = numbers.whole("a stage's number of machines", 1..=MAX_MACHINES)?;
        stages.push(machines..machines + size);
        machines += size;
    }
    numbers.end_row(format_args!("the machines per stage"))?;
    if machines > MAX_MACHINES || jobs.saturating_mul(machines) > MAX_ALTERNATIVES {
        let cause = format!("{jobs} jobs on {machines} machines are too many");
        return Err(numbers.refuse(cause, "check the numbers of jobs, and of machines per stage"));
    }
    let times = if row_per_stage {
        numbers.durations("stage", stage_count, jobs)?
    } else {
        numbers.durations("job", jobs, stage_count)?
    };

    let time = |job: usize, stage: usize| {
        if row_per_stage { times[stage][job] } else { times[job][stage] }
    };
    let mut shop = Shop::with_machines(machines);
    for job in 0..jobs {
        shop.add_plain_job(stages.iter().enumerate().map(|(stage, machines)| {
            let duration = time(job, stage);
            let on = |index| Alternative { machine: MachineId::new(index), duration };
            machines.clone().map(on).collect()
        }));
    }
    Ok(shop)
}

fn write(shop: &Shop) -> Result<String, &'static str> {
    let route = |job: &Job| &shop.operations[job.operations.clone()];
    let sizes = |job| route(job).iter().map(|operation| operation.on.len());
    let passes_every_stage = |job| {
        let machines = route(job).iter().flat_map(|operation| &operation.on);
        sizes(job).eq(sizes(&shop.jobs[0])) && machines.map(|on| on.machine).eq(shop.machine_ids())
    };
    if !shop.jobs.iter().all(passes_every_stage) {
        return Err("routes, which do not all pass the same stages in order");
    }
    if shop
        .operations
        .iter()
        .any(|step| step.on.iter().any(|on| on.duration != step.on[0].duration))
    {
        return Err("times that differ between the machines of a stage");
    }
    let mut text = format!("{}\n{}\n", shop.jobs.len(), route(&shop.jobs[0]).len());
    text += &line(sizes(&shop.jobs[0]), " ");
    for job in &shop.jobs {
        text += &line(route(job).iter().map(|step| shop.clock.in_units(step.on[0].duration)), " ");
    }
    Ok(text)
}
