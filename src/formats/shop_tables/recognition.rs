//! Which sheet, or which file of a folder, is which of a shop's tables.

use std::path::{Path, PathBuf};

use super::layouts::{
    CENTRE, DAYS, DOWN_TIME, DUE, DURATION, FROM_FAMILY, FROM_PLACE, JOB, JOBS, LABELS, LAYOUTS,
    LINKS, MACHINE, MACHINES, OPENS, OPERATION, OPERATIONS, OVERTIME, PART, RESOURCE_TYPE, ROUTING,
    RUN_LEFT, SETTINGS, SETUP_MATRIX, SETUPS, SHIFTS, SKILL, SKILL_MATRIX, SKILLS, TIME, TIME_LEFT,
    TITLES, TO_FAMILY, TO_PLACE, TRANSPORT, WEEK, WEEKDAY,
};
use super::layouts::{lists_schedule, vocabulary};
use crate::error::{AnswerOption, Error, Result};
use crate::formats::limits::SizeLimit;
use crate::formats::source::read_file;
use crate::formats::table::{
    ColumnHeading, ColumnMapping, InputTable, Sheet, TableAnswers, TableLayout, TableQuestion,
    is_among, sheets_in, squeeze, table_files,
};
use crate::formats::{ReadOptions, quoted, stem};
use crate::text::fold;

const PICK_SHEETS: &str = "name the sheets to read, each with --sheet NAME";

pub fn chosen<'a>(sheets: &'a [Sheet], titles: &[String]) -> Result<Vec<&'a Sheet>> {
    let names = |title: &String, sheet: &Sheet| title.to_lowercase() == sheet.title.to_lowercase();
    if let Some(title) = titles.iter().find(|title| !sheets.iter().any(|it| names(title, it))) {
        let known = sheets.iter().map(|sheet| sheet.title.as_str());
        return Err(Error::input(format!("there is no sheet `{title}`")).suggest(title, known));
    }
    let is_wanted = |sheet: &&Sheet| titles.is_empty() || titles.iter().any(|it| names(it, sheet));
    Ok(sheets.iter().filter(is_wanted).filter(|sheet| !sheet.rows.is_empty()).collect())
}

/// An export that failed leaves an empty file, and the shop would lose its orders or links unnoticed.
pub fn check_empty_files(sheets: &[Sheet], reading: &ReadOptions) -> Result<()> {
    let is_missed = |sheet: &&Sheet| {
        sheet.rows.is_empty()
            && ColumnHeading::parse(&sheet.title).has_any("order job aufträge link")
            && reading.answers.get(&TableQuestion::TABLE, &sheet.title).is_none()
    };
    match sheets.iter().find(is_missed).filter(|_| sheets.len() > 1 && reading.sheets.is_empty()) {
        Some(sheet) => {
            let error = Error::input(format!("`{}` is empty", sheet.source.name));
            Err(TableQuestion::TABLE.ask_to_ignore(&sheet.title, error.help("export it again")))
        }
        None => Ok(()),
    }
}

fn no_operations(file: &str, sheets: &[&Sheet]) -> Error {
    if sheets.is_empty() {
        return Error::input(format!("`{file}` is empty"))
            .help("`swarmshop template` writes a workbook to fill in");
    }
    Error::input(format!(
        "`{file}` has no row of headings for job, operation, machine and duration"
    ))
    .help("add that row, or name each heading, as in --column job=\"Auftrag\"")
    .with_choices(
        sheets[0].rows[0].cells.iter().take(12).map(|it| ColumnMapping::choice(JOB.name, &it.text)),
    )
}

pub fn check_fields(mappings: &[ColumnMapping]) -> Result<()> {
    let mut known = Vec::from_iter(
        LAYOUTS.iter().flat_map(|it| it.fields()).chain(LABELS).map(|field| field.name),
    );
    let mut seen = std::collections::HashSet::new();
    known.retain(|name| seen.insert(*name));
    match mappings.iter().find(|mapping| !known.contains(&mapping.field.as_str())) {
        Some(ColumnMapping { field, .. }) => {
            Err(Error::input(format!("--column knows no `{field}`")).suggest(field, known))
        }
        None => Ok(()),
    }
}

