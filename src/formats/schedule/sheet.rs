//! A schedule in a spreadsheet, however it has been sorted, edited and saved.
//!
//! A row's machine and start are its decisions. Its end follows from them, whatever the row says.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::ScheduleFile;
use super::hand_edits::pin_edited_rows;
use super::row::{ScheduleRow, ScheduleRowReader, agrees};
use crate::error::{Error, Result, SourceText};
use crate::formats::Date;
use crate::formats::number::nearest_float;
use crate::formats::shop_tables::layouts::{AS_PLANNED, JOB, JOB_DUE, SCHEDULE};
use crate::formats::table::{
    DateNotation, DecimalMark, FieldKind, InputTable, KnownHeadings, Sheet, TableField,
    TableLayout, TableNotation,
};
use crate::formats::ticks::parts_needed;
use crate::shop::{Allocation, OperationId, Placement, ResourceId, Schedule, Shop};

const TIME_ZERO: TableField = TableField::new("time 0", FieldKind::Text, "time0");
const NOW: TableField = TableField::new("now", FieldKind::Text, "now plannedfrom");
const CHECKSUM: TableField = TableField::new("checksum", FieldKind::Text, "shopchecksum");
const ABOUT: TableLayout =
    TableLayout { name: "the plan", required: &[], optional: &[&TIME_ZERO, &NOW, &CHECKSUM] };
pub const VOCABULARY: KnownHeadings = KnownHeadings { layouts: &[&SCHEDULE], mappings: &[] };

