//! A table within a sheet: its row of headings, and which column is which.

use std::collections::HashSet;

use super::field::{HeadingFit, HeadingRank};
use super::heading::{ColumnHeading, UnitOfMeasure, counts_pieces, is_qualifier};

use super::sheet::{MAX_TITLE_ROWS, SheetCell, SheetRow, says_nothing};
use super::{ColumnMapping, FieldKind, Sheet, TableField, TableLayout};
use crate::error::{Error, Result};

pub struct InputTable<'a> {
    pub sheet: &'a Sheet,
    pub layout: &'static TableLayout,
    /// The layout's, unless the table can do without some.
    pub required: Vec<&'static TableField>,
    pub(super) header: &'a SheetRow,
    pub(super) columns: Vec<InputColumn<'a>>,
    pub(super) rows: Vec<&'a SheetRow>,
    /// The numbers of the rows below the headings that hold no data, such as totals.
    pub(super) skipped: Vec<usize>,
}

pub struct InputColumn<'a> {
    pub field: &'static TableField,
    pub heading: &'a SheetCell,
    pub measure: UnitOfMeasure,
    /// None if the user has named the heading.
    pub fit: Option<HeadingFit>,
    /// The column that gives each row's unit.
    pub units: Option<UnitColumn<'a>>,
    /// Whether its numbers are dates that have lost their format.
    pub has_numeric_dates: bool,
    /// Whether its midnights stand for dates without a time.
    pub has_whole_days: bool,
    /// A heading that names the field just as well.
    rival: Option<&'a SheetCell>,
}

#[derive(Clone, Copy)]
pub struct UnitColumn<'a> {
    pub heading: &'a SheetCell,
    /// Whether it belongs to this column alone, as `Setup Time Unit` does.
    pub is_own: bool,
}

impl<'a> InputColumn<'a> {
    pub(super) fn new(
        field: &'static TableField,
        heading: &'a SheetCell,
        measure: UnitOfMeasure,
    ) -> Self {
        let [has_numeric_dates, has_whole_days] = [false; 2];
        let (fit, units, rival) = (None, None, None);
        Self { field, heading, measure, fit, units, has_numeric_dates, has_whole_days, rival }
    }
}

impl<'a> InputTable<'a> {
    /// The sheet's best match for `layout`. It has no rows until [`Self::filled`].
    pub fn find(
        sheet: &'a Sheet,
        layout: &'static TableLayout,
        mappings: &[ColumnMapping],
    ) -> Option<Self> {
        let mut best: Option<Self> = None;
        for (index, header) in sheet.rows.iter().enumerate().take(MAX_TITLE_ROWS) {
            let columns = columns(header, &sheet.rows[index + 1..], layout, mappings);
            let (required, rows, skipped) = (layout.required.into(), Vec::new(), Vec::new());
            let table = Self { sheet, layout, required, header, columns, rows, skipped };
            if table.is_complete() && table.columns.len() > 3 {
                return Some(table);
            }
            if best.as_ref().is_none_or(|best| table.shortfall() < best.shortfall()) {
                best = Some(table);
            }
        }
        best.filter(|table| !table.columns.is_empty())
    }

    /// Less is a better fit to the layout.
    pub fn shortfall(&self) -> (usize, usize) {
        let missing = self.layout.required.iter().filter(|field| !self.has(field));
        (missing.count(), self.layout.fields().filter(|field| !self.has(field)).count())
    }

    pub fn is_complete(&self) -> bool {
        self.required.iter().all(|field| self.has(field))
    }

    /// The table with its rows, unless a column is missing or in doubt.
    pub fn filled(mut self) -> Result<Self> {
        if let Some(TableField { name, .. }) = self.required.iter().find(|field| !self.has(field)) {
            let cause = format!("the table of {} has no column for `{name}`", self.layout.name);
            let remedy = format!("add it, or name its heading with --column {name}=\"…\"");
            let choices =
                self.unread().take(12).map(|heading| ColumnMapping::choice(name, heading));
            return Err(self.sheet.refuse(self.header, cause, remedy).with_choices(choices));
        }
        self.take_rows()?;
        self.attach_units();
        self.columns.iter().try_for_each(|column| self.check(column))?;
        Ok(self)
    }

