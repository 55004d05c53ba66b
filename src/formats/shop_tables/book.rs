//! Which sheet is which of a shop's tables.

use std::path::{Path, PathBuf};

use super::layouts::{
    BATCH_SIZE, CENTRE, DAYS, DOWN_TIME, DUE, DURATION, FROM_FAMILY, JOB, JOBS, LAYOUTS, LINKS,
    LOT_SIZE, MACHINE, MACHINES, OPENS, OPERATION, OPERATIONS, OVERTIME, PART, QUANTITY,
    QUANTITY_LEFT, RESOURCE_TYPE, ROUTING, RUN_LEFT, SETTINGS, SETUP_MATRIX, SETUPS, SHIFTS,
    SHOP_NAME, TIME, TIME_LEFT, TITLES, TO_FAMILY, UNIT, WEEK, WEEKDAY,
};
use super::vocabulary;
use crate::error::{Choice, Error, Result};
use crate::formats::limits::Limit;
use crate::formats::schedule::lists_schedule;
use crate::formats::source::read_file;
use crate::formats::table::{
    Answers, Cell, Field, Heading, Layout, Mapping, Notation, Question, Sheet, Table, is_among,
    sheets_in, squeeze, table_files,
};
use crate::formats::times::parse_unit;
use crate::formats::{Reading, quoted, stem};
use crate::text::fold;

const PICK_SHEETS: &str = "name the sheets to read, each with --sheet NAME";

/// A shop's tables, of which the first lists the operations.
pub struct Book<'a> {
    tables: Vec<Table<'a>>,
    unread: Vec<&'a Sheet>,
    pub notation: Notation,
    pub answers: &'a Answers,
    /// The column that gives the ordered quantity.
    pub quantity_field: Option<&'static Field>,
    /// Whether the heading of the durations leaves open that they are for the whole quantity.
    pub may_have_totals: bool,
    pub total_may_include_setup: bool,
}

impl<'a> Book<'a> {
    pub fn of(sheets: &'a [Sheet], file: &str, reading: &'a Reading) -> Result<Self> {
        let (mappings, answers) = (&reading.columns[..], &reading.answers);
        let mut sheets = chosen(sheets, &reading.sheets)?;
        let skips_hidden = answers.get(&Question::HIDDEN, "") == Some("skip");
        sheets.retain(|sheet| !(skips_hidden && sheet.is_hidden));
        let operations = find_operations(file, &sheets, mappings)?;
        check_fields(mappings)?;

        let durations = operations.heading(&DURATION);
        let says = |words| durations.as_ref().is_some_and(|heading| heading.has_any(words));
        let mut book = Self {
            may_have_totals: says("est estimated planned expected required remaining budget"),
            total_may_include_setup: !says("run processing machine prod cycle"),
            tables: vec![operations],
            unread: Vec::new(),
            notation: reading.notation,
            answers,
            quantity_field: None,
        };
        for sheet in sheets {
            if !std::ptr::eq(sheet, book.tables[0].sheet) {
                match beside(sheet, mappings, answers)? {
                    Some(table) => book.tables.push(table),
                    None => book.unread.push(sheet),
                }
            }
        }
        mappings.iter().try_for_each(|mapping| book.check_heading(mapping))?;
        book.choose_routing_key();
        book.tables = book.tables.into_iter().map(Table::filled).collect::<Result<_>>()?;
        book.tables.iter_mut().try_for_each(|table| table.settle_hidden(answers))?;
        book.check_jobs()?;
        book.settle_notation()?;
        let has_due = book.all().any(|table| table.has(&DUE));
        book.all().try_for_each(|table| table.check_unread(mappings, answers, has_due))?;
        let quantities = [&QUANTITY, &LOT_SIZE, &BATCH_SIZE, &QUANTITY_LEFT];
        book.quantity_field = quantities.into_iter().find(|field| {
            let lists_work =
                |table: &&Table| table.has(&JOB) || table.layout.name == OPERATIONS.name;
            book.all().filter(lists_work).any(|table| table.cells(field).next().is_some())
        });
        Ok(book)
    }

    /// Routings without a column for the job are joined to the orders by a column that both have.
    fn choose_routing_key(&mut self) {
        let is_shared = |field: &&Field| {
            self.tables[0].has(field) && self.tables(&JOBS).any(|it| it.has(field))
        };
        let has_job = self.tables[0]
            .heading(&JOB)
            .is_some_and(|it| it.name != "id" && it.name != "reference");
        if let Some(key) = [&ROUTING, &PART].into_iter().find(is_shared).filter(|_| !has_job) {
            self.tables[0].drop_column(&JOB);
            self.tables[0].required[0] = key;
        }
    }

    fn settle_notation(&mut self) -> Result<()> {
        let stated = self.setting(&UNIT).map(|cell| {
            parse_unit(cell.text())
                .ok_or_else(|| cell.expected("a unit", "second, minute, hour or day"))
        });
        let (flag, stated) = (self.notation.unit, stated.transpose()?);
        let is_exact = stated.is_some() && self.setting(&SHOP_NAME).is_some();
        let notation = Notation {
            unit: flag.or(stated),
            has_unit_flag: flag.is_some(),
            is_exact,
            ..self.notation
        };
        self.notation = notation.settled_by(self.all());
        let is_dated = self.has_dates();
        self.tables
            .iter_mut()
            .try_for_each(|table| table.settle_times(self.notation, self.answers, is_dated))
    }

