//! A table of what has really happened: one or more rows for each operation that has started.

use std::collections::BTreeMap;
use std::path::Path;

use super::row::ScheduleRowReader;
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::formats::shop_tables::layouts::{
    FINISHED, JOB, LEFT, OPERATION, PERCENT_DONE, PROGRESS, PROGRESS_COLUMNS, QUANTITY_DONE,
    QUANTITY_LEFT, STARTED, STATUS,
};
use crate::formats::shop_tables::{
    ProgressReader, ProgressRows, StepNumber, job_status, share_status,
};
use crate::formats::source::read_file;
use crate::formats::table::{
    ColumnHeading, ColumnMapping, DataRow, InputTable, KnownHeadings, Sheet, TableNotation,
    TableQuestion, sheets_in, squeeze,
};
use crate::shop::{JobId, OperationId, ReportedProgress, Shop, WorkStatus};

/// The reports, and what was not read: columns, and finished or new work that the shop lacks.
pub fn read_progress(
    path: &Path,
    shop: &Shop,
    reading: &ReadOptions,
) -> Result<(Vec<ReportedProgress>, Vec<String>)> {
    let vocabulary = KnownHeadings { layouts: &[&PROGRESS], mappings: &reading.columns };
    let sheets = sheets_in(path, read_file(path)?, vocabulary)?;
    let mut table = find_table(&sheets, reading).ok_or_else(|| {
        Error::input(format!("`{}` is not a table of progress", path.display())).help(
            "it needs the headings job and operation, and status, started, finished, left or a quantity done",
        )
    })?.filled()?;
    if !is_percentage(&table, reading) {
        table.drop_column(&PERCENT_DONE);
    }
    check_unread(&table, reading)?;
    let has_unit_flag = reading.notation.unit.is_some();
    let notation = TableNotation {
        unit: Some(shop.clock.unit),
        has_unit_flag,
        is_exact: true,
        ..reading.notation
    };
    let notation = notation.settled_by([&table].into_iter());
    table.settle_times(notation, &reading.answers, shop.clock.start.is_some())?;
    let reader = ProgressReader { notation, answers: &reading.answers };

    let (by_job, unknown) = match_rows(&table, shop)?;
    let mut reports = Vec::new();
    for (job, mut by_operation) in by_job {
        let has_job_status = share_status(by_operation.values().map(|rows| rows[0]));
        let closed = job_status(by_operation.values().flatten().copied(), reader.answers)?;
        for operation in shop[job].operation_ids() {
            let mut report = ReportedProgress { operation, ..ReportedProgress::default() };
            if let Some(rows) = by_operation.remove(&operation) {
                let rows = ProgressRows { rows, ordered: shop[job].quantity, has_job_status };
                report = reader.report(shop, operation, &rows)?;
                reader.check_pieces(&rows, &report)?;
            } else if closed.is_none() {
                continue;
            }
            reports.push(ReportedProgress {
                status: closed.map_or(report.status, |it| it.max(report.status)),
                ..report
            });
        }
    }
    let mut unread = Vec::from_iter(table.unread().map(String::from));
    unread.extend(left_out(unknown, reader)?);
    Ok((reports, unread))
}

fn find_table<'a>(sheets: &'a [Sheet], reading: &ReadOptions) -> Option<InputTable<'a>> {
    // A mapping of `job` or `machine` may be meant for the shop alone.
    let mut own = reading.columns.clone();
    own.retain(|mapping| PROGRESS_COLUMNS.contains(&mapping.field.as_str()));
    let tables = sheets.iter().flat_map(|sheet| {
        [&reading.columns, &own].map(|mappings| InputTable::find(sheet, &PROGRESS, mappings))
    });
    let news = [&STARTED, &FINISHED, &LEFT, &STATUS, &QUANTITY_DONE, &QUANTITY_LEFT, &PERCENT_DONE];
    let tables = tables.flatten().filter(|table| news.iter().any(|it| table.has(it)));
    let mut table = tables.min_by_key(InputTable::shortfall)?;
    // Beside actual times, a plain `Start` or `End` is the plan's.
    let says_actual = |field| {
        let heading = table.heading(field);
        heading.is_some_and(|it| it.name.starts_with("actual") || it.name.starts_with("ist"))
    };
    let has_planned = table.unread().any(|heading| ["start", "end"].contains(&&*squeeze(heading)));
    if has_planned || says_actual(&STARTED) || says_actual(&FINISHED) {
        for field in [&STARTED, &FINISHED] {
            if table.is_vague(field) {
                table.drop_column(field);
            }
        }
    }
    Some(table)
}

