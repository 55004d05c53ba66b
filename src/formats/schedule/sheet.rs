//! A schedule in a spreadsheet, however it has been sorted, edited and saved.
//!
//! A row's machine and start are its decisions. Its end follows from them, whatever the row says.

use std::collections::{HashMap, HashSet};

use serde_json::json;

use super::{ScheduleFile, nearest_tick, parts_needed};
use crate::error::{Error, Result, SourceText};
use crate::formats::Date;
use crate::formats::number::nearest_float;
use crate::formats::shop_tables::layouts::{
    END_TIME, EXACT_START, JOB, MACHINE, OPERATION, PLANNED_END, PLANNED_START, POSITION,
    RESOURCES, SCHEDULE, SETUP_FROM, SETUP_RESOURCES, START_TIME,
};
use crate::formats::table::{
    CellTime, DataCell, DataRow, DateNotation, DecimalMark, FieldKind, InputTable, KnownHeadings,
    Sheet, TableField, TableLayout, TableNotation,
};
use crate::shop::{
    Allocation, JobId, MAX_TICKS, MachineId, OperationId, Placement, ResourceId, Schedule, Shop,
};
use crate::text::{fold, printable};

const TIME_ZERO: TableField = TableField::new("time 0", FieldKind::Text, "time0");
const ABOUT: TableLayout = TableLayout { name: "the plan", required: &[], optional: &[&TIME_ZERO] };
pub const VOCABULARY: KnownHeadings = KnownHeadings { layouts: &[&SCHEDULE], mappings: &[] };

