//! Rows under headings. When room is short, text is cut and whole columns go; no number is cut.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Canvas, Cursor};
use crate::report::{clipped, padded};

const GAP: usize = 2;

#[derive(Clone, Copy)]
pub struct Column<'a> {
    heading: &'a str,
    is_number: bool,
    /// The columns of the highest rank are the first to go.
    rank: u8,
}

impl<'a> Column<'a> {
    pub const fn text(heading: &'a str, rank: u8) -> Self {
        Self { heading, is_number: false, rank }
    }

    pub const fn number(heading: &'a str, rank: u8) -> Self {
        Self { heading, is_number: true, rank }
    }
}

/// The title is the heading of the first column, which holds names and takes what room is left.
pub struct Table<'a> {
    pub title: &'a str,
    /// The columns behind the first.
    pub columns: &'a [Column<'a>],
    pub rows: Vec<Vec<Span<'a>>>,
    pub has_focus: bool,
}

impl Table<'_> {
    /// Names are cut to this width before a column goes.
    const NAME: usize = 16;
    /// Other text is never cut shorter than this.
    pub const TEXT: usize = 20;

    pub fn render(&self, canvas: &mut Canvas, cursor: &mut Cursor) {
        let theme = canvas.theme;
        let (y, height) = (canvas.free.y + 1, canvas.free.height.saturating_sub(1));
        let shown = cursor.window(self.rows.len(), Rect { y, height, ..canvas.free });
        let scrolls = shown.len() < self.rows.len();
        let width = canvas.width().saturating_sub(if scrolls { 2 } else { 0 });
        let widths = self.widths(width);
        let name_width = width.saturating_sub(taken(&widths));
        let cells = |row: &[Span]| -> Vec<Span<'static>> {
            let cells = row.iter().zip(self.columns).zip(&widths);
            cells
                .filter_map(|((cell, column), &width)| Some(fitted(cell, column, width?)))
                .collect()
        };

        let headings: Vec<_> = self.columns.iter().map(|column| column.heading.into()).collect();
        let headings: String = cells(&headings).iter().map(|cell| cell.content.as_ref()).collect();
        let margin = " ".repeat(canvas.width() - width);
        let title = canvas.title(&clipped(self.title, name_width), self.has_focus);
        canvas.rule(title, [], &format!("{}{margin}", headings.trim_start()));

        for index in shown.clone() {
            let Some((name, rest)) = self.rows[index].split_first() else { continue };
            let mut line = Line::from(Span::styled(padded(&name.content, name_width), name.style));
            line.extend(cells(rest));
            if self.has_focus && index == cursor.index {
                line.spans.iter_mut().for_each(|span| span.style = theme.selected);
            }
            let thumb = scrolls.then(|| thumb(index, &shown, self.rows.len(), theme.faint));
            canvas.line_with_end(line, thumb.map(Line::from).unwrap_or_default());
        }
    }

    /// The width of each column that is shown.
    fn widths(&self, room: usize) -> Vec<Option<usize>> {
        let widest = |index: usize, heading: &str| {
            let cells = self.rows.iter().filter_map(|row| row.get(index));
            cells.map(Span::width).fold(Span::raw(heading).width(), usize::max)
        };
        let natural = |(index, column): (usize, &Column)| {
            let most = if column.is_number { usize::MAX } else { Self::TEXT.max(room / 6) };
            Some(widest(index + 1, column.heading).min(most))
        };
        let mut widths: Vec<_> = self.columns.iter().enumerate().map(natural).collect();
        let name = widest(0, self.title).min(Self::NAME.max(room / 3));
        let mut by_rank: Vec<usize> = (0..widths.len()).collect();
        by_rank.sort_by_key(|&index| self.columns[index].rank);
        while name + taken(&widths) > room
            && let Some(index) = by_rank.pop()
        {
            widths[index] = None;
        }
        widths
    }
}

fn taken(widths: &[Option<usize>]) -> usize {
    widths.iter().flatten().map(|width| GAP + width).sum()
}

fn fitted(cell: &Span, column: &Column, width: usize) -> Span<'static> {
    let text = match column.is_number {
        true => format!("{:1$}{2}", "", GAP + width - cell.width(), cell.content),
        false => format!("{:GAP$}{}", "", padded(&cell.content, width)),
    };
    Span::styled(text, cell.style)
}

/// The piece of a scroll bar that stands beside the row `index`.
fn thumb(
    index: usize,
    shown: &std::ops::Range<usize>,
    length: usize,
    style: Style,
) -> Span<'static> {
    let size = (shown.len() * shown.len() / length).max(1);
    let top = (shown.start * (shown.len() - size)).div_ceil(length - shown.len());
    Span::styled(if (top..top + size).contains(&(index - shown.start)) { "┃" } else { "│" }, style)
}
