//! What the cells of a column of times show when they are taken together.

use jiff::civil::Time;

use super::columns::InputColumn;
use super::dates::{is_placeholder, looks_like_date};
use super::heading::ColumnHeading;
use super::{
    CellTime, DataCell, FieldKind, InputTable, TableAnswers, TableNotation, TableQuestion,
};
use crate::error::{AnswerOption, Result};

impl InputTable<'_> {
    /// Whether any cell is written as a date.
    pub fn has_dates(&self, notation: TableNotation) -> bool {
        let columns = self.columns.iter().filter(|column| column.field.holds == FieldKind::Time);
        let mut cells = columns.flat_map(|column| self.distinct(column));
        cells.any(|cell| {
            !is_placeholder(cell.text()) && matches!(notation.time(cell), Ok(CellTime::On(_)))
        })
    }

    /// Finds the columns whose numbers are dates, and those whose midnights are whole days.
    /// `is_dated` says whether the shop has dates elsewhere.
    pub fn settle_times(
        &mut self,
        notation: TableNotation,
        answers: &TableAnswers,
        is_dated: bool,
    ) -> Result<()> {
        for index in 0..self.columns.len() {
            if self.columns[index].field.holds == FieldKind::Time {
                self.columns[index].has_numeric_dates =
                    self.has_numeric_dates(&self.columns[index], notation, is_dated)?;
                self.columns[index].has_whole_days =
                    self.has_whole_days(&self.columns[index], notation, answers)?;
            }
        }
        Ok(())
    }

    fn times<'t>(
        &'t self,
        column: &'t InputColumn,
        notation: TableNotation,
    ) -> Result<Vec<(DataCell<'t>, CellTime)>> {
        let cells = self.distinct(column).filter(|cell| !is_placeholder(cell.text()));
        cells.map(|cell| Ok((cell, notation.time(cell)?))).collect()
    }

    fn has_numeric_dates(
        &self,
        column: &InputColumn,
        notation: TableNotation,
        is_dated: bool,
    ) -> Result<bool> {
        let (mut numbers, dates): (Vec<_>, Vec<_>) = self
            .times(column, notation)?
            .into_iter()
            .partition(|it| matches!(it.1, CellTime::After(_)));
        // The end of a period may be a time of day.
        numbers.retain(|(cell, _)| !cell.text().contains(':') || column.field.name != "to");
        let has_nonzero = numbers.iter().any(|(cell, _)| cell.text() != "0");
        numbers.retain(|(cell, _)| cell.text() != "0");
        if column.measure.unit.is_some() || !has_nonzero {
            return Ok(!dates.is_empty() && column.measure.unit.is_none());
        }
        let says_date = ColumnHeading::parse(&column.heading.text)
            .has_any("date datum termin liefertermin endtermin");
        let (first, other) =
            (numbers[0].0, numbers.iter().find(|it| !looks_like_date(it.0.text())));
        let is_long =
            |cell: DataCell| cell.text().bytes().take_while(u8::is_ascii_digit).count() >= 6;
        match other {
            Some(&(cell, _)) if !dates.is_empty() => {
                Err(cell.expected("a date like the others", "2027-01-04 14:00"))
            }
            Some(&(cell, _)) if says_date && is_long(cell) && !notation.has_unit_flag => Err(cell
                .expected("a date", "2027-01-04; or put the unit in the heading, as in Due (min)")),
            Some(_) => Ok(false),
            None if says_date || is_dated || notation.has_serials => Ok(true),
            None if notation.has_unit_flag => Ok(false),
            None => {
                let unit = notation.unit.unwrap_or_default().name();
                let cause = format!(
                    "`{}` may be {unit}s, or a date that has lost its format",
                    first.text()
                );
                let choice =
                    |meaning: &str, line: String| AnswerOption { meaning: meaning.into(), line };
                let remedy = format!("add --dates serial for dates, or --unit {unit}");
                Err(first.refuse(cause, remedy).with_choices([
                    choice("it is a date", "dates = \"serial\"".into()),
                    choice("it is the time since time 0", format!("unit = \"{unit}\"")),
                ]))
            }
        }
    }

    /// Databases and data frames write every date with a midnight.
    fn has_whole_days(
        &self,
        column: &InputColumn,
        notation: TableNotation,
        answers: &TableAnswers,
    ) -> Result<bool> {
        let times = self.times(column, notation)?;
        let dates = times.iter().filter_map(|&(cell, time)| Some((cell, time.date()?)));
        let mut timed = dates.filter(|(_, date)| date.has_time).peekable();
        let Some(&(first, _)) = timed.peek() else { return Ok(false) };
        if !timed.all(|(cell, date)| {
            date.at.time() == Time::midnight() && !cell.text().contains("24:00")
        }) {
            return Ok(false);
        }
        match column.field.name {
            "due" | "deadline" => Ok(true),
            "from" => Ok(!self
                .columns
                .iter()
                .any(|it| ["to", "length", "closes"].contains(&it.field.name))),
            "to" if !notation.is_exact => {
                let from = self.columns.iter().find(|it| it.field.name == "from");
                let starts = from.map_or(Ok(Vec::new()), |from| self.times(from, notation))?;
                let is_timed = |it: &(DataCell, CellTime)| {
                    it.1.date().is_some_and(|it| it.at.time() != Time::midnight())
                };
                let is_one_day = |record: super::DataRow| {
                    from.and_then(|it| record.cell(it)).map(DataCell::text)
                        == record.cell(column).map(DataCell::text)
                };
                if starts.iter().any(is_timed) || self.records().any(is_one_day) {
                    return Ok(!starts.iter().any(is_timed));
                }
                let doubt = || {
                    first.doubt(format!(
                        "a period that ends at `{}` may include that day",
                        first.text()
                    ))
                };
                Ok(answers.need(&TableQuestion::MIDNIGHT, doubt)? == "day")
            }
            _ => Ok(false),
        }
    }
}