/// One row. Times are in the shop's unit, and names are the shop's where it knows them.
struct ScheduleRow<'a> {
    job: (&'a str, Option<JobId>),
    machine: (&'a str, Option<MachineId>),
    number: f64,
    start: f64,
    stated_end: Option<f64>,
    position: Option<f64>,
    resources: Vec<(&'a str, Option<usize>)>,
    setup_resources: Vec<(&'a str, Option<usize>)>,
    setup_start: Option<f64>,
}

pub fn read(
    name: &str,
    sheets: &[Sheet],
    shop: &Shop,
    given: TableNotation,
) -> Result<ScheduleFile> {
    let mut tables =
        Vec::from_iter(sheets.iter().filter_map(|sheet| InputTable::find(sheet, &SCHEDULE, &[])));
    tables.sort_by_key(InputTable::shortfall);
    if !tables.first().is_some_and(InputTable::is_complete) {
        return Err(Error::input(format!(
            "`{name}` is not a schedule: it needs the headings job, operation, machine and start"
        ))
        .help("`swarmshop show RUN -o plan.xlsx` writes one"));
    }
    tables.retain(InputTable::is_complete);
    let tables: Vec<InputTable> =
        tables.into_iter().map(InputTable::filled).collect::<Result<_>>()?;
    let about = sheets.iter().find_map(|sheet| InputTable::find(sheet, &ABOUT, &[])?.filled().ok());
    let stated_start =
        about.and_then(|it| DateNotation::Ymd.read(it.cells(&TIME_ZERO).next()?.text()));
    let mut lines = nearest_reading(&tables, shop, given, stated_start)?;
    renumber(&mut lines, shop);

    let mut fine = shop.clone();
    fine.refine_clock(parts_needed(shop, lines.iter().map(|line| line.start)));
    let mut timed = Vec::from_iter(lines.iter().zip(ends(&lines, &fine)));
    timed.sort_by(|(one, end), (other, other_end)| {
        let [one, other] =
            [(one.start, end, one.position), (other.start, other_end, other.position)];
        one.partial_cmp(&other).unwrap_or(std::cmp::Ordering::Equal)
    });
    let is_stale = |(line, end): &&(&ScheduleRow, f64)| {
        line.stated_end.is_some_and(|it| !agrees(shop, it, *end))
    };
    let entries = timed.iter().map(|(line, end)| {
        let mut entry = json!({ "job": line.job.0, "operation": line.number, "machine": line.machine.0, "start": line.start, "end": end });
        for (key, names) in [("resources", &line.resources), ("setup_resources", &line.setup_resources)] {
            if !names.is_empty() {
                entry[key] = names.iter().map(|name| name.0).collect();
            }
        }
        if let Some(start) = line.setup_start.filter(|_| !line.setup_resources.is_empty()) {
            entry["setup_start"] = start.into();
        }
        entry.to_string()
    });
    let text = format!("[\n{}\n]\n", Vec::from_iter(entries).join(",\n"));
    let stale_ends = timed.iter().filter(is_stale).count();
    Ok(ScheduleFile {
        json: SourceText::new(name, text),
        stale_ends,
        stated_start: stated_start.map(|it| it.at),
    })
}

/// Whether `shown` may be `time` as a spreadsheet shows it: as a date, that is without seconds.
fn agrees(shop: &Shop, shown: f64, time: f64) -> bool {
    let minute =
        if shop.clock.start.is_some() { 59.999 / shop.clock.unit.seconds() as f64 } else { 0.0 };
    (shown - time).abs() <= minute.max(time.abs() * 1e-8)
}

/// Where the file leaves day and month or the decimal mark open, the shop may settle them: the
/// wrong reading lies months, or a thousand times, further from when the jobs can start.
fn nearest_reading<'a>(
    tables: &'a [InputTable],
    shop: &'a Shop,
    given: TableNotation,
    start: Option<Date>,
) -> Result<Vec<ScheduleRow<'a>>> {
    let clock = &shop.clock;
    let settled = TableNotation { unit: Some(clock.unit), is_exact: true, ..given };
    let settled = settled.settled_by(tables.iter());
    let serial = clock.start.map(|_| DateNotation::Serial);
    let orders = settled
        .dates
        .map_or(DateNotation::WRITTEN.into_iter().chain(serial).collect(), |it| vec![it]);
    let marks = settled.decimal.map_or(DecimalMark::ALL.into(), |mark| vec![mark]);
    let zero =
        start.zip(clock.start).map(|(start, own)| nearest_float(start.since(own, clock.unit)));
    let days_from_ready = |line: &ScheduleRow| {
        let release = line.job.1.map(|job| shop[job].release).filter(|&release| release != 0);
        let ready = zero.unwrap_or(clock.in_units(release.unwrap_or(shop.now)));
        (line.start - ready).abs() * clock.unit.seconds() as f64 / 86_400.0
    };
    let reader = ScheduleRowReader::of(shop);
    let read = |notation| -> Result<Vec<ScheduleRow>> {
        tables.iter().flat_map(InputTable::records).map(|row| reader.line(row, notation)).collect()
    };
    let total = |lines: &[ScheduleRow]| lines.iter().map(days_from_ready).sum::<f64>();
    let nearest =
        |one: &Vec<ScheduleRow>, other: &Vec<ScheduleRow>| total(one).total_cmp(&total(other));
    let by_order = orders.iter().filter_map(|&order| {
        let has_serials = settled.has_serials || order == DateNotation::Serial;
        let notations = marks.iter().map(|&mark| TableNotation {
            dates: Some(order),
            has_serials,
            decimal: Some(mark),
            ..settled
        });
        notations.filter_map(|notation| read(notation).ok()).min_by(nearest)
    });
    let mut readings = Vec::from_iter(by_order);
    readings.sort_by(nearest);
    readings.dedup_by(|one, other| nearest(one, other).is_eq());
    let begins_at_once =
        |lines: &[ScheduleRow]| lines.iter().any(|line| days_from_ready(line) <= 7.0);
    let is_clear = |best: &[ScheduleRow], next: &[ScheduleRow]| {
        (begins_at_once(best) && !begins_at_once(next))
            || total(next) - total(best) > 45.0 * best.len() as f64
    };
    match &readings[..] {
        [best, others @ ..] if others.iter().all(|next| is_clear(best, next)) => {
            Ok(readings.swap_remove(0))
        }
        // Without a guess, the first cell that is wrong or in doubt is refused.
        _ => read(settled),
    }
}

/// Takes the numbers for the shop's own, such as 10 and 20, if they cannot be counts from 1.
fn renumber(lines: &mut [ScheduleRow], shop: &Shop) {
    let place = |line: &ScheduleRow| {
        shop[line.job.1?].operation_ids().position(|id| shop[id].label() == Some(line.number))
    };
    let mut known = lines.iter().filter(|line| line.job.1.is_some());
    if known.clone().any(|line| line.operation(shop).is_none())
        && known.all(|line| place(line).is_some())
    {
        for line in lines {
            line.number = place(line).map_or(line.number, |index| index as f64 + 1.0);
        }
    }
}

impl ScheduleRow<'_> {
    fn operation(&self, shop: &Shop) -> Option<OperationId> {
        let index = (self.number as usize).checked_sub(1)?;
        Some(OperationId::new(shop[self.job.1?].operations.clone().nth(index)?))
    }
}