    fn check(&self, column: &InputColumn) -> Result<()> {
        let (name, heading) = (column.field.name, &column.heading.text);
        let differs = |rival: &&SheetCell| {
            self.unread_cells().any(|it| it.column == rival.column)
                && self.texts(rival).next().is_some()
                && !self.have_same_cells(rival, column.heading)
        };
        if let Some(rival) = column.rival.filter(differs) {
            let cause = format!("both `{heading}` and `{}` could be the `{name}`", rival.text);
            let error = Error::input(cause).at(&self.sheet.source, rival.span.clone());
            let choices =
                [heading, &rival.text].map(|heading| ColumnMapping::choice(name, heading));
            let remedy = format!("rename one, or add --column {name}=\"{heading}\"");
            return Err(error.help(remedy).with_choices(choices));
        }

        let is_bare_rate = ColumnHeading::parse(heading).has_any("rate")
            && column.measure.basis.is_none()
            && column.units.is_none();
        if column.field.holds == FieldKind::Duration && (column.measure.is_unknown || is_bare_rate)
        {
            let error = Error::input(format!("the unit in the heading `{heading}` is not known"));
            let remedy = "write it as (s), (min), (h), (days), (min/100) or (pcs/h)";
            return Err(error.help(remedy).at(&self.sheet.source, column.heading.span.clone()));
        }
        Ok(())
    }

    /// Finds the column of units for each column of durations: by its name, or else by its place.
    fn attach_units(&mut self) {
        const UNITS: &str =
            "unit uom um un meas method format einheit einh zeiteinheit einheitencode vge";
        let named = self.columns.iter().filter(|it| it.field.name == "unit").map(|it| it.heading);
        let others = self.unread_cells().filter(|it| ColumnHeading::parse(&it.text).has_any(UNITS));
        let holds_time_units = |heading: &&SheetCell| {
            let is_measure =
                |text| UnitOfMeasure::of_code(text).is_stated() && !counts_pieces(text);
            let is_for_time =
                ColumnHeading::parse(&heading.text).has_any("time timeunit zeiteinheit");
            self.texts(heading).any(|text| {
                is_measure(text) || (is_for_time && text.starts_with(char::is_alphabetic))
            })
        };
        let units = Vec::from_iter(named.chain(others).filter(holds_time_units));
        let is_timed = |column: &InputColumn| column.field.holds == FieldKind::Duration;
        for column in self.columns.iter_mut().filter(|it| is_timed(it)) {
            let stem = ColumnHeading::parse(&column.heading.text).stem;
            let is_named = |unit: &&&SheetCell| {
                let unit = ColumnHeading::parse(&unit.text);
                let mut words = stem.iter().filter(|word| *word != "time" && !is_qualifier(word));
                words.any(|word| unit.words.contains(word))
            };
            let is_next = |unit: &&&SheetCell| unit.column == column.heading.column + 1;
            let next = || units.iter().find(is_next).filter(|_| units.len() > 1);
            let own = units.iter().find(is_named).or_else(next);
            column.units = own.map(|&heading| UnitColumn { heading, is_own: true });
        }
        let is_free = |unit: &&SheetCell| {
            !self
                .columns
                .iter()
                .filter_map(|it| it.units)
                .any(|it| it.heading.column == unit.column)
        };
        let shared = units.iter().copied().find(is_free);
        for column in self.columns.iter_mut().filter(|it| is_timed(it) && it.units.is_none()) {
            column.units = shared.map(|heading| UnitColumn { heading, is_own: false });
        }
    }

    pub fn has(&self, field: &TableField) -> bool {
        self.column(field).is_some()
    }

