//! A file for each panel, and the canvas that they write on from top to bottom.

pub mod chart;
pub mod figures;
pub mod header;
pub mod key_bar;
pub mod message;
pub mod phases;
pub mod trends;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::Theme;

/// Takes lines until it is full, and drops the rest: no panel has to check its room.
pub struct Canvas<'a> {
    buffer: &'a mut Buffer,
    free: Rect,
    theme: &'a Theme,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, area: Rect, theme: &'a Theme) -> Self {
        Clear.render(area, buffer);
        Self { buffer, free: area, theme }
    }

    pub fn line(&mut self, line: Line) {
        self.line_with_end(line, Line::default());
    }

    pub fn skip(&mut self, rows: usize) {
        let rows = rows.min(self.free.height.into()) as u16;
        self.free.y += rows;
        self.free.height -= rows;
    }

    fn width(&self) -> usize {
        self.free.width.into()
    }

    /// A line with a second part at the right edge.
    fn line_with_end(&mut self, line: Line, end: Line) {
        let row = Rect { height: self.free.height.min(1), ..self.free };
        line.render(row, self.buffer);
        end.right_aligned().render(row, self.buffer);
        self.skip(1);
    }

    /// A panel's title and as many of its `details` as fit, on a rule that ends in a `remark`.
    fn rule(
        &mut self,
        title: &str,
        details: impl IntoIterator<Item = Line<'static>>,
        remark: &str,
    ) {
        let faint = self.theme.faint;
        let remark = if remark.is_empty() { String::new() } else { format!(" {remark}") };
        let remark = Line::styled(remark, faint);
        let room = self.width().saturating_sub(remark.width() + 4);
        let title = Line::from(Span::styled(title.to_owned(), self.theme.strong));
        let mut line = row_of(std::iter::once(title).chain(details), "   ", faint, room);
        let rest = self.width().saturating_sub(line.width() + remark.width() + 1);
        line.push_span(Span::styled(format!(" {}", "─".repeat(rest)), faint));
        self.line_with_end(line, remark);
    }
}

/// The first item, and as many of those behind it as fit whole in `width`.
fn row_of<'a>(
    items: impl IntoIterator<Item = Line<'a>>,
    separator: &'static str,
    style: Style,
    width: usize,
) -> Line<'a> {
    let separator = Span::styled(separator, style);
    let mut items = items.into_iter();
    let mut row = items.next().unwrap_or_default();
    for item in items {
        if row.width() + separator.width() + item.width() > width {
            break;
        }
        row.push_span(separator.clone());
        row.extend(item);
    }
    row
}

/// `label value`, of which the value stands out.
fn labelled(label: &str, value: String, style: Style, theme: &Theme) -> Line<'static> {
    Line::from(vec![Span::styled(format!("{label} "), theme.faint), Span::styled(value, style)])
}

/// A bar that is filled to `share`.
fn meter(share: f64, width: usize, style: Style, theme: &Theme) -> [Span<'static>; 2] {
    let filled = (share.clamp(0.0, 1.0) * width as f64).round() as usize;
    [Span::styled("━".repeat(filled), style), Span::styled("┄".repeat(width - filled), theme.faint)]
}
