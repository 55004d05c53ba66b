//! A table that is written once, and then printed or put on a page.

use unicode_width::UnicodeWidthStr;

use super::markup::{Element, tag};
use super::{Ink, Line, clipped, padded};
use crate::text::printable;

#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug)]
struct Column {
    heading: String,
    /// Figures are aligned right, and never cut.
    has_figures: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    pub text: String,
    pub tone: Tone,
}

/// What a text means for its reader. The words alone always say it too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Faint,
    Good,
    Bad,
}

impl Tone {
    pub fn of(self, text: impl Into<String>) -> Cell {
        Cell { text: text.into(), tone: self }
    }

    pub fn ink(self) -> Ink {
        match self {
            Self::Plain | Self::Good => Ink::Plain,
            Self::Faint => Ink::Faint,
            Self::Bad => Ink::Alert,
        }
    }

    pub fn class(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Faint => "faint",
            Self::Good => "good",
            Self::Bad => "bad",
        }
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Tone::Plain.of(text)
    }
}

impl Table {
    const GAP: &str = "  ";

    /// Adds columns of words: `Table::default().words(["job"]).figures(["due", "late by"])`.
    pub fn words(self, headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with_columns(headings, false)
    }

    pub fn figures(self, headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with_columns(headings, true)
    }

    fn with_columns(
        mut self,
        headings: impl IntoIterator<Item = impl Into<String>>,
        has_figures: bool,
    ) -> Self {
        let column = |heading| Column { heading, has_figures };
        self.columns.extend(headings.into_iter().map(Into::into).map(column));
        self
    }

    /// Adds a row. Cells that it lacks are empty.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        let mut row = Vec::from_iter(cells.into_iter().map(Into::into));
        row.resize(self.columns.len(), Cell::default());
        self.rows.push(row);
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Each with whether its column has figures.
    pub fn headings(&self) -> impl Iterator<Item = (&str, bool)> {
        self.columns.iter().map(|column| (column.heading.as_str(), column.has_figures))
    }

    pub fn rows(&self) -> impl Iterator<Item = &[Cell]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The headings and a line for each row. Words are cut to get within `width` columns.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let widths = self.widths(width);
        let headings = self.columns.iter().map(|column| Tone::Faint.of(&column.heading)).collect();
        let line = |row: &Vec<Cell>| {
            let mut line = Line::default();
            for (index, (Cell { text, tone }, &width)) in row.iter().zip(&widths).enumerate() {
                let text = clipped(text, width);
                let spare = if self.columns[index].has_figures { width - text.width() } else { 0 };
                let gap = if index == 0 { "" } else { Self::GAP };
                line.push(
                    &format!("{gap}{:spare$}{}", "", padded(&text, width - spare)),
                    tone.ink(),
                );
            }
            line
        };
        [&headings].into_iter().chain(&self.rows).map(line).collect()
    }

    fn widths(&self, room: usize) -> Vec<usize> {
        const NARROWEST: usize = 10;
        let widest = |(index, column): (usize, &Column)| {
            let texts = self.rows.iter().map(|row| &row[index].text).chain([&column.heading]);
            texts.map(|text| printable(text).width()).max().unwrap_or(0)
        };
        let mut widths = Vec::from_iter(self.columns.iter().enumerate().map(widest));
        let gaps = Self::GAP.len() * widths.len().saturating_sub(1);
        for _ in room..gaps + widths.iter().sum::<usize>() {
            let words = widths.iter_mut().zip(&self.columns).filter(|(_, c)| !c.has_figures);
            match words.map(|(width, _)| width).max() {
                Some(width) if *width > NARROWEST => *width -= 1,
                _ => break,
            }
        }
        widths
    }

    pub fn html(&self) -> Element {
        let aligned = |name, column: &Column| match column.has_figures {
            true => tag(name).attr("data-figure", ""),
            false => tag(name),
        };
        let heading = |column| aligned("th", column).text(&column.heading);
        let cell = |(cell, column): (&Cell, _)| {
            aligned("td", column).class(cell.tone.class()).text(&cell.text)
        };
        let row = |row: &Vec<Cell>| tag("tr").children(row.iter().zip(&self.columns).map(cell));
        let table = tag("table")
            .child(tag("thead").child(tag("tr").children(self.columns.iter().map(heading))))
            .child(tag("tbody").children(self.rows.iter().map(row)));
        tag("div").class("scroll").child(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_table_cuts_its_words_and_keeps_its_figures() {
        let mut table = Table::default().words(["job"]).figures(["late"]);
        table.push(["a very long name indeed", "1234567"]);
        table.push(["旋盤\x1b"]);
        let lines = Vec::from_iter(table.lines(21).iter().map(Line::to_string));
        assert_eq!(lines, ["job              late", "a very long…  1234567", "旋盤\u{fffd}"]);
    }
}