/// The sheet as a table of operations, with the columns that stand in for a missing one.
fn operations_in<'a>(sheet: &'a Sheet, mappings: &[ColumnMapping]) -> Option<InputTable<'a>> {
    let mut table = InputTable::find(sheet, &OPERATIONS, mappings)?;
    // Business Central has the machine under `No.`, beside a `Type` that says what kind it is.
    let is_kind = |text: &str| {
        is_among(&squeeze(text), "workcenter machinecenter arbeitsplatz arbeitsplatzgruppe")
    };
    let has_kinds = sheet
        .rows
        .iter()
        .take(60)
        .filter(|row| row.cells.iter().any(|it| is_kind(&it.text)))
        .count()
        > 1;
    let number = table.unread().find(|it| is_among(&squeeze(it), "no nr"));
    if let Some(heading) = number.filter(|_| has_kinds && table.has(&RESOURCE_TYPE)) {
        let machine = ColumnMapping { field: MACHINE.name.into(), heading: Some(heading.into()) };
        table = InputTable::find(sheet, &OPERATIONS, &[mappings, &[machine]].concat())?;
    }
    let key = [&JOB, &PART, &ROUTING].into_iter().find(|key| table.has(key));
    table.required[0] = key.unwrap_or(&JOB);
    let duration = [&DURATION, &TIME_LEFT, &RUN_LEFT].into_iter().find(|field| table.has(field));
    table.required[3] = duration.unwrap_or(&DURATION);
    if !table.has(&OPERATION) && key.is_some() && table.has(&MACHINE) {
        table.required.remove(1);
    }
    Some(table)
}

pub fn find_operations<'a>(
    file: &str,
    sheets: &[&'a Sheet],
    mappings: &[ColumnMapping],
) -> Result<InputTable<'a>> {
    let mut tables =
        Vec::from_iter(sheets.iter().filter_map(|sheet| operations_in(sheet, mappings)));
    tables.sort_by_key(|table| (!table.is_complete(), table.shortfall()));
    if let [one, other, ..] = &tables[..]
        && other.is_complete()
        && other.has(&OPERATION) == one.has(&OPERATION)
    {
        let leaving_out = |table: &InputTable| {
            let others = sheets.iter().filter(|sheet| !std::ptr::eq(**sheet, table.sheet));
            let titles = Vec::from_iter(others.map(|sheet| quoted(&sheet.title))).join(", ");
            AnswerOption {
                meaning: format!("leave out `{}`", table.sheet.title),
                line: format!("sheets = [{titles}]"),
            }
        };
        let choices = [other, one].map(leaving_out);
        let [one, other] = [one, other].map(|table| &table.sheet.source.name);
        let error = Error::input(format!("both `{one}` and `{other}` list operations"));
        return Err(error.help(PICK_SHEETS).with_choices(choices));
    }
    let operations = tables.into_iter().next().ok_or_else(|| no_operations(file, sheets))?;
    if is_only_a_schedule(operations.sheet, mappings) {
        return Err(Error::input(format!("`{file}` is a schedule, or a shop without durations"))
            .help("name the shop that it is for, or a heading with --column duration=\"…\""));
    }
    Ok(operations)
}

/// The table in a sheet beside the operations, by the sheet's headings or else by its title.
pub fn beside<'a>(
    sheet: &'a Sheet,
    mappings: &[ColumnMapping],
    answers: &TableAnswers,
) -> Result<Option<InputTable<'a>>> {
    let (title, find) =
        (ColumnHeading::parse(&sheet.title), |layout| InputTable::find(sheet, layout, mappings));
    let has = |layout, field| find(layout).is_some_and(|table| table.has(field));
    let whole = |layout| find(layout).filter(InputTable::is_complete);
    let is_jobs = |jobs: &InputTable| {
        let is_named =
            has(&OPERATIONS, &JOB) && jobs.heading(&JOB).is_none_or(|it| it.name != "id");
        (is_named || title.has_any("order job production auftrag aufträge") || jobs.has(&DUE))
            && JOBS.optional.iter().any(|field| jobs.has(field))
            && !has(&OPERATIONS, &OPERATION)
            && !title.has_any("material component bom mtl")
    };
    let titled = TITLES.iter().find(|(words, _)| title.has_any(words)).map(|&(_, layouts)| layouts);
    let layouts: &[&TableLayout] = match answers.get(&TableQuestion::TABLE, &sheet.title) {
        Some("down") => &[&DOWN_TIME],
        Some("overtime") => &[&OVERTIME],
        Some(_) => return Ok(None),
        None if ["shop", "settings"].contains(&&*fold(&sheet.title)) => return Ok(find(&SETTINGS)),
        None => {
            let is_weekly = |week: &InputTable| {
                titled.is_none_or(|it| it[0].name == WEEK.name) && week.has(&OPENS)
            };
            let by_headings = whole(&LINKS)
                .or_else(|| whole(&JOBS).filter(is_jobs))
                .or_else(|| whole(&WEEK).filter(is_weekly));
            let machines = || {
                whole(&MACHINES)
                    .filter(|it| [&SHIFTS, &CENTRE, &WEEKDAY].iter().any(|field| it.has(field)))
            };
            match (by_headings, titled) {
                (Some(table), _) => return Ok(Some(table)),
                (None, Some([])) => return Ok(None),
                (None, Some(layouts)) => layouts,
                (None, None) if machines().is_some() && !has(&OPERATIONS, &JOB) => {
                    return Ok(machines());
                }
                (None, None) if !sheet.may_bear_on_plan() || lists_schedule(sheet) => {
                    return Ok(None);
                }
                (None, None) => {
                    let cause = format!(
                        "`{}` may bear on the plan, and is not understood",
                        sheet.source.name
                    );
                    let error = sheet.refuse(
                        &sheet.rows[0],
                        cause,
                        "name it for what it holds, as in `Holidays` or `Machines`",
                    );
                    return Err(TableQuestion::TABLE.ask(&sheet.title, error));
                }
            }
        }
    };
    let is_usable = |table: &InputTable| match table.layout.name {
        name if name == SETUP_MATRIX.name => !has(&SETUPS, &TO_FAMILY),
        name if name == MACHINES.name && layouts.len() > 1 => {
            table.has(&SHIFTS) || table.has(&WEEKDAY)
        }
        _ => true,
    };
    let tables = layouts.iter().filter_map(|layout| find(layout)).filter(is_usable);
    let mut table = tables.min_by_key(|table| !table.is_complete()).ok_or_else(|| {
        let (name, layout) = (&sheet.source.name, layouts[0]);
        let fields = Vec::from_iter(layout.fields().map(|field| field.name)).join(", ");
        let cause = format!(
            "`{name}` is named like a table of {}, but has none of its headings",
            layout.name
        );
        let error = Error::input(cause).help(format!("those are {fields}"));
        TableQuestion::TABLE.ask_to_ignore(&sheet.title, error)
    })?;
    if table.layout.name == SKILL_MATRIX.name && !table.has(&SKILLS) {
        table.spread(&SKILL, &MACHINE);
    }
    if table.layout.name == TRANSPORT.name && table.has(&TO_PLACE) {
        table.required.push(&TIME);
    } else if table.layout.name == TRANSPORT.name {
        table.spread(&TIME, &FROM_PLACE);
    }
    if table.layout.name == WEEK.name {
        table.required.retain(|field| field.name != DAYS.name);
    }
    if table.layout.name == SETUP_MATRIX.name {
        table.spread(&TIME, &FROM_FAMILY);
    }
    Ok(Some(table))
}

