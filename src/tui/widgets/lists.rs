//! Whatever scrolls: tables with a cursor, and lines of text.

use std::ops::Range;

use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Scrollbar, ScrollbarOrientation, ScrollbarState, StatefulWidget};

use super::canvas::Canvas;
use crate::report::{self, Cell, Table};
use crate::tui::terminal::KeyPress;

/// Where a key leads from `position`, which lies between 0 and `last`.
pub fn scrolled(key: KeyPress, position: usize, page: usize, last: usize) -> usize {
    let position = match key {
        KeyPress::Up => position.saturating_sub(1),
        KeyPress::Down => position + 1,
        KeyPress::PageUp => position.saturating_sub(page.max(1)),
        KeyPress::PageDown => position + page.max(1),
        KeyPress::Home => 0,
        KeyPress::End => last,
        _ => position,
    };
    position.min(last)
}

/// `8–14 of 30`, or nothing if all or none are `shown`.
pub fn shown_part(shown: &Range<usize>, length: usize) -> String {
    match shown.len() {
        count if count == 0 || count == length => String::new(),
        _ => format!("{}–{} of {length}", shown.start + 1, shown.end),
    }
}

/// A place in a list, and the part of the list that is in sight.
#[derive(Clone, Debug, Default)]
pub struct ListCursor {
    pub index: usize,
    first: usize,
    /// Where the rows were last drawn.
    area: Rect,
}

impl ListCursor {
    /// Moves within a list of `length` rows.
    pub fn handle(&mut self, key: KeyPress, length: usize) {
        let index = match key {
            KeyPress::Click(at) if self.covers(at) => self.first + usize::from(at.y - self.area.y),
            _ => self.index,
        };
        self.index = scrolled(key, index, self.area.height.into(), length.saturating_sub(1));
    }

    pub fn covers(&self, position: Position) -> bool {
        self.area.contains(position)
    }

    /// The rows to draw in `area`, scrolled as little as keeps the cursor in sight.
    pub fn window(&mut self, length: usize, area: Rect) -> Range<usize> {
        let height = usize::from(area.height).min(length);
        self.area = area;
        self.index = self.index.min(length.saturating_sub(1));
        let lowest = (self.index + 1).saturating_sub(height);
        self.first = self.first.max(lowest).min(self.index).min(length - height);
        self.first..self.first + height
    }
}

/// Lines of a report, which scroll when they do not all fit.
#[derive(Default)]
pub struct Pager {
    first: usize,
    /// The rows that it last had, and the lines that were out of sight.
    rows: usize,
    hidden: usize,
}

impl Pager {
    pub fn handle(&mut self, key: KeyPress) {
        let key = match key {
            KeyPress::Char('b') => KeyPress::PageUp,
            KeyPress::Char(' ') if self.first == self.hidden => KeyPress::Home,
            KeyPress::Char(' ') => KeyPress::PageDown,
            key => key,
        };
        self.first = scrolled(key, self.first, self.rows, self.hidden);
    }

    pub fn render(&mut self, canvas: &mut Canvas, title: &str, lines: &[report::Line]) {
        self.rows = canvas.height().saturating_sub(1).min(lines.len());
        self.hidden = lines.len() - self.rows;
        self.first = self.first.min(self.hidden);
        let shown = self.first..self.first + self.rows;
        let remark = format!("space: {} lines", shown_part(&shown, lines.len()));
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
    cursor: &mut ListCursor,
    lines: impl FnOnce(Range<usize>) -> Vec<report::Line>,
) {
    let (theme, mut rows) = (canvas.theme, canvas.free);
    (rows.y, rows.height) = (rows.y + 2, rows.height.saturating_sub(2));
    let shown = cursor.window(length, rows);
    canvas.rule(title, [], &shown_part(&shown, length));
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

/// A table whose first heading is its title, with the cursor shown if it `has_focus`.
///
/// The first column holds names, and takes the room that the others leave.
pub fn titled_table(canvas: &mut Canvas, table: &Table, cursor: &mut ListCursor, has_focus: bool) {
    let (theme, length) = (canvas.theme, table.rows().len());
    let (y, height) = (canvas.free.y + 1, canvas.free.height.saturating_sub(1));
    let area = Rect { y, height, ..canvas.free };
    let shown = cursor.window(length, area);
    let margin = if shown.len() < length { "  " } else { "" };
    let width = canvas.width().saturating_sub(margin.len());

    let mut rows = table.part(shown.clone()).padded_cells(width).into_iter();
    let headings = rows.next().unwrap_or_default();
    let Some((title, others)) = headings.split_first() else { return };
    let others = String::from_iter(others.iter().map(|cell| cell.text.as_str()));
    let title = canvas.title(title.text.trim(), has_focus);
    canvas.rule(title, [], &format!("{}{margin}", others.trim_start()));
    for (index, cells) in shown.clone().zip(rows) {
        let is_chosen = has_focus && index == cursor.index;
        let span = |Cell { text, style }| {
            Span::styled(text, if is_chosen { theme.selected } else { theme.style(style) })
        };
        let mut line = Line::from_iter(cells.into_iter().map(span));
        let spare = " ".repeat(width.saturating_sub(line.width()));
        line.spans.insert(1, span(spare.into()));
        canvas.line(line);
    }
    if shown.len() < length && !area.is_empty() {
        let mut state = ScrollbarState::new(length - shown.len() + 1).position(shown.start);
        Scrollbar::new(ScrollbarOrientation::VerticalRight)
            .begin_symbol(None)
            .end_symbol(None)
            .track_symbol(Some("│"))
            .thumb_symbol("┃")
            .style(theme.faint)
            .render(area, canvas.buffer, &mut state);
    }
}
