//! How a table was read, in words.

use super::columns::InputColumn;
use super::heading::DurationBasis;
use super::{CellTime, FieldKind, InputTable, TableNotation};
use crate::formats::number::nearest_float;

impl InputTable<'_> {
    /// A line on the rows, a line for each column, and one for the headings that were not read.
    pub fn account(&self, notation: TableNotation) -> Vec<String> {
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

    fn how_read(&self, column: &InputColumn, notation: TableNotation) -> Option<String> {
        let unit = column.measure.unit.or(notation.unit).unwrap_or_default().name();
        let Some(first) = self.distinct(column).next() else { return Some("empty".into()) };
        let example = |meaning: String| format!("`{}` is {meaning}", first.text());
        match (column.field.holds, notation.time(first), column.units) {
            (FieldKind::Time, Ok(CellTime::On(date)), _) => {
                let form = if date.has_time { "%a %-d %b %Y %R" } else { "%a %-d %b %Y" };
                Some(format!("dates: {}", example(date.at.strftime(form).to_string())))
            }
            (FieldKind::Time, ..) => Some(format!("in {unit}s from time 0")),
            (FieldKind::Duration, _, Some(units)) if column.measure.unit.is_none() => {
                Some(format!("in the unit under `{}`", units.heading.text))
            }
            (FieldKind::Duration, ..)
                if first.text().contains(|c: char| c == ':' || c.is_alphabetic()) =>
            {
                let length = nearest_float(notation.duration(first).ok()?);
                Some(example(format!("{length} {}s", notation.unit.unwrap_or_default().name())))
            }
            (FieldKind::Duration, ..) => Some(match column.measure.basis {
                None | Some(DurationBasis::Pieces(1)) => format!("in {unit}s"),
                Some(DurationBasis::Pieces(count)) => format!("in {unit}s for {count} pieces"),
                Some(DurationBasis::Rate) => format!("in pieces per {unit}"),
                Some(DurationBasis::Batch) => format!("in {unit}s for each batch"),
                Some(DurationBasis::Total | DurationBasis::Inclusive) => {
                    format!("in {unit}s for the whole quantity")
                }
            }),
            _ => None,
        }
    }
}