    pub(super) fn column(&self, field: &TableField) -> Option<&InputColumn<'a>> {
        self.columns.iter().find(|column| column.field.name == field.name)
    }

    /// Whether the field's heading was only the best of the vague ones.
    pub fn is_vague(&self, field: &TableField) -> bool {
        self.column(field)
            .and_then(|column| column.fit)
            .is_some_and(|fit| fit.tier == HeadingRank::Vague)
    }

    pub fn heading(&self, field: &TableField) -> Option<ColumnHeading> {
        self.column(field).map(|column| ColumnHeading::parse(&column.heading.text))
    }

    /// Stops reading the field's column.
    pub fn drop_column(&mut self, field: &TableField) {
        self.columns.retain(|column| column.field.name != field.name);
    }

    /// Whether `mapping` has given this table a column.
    pub fn follows(&self, mapping: &ColumnMapping) -> bool {
        (self.columns.iter())
            .any(|it| it.field.name == mapping.field && mapping.names(&it.heading.text))
    }

    /// What stands below any heading, read or not.
    pub(super) fn texts(&self, heading: &SheetCell) -> impl Iterator<Item = &'a str> + Clone {
        let cells = self.rows.iter().filter_map(|row| row.at(heading.column));
        cells.map(|cell| cell.text.as_str()).filter(|text| !says_nothing(text))
    }

    pub(super) fn have_same_cells(&self, one: &SheetCell, other: &SheetCell) -> bool {
        let text =
            |row: &&'a SheetRow, heading: &SheetCell| row.at(heading.column).map(|it| &it.text);
        self.rows.iter().all(|row| text(row, one) == text(row, other))
    }

    /// The headings that no field has.
    pub fn unread(&self) -> impl Iterator<Item = &'a str> {
        self.unread_cells().map(|cell| cell.text.as_str())
    }

    pub(super) fn unread_cells(&self) -> impl Iterator<Item = &'a SheetCell> {
        let read =
            self.columns.iter().flat_map(|it| [Some(it.heading), it.units.map(|it| it.heading)]);
        let read = HashSet::<usize>::from_iter(read.flatten().map(|heading| heading.column));
        self.header.cells.iter().filter(move |cell| !read.contains(&cell.column))
    }

    /// Reads every other column as `field`, as the body of a matrix is.
    pub fn spread(&mut self, field: &'static TableField, measure_from: &TableField) {
        let measure = self.column(measure_from).map(|column| column.measure).unwrap_or_default();
        let columns = self.unread_cells().map(|heading| InputColumn::new(field, heading, measure));
        self.columns.extend(Vec::from_iter(columns));
    }
}

/// Gives each field its best heading: first those that the user named, and vague ones last.
fn columns<'a>(
    header: &'a SheetRow,
    below: &[SheetRow],
    layout: &TableLayout,
    mappings: &[ColumnMapping],
) -> Vec<InputColumn<'a>> {
    const MAX_COLUMNS: usize = 300;
    const SAMPLE: usize = 200;
    let cells = header.cells.iter().take(MAX_COLUMNS);
    let cells = cells
        .filter(|cell| cell.text.contains(|c: char| !c.is_ascii_digit()) || !mappings.is_empty());
    let mut free = Vec::from_iter(cells.map(|cell| (cell, ColumnHeading::parse(&cell.text))));
    let (mut columns, mut open) = (Vec::new(), Vec::new());
    for field in layout.fields() {
        let own = || mappings.iter().filter(|mapping| mapping.field == field.name);
        match free.iter().position(|(cell, _)| own().any(|mapping| mapping.names(&cell.text))) {
            Some(index) => {
                let (heading, ColumnHeading { measure, .. }) = free.remove(index);
                columns.push(InputColumn::new(field, heading, measure));
            }
            None if own().any(|mapping| mapping.heading.is_none()) => {}
            None => open.push(field),
        }
    }
    let fit = |field: &TableField, (cell, heading): &(&SheetCell, ColumnHeading)| {
        let fit = field.fit(heading)?;
        let sample =
            below.iter().take(SAMPLE).map(|row| row.at(cell.column).map_or("", |it| &it.text));
        (field.accepts)(heading, &Vec::from_iter(sample)).then_some(fit)
    };
    let fits = Vec::from_iter(open.iter().map(|field| {
        let mut fits =
            Vec::from_iter((0..free.len()).filter_map(|at| Some((fit(field, &free[at])?, at))));
        fits.sort_unstable();
        fits
    }));
    // A heading that names one field exactly is not taken for another by dropping a word.
    let mut is_taken = vec![false; free.len()];
    let exact = HashSet::<usize>::from_iter(
        fits.iter().filter_map(|fits| fits.first()).filter(|it| !it.0.is_qualified).map(|it| it.1),
    );
    for (field, mut fits) in open.into_iter().zip(fits) {
        fits.retain(|&(fit, at)| !(is_taken[at] || (fit.is_qualified && exact.contains(&at))));
        for &(best, at) in fits.iter().take(if field.is_repeatable { fits.len() } else { 1 }) {
            // Of two names the better will do, but of two amounts only the user knows which counts.
            let is_rival = |next: HeadingFit| match field.holds {
                FieldKind::Text => next == best && !best.is_qualified && !field.is_repeatable,
                _ if next.tier != best.tier => false,
                _ => {
                    next == best
                        || !(next.tier == HeadingRank::Vague || next.is_qualified || next.is_total)
                }
            };
            let rival = fits.get(1).filter(|(next, _)| is_rival(*next)).map(|it| free[it.1].0);
            let column = InputColumn::new(field, free[at].0, free[at].1.measure);
            columns.push(InputColumn { fit: Some(best), rival, ..column });
            is_taken[at] = true;
        }
    }
    columns.sort_by_key(|column| column.heading.column);
    columns
}
