//! The table of every report, command and screen.

use comfy_table::{
    CellAlignment, ColumnConstraint, ContentArrangement, ContentLineStyle, TableStyle, Width,
};
use unicode_width::UnicodeWidthStr;

use super::line::{Line, TextStyle, clipped};

#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: Vec<TableColumn>,
    rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug)]
struct TableColumn {
    heading: String,
    /// Figures are aligned right, and never cut.
    has_figures: bool,
    /// Where room is short, the column with the highest goes first. One with 0 always stays.
    drop_order: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    pub text: String,
    pub style: TextStyle,
}

impl TextStyle {
    pub fn of(self, text: impl Into<String>) -> Cell {
        Cell { text: text.into(), style: self }
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        TextStyle::Plain.of(text)
    }
}

impl Table {
    const GAP: usize = 2;
    /// Words are cut to this width before a column is dropped.
    pub const SHORT_TEXT: usize = 20;
    /// And never to less than this.
    const SHORTEST_TEXT: usize = 10;
    const LONGEST_TEXT: usize = 1_000;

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
        let column = |heading| TableColumn { heading, has_figures, drop_order: 0 };
        self.columns.extend(headings.into_iter().map(Into::into).map(column));
        self
    }

    /// Lets a narrow screen drop columns, the highest number first. Those with 0 always stay.
    pub fn drop_order(mut self, orders: impl IntoIterator<Item = u8>) -> Self {
        self.columns.iter_mut().zip(orders).for_each(|(column, order)| column.drop_order = order);
        self
    }

    /// Adds a row. Cells that it lacks are empty.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        let mut row = Vec::from_iter(cells.into_iter().map(Into::into));
        row.resize(self.columns.len(), Cell::default());
        self.rows.push(row);
    }

    /// The same columns with only some of the rows.
    pub fn part(&self, rows: std::ops::Range<usize>) -> Self {
        let rows = self.rows.iter().take(rows.end).skip(rows.start).cloned().collect();
        Self { columns: self.columns.clone(), rows }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Each with whether its column has figures.
    pub fn headings(&self) -> impl Iterator<Item = (&str, bool)> {
        self.columns.iter().map(|column| (column.heading.as_str(), column.has_figures))
    }

    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// The headings and a line for each row. Words are cut to get within `width` columns.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let line = |cells: Vec<Cell>| {
            let mut line = Line::default();
            cells.iter().for_each(|cell| line.push(&cell.text, cell.style));
            line
        };
        self.padded_cells(width).into_iter().map(line).collect()
    }

    /// The cells of [`Self::lines`], each with the gap before it.
    pub fn padded_cells(&self, width: usize) -> Vec<Vec<Cell>> {
        // No printable text has this, so it shows where each cell of a finished line ends.
        const BORDER: char = '\0';
        let headings = self.columns.iter().map(|column| TextStyle::Faint.of(&column.heading));
        let headings = Vec::from_iter(headings);
        let rows = || [&headings].into_iter().chain(&self.rows);
        let shown = self.columns_within(width);

        let mut layout = comfy_table::Table::new();
        layout
            .load_style(TableStyle::new().content_lines(ContentLineStyle::none().junction(BORDER)))
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_width(width.min(u16::MAX.into()) as u16)
            .set_delimiter(BORDER);
        for cells in rows() {
            let texts = shown.iter().map(|&at| clipped(&cells[at].text, Self::LONGEST_TEXT));
            let mut row = comfy_table::Row::from(Vec::from_iter(texts));
            row.max_height(1);
            layout.add_row(row);
        }
        for (column, &at) in layout.column_iter_mut().zip(&shown) {
            let gap = u16::from(column.index > 0);
            column.set_padding((gap, 0));
            if self.columns[at].has_figures {
                column.set_cell_alignment(CellAlignment::Right);
                column.set_constraint(ColumnConstraint::ContentWidth);
            } else {
                let least = self.width_of(at).min(Self::SHORTEST_TEXT) as u16 + gap;
                column.set_constraint(ColumnConstraint::LowerBoundary(Width::Fixed(least)));
            }
        }
        let styled = |(line, cells): (String, &Vec<Cell>)| {
            let cell = |(text, &at): (&str, &usize)| {
                cells[at].style.of(format!("{}{text}", if at == shown[0] { "" } else { " " }))
            };
            line.split(BORDER).zip(&shown).map(cell).collect()
        };
        layout.lines().zip(rows()).map(styled).collect()
    }

    fn columns_within(&self, width: usize) -> Vec<usize> {
        let needed = |&at: &usize| match self.columns[at].has_figures {
            true => Self::GAP + self.width_of(at),
            false => Self::GAP + self.width_of(at).min(Self::SHORT_TEXT),
        };
        let mut shown = Vec::from_iter(0..self.columns.len());
        while let Some(&next) = shown.iter().max_by_key(|&&at| self.columns[at].drop_order)
            && self.columns[next].drop_order > 0
            && shown.iter().map(needed).sum::<usize>() - Self::GAP > width
        {
            shown.retain(|&at| at != next);
        }
        shown
    }

    fn width_of(&self, column: usize) -> usize {
        let widths = self.rows.iter().map(|row| row[column].text.width());
        widths.fold(self.columns[column].heading.width(), usize::max)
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

    #[test]
    fn columns_that_may_go_are_dropped_in_their_order() {
        let table = Table::default().words(["run"]).figures(["seed", "best", "time"]);
        let table = table.drop_order([0, 2, 0, 1]);
        let headings = [21, 20, 5].map(|width| table.lines(width)[0].to_string());
        assert_eq!(headings, ["run  seed  best  time", "run  best  time", "run  best"]);
    }
}
