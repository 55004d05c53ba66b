//! A part of the screen, written on from top to bottom.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Clear, Padding, Widget};

use super::text::{row_of, wrapped};
use crate::tui::theme::Theme;

/// Takes lines until it is full, and drops the rest: no panel has to check its room.
pub struct Canvas<'a> {
    pub(super) buffer: &'a mut Buffer,
    /// What is not yet written on or given away.
    pub free: Rect,
    pub theme: &'a Theme,
}

impl<'a> Canvas<'a> {
    /// The columns between two panels.
    pub const GUTTER: usize = 3;

    pub fn new(buffer: &'a mut Buffer, area: Rect, theme: &'a Theme) -> Self {
        Self { buffer, free: area, theme }
    }

    /// The screen within its margins; or, if it is too small, the room under a note that says so.
    pub fn whole(buffer: &'a mut Buffer, theme: &'a Theme) -> Result<Self, Self> {
        const LEAST: (u16, u16) = (80, 24);
        let (area @ Rect { width, height, .. }, (columns, rows)) = (buffer.area, LEAST);
        if width >= columns && height >= rows {
            return Ok(Self::new(buffer, area.inner(Margin::new(1, 0)), theme));
        }
        let mut canvas = Self::new(buffer, area, theme);
        canvas.note(&format!("The dashboard needs {columns}×{rows}; this is {width}×{height}."));
        canvas.note("Enlarge the window, or leave with q.");
        Err(canvas)
    }

    pub fn width(&self) -> usize {
        self.free.width.into()
    }

    pub fn height(&self) -> usize {
        self.free.height.into()
    }

    /// Gives away the top rows.
    pub fn top(&mut self, rows: usize) -> Canvas<'_> {
        let area = Rect { height: rows.min(self.height()) as u16, ..self.free };
        self.free.y += area.height;
        self.free.height -= area.height;
        Canvas::new(self.buffer, area, self.theme)
    }

    pub fn bottom(&mut self, rows: usize) -> Canvas<'_> {
        let height = rows.min(self.height()) as u16;
        self.free.height -= height;
        Canvas::new(self.buffer, Rect { y: self.free.bottom(), height, ..self.free }, self.theme)
    }

    /// Gives away the left columns, and leaves a gutter behind them.
    pub fn left(&mut self, columns: usize) -> Canvas<'_> {
        let area = Rect { width: columns.min(self.width()) as u16, ..self.free };
        let taken = (columns + Self::GUTTER).min(self.width()) as u16;
        self.free.x += taken;
        self.free.width -= taken;
        Canvas::new(self.buffer, area, self.theme)
    }

    /// A framed box over the middle of whatever is there, with this much room inside.
    pub fn dialog(&mut self, title: &str, columns: usize, rows: usize) -> Canvas<'_> {
        let width = (columns + 4).min(self.width()) as u16;
        let height = (rows + 2).min(self.height()) as u16;
        let x = self.free.x + (self.free.width - width) / 2;
        let area = Rect { x, y: self.free.y + (self.free.height - height) / 2, width, height };
        let frame = Block::bordered()
            .border_style(self.theme.accent)
            .title(Span::styled(format!(" {title} "), self.theme.strong))
            .padding(Padding::horizontal(1));
        let inside = frame.inner(area);
        // Whole rows, since half of a number would be worse than none.
        Clear.render(Rect { y: area.y, height, ..self.free }, self.buffer);
        frame.render(area, self.buffer);
        Canvas::new(self.buffer, inside, self.theme)
    }

    pub fn skip(&mut self, rows: usize) {
        self.top(rows);
    }

    pub fn line<'l>(&mut self, line: impl Into<Line<'l>>) {
        self.line_with_end(line.into(), Line::default());
    }

    /// A line with a second part at the right edge.
    pub fn line_with_end(&mut self, line: Line, end: Line) {
        let row = self.top(1);
        line.render(row.free, row.buffer);
        end.right_aligned().render(row.free, row.buffer);
    }

    /// A quiet sentence or two where there is nothing else to show.
    pub fn note(&mut self, text: &str) {
        for line in wrapped(text, self.width(), self.height()) {
            self.line(Span::styled(line, self.theme.faint));
        }
    }

    /// A panel's title and as many of its `details` as fit, on a rule that ends in a `remark`.
    pub fn rule<'l>(
        &mut self,
        title: impl Into<Span<'l>>,
        details: impl IntoIterator<Item = Line<'l>>,
        remark: &str,
    ) {
        let faint = self.theme.faint;
        let remark = if remark.is_empty() { String::new() } else { format!(" {remark}") };
        let remark = Line::from(Span::styled(remark, faint));
        let room = self.width().saturating_sub(remark.width() + 2);
        let title = Line::from(title.into().patch_style(self.theme.strong));
        let mut line = row_of(std::iter::once(title).chain(details), "   ", faint, room);
        let rest = self.width().saturating_sub(line.width() + remark.width() + 1);
        line.push_span(Span::styled(format!(" {}", "─".repeat(rest)), faint));
        self.line_with_end(line, remark);
    }

    /// The title of a panel that shows whether it takes the keys.
    pub fn title(&self, title: &str, has_focus: bool) -> Span<'static> {
        let style = if has_focus { self.theme.accent.underlined() } else { self.theme.plain };
        Span::styled(title.to_owned(), style)
    }
}
