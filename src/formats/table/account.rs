//! What was made of a table, in words, and the columns of times whose cells do not go together.

use super::found::Column;
use super::heading::Measure;
use super::{Cell, DateOrder, Holds, Moment, Notation, Table};
use crate::error::Result;

impl Table<'_> {
    /// A line on the rows, a line for each column, and one for the headings that were not read.
    pub fn account(&self, notation: Notation) -> Vec<String> {
        const LISTED: usize = 8;
        let plural = if self.rows.len() == 1 { "" } else { "s" };
        let mut rows = format!("{} row{plural} of `{}`", self.rows.len(), self.sheet.source.name);
        if !self.skipped.is_empty() {
            let numbers = Vec::from_iter(self.skipped.iter().take(LISTED).map(usize::to_string));
            let more = if self.skipped.len() > LISTED { ", …" } else { "" };
            rows += &format!(", leaving out row {}{more}", numbers.join(", "));
        }
        let columns = self.columns.iter().map(|column| {
            let how = self.how_read(column, notation).map(|how| format!(", {how}"));
            format!("{} = `{}`{}", column.field.name, column.heading.text, how.unwrap_or_default())
        });
        let unread = Vec::from_iter(self.unread().map(|heading| format!("`{heading}`")));
        let unread = (!unread.is_empty()).then(|| format!("not read: {}", unread.join(", ")));
        [rows].into_iter().chain(columns).chain(unread).collect()
    }

    fn how_read(&self, column: &Column, notation: Notation) -> Option<String> {
        let unit = column.measure.unit().or(notation.unit).unwrap_or_default().name();
        let Some(first) = self.cells(column.field).next() else { return Some("empty".into()) };
        let example = |meaning: String| format!("`{}` is {meaning}", first.text());
        match (column.field.holds, notation.time(first)) {
            (Holds::Time, Ok(Moment::On(date))) => {
                let form = if date.has_time { "%a %-d %b %Y %R" } else { "%a %-d %b %Y" };
                Some(format!("dates: {}", example(date.at.strftime(form).to_string())))
            }
            (Holds::Time, _) => Some(format!("in {unit}s from time 0")),
            (Holds::Duration, _) if first.text().contains(':') => {
                let (length, own) =
                    (notation.duration(first, None).ok()?, notation.unit.unwrap_or_default());
                Some(example(format!(
                    "{} {}s",
                    crate::formats::number::nearest_float(length),
                    own.name()
                )))
            }
            (Holds::Duration, _) if column.measure == Measure::Unsaid && self.has_units() => {
                Some("in each row's unit".into())
            }
            (Holds::Duration, _) => Some(format!("in {unit}s")),
            _ => None,
        }
    }

    fn has_units(&self) -> bool {
        self.columns.iter().any(|column| column.field.name == "unit")
    }

    /// Whether any cell is a date. Numbers that are likely to be dates too are refused, unless
    /// the user has said on the command line that they are of a unit.
    pub fn check_times(&self, notation: Notation, has_unit_flag: bool) -> Result<bool> {
        let mut is_dated = false;
        for column in self.columns.iter().filter(|column| column.field.holds == Holds::Time) {
            let (mut has_dates, mut numbers) = (false, Vec::<Cell>::new());
            for cell in self.distinct(column) {
                match notation.time(cell)? {
                    Moment::On(_) => has_dates = true,
                    Moment::After(_) => numbers.push(cell),
                }
            }
            is_dated |= has_dates;
            numbers.retain(|cell| !cell.text().contains(':') || column.field.name != "to");
            let Some(&first) = numbers.first().filter(|_| column.measure.unit().is_none()) else {
                continue;
            };
            if has_dates {
                return Err(first.expected("a date like the others", "2027-01-04 14:00"));
            }
            let is_serial = |cell: &Cell| {
                let days = notation.amount(*cell, cell.text()).ok().flatten();
                days.is_some_and(|days| (40_000..60_000).contains(&days.to_integer()))
            };
            let is_settled = has_unit_flag || notation.dates == Some(DateOrder::Serial);
            if !is_settled && numbers.iter().all(is_serial) {
                return Err(first.refuse(
                    format!(
                        "`{}` may be minutes, or a date that has lost its format",
                        first.text()
                    ),
                    "add --dates serial for dates, or --unit minute",
                ));
            }
        }
        Ok(is_dated)
    }
}
