//! A shop's tables, with what holds for all of them.

use super::layouts::PROGRESS_COLUMNS;
use super::layouts::{
    BATCH_SIZE, DETAIL, DUE, DURATION, JOB, JOBS, LABELS, LOT_SIZE, OPERATIONS, PART, QUANTITY,
    QUANTITY_LEFT, ROUTING, SETTINGS, SHOP_NAME, UNIT,
};
use super::recognition::{beside, check_empty_files, check_fields, chosen, find_operations};
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::formats::table::{
    ColumnMapping, DataCell, InputTable, Sheet, TableAnswers, TableField, TableLayout,
    TableNotation, TableQuestion,
};
use crate::formats::times::parse_unit;

/// A shop's tables, of which the first lists the operations.
pub struct ShopTables<'a> {
    tables: Vec<InputTable<'a>>,
    unread: Vec<&'a Sheet>,
    planned_jobs: &'a [String],
    pub notation: TableNotation,
    pub answers: &'a TableAnswers,
    /// The column that gives the ordered quantity.
    pub quantity_field: Option<&'static TableField>,
    /// Whether the heading of the durations leaves open that they are for the whole quantity.
    pub may_have_totals: bool,
    pub total_may_include_setup: bool,
}

impl<'a> ShopTables<'a> {
    pub fn of(sheets: &'a [Sheet], file: &str, reading: &'a ReadOptions) -> Result<Self> {
        let (mappings, answers) = (&reading.columns[..], &reading.answers);
        check_empty_files(sheets, reading)?;
        let mut sheets = chosen(sheets, &reading.sheets)?;
        let skips_hidden = answers.get(&TableQuestion::HIDDEN, "") == Some("skip");
        sheets.retain(|sheet| !(skips_hidden && sheet.is_hidden));
        let operations = find_operations(file, &sheets, mappings)?;
        // These may be meant for a table of progress that comes with the shop.
        let mut own = mappings.to_vec();
        own.retain(|it| !(reading.has_other_tables && PROGRESS_COLUMNS.contains(&&*it.field)));
        check_fields(&own)?;

        let durations = operations.heading(&DURATION);
        let says = |words| durations.as_ref().is_some_and(|heading| heading.has_any(words));
        let mut input = Self {
            may_have_totals: says("est estimated planned expected required remaining budget"),
            total_may_include_setup: !says("run processing machine prod cycle"),
            tables: vec![operations],
            unread: Vec::new(),
            planned_jobs: &reading.planned_jobs,
            notation: reading.notation,
            answers,
            quantity_field: None,
        };
        for sheet in sheets {
            if !std::ptr::eq(sheet, input.tables[0].sheet) {
                match beside(sheet, mappings, answers)? {
                    Some(table) => input.tables.push(table),
                    None => input.unread.push(sheet),
                }
            }
        }
        let (of_labels, others): (Vec<_>, Vec<_>) =
            own.iter().partition(|it| LABELS.iter().any(|label| label.name == it.field));
        others.into_iter().try_for_each(|mapping| input.check_heading(mapping))?;
        input.choose_routing_key();
        input.tables = input.tables.into_iter().map(InputTable::filled).collect::<Result<_>>()?;
        input.tables.iter_mut().try_for_each(|table| table.settle_hidden(answers))?;
        input.check_jobs()?;
        input.settle_notation()?;
        for table in input.tables_of_orders() {
            LABELS.into_iter().for_each(|label| table.read_label(label, mappings));
        }
        of_labels.into_iter().try_for_each(|mapping| input.check_heading(mapping))?;
        let has_due = input.all().any(|table| table.has(&DUE));
        input.all().try_for_each(|table| table.check_unread(mappings, answers, has_due))?;
        input.tables_of_orders().for_each(|table| table.read_details(&DETAIL));
        let quantities = [&QUANTITY, &LOT_SIZE, &BATCH_SIZE, &QUANTITY_LEFT];
        input.quantity_field = quantities.into_iter().find(|field| {
            let lists_work =
                |table: &&InputTable| table.has(&JOB) || table.layout.name == OPERATIONS.name;
            input.all().filter(lists_work).any(|table| table.cells(field).next().is_some())
        });
        Ok(input)
    }

    /// Those whose rows each belong to one job.
    fn tables_of_orders(&mut self) -> impl Iterator<Item = &mut InputTable<'a>> {
        let lists_work =
            |table: &InputTable| [JOBS.name, OPERATIONS.name].contains(&table.layout.name);
        self.tables.iter_mut().filter(move |table| lists_work(table) && table.has(&JOB))
    }

    /// Whether the plan that the shop is read for has this job.
    pub fn was_planned(&self, job: &str) -> bool {
        self.planned_jobs.iter().any(|name| name.eq_ignore_ascii_case(job))
    }

    /// Routings without a column for the job are joined to the orders by a column that both have.
    fn choose_routing_key(&mut self) {
        let is_shared = |field: &&TableField| {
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
        let notation = TableNotation {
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

    pub fn has_cells(&self, field: &TableField) -> bool {
        self.all().any(|table| table.cells(field).next().is_some())
    }

    pub fn setting(&self, field: &TableField) -> Option<DataCell<'_>> {
        self.tables(&SETTINGS).find_map(|table| table.cells(field).next())
    }

    pub fn operations(&self) -> &InputTable<'a> {
        &self.tables[0]
    }

    /// The job, the part or the routing: what the table of operations lists its rows by.
    pub fn routing_key(&self) -> &'static TableField {
        self.tables[0].required[0]
    }

    /// Whether orders take their operations from routings that are kept by part.
    pub fn is_routed_by_part(&self) -> bool {
        let key = self.routing_key();
        key.name != JOB.name && self.tables(&JOBS).any(|table| table.has(key))
    }

    /// Without its rows, every order would lose its quantity and dates unnoticed.
    fn check_jobs(&self) -> Result<()> {
        let has_rows = |table: &InputTable| table.records().next().is_some();
        match self.tables(&JOBS).next() {
            Some(jobs) if has_rows(&self.tables[0]) && !self.tables(&JOBS).any(has_rows) => {
                let cause = format!("`{}` has headings, but no rows", jobs.sheet.source.name);
                Err(Error::input(cause).help("add a row for each job, or remove this table"))
            }
            _ => Ok(()),
        }
    }

    fn check_heading(&self, mapping: &ColumnMapping) -> Result<()> {
        match &mapping.heading {
            Some(heading) if !self.all().any(|table| table.follows(mapping)) => {
                let cause =
                    format!("no table with a `{}` has the heading `{heading}`", mapping.field);
                Err(Error::input(cause).suggest(heading, self.all().flat_map(InputTable::unread)))
            }
            _ => Ok(()),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &InputTable<'a>> {
        self.tables.iter()
    }

    pub fn tables(&self, layout: &TableLayout) -> impl Iterator<Item = &InputTable<'a>> {
        self.all().filter(|table| table.layout.name == layout.name)
    }

    /// Where what concerns the whole shop is shown.
    pub fn first_cell(&self) -> Result<DataCell<'_>> {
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
