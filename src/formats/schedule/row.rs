//! One row of a schedule in a spreadsheet, with its names and times in the shop's terms.

use std::collections::HashMap;

use crate::error::Result;
use crate::formats::Date;
use crate::formats::number::nearest_float;
use crate::formats::shop_tables::layouts::{
    AS_PLANNED, END_TIME, EXACT_START, JOB, JOB_LATE_BY, LISTED_DESCRIPTION, LISTED_STATUS,
    MACHINE, NOT_BEFORE, OPERATION, PINNED, PLANNED_END, PLANNED_START, POSITION, PREVIOUS_MACHINE,
    RESOURCES, SETUP_FROM, SETUP_RESOURCES, START_TIME,
};
use crate::formats::table::{CellTime, DataCell, DataRow, TableNotation, flag_in};
use crate::shop::{JobId, MAX_TICKS, MachineId, Shop};
use crate::text::{fold, printable};

/// Times are in the shop's unit, and names are the shop's where it knows them.
pub struct ScheduleRow<'a> {
    pub job: (&'a str, Option<JobId>),
    pub machine: (&'a str, Option<MachineId>),
    /// A routing number or a place in the job, as written.
    pub number: &'a str,
    pub description: Option<&'a str>,
    pub start: f64,
    pub exact_start: Option<f64>,
    pub stated_end: Option<f64>,
    pub position: Option<f64>,
    pub resources: Vec<(&'a str, Option<usize>)>,
    pub setup_resources: Vec<(&'a str, Option<usize>)>,
    pub setup_start: Option<f64>,
    /// The machine and the start that the row had when it was written.
    pub as_planned: Option<(&'a str, f64)>,
    /// Whether its machine and its start are pinned, if it says.
    pub pin: Option<(bool, bool)>,
    pub not_before: Option<f64>,
    pub is_finished: bool,
    pub is_late: bool,
    /// Whether its job had an operation before it.
    pub has_previous: bool,
}

/// Whether `shown` may be `time` as a spreadsheet shows it: as a date, that is without seconds.
pub fn agrees(shop: &Shop, shown: f64, time: f64) -> bool {
    let minute =
        if shop.clock.start.is_some() { 59.999 / shop.clock.unit.seconds() as f64 } else { 0.0 };
    (shown - time).abs() <= minute.max(time.abs() * 1e-8)
}

pub(super) struct ScheduleRowReader<'a> {
    shop: &'a Shop,
    pub(super) jobs: NameMatcher<'a>,
    pub(super) machines: NameMatcher<'a>,
    resources: NameMatcher<'a>,
}

impl<'a> ScheduleRowReader<'a> {
    pub(super) fn of(shop: &'a Shop) -> Self {
        Self {
            shop,
            jobs: NameMatcher::of(shop.job_names()),
            machines: NameMatcher::of(shop.machine_names()),
            resources: NameMatcher::of(shop.resources.iter().map(|it| it.name.as_str())),
        }
    }

    pub(super) fn line(
        &self,
        row: DataRow<'a>,
        notation: TableNotation,
    ) -> Result<ScheduleRow<'a>> {
        let (job, machine) =
            (self.jobs.find(row.need(&JOB)?), self.machines.find(row.need(&MACHINE)?));
        let shown = self.time(row.need(&PLANNED_START)?, notation)?;
        let exact = row.get(&EXACT_START).and_then(|cell| self.time(cell, notation).ok());
        let as_planned = row.get(&AS_PLANNED).and_then(|cell| self.as_planned(cell.text()));
        let mut exact_starts = exact.into_iter().chain(as_planned.map(|it| it.1));
        let text = |field| row.get(field).map(DataCell::text);
        let resources = |field| {
            let names = row.get(field).into_iter().flat_map(|cell| cell.text().split(';'));
            names.map(|name| self.resources.find_name(name.trim())).collect()
        };
        Ok(ScheduleRow {
            job: (job.0, job.1.map(JobId::new)),
            machine: (machine.0, machine.1.map(MachineId::new)),
            number: row.need(&OPERATION)?.text(),
            description: text(&LISTED_DESCRIPTION),
            start: exact_starts.find(|&exact| agrees(self.shop, shown, exact)).unwrap_or(shown),
            exact_start: exact,
            stated_end: row.get(&PLANNED_END).and_then(|cell| self.time(cell, notation).ok()),
            resources: resources(&RESOURCES),
            setup_resources: resources(&SETUP_RESOURCES),
            setup_start: row.get(&SETUP_FROM).and_then(|cell| self.time(cell, notation).ok()),
            position: row.get(&POSITION).and_then(|cell| notation.number(cell).ok()),
            as_planned,
            pin: row.get(&PINNED).map(pin).transpose()?,
            not_before: row.get(&NOT_BEFORE).and_then(|cell| self.time(cell, notation).ok()),
            is_finished: text(&LISTED_STATUS)
                .is_some_and(|it| ["done", "finished"].contains(&&*fold(it))),
            is_late: row.get(&JOB_LATE_BY).is_some(),
            has_previous: row.get(&PREVIOUS_MACHINE).is_some(),
        })
    }

    /// Reads `Lathe 1 @ 2027-01-04 06:00`.
    fn as_planned(&self, text: &'a str) -> Option<(&'a str, f64)> {
        let ((machine, time), clock) = (text.rsplit_once(" @ ")?, &self.shop.clock);
        let time = match clock.start.zip(Date::parse(time).ok()) {
            Some((zero, date)) => nearest_float(date.since(zero, clock.unit)),
            None => time.parse().ok()?,
        };
        Some((self.machines.find_name(machine).0, self.on_tick(time)))
    }

    /// A spreadsheet keeps about ten digits of a third.
    fn on_tick(&self, time: f64) -> f64 {
        let on_tick = self.shop.clock.in_units(self.shop.clock.nearest_tick(time));
        if (on_tick - time).abs() <= time.abs() * 1e-8 { on_tick } else { time }
    }

    pub(super) fn time(&self, cell: DataCell, notation: TableNotation) -> Result<f64> {
        let clock = &self.shop.clock;
        let moment = match cell.field().name {
            name if name == PLANNED_START.name => notation.time_with_hour(cell, &START_TIME)?,
            name if name == PLANNED_END.name => notation.time_with_hour(cell, &END_TIME)?,
            _ => notation.time(cell)?,
        };
        let time = nearest_float(match (moment, clock.start) {
            (CellTime::After(_), Some(_)) if cell.text().contains(':') => {
                return Err(cell.expected("a date with the time of day", "2027-01-04 14:00"));
            }
            (CellTime::After(time), _) => time,
            (CellTime::On(date), Some(zero)) => date.since(zero, clock.unit),
            (CellTime::On(_), None) => {
                return Err(cell.refuse(
                    "this is a date, but the shop has none",
                    "give the shop a start, as with --start",
                ));
            }
        });
        if time.abs() * clock.ticks_per_unit as f64 >= MAX_TICKS as f64 {
            return Err(cell.refuse("this time is too large to keep exactly", "check it"));
        }
        Ok(self.on_tick(time))
    }
}

fn pin(cell: DataCell) -> Result<(bool, bool)> {
    let text = fold(cell.text());
    let named = Some((text.contains("machine"), text.contains("start")));
    let pin = flag_in(&text).map(|it| (it, it)).or(named.filter(|&it| it != (false, false)));
    pin.ok_or_else(|| cell.expected("what is pinned", "yes, machine or start"))
}

/// The shop's names, also as a spreadsheet may leave them: in another case, or `7` for `007`.
pub(super) struct NameMatcher<'a> {
    exact: HashMap<&'a str, usize>,
    /// None for a spelling that two names share.
    loose: HashMap<String, Option<(&'a str, usize)>>,
}

impl<'a> NameMatcher<'a> {
    fn of(names: impl Iterator<Item = &'a str>) -> Self {
        let (exact, mut loose) = (HashMap::from_iter(names.zip(0..)), HashMap::new());
        for (&name, &index) in &exact {
            loose.entry(Self::key(name)).and_modify(|it| *it = None).or_insert(Some((name, index)));
        }
        Self { exact, loose }
    }

    fn key(name: &str) -> String {
        fold(&printable(name)).trim_start_matches(['\'', '0']).into()
    }

    pub(super) fn find(&self, cell: DataCell<'a>) -> (&'a str, Option<usize>) {
        self.find_name(cell.text())
    }

    fn find_name(&self, text: &'a str) -> (&'a str, Option<usize>) {
        let exact = self.exact.get(text).map(|&index| (text, index));
        let found = exact.or_else(|| *self.loose.get(&Self::key(text))?);
        found.map_or((text, None), |(name, index)| (name, Some(index)))
    }
}
