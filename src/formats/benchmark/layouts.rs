//! How each layout is read and written.

use super::numbers::{NumberReader, line};
use super::workers_and_batches::{read_batches, read_workers};
use crate::error::{Error, Result};
use crate::formats::ShopFormat;
use crate::shop::{Alternative, Job, MAX_ALTERNATIVES, MAX_MACHINES, MachineId, Operation, Shop};

/// One way to lay a shop out as numbers.
pub struct TextLayout {
    pub format: ShopFormat,
    /// What a file in this layout holds, as a message calls it.
    pub title: &'static str,
    pub read: fn(&mut NumberReader) -> Result<Shop>,
}

pub const LAYOUTS: [TextLayout; 8] = [
    TextLayout { format: ShopFormat::Fjs, title: "a flexible job shop", read: read_flexible },
    TextLayout { format: ShopFormat::Jsp, title: "a job shop", read: read_pairs },
    TextLayout { format: ShopFormat::Hfs, title: "a hybrid flow shop", read: read_flow_shop },
    TextLayout {
        format: ShopFormat::Jsp,
        title: "a job shop with a job on each line",
        read: read_lines,
    },
    TextLayout {
        format: ShopFormat::Jsp,
        title: "a job shop with times, then machines",
        read: |numbers| read_matrices(numbers, [TIMES, MACHINES]),
    },
    TextLayout {
        format: ShopFormat::Jsp,
        title: "a job shop with machines, then times",
        read: |numbers| read_matrices(numbers, [MACHINES, TIMES]),
    },
    TextLayout { format: ShopFormat::Fjsw, title: "a shop with workers", read: read_workers },
    TextLayout { format: ShopFormat::Cjs, title: "a shop with batch machines", read: read_batches },
];

/// Written twice, this ends each job where jobs differ in length.
const END_MARK: &str = "-1";
/// The labels of Taillard's two matrices.
const TIMES: &str = "Times";
const MACHINES: &str = "Machines";