/// The end that follows from each row. A row that names something unknown ends where it starts.
fn ends(rows: &[ScheduleRow], shop: &Shop) -> Vec<f64> {
    let (mut schedule, mut seen) = (Schedule::default(), HashSet::new());
    let places = Vec::from_iter(rows.iter().map(|row| {
        let (operation, machine) = (row.operation(shop)?, row.machine.1?);
        let resources =
            row.resources.iter().map(|it| it.1.map(ResourceId::new)).collect::<Option<Vec<_>>>()?;
        let start = Some(nearest_tick(&shop.clock, row.start)).filter(|&start| start >= 0)?;
        shop[operation].duration_with(machine, &resources)?;
        seen.insert(operation).then(|| {
            schedule.allocate(operation, Allocation { resources, ..Allocation::default() });
            schedule.placements.push(Placement { operation, machine, start, end: start });
            schedule.placements.len() - 1
        })
    }));
    schedule.fill_ends(shop);
    let end = |place: usize| shop.clock.in_units(schedule.placements[place].end);
    rows.iter().zip(places).map(|(row, place)| place.map_or(row.start, end)).collect()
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

    fn line(&self, row: DataRow<'a>, notation: TableNotation) -> Result<ScheduleRow<'a>> {
        let (job, machine) =
            (self.jobs.find(row.need(&JOB)?), self.machines.find(row.need(&MACHINE)?));
        let shown = self.time(row.need(&PLANNED_START)?, notation)?;
        let exact = row.get(&EXACT_START).and_then(|cell| self.time(cell, notation).ok());
        let number = |cell| notation.number(cell);
        let resources = |field| {
            let names = row.get(field).into_iter().flat_map(|cell| cell.text().split(';'));
            names.map(|name| self.resources.find_name(name.trim())).collect()
        };
        Ok(ScheduleRow {
            job: (job.0, job.1.map(JobId::new)),
            machine: (machine.0, machine.1.map(MachineId::new)),
            number: number(row.need(&OPERATION)?)?,
            start: exact.filter(|&exact| agrees(self.shop, shown, exact)).unwrap_or(shown),
            stated_end: row.get(&PLANNED_END).and_then(|cell| self.time(cell, notation).ok()),
            resources: resources(&RESOURCES),
            setup_resources: resources(&SETUP_RESOURCES),
            setup_start: row.get(&SETUP_FROM).and_then(|cell| self.time(cell, notation).ok()),
            position: row.get(&POSITION).and_then(|cell| number(cell).ok()),
        })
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
        // A spreadsheet keeps about ten digits of a third.
        let on_tick = clock.in_units(nearest_tick(clock, time));
        Ok(if (on_tick - time).abs() <= time.abs() * 1e-8 { on_tick } else { time })
    }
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
