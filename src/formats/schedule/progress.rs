//! A table of what has really happened: a row for each operation that has started.

use std::collections::HashMap;
use std::path::Path;

use super::row::ScheduleRowReader;
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::formats::number::nearest_float;
use crate::formats::shop_tables::is_closed_status;
use crate::formats::shop_tables::layouts::{JOB, MACHINE, OPERATION, STATUS};
use crate::formats::source::read_file;
use crate::formats::table::{
    CellTime, ColumnHeading, DataCell, DataRow, FieldKind, InputTable, KnownHeadings, TableAnswers,
    TableField, TableLayout, TableNotation, TableQuestion, sheets_in, squeeze,
};
use crate::shop::{JobId, MachineId, OperationId, Shop};

const STARTED: TableField = TableField::new(
    "started",
    FieldKind::Time,
    "started startedat actualstart actualstartdate actualstarttime iststart istbeginn | start begin",
);
const FINISHED: TableField = TableField::new(
    "finished",
    FieldKind::Time,
    "finished finishedat actualfinish actualfinishdate actualend actualenddate actualendtime \
     completed completedat istende | finish end",
);
const LEFT: TableField = TableField::new(
    "left",
    FieldKind::Duration,
    "left workleft timeleft remaining remainingtime remainingwork timeremaining restzeit",
);
/// The columns that no table of a shop has.
pub const PROGRESS_COLUMNS: [&str; 3] = [STARTED.name, FINISHED.name, LEFT.name];
const PROGRESS: TableLayout = TableLayout {
    name: "progress",
    required: &[&JOB, &OPERATION],
    optional: &[&MACHINE, &STARTED, &FINISHED, &LEFT, &STATUS],
};

/// The progress of an operation. With no time and no work left, it has not started.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ReportedOperationProgress {
    pub operation: OperationId,
    pub machine: Option<MachineId>,
    /// These three are in the shop's unit.
    pub started: Option<f64>,
    pub finished: Option<f64>,
    pub left: Option<f64>,
}

/// The rows, and the headings that were not read.
pub fn read_progress(
    path: &Path,
    shop: &Shop,
    reading: &ReadOptions,
) -> Result<(Vec<ReportedOperationProgress>, Vec<String>)> {
    let vocabulary = KnownHeadings { layouts: &[&PROGRESS], mappings: &reading.columns };
    let sheets = sheets_in(path, read_file(path)?, vocabulary)?;
    // A mapping of `job` or `machine` may be meant for the shop alone.
    let mut own = reading.columns.clone();
    own.retain(|mapping| PROGRESS_COLUMNS.contains(&mapping.field.as_str()));
    let tables = sheets.iter().flat_map(|sheet| {
        [&reading.columns, &own].map(|mappings| InputTable::find(sheet, &PROGRESS, mappings))
    });
    let has_news = |table: &InputTable| [&STARTED, &FINISHED, &LEFT].iter().any(|it| table.has(it));
    let table =
        tables.flatten().filter(has_news).min_by_key(InputTable::shortfall).ok_or_else(|| {
            Error::input(format!("`{}` is not a table of progress", path.display()))
                .help("it needs the headings job and operation, and started, finished or left")
        })?;
    let mut table = table;
    // Beside actual times, a plain `Start` or `End` is the plan's.
    let says_actual = |field| {
        table
            .heading(field)
            .is_some_and(|it| it.name.starts_with("actual") || it.name.starts_with("ist"))
    };
    let has_planned = table.unread().any(|heading| ["start", "end"].contains(&&*squeeze(heading)));
    if has_planned || says_actual(&STARTED) || says_actual(&FINISHED) {
        for field in [&STARTED, &FINISHED] {
            if table.is_vague(field) {
                table.drop_column(field);
            }
        }
    }
    let table = table.filled()?;
    check_pieces(&table, reading)?;
    let notation =
        TableNotation { unit: Some(shop.clock.unit), is_exact: true, ..reading.notation };
    let notation = notation.settled_by([&table].into_iter());
    let rows = ShopFloorProgressReader {
        shop,
        reader: ScheduleRowReader::of(shop),
        notation,
        answers: &reading.answers,
        has_starts: table.has(&STARTED),
    };

    // As in `10` and `20`, the numbers are those of the routing if all of them can be.
    let numbered = table
        .records()
        .map(|row| Ok((row, rows.job(row)?, notation.number(row.need(&OPERATION)?)?)));
    let numbered: Vec<_> = numbered.collect::<Result<_>>()?;
    let by_routing = numbered.iter().any(|&(_, job, number)| shop.placed(job, number).is_none())
        || numbered.iter().all(|&(_, job, number)| shop.labelled(job, number).is_some());
    let (mut reports, mut seen) = (Vec::new(), HashMap::new());
    for (row, job, number) in numbered {
        let cell = row.need(&OPERATION)?;
        let operation = match by_routing {
            true if shop[shop[job].first()].label().is_some() => shop.labelled(job, number),
            _ => shop.placed(job, number),
        };
        let operation = operation.ok_or_else(|| {
            let cause = format!("`{}` has no operation {number}", shop[job].name);
            cell.refuse(cause, "number all rows as the routing does, or all from 1 in each job")
        })?;
        if let Some(first) = seen.insert(operation, cell) {
            let cause = format!("{} is also in {}", shop.describe(operation), first.place());
            return Err(cell.refuse(cause, "keep one row for each operation"));
        }
        reports.push(rows.report(row, operation)?);
    }
    Ok((reports, table.unread().map(String::from).collect()))
}

