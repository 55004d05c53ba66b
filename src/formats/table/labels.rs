//! Columns that have no bearing on the plan, and are only passed on. They are taken after all the
//! others, so that nothing in them can raise a question or settle how a table is read.

use std::collections::HashMap;

use super::columns::InputColumn;
use super::heading::{ColumnHeading, UnitOfMeasure};
use super::sheet::{CellKind, SheetCell, is_error_value, says_nothing};
use super::unread::OLD_PLAN;
use super::{ColumnMapping, DataCell, InputTable, TableField};

impl<'a> InputTable<'a> {
    /// Reads the column that the user names for the field, or else the unread one that fits best.
    pub fn read_label(&mut self, field: &'static TableField, mappings: &[ColumnMapping]) {
        let fit = |cell: &'a SheetCell| {
            let (heading, texts) =
                (ColumnHeading::parse(&cell.text), Vec::from_iter(self.texts(cell)));
            let fit = field.fit(&heading).filter(|_| !texts.is_empty())?;
            (field.accepts)(&heading, &texts).then_some((fit, cell))
        };
        let heading = match mappings.iter().find(|mapping| mapping.field == field.name) {
            Some(mapping) => self.unread_cells().find(|cell| mapping.names(&cell.text)),
            None => self.unread_cells().filter_map(fit).min_by_key(|it| it.0).map(|it| it.1),
        };
        self.columns
            .extend(heading.map(|it| InputColumn::new(field, it, UnitOfMeasure::default())));
    }

    /// Reads as `field` each unread column that says one thing of each job, unless it repeats
    /// another, or is of the system's own plan or clockings, which a list would show beside ours.
    pub fn read_details(&mut self, field: &'static TableField) {
        let is_detail = |cell: &&SheetCell| {
            let heading = ColumnHeading::parse(&cell.text);
            let is_history = heading.has_any(OLD_PLAN) || heading.has_any("actual act ist");
            let is_unnamed = heading.name.is_empty() || heading.has_any("unnamed");
            let mut read = self.columns.iter().filter(|_| self.rows.len() > 2);
            let says_nothing_new = self.texts(cell).all(|text| text == "0")
                || read.any(|column| self.have_same_cells(cell, column.heading));
            !(is_history || is_unnamed || says_nothing_new) && self.is_same_within_jobs(cell)
        };
        let headings = Vec::from_iter(self.unread_cells().filter(is_detail));
        let column = |heading| InputColumn::new(field, heading, UnitOfMeasure::default());
        self.columns.extend(headings.into_iter().map(column));
    }

    fn is_same_within_jobs(&self, heading: &SheetCell) -> bool {
        let (mut texts, mut job) = (HashMap::new(), "");
        self.records().all(|record| {
            job = record.get(self.required[0]).map_or(job, DataCell::text);
            let cell = record.row.at(heading.column).filter(|cell| !says_nothing(&cell.text));
            cell.is_none_or(|cell| *texts.entry(job).or_insert(&cell.text) == &cell.text)
        })
    }
}

impl DataCell<'_> {
    /// Whether it holds an error value or a formula that was never calculated.
    pub fn is_fault(self) -> bool {
        self.content.kind == CellKind::Fault || is_error_value(self.text())
    }
}