    pub fn has_dates(&self) -> bool {
        self.all().any(|table| table.has_dates(self.notation))
    }

    pub fn has_cells(&self, field: &Field) -> bool {
        self.all().any(|table| table.cells(field).next().is_some())
    }

    pub fn setting(&self, field: &Field) -> Option<Cell<'_>> {
        self.tables(&SETTINGS).find_map(|table| table.cells(field).next())
    }

    pub fn operations(&self) -> &Table<'a> {
        &self.tables[0]
    }

    /// The job, the part or the routing: what the table of operations lists its rows by.
    pub fn routing_key(&self) -> &'static Field {
        self.tables[0].required[0]
    }

    /// Whether orders take their operations from routings that are kept by part.
    pub fn is_routed_by_part(&self) -> bool {
        let key = self.routing_key();
        key.name != JOB.name && self.tables(&JOBS).any(|table| table.has(key))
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
    pub fn first_cell(&self) -> Result<Cell<'_>> {
        let mut cells = self.operations().records().flat_map(|it| it.cells());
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
    .with_choices(
        sheets[0].rows[0].cells.iter().take(12).map(|it| Mapping::choice(JOB.name, &it.text)),
    )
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

/// The sheet as a table of operations, with the columns that stand in for a missing one.
fn operations_in<'a>(sheet: &'a Sheet, mappings: &[Mapping]) -> Option<Table<'a>> {
    let mut table = Table::find(sheet, &OPERATIONS, mappings)?;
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
        let machine = Mapping { field: MACHINE.name.into(), heading: Some(heading.into()) };
        table = Table::find(sheet, &OPERATIONS, &[mappings, &[machine]].concat())?;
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

fn find_operations<'a>(
    file: &str,
    sheets: &[&'a Sheet],
    mappings: &[Mapping],
) -> Result<Table<'a>> {
    let mut tables =
        Vec::from_iter(sheets.iter().filter_map(|sheet| operations_in(sheet, mappings)));
    tables.sort_by_key(|table| (!table.is_complete(), table.shortfall()));
    if let [one, other, ..] = &tables[..]
        && other.is_complete()
        && other.has(&OPERATION) == one.has(&OPERATION)
    {
        let leaving_out = |table: &Table| {
            let others = sheets.iter().filter(|sheet| !std::ptr::eq(**sheet, table.sheet));
            let titles = Vec::from_iter(others.map(|sheet| quoted(&sheet.title))).join(", ");
            Choice {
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
fn beside<'a>(
    sheet: &'a Sheet,
    mappings: &[Mapping],
    answers: &Answers,
) -> Result<Option<Table<'a>>> {
    let (title, find) =
        (Heading::parse(&sheet.title), |layout| Table::find(sheet, layout, mappings));
    let has = |layout, field| find(layout).is_some_and(|table| table.has(field));
    let whole = |layout| find(layout).filter(Table::is_complete);
    let is_jobs = |jobs: &Table| {
        let is_named =
            has(&OPERATIONS, &JOB) && !jobs.heading(&JOB).is_some_and(|it| it.name == "id");
        (is_named || title.has_any("order job production auftrag aufträge") || jobs.has(&DUE))
            && JOBS.optional.iter().any(|field| jobs.has(field))
            && !has(&OPERATIONS, &OPERATION)
            && !title.has_any("material component bom mtl")
    };
    let titled = TITLES.iter().find(|(words, _)| title.has_any(words)).map(|&(_, layouts)| layouts);
    let layouts: &[&Layout] = match answers.get(&Question::TABLE, &sheet.title) {
        Some("down") => &[&DOWN_TIME],
        Some("overtime") => &[&OVERTIME],
        Some(_) => return Ok(None),
        None if ["shop", "settings"].contains(&&*fold(&sheet.title)) => return Ok(find(&SETTINGS)),
        None => {
            let is_weekly =
                |week: &Table| titled.is_none_or(|it| it[0].name == WEEK.name) && week.has(&OPENS);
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
                    return Err(Question::TABLE.ask(&sheet.title, error));
                }
            }
        }
    };
    let is_usable = |table: &Table| match table.layout.name {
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
        Question::TABLE.ask_to_ignore(&sheet.title, error)
    })?;
    if table.layout.name == WEEK.name {
        table.required.retain(|field| field.name != DAYS.name);
    }
    if table.layout.name == SETUP_MATRIX.name {
        table.spread(&TIME, &FROM_FAMILY);
    }
    Ok(Some(table))
}

fn is_only_a_schedule(sheet: &Sheet, mappings: &[Mapping]) -> bool {
    // `Work` is the length of an operation in a dispatch list.
    let is_shop = |table: Table| {
        table.is_complete() && table.heading(&DURATION).is_none_or(|it| it.name != "work")
    };
    lists_schedule(sheet) && !operations_in(sheet, mappings).is_some_and(is_shop)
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
