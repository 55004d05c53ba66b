//! A table's rows and cells, which know their place in the file.

use std::collections::HashSet;

use super::columns::InputColumn;
use super::dates::is_placeholder;
use super::heading::{ColumnHeading, UnitOfMeasure, counts_pieces};
use super::sheet::{SheetCell, SheetRow, is_error_value, says_nothing, tidy};
use super::{ColumnMapping, InputTable, TableField};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};
use crate::formats::source::composed;

/// Whether a cell with this text would be read as just that, but for how accents are stored.
pub fn is_plain_name(text: &str) -> bool {
    let has_control = text.contains(|c: char| c.is_control() && !"\t\n".contains(c));
    !says_nothing(text) && !is_error_value(text) && !has_control && tidy(text) == composed(text)
}

pub fn flag_in(text: &str) -> Option<bool> {
    match crate::text::fold(text).as_str() {
        "true" | "yes" | "y" | "x" | "1" | "1.0" | "-1" | "ja" | "j" | "wahr" | "oui" | "vrai" => {
            Some(true)
        }
        "false" | "no" | "n" | "0" | "0.0" | "nein" | "falsch" | "non" | "faux" => Some(false),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub struct DataRow<'a> {
    pub(super) table: &'a InputTable<'a>,
    pub(super) row: &'a SheetRow,
}

#[derive(Clone, Copy)]
pub struct DataCell<'a> {
    pub(super) record: DataRow<'a>,
    pub(super) column: &'a InputColumn<'a>,
    pub(super) content: &'a SheetCell,
}

impl InputTable<'_> {
    pub fn records(&self) -> impl Iterator<Item = DataRow<'_>> + Clone {
        self.rows.iter().map(move |row| DataRow { table: self, row })
    }

    /// What the field's column holds, from the top.
    pub fn cells(&self, field: &TableField) -> impl Iterator<Item = DataCell<'_>> {
        self.records().filter_map(move |record| record.get(field))
    }

    /// The first cell with each text in a column. A job's dates stand on all of its rows.
    pub(super) fn distinct<'t>(
        &'t self,
        column: &'t InputColumn,
    ) -> impl Iterator<Item = DataCell<'t>> {
        let mut seen = HashSet::new();
        let cells = self.records().filter_map(move |record| record.cell(column));
        cells.filter(move |cell| !cell.is_nothing() && seen.insert(cell.text()))
    }
}

impl<'a> DataRow<'a> {
    /// None if the cell is empty, or says that it is.
    pub fn get(self, field: &TableField) -> Option<DataCell<'a>> {
        self.as_written(field).filter(|cell| !cell.is_nothing())
    }

    /// Whether no other row of data lies between `other` and this one.
    pub fn follows(self, other: Self) -> bool {
        let index =
            |record: Self| self.table.rows.partition_point(|it| it.number < record.row.number);
        index(self) == index(other) + 1
    }

    /// The cells of a field that has several columns.
    pub fn all(self, field: &TableField) -> impl Iterator<Item = DataCell<'a>> {
        self.cells().filter(|cell| cell.field().name == field.name && !cell.is_nothing())
    }

    pub fn table(self) -> &'a InputTable<'a> {
        self.table
    }

    pub fn row_number(self) -> usize {
        self.row.number
    }

    pub fn as_written(self, field: &TableField) -> Option<DataCell<'a>> {
        self.cell(self.table.column(field)?)
    }

    pub fn need(self, field: &TableField) -> Result<DataCell<'a>> {
        self.as_written(field).ok_or_else(|| self.lacks(field))
    }

    pub fn lacks(self, field: &TableField) -> Error {
        let heading = self.table.column(field).map_or(field.name, |it| &it.heading.text);
        self.refuse(format!("this row has no `{heading}`"), "fill it in, or delete the row")
    }

    /// Whether its table has the column.
    pub fn has(self, field: &TableField) -> bool {
        self.table.has(field)
    }

    /// The cells that the table reads, from left to right.
    pub fn cells(self) -> impl Iterator<Item = DataCell<'a>> {
        self.table.columns.iter().filter_map(move |column| self.cell(column))
    }

    pub(super) fn cell(self, column: &'a InputColumn<'a>) -> Option<DataCell<'a>> {
        Some(DataCell { record: self, column, content: self.row.at(column.heading.column)? })
    }

    pub fn refuse(self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        self.table.sheet.refuse(self.row, cause, remedy)
    }
}