fn is_only_a_schedule(sheet: &Sheet, mappings: &[ColumnMapping]) -> bool {
    // `Work` is the length of an operation in a dispatch list.
    let is_shop = |table: InputTable| {
        table.is_complete() && table.heading(&DURATION).is_none_or(|it| it.name != "work")
    };
    lists_schedule(sheet) && !operations_in(sheet, mappings).is_some_and(is_shop)
}

/// Each file of a folder with its sheets, less the schedules that were written there.
fn contents(folder: &Path, mappings: &[ColumnMapping]) -> Result<Vec<(PathBuf, Vec<Sheet>)>> {
    const MAX_FILES: usize = 100;
    let files = table_files(folder)?;
    if !(1..=MAX_FILES).contains(&files.len()) {
        let count = if files.is_empty() { "no".into() } else { format!("more than {MAX_FILES}") };
        return Err(Error::input(format!(
            "`{}` is a folder with {count} tables",
            folder.display()
        ))
        .help("name a shop's file, or a folder that holds one shop as .csv, .tsv or .xlsx files"));
    }
    let (mut contents, mut cells) = (Vec::new(), 0);
    for file in files {
        let sheets = sheets_in(&file, read_file(&file)?, vocabulary(mappings))?;
        cells +=
            sheets.iter().flat_map(|sheet| &sheet.rows).map(|row| row.cells.len()).sum::<usize>();
        SizeLimit::CELLS.check(&folder.display().to_string(), cells)?;
        if !sheets.iter().any(|sheet| is_only_a_schedule(sheet, mappings)) {
            contents.push((file, sheets));
        }
    }
    Ok(contents)
}

/// The files that some flags could make part of the shop in a folder: all its tables, except the
/// dispatch lists that this program has written there.
pub fn files_of_folder(folder: &Path) -> Vec<PathBuf> {
    let is_dispatch_list = |file: &Path| {
        let sheets = read_file(file).and_then(|bytes| sheets_in(file, bytes, vocabulary(&[])));
        let mut rows = sheets.iter().flatten().take(1).flat_map(|sheet| &sheet.rows).take(5);
        let headings = ["Machine", "Position", "Job", "Operation"];
        rows.any(|row| row.cells.iter().map(|cell| cell.text.as_str()).take(4).eq(headings))
    };
    let files = table_files(folder).unwrap_or_default().into_iter();
    files.filter(|file| !is_dispatch_list(file)).collect()
}

pub fn sheets_of_folder(folder: &Path, mappings: &[ColumnMapping]) -> Result<Vec<Sheet>> {
    let named = contents(folder, mappings)?.into_iter().flat_map(|(file, mut sheets)| {
        // A workbook's only sheet is seldom named with care.
        if let [only] = &mut sheets[..] {
            only.title = stem(&file);
        }
        sheets
    });
    Ok(named.collect())
}
