//! A table's rows and cells, which know their place in the file.

use super::found::Column;
use super::sheet::{Content, Row, tidy};
use super::{Field, Table};
use crate::error::{Error, Result};
use crate::formats::document::{Node, Value};

/// What people and databases write for nothing.
const NOTHING: [&str; 7] = ["-", "--", "–", "—", "n/a", "null", "\\n"];

pub fn says_nothing(text: &str) -> bool {
    NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether a cell with this text would be read as just that.
pub fn is_plain_name(text: &str) -> bool {
    !says_nothing(text) && !text.contains('\r') && tidy(text) == text
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) row: &'a Row,
}

#[derive(Clone, Copy)]
pub struct Cell<'a> {
    pub(super) record: Record<'a>,
    pub(super) column: &'a Column<'a>,
    pub(super) content: &'a Content,
}

impl<'a> Record<'a> {
    /// None if the cell is empty, or says that it is.
    pub fn get(self, field: &Field) -> Option<Cell<'a>> {
        self.as_written(field).filter(|cell| !cell.is_nothing())
    }

    pub fn as_written(self, field: &Field) -> Option<Cell<'a>> {
        self.cell(self.table.column(field)?)
    }

    pub fn need(self, field: &Field) -> Result<Cell<'a>> {
        self.as_written(field).ok_or_else(|| self.lacks(field))
    }

    pub fn lacks(self, field: &Field) -> Error {
        let heading = self.table.column(field).map_or(field.name, |it| &it.heading.text);
        self.refuse(format!("this row has no `{heading}`"), "fill it in, or delete the row")
    }

    /// Whether its table has the column.
    pub fn has(self, field: &Field) -> bool {
        self.table.has(field)
    }

    /// The cells that the table reads, from left to right.
    pub fn cells(self) -> impl Iterator<Item = Cell<'a>> {
        self.table.columns.iter().filter_map(move |column| self.cell(column))
    }

    pub(super) fn cell(self, column: &'a Column<'a>) -> Option<Cell<'a>> {
        Some(Cell { record: self, column, content: self.row.at(column.heading.column)? })
    }

    pub fn refuse(self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        self.table.sheet.refuse(self.row, cause, remedy)
    }
}

impl<'a> Cell<'a> {
    pub fn text(self) -> &'a str {
        &self.content.text
    }

    pub fn heading(self) -> &'a str {
        &self.column.heading.text
    }

    pub fn record(self) -> Record<'a> {
        self.record
    }

    pub fn field(self) -> &'static Field {
        self.column.field
    }

    pub fn is_nothing(self) -> bool {
        says_nothing(self.text())
    }

    /// As in "row 7 of `orders.csv`".
    pub fn place(self) -> String {
        format!("row {} of `{}`", self.record.row.number, self.record.table.sheet.source.name)
    }

    pub fn flag(self) -> Result<bool> {
        match crate::text::fold(self.text()).as_str() {
            "true" | "yes" | "y" | "x" | "1" | "1.0" | "ja" | "j" | "wahr" | "oui" | "vrai" => {
                Ok(true)
            }
            "false" | "no" | "n" | "0" | "0.0" | "nein" | "falsch" | "non" | "faux" => Ok(false),
            _ => Err(self.expected("yes or no", "yes, no, true, false, 1 or 0")),
        }
    }

    pub fn time_of_day(self) -> Result<jiff::SignedDuration> {
        let time = super::dates::time_of_day(self.text());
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

    pub fn expected(self, what: &str, examples: &str) -> Error {
        let cause =
            format!("expected {what} under `{}`, found `{:.40}`", self.heading(), self.text());
        self.refuse(cause, format!("for example: {examples}"))
    }
}