impl<'a> DataCell<'a> {
    pub fn text(self) -> &'a str {
        &self.content.text
    }

    pub fn heading(self) -> &'a str {
        &self.column.heading.text
    }

    pub fn record(self) -> DataRow<'a> {
        self.record
    }

    pub fn field(self) -> &'static TableField {
        self.column.field
    }

    pub fn is_nothing(self) -> bool {
        says_nothing(self.text())
    }

    pub fn is_in_column_of(self, other: Self) -> bool {
        self.content.column == other.content.column
    }

    /// Whether its column is filled on just those rows that name a job, and some do not.
    pub fn is_only_on_first_rows(self) -> bool {
        let table = self.record.table;
        let filled = |row: DataRow<'a>| {
            [row.cell(self.column), row.as_written(table.required[0])].map(|it| it.is_some())
        };
        let mut rows = table.records().take(200).map(filled);
        rows.clone().any(|[_, has_job]| !has_job)
            && rows.all(|[has_cell, has_job]| has_cell == has_job)
    }

    pub fn contradicts(self, other: Self) -> Error {
        let (name, here, there) = (self.field().name, self.text(), other.text());
        let cause =
            format!("the `{name}` is `{here:.40}` here, but `{there:.40}` in {}", other.place());
        let remedy = format!("make them agree, or leave the column unread with --column {name}=");
        self.refuse(cause, remedy).with_choices([ColumnMapping::choice(name, "")])
    }

    pub fn is_placeholder(self) -> bool {
        is_placeholder(self.text()) || (self.column.has_numeric_dates && self.text() == "0")
    }

    /// Whether a worksheet holds it as a number, and so has dropped the 0 of `1.10`.
    pub fn is_number(self) -> bool {
        self.content.kind == super::sheet::CellKind::Number
    }

    /// What the heading and the row's unit say of the cell's number.
    pub(super) fn measure(self) -> Result<UnitOfMeasure> {
        let own = self.column.measure;
        let Some(units) = self.column.units else { return Ok(own) };
        let unit = self.record.row.at(units.heading.column);
        let Some(unit) = unit.filter(|it| !says_nothing(&it.text) && !counts_pieces(&it.text))
        else {
            return Ok(own);
        };
        let has_codes = ColumnHeading::parse(&units.heading.text).has_any("format");
        let row = if has_codes {
            UnitOfMeasure::of_code(&unit.text)
        } else {
            UnitOfMeasure::of(&unit.text)
        };
        let is_for_cell = units.is_own || self.field().name == "duration";
        let refuse = |cause: String, remedy: &str| {
            Err(Error::input(cause)
                .help(remedy)
                .at(&self.record.table.sheet.source, unit.span.clone()))
        };
        match own.unit {
            Some(_) if !is_for_cell => Ok(own),
            _ if row.is_unknown => refuse(
                format!("`{:.40}` is not a unit of time that is known", unit.text),
                "use s, min, h or days, or a form such as min/100 or pcs/h",
            ),
            Some(unit) if row.unit.is_some_and(|it| it != unit) => refuse(
                format!("this unit contradicts the heading `{}`", self.heading()),
                "take the unit out of the heading, or correct the row",
            ),
            None if !is_for_cell && row.basis.is_some() => refuse(
                format!("this unit is for the run time, and `{}` has none", self.heading()),
                "end that heading in (min) or (h)",
            ),
            _ => Ok(row.or(own)),
        }
    }

    /// As in "row 7 of `orders.csv`".
    pub fn place(self) -> String {
        format!("row {} of `{}`", self.record.row.number, self.record.table.sheet.source.name)
    }

    pub fn flag(self) -> Result<bool> {
        flag_in(self.text())
            .ok_or_else(|| self.expected("yes or no", "yes, no, true, false, 1 or 0"))
    }

    pub fn time_of_day(self) -> Result<jiff::SignedDuration> {
        // Some systems write decimal hours, and some a placeholder date before the time.
        let hours =
            self.text().replace(',', ".").parse().ok().filter(|it| (0.0..=24.0).contains(it));
        let decimal =
            hours.map(|it: f64| jiff::SignedDuration::from_mins((it * 60.0).round() as i64));
        let text = self.text().split_once([' ', 'T']).filter(|it| is_placeholder(it.0));
        let time = super::dates::time_of_day(text.map_or(self.text(), |it| it.1)).or(decimal);
        time.ok_or_else(|| self.expected("a time of day", "14:00 or 2:00 PM"))
    }

    /// A value of a document that stands in this cell, so that its faults are shown here.
    pub fn node(self, value: Value<'a>) -> Node<'a> {
        Node::new(&self.record.table.sheet.source, self.content.span.clone(), value)
    }

    pub fn locate(self, error: Error) -> Error {
        error.at(&self.record.table.sheet.source, self.content.span.clone())
    }

    pub fn refuse(self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        self.locate(Error::input(cause).help(remedy))
    }

    /// An error at this cell, to which a question adds its answers.
    pub fn doubt(self, cause: impl AsRef<str>) -> Error {
        self.locate(Error::input(cause))
    }

    pub fn expected(self, what: &str, examples: &str) -> Error {
        let cause =
            format!("expected {what} under `{}`, found `{:.40}`", self.heading(), self.text());
        self.refuse(cause, format!("for example: {examples}"))
    }
}