/// For each job, its operations, each with its `machine time` pairs.
fn read_flexible(numbers: &mut NumberReader) -> Result<Shop> {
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

pub fn write_flexible(shop: &Shop) -> Result<String, &'static str> {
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

/// The numbers of jobs and machines of a job shop.
fn job_shop_size(numbers: &mut NumberReader) -> Result<(usize, usize)> {
    let jobs = numbers.count("the number of jobs")?;
    Ok((jobs, numbers.whole("the number of machines", 1..=MAX_MACHINES)?))
}

/// Taillard's first line adds two seeds and two bounds. A file with one job could be a damaged
/// file of another layout, so it may have none.
fn spare_header_numbers(jobs: usize) -> usize {
    if jobs > 1 { 4 } else { 0 }
}

fn pair(numbers: &mut NumberReader, machines: usize) -> Result<Vec<Alternative>> {
    let machine = numbers.machine(machines)?;
    Ok(vec![Alternative { machine, duration: numbers.duration()? }])
}

/// For each job, as many `machine time` pairs as there are machines, or any number and an end mark.
fn read_pairs(numbers: &mut NumberReader) -> Result<Shop> {
    let (jobs, machines) = job_shop_size(numbers)?;
    numbers.end_header(spare_header_numbers(jobs))?;
    if numbers.label_position(TIMES).is_some() {
        return Err(other_layout(numbers));
    }
    let mut shop = Shop::with_machines(machines);
    let has_end_marks = numbers.ends_with(&[END_MARK; 2]);
    for job in 1..=jobs {
        let mut route = vec![pair(numbers, machines)?];
        while !numbers.accept(&[END_MARK; 2]) && (has_end_marks || route.len() < machines) {
            route.push(pair(numbers, machines)?);
        }
        numbers.end_row(format_args!("job {job}"))?;
        shop.add_plain_job(route);
    }
    numbers.renumber_machines(&mut shop, 0);
    Ok(shop)
}

/// For each job, one line with any number of `machine time` pairs.
fn read_lines(numbers: &mut NumberReader) -> Result<Shop> {
    let (jobs, machines) = job_shop_size(numbers)?;
    numbers.end_header(0)?;
    let lengths = numbers.line_lengths();
    // A file that was cut off has full rows but for the last, and no line break at its end.
    let is_cut_off = !numbers.ends_with_line_break()
        && lengths.split_last().is_some_and(|(&last, others)| {
            last < 2 * machines && others.iter().all(|&length| length == 2 * machines)
        });
    if jobs < 2 || lengths.len() != jobs || lengths.iter().any(|n| n % 2 == 1) || is_cut_off {
        return Err(other_layout(numbers));
    }
    let mut shop = Shop::with_machines(machines);
    for length in lengths {
        let route = (0..length / 2).map(|_| pair(numbers, machines));
        shop.add_plain_job(route.collect::<Result<Vec<_>>>()?);
    }
    numbers.renumber_machines(&mut shop, 0);
    Ok(shop)
}

/// A matrix of times and one of machines, in this `order`, each with a row for each job. Where no
/// label says which is which, the machines are known by naming each machine once in each row.
fn read_matrices(numbers: &mut NumberReader, order: [&str; 2]) -> Result<Shop> {
    let (jobs, machines) = job_shop_size(numbers)?;
    match numbers.header() {
        1 => numbers.end_row(format_args!("the numbers of jobs and machines"))?,
        _ => numbers.end_header(spare_header_numbers(jobs))?,
    }
    let label = numbers.label_position(TIMES);
    let are_times_first = label.map(|position| position <= numbers.taken());
    if are_times_first.map_or(jobs == 1, |first| first != (order[0] == TIMES)) {
        return Err(other_layout(numbers));
    }
    let (mut times, mut routes) = (Vec::new(), Vec::new());
    for matrix in order {
        if matrix == TIMES {
            times = numbers.durations("job", jobs, machines)?;
            continue;
        }
        for job in 1..=jobs {
            let (mut route, mut is_visited) = (Vec::new(), vec![false; machines + 1]);
            for _ in 0..machines {
                let machine = numbers.machine(machines)?;
                if std::mem::replace(&mut is_visited[machine.index()], true) && label.is_none() {
                    let cause = format!("job {job} names this machine twice");
                    let remedy = "if it should, put a line `Times` above the times";
                    return Err(numbers.refuse(cause, remedy));
                }
                route.push(machine);
            }
            numbers.end_row(format_args!("the machines of job {job}"))?;
            routes.push(route);
        }
    }
    let mut shop = Shop::with_machines(machines);
    for (route, times) in routes.into_iter().zip(times) {
        let steps = route.into_iter().zip(times);
        shop.add_plain_job(
            steps.map(|(machine, duration)| vec![Alternative { machine, duration }]),
        );
    }
    numbers.renumber_machines(&mut shop, 1);
    Ok(shop)
}

/// For a file whose shape rules a layout out. The error of a layout that reads further is shown.
fn other_layout(numbers: &NumberReader) -> Error {
    numbers.refuse("the lines below do not have the shape of this layout", "check their lengths")
}

pub fn write_job_shop(shop: &Shop) -> Result<String, &'static str> {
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

/// Stages of identical machines, with a row of times for each stage or for each job.
fn read_flow_shop(numbers: &mut NumberReader) -> Result<Shop> {
    let row_per_stage = numbers.header() > 1;
    let jobs = numbers.count("the number of jobs")?;
    let stage_count = numbers.whole("the number of stages", 1..=MAX_MACHINES)?;
    numbers.end_row(format_args!("the numbers of jobs and stages"))?;

    let (mut stages, mut machines, mut doubt) = (Vec::new(), 0, None);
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
    // Other files of this shape have due dates or releases here, most easily mistaken when there
    // are as many jobs as stages.
    let largest = stages.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
    let plausible = if jobs == stage_count { jobs } else { 2 * jobs };
    if largest > plausible && !numbers.is_format_named() {
        let cause = format!("this line would give a stage {largest} machines for only {jobs} jobs");
        let remedy = "if it does count machines, add `--format hfs`; due dates or releases belong \
                      in a table or a shop file";
        doubt = Some(numbers.at_last(Error::input(cause).help(remedy)));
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
    doubt.map_or(Ok(shop), Err)
}

pub fn write_flow_shop(shop: &Shop) -> Result<String, &'static str> {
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
