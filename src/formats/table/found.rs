//! A table within a sheet: its row of headings, and which column is which.

use std::collections::HashSet;

use super::field::Fit;
use super::heading::{Heading, Measure};
use super::rows::MAX_TITLE_ROWS;
use super::sheet::{Content, Row};
use super::{Cell, Field, Holds, Layout, Mapping, Record, Sheet};
use crate::error::{Error, Result};

pub struct Table<'a> {
    pub sheet: &'a Sheet,
    pub layout: &'static Layout,
    pub(super) header: &'a Row,
    pub(super) columns: Vec<Column<'a>>,
    pub(super) rows: Vec<&'a Row>,
    /// The numbers of the rows below the headings that hold no data, such as totals.
    pub(super) skipped: Vec<usize>,
}

pub struct Column<'a> {
    pub field: &'static Field,
    pub heading: &'a Content,
    pub measure: Measure,
    pub is_mapped: bool,
    /// A heading that names the field just as well.
    rival: Option<&'a Content>,
}

impl<'a> Table<'a> {
    /// The best that the sheet has to offer for `layout`, without rows until [`Self::filled`].
    pub fn find(sheet: &'a Sheet, layout: &'static Layout, mappings: &[Mapping]) -> Option<Self> {
        let candidates = sheet.rows.iter().take(MAX_TITLE_ROWS).map(|header| {
            let columns = columns(header, layout, mappings);
            Self { sheet, layout, header, columns, rows: Vec::new(), skipped: Vec::new() }
        });
        candidates.min_by_key(Self::shortfall).filter(|table| !table.columns.is_empty())
    }

    /// Less is a better fit to the layout.
    pub fn shortfall(&self) -> (usize, usize) {
        (self.missing().count(), self.layout.fields().count() - self.columns.len())
    }

    pub fn is_complete(&self) -> bool {
        self.missing().next().is_none()
    }

    fn missing(&self) -> impl Iterator<Item = &'static Field> {
        self.layout.required.iter().copied().filter(|field| !self.has(field))
    }

    /// The table with its rows, unless a column is missing or in doubt.
    pub fn filled(mut self) -> Result<Self> {
        if let Some(Field { name, .. }) = self.missing().next() {
            let cause = format!("the table of {} has no column for `{name}`", self.layout.name);
            let unread = Vec::from_iter(self.unread().take(12).map(|it| format!("`{it:.30}`")));
            let choice = match unread.is_empty() {
                true => String::new(),
                false => format!("; these are unused: {}", unread.join(", ")),
            };
            let remedy = format!("add it, or name its heading with --column {name}=\"…\"{choice}");
            return Err(self.sheet.refuse(self.header, cause, remedy));
        }
        self.take_rows()?;
        self.columns.iter().try_for_each(|column| self.check(column))?;
        Ok(self)
    }

    fn check(&self, column: &Column) -> Result<()> {
        let (name, heading) = (column.field.name, &column.heading.text);
        let refuse = |cell: &Content, cause: String, remedy: String| {
            Err(Error::input(cause).help(remedy).at(&self.sheet.source, cell.span.clone()))
        };
        let is_unread = |rival: &&Content| self.unread_cells().any(|it| it.column == rival.column);
        if let Some(rival) = column.rival.filter(is_unread) {
            let cause = format!("both `{heading}` and `{}` could be the `{name}`", rival.text);
            return refuse(
                rival,
                cause,
                format!("rename one, or add --column {name}=\"{heading}\""),
            );
        }
        if column.field.holds == Holds::Duration
            && column.measure == Measure::Other
            && !column.is_mapped
        {
            let cause = format!("the unit in the heading `{heading}` is not known");
            let remedy = format!(
                "write (s), (min), (h) or (days); --column {name}=\"{heading}\" reads it in the shop's unit"
            );
            return refuse(column.heading, cause, remedy);
        }
        Ok(())
    }

    pub fn has(&self, field: &Field) -> bool {
        self.column(field).is_some()
    }

    pub(super) fn column(&self, field: &Field) -> Option<&Column<'a>> {
        self.columns.iter().find(|column| column.field.name == field.name)
    }

    /// Whether `mapping` has given this table a column.
    pub fn follows(&self, mapping: &Mapping) -> bool {
        (self.columns.iter())
            .any(|it| it.field.name == mapping.field && mapping.names(&it.heading.text))
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        self.rows.iter().map(move |row| Record { table: self, row })
    }

    /// What the field's column holds, from the top.
    pub fn cells(&self, field: &Field) -> impl Iterator<Item = Cell<'_>> {
        self.records().filter_map(move |record| record.get(field))
    }

    /// The first cell with each text in a column. A job's dates stand on all of its rows.
    pub(super) fn distinct<'t>(&'t self, column: &'t Column) -> impl Iterator<Item = Cell<'t>> {
        let mut seen = HashSet::new();
        let cells = self.records().filter_map(move |record| record.cell(column));
        cells.filter(move |cell| !cell.is_nothing() && seen.insert(cell.text()))
    }

    /// The headings that no field has.
    pub fn unread(&self) -> impl Iterator<Item = &'a str> {
        self.unread_cells().map(|cell| cell.text.as_str())
    }

    fn unread_cells(&self) -> impl Iterator<Item = &'a Content> {
        let is_read =
            |cell: &Content| self.columns.iter().any(|it| it.heading.column == cell.column);
        self.header.cells.iter().filter(move |cell| !is_read(cell))
    }

    /// Reads every other column as `field`, as the body of a matrix is.
    pub fn spread(&mut self, field: &'static Field, measure_from: &Field) {
        let measure = self.column(measure_from).map_or(Measure::Unsaid, |column| column.measure);
        let column = |heading| Column { field, heading, measure, is_mapped: false, rival: None };
        self.columns.extend(Vec::from_iter(self.unread_cells().map(column)));
    }
}

fn columns<'a>(header: &'a Row, layout: &Layout, mappings: &[Mapping]) -> Vec<Column<'a>> {
    const MAX_COLUMNS: usize = 300;
    let cells = header.cells.iter().take(MAX_COLUMNS);
    let mut free = Vec::from_iter(cells.map(|cell| (cell, Heading::parse(&cell.text))));
    let (mut columns, mut unmapped) = (Vec::new(), Vec::new());
    for field in layout.fields() {
        let own = || mappings.iter().filter(|mapping| mapping.field == field.name);
        match free.iter().position(|(cell, _)| own().any(|mapping| mapping.names(&cell.text))) {
            Some(index) => {
                let (heading, Heading { measure, .. }) = free.remove(index);
                columns.push(Column { field, heading, measure, is_mapped: true, rival: None });
            }
            None if own().any(|mapping| mapping.heading.is_none()) => {}
            None => unmapped.push(field),
        }
    }
    for field in unmapped {
        let fits = free.iter().enumerate();
        let mut fits: Vec<(Fit, usize)> =
            fits.filter_map(|(index, (_, heading))| Some((field.fit(heading)?, index))).collect();
        fits.sort_unstable();
        let Some(&(best, index)) = fits.first() else { continue };
        // Of two names the better will do, but of two quantities only the user knows which counts.
        let is_quantity = !matches!(field.holds, Holds::Text | Holds::Rank);
        let rival =
            fits.get(1).filter(|(next, _)| *next == best || (is_quantity && !next.is_vague));
        let rival = rival.map(|&(_, index)| free[index].0);
        let (heading, Heading { measure, .. }) = free.remove(index);
        columns.push(Column { field, heading, measure, is_mapped: false, rival });
    }
    columns.sort_by_key(|column| column.heading.column);
    columns
}
