//! A place in a list, and the part of the list that is in sight.

use std::ops::Range;

use ratatui::layout::{Position, Rect};

use crate::tui::terminal::Key;

#[derive(Clone, Debug, Default)]
pub struct Cursor {
    pub index: usize,
    first: usize,
    /// Where the rows were last drawn.
    area: Rect,
}

impl Cursor {
    /// Moves within a list of `length` rows.
    pub fn handle(&mut self, key: Key, length: usize) {
        let page = usize::from(self.area.height).max(1);
        let index = match key {
            Key::Up => self.index.saturating_sub(1),
            Key::Down => self.index + 1,
            Key::PageUp => self.index.saturating_sub(page),
            Key::PageDown => self.index + page,
            Key::Home => 0,
            Key::End => length,
            Key::Click(at) if self.covers(at) => self.first + usize::from(at.y - self.area.y),
            _ => self.index,
        };
        self.index = index.min(length.saturating_sub(1));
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
