//! Which rows below a table's headings are data, and which are totals, units or decoration.

use super::heading::{UnitOfMeasure, squeeze};
use super::sheet::{CellKind, SheetRow};
use super::{DataRow, FieldKind, InputTable, TableAnswers, TableField, TableQuestion};
use crate::error::{Error, Result};

const TOTALS: [&str; 10] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "zwischensumme",
    "gesamt",
    "ergebnis",
    "totale",
    "totaal",
];

impl<'a> InputTable<'a> {
    pub(super) fn take_rows(&mut self) -> Result<()> {
        let below = self.sheet.rows.iter().filter(|row| row.number > self.header.number);
        let mut rows = Vec::from_iter(below);
        if let Some(units) = rows.first().filter(|row| self.is_units(row)) {
            for column in self.columns.iter_mut().filter(|it| it.measure.unit.is_none()) {
                let measure =
                    units.at(column.heading.column).map(|cell| UnitOfMeasure::of(&cell.text));
                column.measure = column.measure.or(measure.unwrap_or_default());
            }
            self.skipped.push(rows.remove(0).number);
        }
        while let Some(footer) = rows.pop_if(|row| self.is_footer(row)) {
            self.skipped.push(footer.number);
        }
        let (decoration, data): (Vec<&SheetRow>, _) =
            rows.into_iter().partition(|row| self.is_decoration(row));
        self.skipped.extend(decoration.iter().map(|row| row.number));
        self.skipped.sort_unstable();
        self.rows = data;
        self.records().try_for_each(|record| self.check_row(record))
    }

    /// Leaves out what is hidden, or keeps it, as the user has answered.
    pub fn settle_hidden(&mut self, answers: &TableAnswers) -> Result<()> {
        let is_hidden = |row: &SheetRow| self.sheet.is_hidden || row.is_hidden;
        let Some(first) = self.rows.iter().find(|row| is_hidden(row)) else { return Ok(()) };
        let doubt = || {
            let what = if self.sheet.is_hidden { "sheet" } else { "row" };
            let error =
                Error::input(format!("this {what} is hidden, so it may not be meant to count"));
            error.at(&self.sheet.source, first.span())
        };
        if answers.need(&TableQuestion::HIDDEN, doubt)? == "skip" {
            self.skipped
                .extend(self.rows.extract_if(.., |row| is_hidden(row)).map(|row| row.number));
            self.skipped.sort_unstable();
        }
        Ok(())
    }

    /// Whether the row lacks a cell that every row of data has.
    fn is_partial(&self, row: &SheetRow) -> bool {
        let record = DataRow { table: self, row };
        self.required.iter().any(|field| record.as_written(field).is_none())
    }

    /// The fields that say what a row is about.
    fn keys(&self) -> impl Iterator<Item = &'static TableField> {
        self.required.iter().copied().filter(|field| field.holds == FieldKind::Text)
    }

    fn is_units(&self, row: &SheetRow) -> bool {
        let timed = self.columns.iter().filter(|column| column.field.holds == FieldKind::Duration);
        let mut cells = timed.filter_map(|column| row.at(column.heading.column));
        cells.any(|cell| UnitOfMeasure::of(&cell.text).is_stated())
            && row.cells.iter().all(|cell| !cell.text.contains(|c: char| c.is_ascii_digit()))
    }

    /// A last remark, such as `Printed 04.01.2027`, or sums without a label.
    fn is_footer(&self, row: &SheetRow) -> bool {
        let record = DataRow { table: self, row };
        let is_remark = matches!(&row.cells[..], [only] if only.text.contains(' '));
        let has_words = row.cells.iter().any(|cell| cell.text.contains(char::is_alphabetic));
        let is_sums = self.keys().count() > 1
            && self.keys().all(|key| record.as_written(key).is_none())
            && !(has_words && record.cells().count() > 2);
        (self.required.len() > 2 && is_remark) || is_sums || self.is_decoration(row)
    }

    /// A total, a rule, a comment, or the headings again at the top of a page.
    fn is_decoration(&self, row: &SheetRow) -> bool {
        let texts = || row.cells.iter().map(|cell| cell.text.as_str());
        let is_rule = texts().all(|text| text.chars().all(|c| "-=_:+`~ ".contains(c)));
        let is_headings = texts().eq(self.header.cells.iter().map(|cell| cell.text.as_str()));
        let first = &row.cells[0].text;
        let is_total = |text: &str| TOTALS.contains(&&*squeeze(text));
        let has_total = |text: &str| text.split_whitespace().any(is_total);
        // A subtotal may name its job or its machine, but not an operation and its machine.
        let keys = self.keys().filter_map(|key| DataRow { table: self, row }.as_written(key));
        let is_sum =
            || texts().any(has_total) && keys.filter(|key| !has_total(key.text())).count() < 2;
        is_rule
            || is_headings
            || (self.is_partial(row) && (first.starts_with("# ") || is_sum()))
            || (self.required.len() == 1 && is_total(first))
    }

    fn check_row(&self, record: DataRow) -> Result<()> {
        let (row, width) = (record.row, self.header.width);
        let last = row.cells[row.cells.len() - 1].column;
        let overflows = last >= width || (row.width > width && row.width != self.rows[0].width);
        if let Some(separator) = self.sheet.separator.filter(|_| overflows) {
            let cause = format!("this row has {} cells, but the headings {width}", row.width);
            let remedy =
                format!("put quotes around a cell that holds a `{}`", char::from(separator));
            return Err(self.sheet.refuse(row, cause, remedy));
        }
        match record.cells().find(|cell| cell.content.kind == CellKind::Fault) {
            Some(cell) => Err(cell.refuse(
                format!("the formula has no value: `{}`", cell.text()),
                "open the file in a spreadsheet program, correct or recalculate it, and save it",
            )),
            None => Ok(()),
        }
    }
}