/// Refuses progress that may be counted in pieces, since only times are read.
fn check_pieces(table: &InputTable, reading: &ReadOptions) -> Result<()> {
    let remedy = "give the work that is left as a time, under a heading such as `Left (h)`";
    let is_count = |text: &&str| {
        let heading = ColumnHeading::parse(text);
        heading
            .has_any("done complete completed produced good confirmed remaining open left percent")
            && !table.has(&LEFT)
            && reading.answers.get(&TableQuestion::COLUMN, text).is_none()
    };
    if let Some(heading) = table.unread().find(is_count) {
        let error = Error::input(format!(
            "`{}` counts progress under `{heading}`, and only times are read",
            table.sheet.source.name
        ));
        return Err(error.help(format!("{remedy}, or add --answer 'column.{heading}=ignore'")));
    }
    let is_bare =
        table.heading(&LEFT).is_some_and(|it| it.name == "remaining" && it.measure.unit.is_none());
    let is_number = |cell: &DataCell| {
        !cell.text().contains(|c: char| c == ':' || c.is_alphabetic()) && cell.text() != "0"
    };
    match table.cells(&LEFT).find(is_number).filter(|_| is_bare && reading.notation.unit.is_none())
    {
        Some(cell) => {
            Err(cell.refuse(format!("`{}` may be pieces or a time", cell.text()), remedy))
        }
        None => Ok(()),
    }
}

struct ShopFloorProgressReader<'a> {
    shop: &'a Shop,
    reader: ScheduleRowReader<'a>,
    notation: TableNotation,
    answers: &'a TableAnswers,
    has_starts: bool,
}

impl<'a> ShopFloorProgressReader<'a> {
    fn job(&self, row: DataRow<'a>) -> Result<JobId> {
        let cell = row.need(&JOB)?;
        let found = self.reader.jobs.find(cell).1.map(JobId::new);
        found.ok_or_else(|| unknown(cell, "job", self.shop.job_names()))
    }

    fn report(
        &self,
        row: DataRow<'a>,
        operation: OperationId,
    ) -> Result<ReportedOperationProgress> {
        let machine = row.get(&MACHINE).map(|cell| {
            let found = self.reader.machines.find(cell).1.map(MachineId::new);
            found.ok_or_else(|| unknown(cell, "machine", self.shop.machine_names()))
        });
        let [started, finished] =
            [&STARTED, &FINISHED].map(|field| row.get(field).map(|cell| self.time(cell)));
        let left = row.get(&LEFT).map(|cell| self.notation.duration(cell).map(nearest_float));
        let mut report = ReportedOperationProgress {
            operation,
            machine: machine.transpose()?,
            started: started.transpose()?,
            finished: finished.transpose()?,
            left: left.transpose()?,
        };
        for cell in row.all(&STATUS) {
            if report.finished.is_none() && is_closed_status(cell, self.answers)? {
                report.left = Some(0.0);
            }
        }
        if report.finished.is_some() && report.left > Some(0.0) {
            return Err(row.refuse("what is finished has no work left", "clear one of the two"));
        }
        // An export lists all that is left of work that has not started, too.
        if report.started.is_none() && self.has_starts && report.left > Some(0.0) {
            report.left = None;
        }
        Ok(report)
    }

    fn time(&self, cell: DataCell) -> Result<f64> {
        match self.notation.time(cell)? {
            CellTime::On(date) if !date.has_time => {
                Err(cell.expected("a date with the time of day", "2027-01-04 14:00"))
            }
            _ => self.reader.time(cell, self.notation),
        }
    }
}

fn unknown<'a>(cell: DataCell, kind: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let name = cell.text();
    cell.locate(Error::input(format!("the shop has no {kind} `{name:.40}`")).suggest(name, known))
}
