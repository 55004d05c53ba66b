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
    pub job: &'a str,
    /// Its place in the job, from 1, and its routing number. It has at least one of them.
    pub place: Option<f64>,
    pub number: Option<String>,
    pub machine: &'a str,
    pub start: f64,
    pub end: f64,
    /// The end that a list gives, where that does not follow from its start in this shop.
    pub stated_end: Option<f64>,
    pub pins_machine: bool,
    pub pins_start: bool,
    pub is_finished: bool,
    /// Whether a list says that its job has an operation before it.
    pub has_previous: bool,
    /// When the wait after that operation is over.
    pub not_before: Option<f64>,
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
        format!("`{}` operation {}", self.job, self.label())
    }

    /// The number by which people know it.
    pub fn label(&self) -> String {
        self.number.clone().unwrap_or_else(|| self.place.unwrap_or_default().to_string())
    }

    pub fn times(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        [self.start, self.end].into_iter().chain(self.setup_start)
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
    let [job, place, machine, start, end, start_at, end_at] =
        node.known_fields(["job", "operation", "machine", "start", "end", "start_at", "end_at"])?;
    let [resources, setup_resources, setup_start] =
        node.known_fields(["resources", "setup_resources", "setup_start"])?;
    let [number, pinned, finished, has_previous, not_before, stated_end] = node.known_fields([
        "number",
        "pinned",
        "finished",
        "has_previous",
        "not_before",
        "stated_end",
    ])?;
    let text =
        |it: &Node| it.number().map(|it| it.to_string()).or_else(|_| it.text().map(Into::into));
    let number = number.map(text).transpose()?;
    let place = if number.is_some() { place } else { Some(node.require(place, "operation")?) };
    let pinned = pinned.map_or(Ok(""), Node::text)?;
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
        place: place.map(Node::number).transpose()?,
        number,
        stated_end: stated_end.map(Node::number).transpose()?,
        pins_machine: pinned == "yes" || pinned.contains("machine"),
        pins_start: pinned == "yes" || pinned.contains("start"),
        is_finished: finished.map_or(Ok(false), Node::flag)?,
        has_previous: has_previous.map_or(Ok(false), Node::flag)?,
        not_before: not_before.map(Node::number).transpose()?,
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

/// The `now` of the shop that the result was made for, if it says.
pub fn made_at(result: &Node, clock: &Clock) -> Result<Option<f64>> {
    let [now, now_at] = result.known_fields(["now", "now_at"]).unwrap_or_default();
    let Some((date, zero)) = now_at.zip(clock.start) else {
        return now.map(Node::number).transpose();
    };
    let parsed = Date::parse(date.text()?).map_err(|error| date.locate(error))?;
    Ok(Some(nearest_float(parsed.since(zero, clock.unit))))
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

    pub fn job(&self, name: &str) -> Option<JobId> {
        self.jobs.get(name).copied()
    }

    pub fn machine(&self, name: &str) -> Option<MachineId> {
        self.machines.get(name).copied()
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
        let job = self.job(entry.job).ok_or("is of a job that the shop does not have")?;
        let (shop, job) = (self.shop, &self.shop[job]);
        let index =
            entry.place.filter(|it| it.fract() == 0.0).and_then(|it| (it as usize).checked_sub(1));
        let operation = match (entry.place, &entry.number) {
            (None, Some(number)) => shop.numbered(shop[job.first()].job, number),
            _ => index.and_then(|index| job.operations.clone().nth(index)).map(OperationId::new),
        };
        let operation = operation.ok_or_else(|| {
            let [first, last] = [job.first(), job.last()].map(|id| match entry.place {
                Some(_) => shop.place(id).to_string(),
                None => shop.number(id).into(),
            });
            format!("does not exist: the job has operations {first} to {last}")
        })?;
        let unknown = || format!("is on `{}`, which the shop does not have", entry.machine);
        Ok((operation, self.machine(entry.machine).ok_or_else(unknown)?))
    }
}
