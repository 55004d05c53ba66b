//! Which sheet is which of a shop's tables.

use std::path::{Path, PathBuf};

use super::layouts::{
    CENTRE, FROM_FAMILY, JOB, JOBS, LAYOUTS, MACHINES, OPERATION, OPERATIONS, SETTINGS,
    SETUP_MATRIX, SETUPS, SHIFTS, TIME, TITLES, TO_FAMILY,
};
use super::vocabulary;
use crate::error::{Error, Result};
use crate::formats::limits::Limit;
use crate::formats::schedule::lists_schedule;
use crate::formats::source::read_file;
use crate::formats::table::{Cell, Layout, Mapping, Sheet, Table, sheets_in, squeeze, table_files};
use crate::formats::{Reading, stem};

const PICK_SHEETS: &str = "name the sheets to read, each with --sheet NAME";

pub struct Book<'a> {
    tables: Vec<Table<'a>>,
    unread: Vec<&'a Sheet>,
}

impl<'a> Book<'a> {
    pub fn of(sheets: &'a [Sheet], file: &str, reading: &Reading) -> Result<Self> {
        let (sheets, mappings) = (chosen(sheets, &reading.sheets)?, &reading.columns[..]);
        let routings = sheets.iter().filter_map(|sheet| Table::find(sheet, &OPERATIONS, mappings));
        let mut routings = Vec::from_iter(routings);
        routings.sort_by_key(Table::shortfall);
        if let [one, other, ..] = &routings[..]
            && other.is_complete()
        {
            let [one, other] = [one, other].map(|table| &table.sheet.source.name);
            return Err(Error::input(format!("both `{one}` and `{other}` list operations"))
                .help(PICK_SHEETS));
        }
        let operations = routings.into_iter().next().ok_or_else(|| no_operations(file, &sheets))?;
        if is_only_a_schedule(operations.sheet, mappings) {
            return Err(Error::input(format!(
                "`{file}` is a schedule, or a shop without durations"
            ))
            .help("name the shop that it is for, or a heading with --column duration=\"…\""));
        }
        check_fields(mappings)?;

        let others = sheets.into_iter().filter(|&sheet| !std::ptr::eq(sheet, operations.sheet));
        let others = Vec::from_iter(others.map(|sheet| (sheet, beside(sheet, mappings))));
        let mut book = Self { tables: vec![operations], unread: Vec::new() };
        for (sheet, table) in others {
            match table? {
                Some(table) => book.tables.push(table),
                None => book.unread.push(sheet),
            }
        }
        mappings.iter().try_for_each(|mapping| book.check_heading(mapping))?;
        book.tables = book.tables.into_iter().map(Table::filled).collect::<Result<_>>()?;
        book.check_jobs()?;
        Ok(book)
    }

    /// Without its rows, every order would lose its quantity and dates unnoticed.
    fn check_jobs(&self) -> Result<()> {
        let has_rows = |table: &Table| table.records().next().is_some();
        match self.tables(&JOBS).next() {
            Some(jobs) if has_rows(&self.tables[0]) && !self.tables(&JOBS).any(has_rows) => {
                let cause = format!("`{}` has headings, but no rows", jobs.sheet.source.name);
                Err(Error::input(cause).help("add a row for each job, or remove this table"))
            }
            _ => Ok(()),
        }
    }

    fn check_heading(&self, mapping: &Mapping) -> Result<()> {
        match &mapping.heading {
            Some(heading) if !self.all().any(|table| table.follows(mapping)) => {
                let cause =
                    format!("no table with a `{}` has the heading `{heading}`", mapping.field);
                Err(Error::input(cause).suggest(heading, self.all().flat_map(Table::unread)))
            }
            _ => Ok(()),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Table<'a>> {
        self.tables.iter()
    }

    pub fn tables(&self, layout: &Layout) -> impl Iterator<Item = &Table<'a>> {
        self.all().filter(|table| table.layout.name == layout.name)
    }

    /// Where what concerns the whole shop is shown.
    pub fn first_cell(&self, layout: &Layout) -> Result<Cell<'_>> {
        let mut cells = self.tables(layout).flat_map(Table::records).flat_map(|it| it.cells());
        cells.next().ok_or_else(|| {
            Error::input(format!(
                "`{}` has headings, but no rows",
                self.tables[0].sheet.source.name
            ))
            .help("add a row for each operation")
        })
    }

    pub fn unread(&self) -> Vec<String> {
        self.unread.iter().map(|sheet| format!("`{}`", sheet.source.name)).collect()
    }
}

