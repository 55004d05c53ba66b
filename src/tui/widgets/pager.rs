//! Lines of a report, which scroll when they do not all fit.

use ratatui::text::Span;

use super::{Canvas, Cursor};
use crate::report::Line;
use crate::tui::terminal::Key;

#[derive(Default)]
pub struct Pager {
    first: usize,
    /// The rows that it last had, and the lines that were out of sight.
    rows: usize,
    hidden: usize,
}

impl Pager {
    pub fn handle(&mut self, key: Key) {
        let first = match key {
            Key::Up => self.first.saturating_sub(1),
            Key::Down => self.first + 1,
            Key::PageUp | Key::Char('b') => self.first.saturating_sub(self.rows),
            Key::Char(' ') if self.first == self.hidden => 0,
            Key::PageDown | Key::Char(' ') => self.first + self.rows,
            Key::Home => 0,
            Key::End => self.hidden,
            _ => self.first,
        };
        self.first = first.min(self.hidden);
    }

    pub fn render(&mut self, canvas: &mut Canvas, title: &str, lines: &[Line]) {
        self.rows = canvas.height().saturating_sub(1).min(lines.len());
        self.hidden = lines.len() - self.rows;
        self.first = self.first.min(self.hidden);
        let shown = self.first..self.first + self.rows;
        let remark = format!("space: {}–{} of {} lines", shown.start + 1, shown.end, lines.len());
        canvas.rule(title, [], if self.hidden > 0 { &remark } else { "" });
        lines[shown].iter().for_each(|line| canvas.line(canvas.theme.paint(line)));
    }
}

/// A report's table of `length` rows, one of them at the cursor.
///
/// `lines` lays out the headings and a range of rows, so that a long table costs no more than a short.
pub fn pick_list(
    canvas: &mut Canvas,
    title: &str,
    length: usize,
    cursor: &mut Cursor,
    lines: impl FnOnce(std::ops::Range<usize>) -> Vec<Line>,
) {
    let (theme, mut rows) = (canvas.theme, canvas.free);
    (rows.y, rows.height) = (rows.y + 2, rows.height.saturating_sub(2));
    let shown = cursor.window(length, rows);
    let remark = format!("{}–{} of {length}", shown.start + 1, shown.end);
    canvas.rule(title, [], if shown.len() < length { &remark } else { "" });
    for (index, line) in (shown.start..).zip(lines(shown)) {
        match index == cursor.index + 1 {
            true => canvas.line(Span::styled(
                line.pieces().map(|(text, _)| text).collect::<String>(),
                theme.selected,
            )),
            false => canvas.line(theme.paint(&line)),
        }
    }
}
