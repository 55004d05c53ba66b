//! How a table was read, in words.

use super::columns::Column;
use super::heading::Basis;
use super::{Holds, Moment, Notation, Table};
use crate::formats::number::nearest_float;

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
        let unit = column.measure.unit.or(notation.unit).unwrap_or_default().name();
        let Some(first) = self.distinct(column).next() else { return Some("empty".into()) };
        let example = |meaning: String| format!("`{}` is {meaning}", first.text());
        match (column.field.holds, notation.time(first), column.units) {
            (Holds::Time, Ok(Moment::On(date)), _) => {
                let form = if date.has_time { "%a %-d %b %Y %R" } else { "%a %-d %b %Y" };
                Some(format!("dates: {}", example(date.at.strftime(form).to_string())))
            }
            (Holds::Time, ..) => Some(format!("in {unit}s from time 0")),
            (Holds::Duration, _, Some(units)) if column.measure.unit.is_none() => {
                Some(format!("in the unit under `{}`", units.heading.text))
            }
            (Holds::Duration, ..)
                if first.text().contains(|c: char| c == ':' || c.is_alphabetic()) =>
            {
                let length = nearest_float(notation.duration(first).ok()?);
                Some(example(format!("{length} {}s", notation.unit.unwrap_or_default().name())))
            }
            (Holds::Duration, ..) => Some(match column.measure.basis {
                None | Some(Basis::Pieces(1)) => format!("in {unit}s"),
                Some(Basis::Pieces(count)) => format!("in {unit}s for {count} pieces"),
                Some(Basis::Rate) => format!("in pieces per {unit}"),
                Some(Basis::Batch) => format!("in {unit}s for each batch"),
                Some(Basis::Total | Basis::Inclusive) => {
                    format!("in {unit}s for the whole quantity")
                }
            }),
            _ => None,
        }
    }
}