/// A bare `Complete` may count pieces.
fn is_percentage(table: &InputTable, reading: &ReadOptions) -> bool {
    let says_so =
        |text: &str| ["%", "percent", "pct"].iter().any(|it| text.to_lowercase().contains(it));
    reading.columns.iter().any(|mapping| mapping.field == PERCENT_DONE.name)
        || table.cells(&PERCENT_DONE).any(|cell| says_so(cell.heading()) || says_so(cell.text()))
}

/// Refuses a column that may count progress, unless another one does.
fn check_unread(table: &InputTable, reading: &ReadOptions) -> Result<()> {
    let is_counted =
        [&LEFT, &QUANTITY_DONE, &QUANTITY_LEFT, &PERCENT_DONE].iter().any(|it| table.has(it));
    let may_count = |text: &&str| {
        let words =
            "done complete completed produced good confirmed remaining open left percent progress";
        ColumnHeading::parse(text).has_any(words)
            && reading.answers.get(&TableQuestion::COLUMN, text).is_none()
    };
    let Some(heading) = table.unread().find(may_count).filter(|_| !is_counted) else {
        return Ok(());
    };
    let file = &table.sheet.source.name;
    let choices = [&QUANTITY_DONE, &PERCENT_DONE].map(|it| ColumnMapping::choice(it.name, heading));
    let error = Error::input(format!("`{file}` may count progress under `{heading}`"))
        .with_choices(choices);
    Err(TableQuestion::COLUMN.ask(heading, error))
}

type RowsByJob<'a> = BTreeMap<JobId, BTreeMap<OperationId, Vec<DataRow<'a>>>>;

/// Also gives the rows that name nothing in the shop, each with the error that says so.
fn match_rows<'a>(
    table: &'a InputTable,
    shop: &'a Shop,
) -> Result<(RowsByJob<'a>, Vec<(DataRow<'a>, Error)>)> {
    let (jobs, mut known, mut unknown) = (ScheduleRowReader::of(shop).jobs, Vec::new(), Vec::new());
    for row in table.records() {
        let (cell, number) = (row.need(&JOB)?, row.need(&OPERATION)?.text());
        let label = StepNumber::parse(number).map_or(number.into(), |it| it.label);
        match jobs.find(cell) {
            (_, Some(job)) => known.push((row, JobId::new(job), label)),
            (name, None) => {
                let error = Error::input(format!("the shop has no job `{name:.40}`"));
                unknown.push((row, cell.locate(error.suggest(name, shop.job_names()))));
            }
        }
    }
    // Beside routing numbers such as 10 and 20, small numbers can only be places from 1.
    let at_place = |job: JobId, label: &str| {
        let id = shop[job].operation_ids().nth(label.parse::<usize>().ok()?.checked_sub(1)?)?;
        let is_large = |number: &String| number.parse::<f64>().map_or(true, |it| it >= 10.0);
        shop[shop[job].first()].number.as_ref().is_none_or(is_large).then_some(id)
    };
    let are_places = known.iter().all(|(_, job, label)| {
        at_place(*job, label).is_some_and(|id| shop.numbered(*job, label).is_none_or(|it| it == id))
    });
    let mut by_job = RowsByJob::new();
    for (row, job, label) in known {
        match if are_places { at_place(job, &label) } else { shop.numbered(job, &label) } {
            Some(id) => by_job.entry(job).or_default().entry(id).or_default().push(row),
            None => {
                let cause = format!("`{}` has no operation {label}", shop[job].name);
                let error = row.need(&OPERATION)?.refuse(cause, "use its number in the routing");
                unknown.push((row, error));
            }
        }
    }
    Ok((by_job, unknown))
}

/// An export of open work lacks what is finished, and an older one lacks new orders. Only work that
/// is going on must be in the shop.
fn left_out(unknown: Vec<(DataRow, Error)>, reader: ProgressReader) -> Result<Option<String>> {
    let mut names = Vec::new();
    for (row, error) in unknown {
        let rows = ProgressRows { rows: vec![row], ordered: None, has_job_status: false };
        if matches!(reader.status(&rows)?, WorkStatus::Running | WorkStatus::Paused) {
            return Err(error);
        }
        names.push(format!("{}/{}", row.need(&JOB)?.text(), row.need(&OPERATION)?.text()));
    }
    names.dedup();
    let more = if names.len() > 8 { ", …" } else { "" };
    let shown = names[..names.len().min(8)].join(", ");
    Ok((!names.is_empty()).then(|| format!("the rows of work that the shop lacks ({shown}{more})")))
}
