//! A schedule as a file lists it, before it is held against a shop.

use std::collections::HashMap;

use crate::error::Result;
use crate::formats::VERSION;
use crate::formats::document::{Node, Value, items};
use crate::formats::number::nearest_float;
use crate::formats::times::Date;
use crate::shop::{
    Allocation, Clock, JobId, MAX_TICKS, MachineId, OperationId, ResourceId, Shop, Ticks,
};

/// One line of a schedule. Times are in the shop's unit.
pub struct ScheduleEntry<'a> {
    job: &'a str,
    number: f64,
    machine: &'a str,
    pub start: f64,
    pub end: f64,
    resources: Vec<&'a str>,
    setup_resources: Vec<&'a str>,
    /// Only with `setup_resources`; any other setup lies just before its operation.
    pub setup_start: Option<f64>,
    /// The date fields that say something else than the numbers beside them.
    pub wrong_dates: Vec<&'static str>,
    /// By how much the last of them is later than its number.
    offset: Option<f64>,
}

impl ScheduleEntry<'_> {
    pub fn describe(&self) -> String {
        format!("`{}` operation {}", self.job, self.number)
    }
}

/// The entries of a result, or of a bare list of operations.
pub fn entries<'a>(root: &'a Node, clock: &Clock) -> Result<Vec<ScheduleEntry<'a>>> {
    root.check_version(VERSION)?;
    let operations = match root.value {
        Value::List(_) => root,
        _ => root.known_fields(["operations"])?[0].ok_or_else(|| {
            let remedy = "a schedule is a result as `swarmshop run --json` prints it";
            root.refuse("this is not a schedule: it has no `operations`", remedy)
        })?,
    };
    operations.list()?.iter().map(|node| entry(node, clock)).collect()
}

fn entry<'a>(node: &'a Node, clock: &Clock) -> Result<ScheduleEntry<'a>> {
    let [job, number, machine, start, end, start_at, end_at] =
        node.known_fields(["job", "operation", "machine", "start", "end", "start_at", "end_at"])?;
    let [resources, setup_resources, setup_start] =
        node.known_fields(["resources", "setup_resources", "setup_start"])?;
    let names = |list| items(list)?.iter().map(Node::name).collect::<Result<Vec<_>>>();
    let setup_start = setup_start.filter(|_| setup_resources.is_some());
    let (mut wrong_dates, mut offset) = (Vec::new(), None);
    let mut time = |key, number: Option<&Node>, date_key, date: Option<&Node>| {
        let dated = date.zip(clock.start).map(|(date, zero)| -> Result<f64> {
            let parsed = Date::parse(date.text()?).map_err(|error| date.locate(error))?;
            Ok(nearest_float(parsed.since(zero, clock.unit)))
        });
        let dated = dated.transpose()?;
        let time = match (number, dated) {
            (None, Some(dated)) => dated,
            _ => node.require(number, key)?.number()?,
        };
        if time.abs() * clock.ticks_per_unit as f64 >= MAX_TICKS as f64 {
            let remedy = "give times in the shop's unit, counted from its time 0";
            return Err(number
                .unwrap_or(node)
                .refuse("this time is too large to keep exactly", remedy));
        }
        // A date may leave out its seconds.
        if dated.is_some_and(|dated| (dated - time).abs() * clock.unit.seconds() as f64 >= 59.999) {
            wrong_dates.push(date_key);
            offset = dated.map(|dated| dated - time);
        }
        Ok(time)
    };
    Ok(ScheduleEntry {
        job: node.require(job, "job")?.name()?,
        number: node.require(number, "operation")?.number()?,
        machine: node.require(machine, "machine")?.name()?,
        start: time("start", start, "start_at", start_at)?,
        end: time("end", end, "end_at", end_at)?,
        resources: names(resources)?,
        setup_resources: names(setup_resources)?,
        setup_start: setup_start.map(|it| time("setup_start", Some(it), "", None)).transpose()?,
        wrong_dates,
        offset,
    })
}

/// How far after the shop's time 0 the schedule's lies, if all its dates say that it has another.
pub fn common_offset(entries: &[ScheduleEntry], clock: &Clock) -> Option<f64> {
    let first = entries.first()?.offset?;
    let agrees = |offset: f64| (offset - first).abs() * (clock.unit.seconds() as f64) < 60.0;
    entries.iter().all(|entry| entry.offset.is_some_and(agrees)).then_some(first)
}

/// Finds what entries name in a shop.
pub struct ShopIndex<'a> {
    shop: &'a Shop,
    jobs: HashMap<&'a str, JobId>,
    machines: HashMap<&'a str, MachineId>,
    resources: HashMap<&'a str, ResourceId>,
}

impl<'a> ShopIndex<'a> {
    pub fn of(shop: &'a Shop) -> Self {
        Self {
            shop,
            jobs: shop.job_ids().map(|id| (&*shop[id].name, id)).collect(),
            resources: shop.resource_ids().map(|id| (&*shop[id].name, id)).collect(),
            machines: shop.machine_ids().map(|id| (&*shop[id].name, id)).collect(),
        }
    }

    /// The entry's resources, or which of them the shop does not have.
    pub fn allocation(
        &self,
        entry: &ScheduleEntry,
        ticks: impl FnOnce(f64) -> Ticks,
    ) -> Result<Allocation, String> {
        let find = |name: &&str| {
            let unknown = || format!("uses `{name}`, which the shop does not have");
            self.resources.get(name).copied().ok_or_else(unknown)
        };
        Ok(Allocation {
            resources: entry.resources.iter().map(find).collect::<Result<_, _>>()?,
            setup_resources: entry.setup_resources.iter().map(find).collect::<Result<_, _>>()?,
            setup_start: entry.setup_start.map(ticks),
        })
    }

    /// The entry's operation and machine, or why the shop has none such.
    pub fn find(&self, entry: &ScheduleEntry) -> Result<(OperationId, MachineId), String> {
        let job = self.jobs.get(entry.job).ok_or("is of a job that the shop does not have")?;
        let operations = &self.shop[*job].operations;
        if entry.number.fract() != 0.0 || !(1.0..=operations.len() as f64).contains(&entry.number) {
            return Err(format!(
                "does not exist: the job has operations 1 to {}",
                operations.len()
            ));
        }
        let unknown = || format!("is on `{}`, which the shop does not have", entry.machine);
        let machine = self.machines.get(entry.machine).ok_or_else(unknown)?;
        Ok((OperationId::new(operations.start + entry.number as usize - 1), *machine))
    }
}