fn chosen<'a>(sheets: &'a [Sheet], titles: &[String]) -> Result<Vec<&'a Sheet>> {
    let names = |title: &String, sheet: &Sheet| title.to_lowercase() == sheet.title.to_lowercase();
    if let Some(title) = titles.iter().find(|title| !sheets.iter().any(|it| names(title, it))) {
        let known = sheets.iter().map(|sheet| sheet.title.as_str());
        return Err(Error::input(format!("there is no sheet `{title}`")).suggest(title, known));
    }
    let is_wanted = |sheet: &&Sheet| titles.is_empty() || titles.iter().any(|it| names(it, sheet));
    Ok(sheets.iter().filter(is_wanted).filter(|sheet| !sheet.rows.is_empty()).collect())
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
}

fn check_fields(mappings: &[Mapping]) -> Result<()> {
    let mut known =
        Vec::from_iter(LAYOUTS.iter().flat_map(|it| it.fields()).map(|field| field.name));
    let mut seen = std::collections::HashSet::new();
    known.retain(|name| seen.insert(*name));
    match mappings.iter().find(|mapping| !known.contains(&mapping.field.as_str())) {
        Some(Mapping { field, .. }) => {
            Err(Error::input(format!("--column knows no `{field}`")).suggest(field, known))
        }
        None => Ok(()),
    }
}

/// The table in a sheet beside the operations, by the sheet's title or else by its headings.
fn beside<'a>(sheet: &'a Sheet, mappings: &[Mapping]) -> Result<Option<Table<'a>>> {
    let (title, find) = (squeeze(&sheet.title), |layout| Table::find(sheet, layout, mappings));
    let has = |layout, field| find(layout).is_some_and(|table| table.has(field));
    if ["shop", "settings"].contains(&&*title) {
        return Ok(find(&SETTINGS));
    }
    if has(&OPERATIONS, &JOB) {
        let says_more = |jobs: &Table| JOBS.optional.iter().any(|field| jobs.has(field));
        return Ok(find(&JOBS).filter(|jobs| says_more(jobs) && !has(&OPERATIONS, &OPERATION)));
    }
    let titled = TITLES.iter().find(|(words, _)| words.split(' ').any(|word| title.contains(word)));
    let Some(&(_, layouts)) = titled else {
        let machines = find(&MACHINES).filter(|it| it.has(&SHIFTS) || it.has(&CENTRE));
        return Ok(machines.filter(Table::is_complete));
    };
    let is_usable = |table: &Table| match table.layout.name {
        name if name == SETUP_MATRIX.name => !has(&SETUPS, &TO_FAMILY),
        name if name == MACHINES.name && layouts.len() > 1 => table.has(&SHIFTS),
        _ => true,
    };
    let tables = layouts.iter().filter_map(|layout| find(layout)).filter(is_usable);
    let mut table = tables.min_by_key(|table| !table.is_complete()).ok_or_else(|| {
        let (name, layout) = (&sheet.source.name, layouts[0]);
        let fields = Vec::from_iter(layout.fields().map(|field| field.name)).join(", ");
        Error::input(format!(
            "`{name}` is named like a table of {}, but has none of its headings",
            layout.name
        ))
        .help(format!("those are {fields}; or rename it, or {PICK_SHEETS}"))
    })?;
    if table.layout.name == SETUP_MATRIX.name {
        table.spread(&TIME, &FROM_FAMILY);
    }
    Ok(Some(table))
}

fn is_only_a_schedule(sheet: &Sheet, mappings: &[Mapping]) -> bool {
    lists_schedule(sheet)
        && !Table::find(sheet, &OPERATIONS, mappings).is_some_and(|it| it.is_complete())
}

/// Each file of a folder with its sheets, less the schedules that were written there.
fn contents(folder: &Path, mappings: &[Mapping]) -> Result<Vec<(PathBuf, Vec<Sheet>)>> {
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
        Limit::CELLS.check(&folder.display().to_string(), cells)?;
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

pub fn sheets_of_folder(folder: &Path, mappings: &[Mapping]) -> Result<Vec<Sheet>> {
    let named = contents(folder, mappings)?.into_iter().flat_map(|(file, mut sheets)| {
        // A workbook's only sheet is seldom named with care.
        if let [only] = &mut sheets[..] {
            only.title = stem(&file);
        }
        sheets
    });
    Ok(named.collect())
}