/// The jobs that the sheets list, as they are written.
pub fn job_names(sheets: &[Sheet]) -> Vec<String> {
    let tables = sheets.iter().filter_map(|sheet| InputTable::find(sheet, &SCHEDULE, &[]));
    let tables = Vec::from_iter(tables.filter_map(|table| table.filled().ok()));
    tables.iter().flat_map(|table| table.cells(&JOB)).map(|cell| cell.text().into()).collect()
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
    let about = |field| {
        let tables =
            sheets.iter().filter_map(|it| InputTable::find(it, &ABOUT, &[])?.filled().ok());
        tables.filter_map(|table| Some(table.cells(field).next()?.text().to_owned())).next()
    };
    let stated_start = about(&TIME_ZERO).and_then(|text| DateNotation::Ymd.read(&text));
    let mut rows = nearest_reading(&tables, shop, given, stated_start)?;
    pin_edited_rows(&mut rows, shop);
    // A workbook has all finished work, so a row that it lacks has only been deleted.
    rows.iter_mut().for_each(|row| row.has_previous &= sheets.len() == 1);
    let numbering = Numbering::of(&rows, tables[0].has(&AS_PLANNED), shop);

    let mut fine = shop.clone();
    fine.refine_clock(parts_needed(shop, rows.iter().map(|row| row.start)));
    let mut timed = Vec::from_iter(rows.iter().zip(ends(&rows, numbering, &fine)));
    timed.sort_by(|(one, end), (other, other_end)| {
        let [one, other] =
            [(one.start, end, one.position), (other.start, other_end, other.position)];
        one.partial_cmp(&other).unwrap_or(Ordering::Equal)
    });
    let is_stale = |(row, end): &&(&ScheduleRow, f64)| {
        row.stated_end.is_some_and(|it| !agrees(shop, it, *end))
    };
    let listed = HashSet::from_iter(rows.iter().filter_map(|row| numbering.operation(row, shop)));
    let entries = timed.iter().map(|&(row, end)| entry(row, end, numbering, shop));
    let mut entries = Vec::from_iter(recorded_entries(shop, &listed).chain(entries));
    let span = |entry: &Value| (entry["start"].as_f64(), entry["end"].as_f64());
    entries.sort_by(|one, other| span(one).partial_cmp(&span(other)).unwrap_or(Ordering::Equal));
    let entries = entries.iter().map(Value::to_string);

    // A list shows by how much its jobs are late, unless none is.
    let mut lateness = BTreeMap::<&str, bool>::new();
    for row in rows.iter().filter(|_| tables[0].has(&JOB_DUE)) {
        *lateness.entry(row.job.0).or_default() |= row.is_late;
    }
    let jobs =
        lateness.iter().map(|(job, &late)| json!({ "job": job, "lateness": u8::from(late) }));
    let now = about(&NOW).and_then(|text| match DateNotation::Ymd.read(&text) {
        Some(date) => Some(nearest_float(date.since(shop.clock.start?, shop.clock.unit))),
        None => text.parse().ok(),
    });
    let (jobs, entries) = (Value::from_iter(jobs), Vec::from_iter(entries).join(",\n"));
    let (now, checksum) = (json!(now), json!(about(&CHECKSUM)));
    let facts = format!(r#""now": {now}, "shop_checksum": {checksum}, "jobs": {jobs}"#);
    let text = format!("{{{facts}, \"operations\": [\n{entries}\n]}}\n");
    Ok(ScheduleFile {
        json: SourceText::new(name, text),
        stale_ends: timed.iter().filter(is_stale).count(),
        stated_start: stated_start.map(|it| it.at),
    })
}

/// The row as an entry of a result.
fn entry(row: &ScheduleRow, end: f64, numbering: Numbering, shop: &Shop) -> Value {
    let names = |names: &[(&str, _)]| {
        (!names.is_empty()).then(|| Value::from_iter(names.iter().map(|name| name.0)))
    };
    let (number, found) = (numbering.routing_number(row), numbering.operation(row, shop));
    let place = found.map(|id| shop.place(id) as f64);
    let place = place.or_else(|| row.number.parse().ok().filter(|_| number.is_none()));
    let pinned = row.pin.map(|pin| match pin {
        (true, true) => "yes",
        (true, false) => "machine",
        (false, true) => "start",
        (false, false) => "no",
    });
    // The end of finished work is a fact, however near it is to the one that its duration gives.
    let stated_end = row.stated_end.filter(|&it| row.is_finished || !agrees(shop, it, end));
    let mut entry = json!({
        "job": row.job.0, "operation": place, "machine": row.machine.0,
        "number": number.or(place.is_none().then_some(row.number)),
        "start": row.start, "end": end, "stated_end": stated_end,
        "resources": names(&row.resources), "setup_resources": names(&row.setup_resources),
        "setup_start": row.setup_start.filter(|_| !row.setup_resources.is_empty()),
        "pinned": pinned, "not_before": row.not_before,
        "finished": row.is_finished.then_some(true), "has_previous": row.has_previous.then_some(true),
    });
    entry.as_object_mut().expect("it is an object").retain(|_, value| !value.is_null());
    entry
}

/// A list leaves out finished work, which the shop's own pins record.
fn recorded_entries(shop: &Shop, listed: &HashSet<OperationId>) -> impl Iterator<Item = Value> {
    shop.operation_ids().filter(|id| !listed.contains(id)).filter_map(|id| {
        let operation = &shop[id];
        let [start, end] =
            [operation.pin.start?, operation.pin.end?].map(|it| shop.clock.in_units(it));
        let machine = &shop[operation.pin.machine.unwrap_or(operation.on[0].machine)].name;
        let resources =
            Value::from_iter(operation.pinned_resources.iter().map(|&it| &*shop[it].name));
        Some(json!({
            "job": shop[operation.job].name, "operation": shop.place(id), "number": shop.number(id),
            "machine": machine, "start": start, "end": end, "resources": resources,
        }))
    })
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

/// How a list says which of its job's operations a row is.
#[derive(Clone, Copy)]
enum Numbering {
    Routing,
    /// Lists of format 1 count places, and begin the description with the routing number.
    Description,
    Place,
}

impl Numbering {
    /// A list with records of its rows has routing numbers. In any other, the reading is taken
    /// that finds the most operations.
    fn of(rows: &[ScheduleRow], has_records: bool, shop: &Shop) -> Self {
        let has_numbers = |row: &&ScheduleRow| {
            row.job
                .1
                .is_some_and(|job| shop[job].operation_ids().any(|id| shop[id].number.is_some()))
        };
        let found = |numbering: Self| {
            let numbered = rows.iter().filter(has_numbers);
            let readable = numbered.filter(|row| {
                matches!(numbering, Self::Place) || numbering.routing_number(row).is_some()
            });
            readable.filter_map(|row| numbering.operation(row, shop)).count()
        };
        match [Self::Description, Self::Routing, Self::Place].map(found) {
            _ if has_records => Self::Routing,
            [described, routed, _] if described > 0 && described >= routed => Self::Description,
            [_, routed, placed] if routed > 0 && routed >= placed => Self::Routing,
            _ => Self::Place,
        }
    }

    fn routing_number<'a>(self, row: &ScheduleRow<'a>) -> Option<&'a str> {
        let is_number = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit());
        match self {
            Self::Routing => Some(row.number),
            Self::Description => row.description?.split(' ').next().filter(is_number),
            Self::Place => None,
        }
    }

    fn operation(self, row: &ScheduleRow, shop: &Shop) -> Option<OperationId> {
        let job = row.job.1?;
        let at_place = || {
            let place = row.number.replace(',', ".").parse::<f64>().ok()?;
            shop[job].operation_ids().find(|&id| shop.place(id) as f64 == place)
        };
        let is_numbered = shop[job].operation_ids().any(|id| shop[id].number.is_some());
        match self.routing_number(row).filter(|_| is_numbered) {
            Some(number) => shop.numbered(job, number),
            None => at_place(),
        }
    }
}

/// The end that follows from each row. One that names something unknown keeps the end that it gives.
fn ends(rows: &[ScheduleRow], numbering: Numbering, shop: &Shop) -> Vec<f64> {
    let (mut schedule, mut seen) = (Schedule::default(), HashSet::new());
    let places = Vec::from_iter(rows.iter().map(|row| {
        let (operation, machine) = (numbering.operation(row, shop)?, row.machine.1?);
        let resources =
            row.resources.iter().map(|it| it.1.map(ResourceId::new)).collect::<Option<Vec<_>>>()?;
        let start = Some(shop.clock.nearest_tick(row.start)).filter(|&start| start >= 0)?;
        shop[operation].duration_with(machine, &resources)?;
        seen.insert(operation).then(|| {
            schedule.allocate(operation, Allocation { resources, ..Allocation::default() });
            schedule.placements.push(Placement { operation, machine, start, end: start });
            schedule.placements.len() - 1
        })
    }));
    schedule.fill_ends(shop);
    let end = |place: usize| shop.clock.in_units(schedule.placements[place].end);
    let given = |row: &ScheduleRow| row.stated_end.unwrap_or(row.start).max(row.start);
    rows.iter().zip(places).map(|(row, place)| place.map_or(given(row), end)).collect()
}
