//! Load against capacity, by work centre and by day or week.

use std::sync::Arc;

use crate::report::{CapacityLoad, IndexedSchedule, LoadPeriod, TextStyle, wrapped};
use crate::shop::Shop;
use crate::tui::frame::KeyHint;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, pick_list};

pub const KEYS: [KeyHint; 4] =
    [("esc", "back"), ("←→", "time"), ("v", "days or weeks"), ("enter", "show")];

pub struct LoadScreen {
    load: CapacityLoad,
    /// What `load` was worked out from.
    timeline: Arc<IndexedSchedule>,
    rows: ListCursor,
    /// The first period in sight, and how many a page has.
    first: usize,
    shown: usize,
}

impl LoadScreen {
    /// With the cursor on the bottleneck.
    pub fn new(shop: &Shop, timeline: &Arc<IndexedSchedule>, period: Option<LoadPeriod>) -> Self {
        let (load, mut rows) = (CapacityLoad::new(shop, timeline, period), ListCursor::default());
        let bottleneck = load.bottleneck().map(|row| &row.name);
        rows.index = load.rows.iter().position(|row| Some(&row.name) == bottleneck).unwrap_or(0);
        Self { load, timeline: Arc::clone(timeline), rows, first: 0, shown: 1 }
    }

    /// The name of the work centre or resource at the cursor.
    pub fn chosen(&self) -> Option<&str> {
        self.load.rows.get(self.rows.index).map(|row| row.name.as_str())
    }

    pub fn handle(&mut self, key: KeyPress, shop: &Shop) {
        match key {
            KeyPress::Left => self.first = self.first.saturating_sub(self.shown),
            KeyPress::Right if self.first + self.shown < self.load.periods.len() => {
                self.first += self.shown
            }
            KeyPress::Char('v') => {
                let other = if self.load.period == Some(LoadPeriod::Day) {
                    LoadPeriod::Week
                } else {
                    LoadPeriod::Day
                };
                *self = Self {
                    rows: self.rows.clone(),
                    ..Self::new(shop, &self.timeline, Some(other))
                };
            }
            _ => self.rows.handle(key, self.load.rows.len()),
        }
    }

    pub fn render(&mut self, canvas: &mut Canvas, shop: &Shop, timeline: &Arc<IndexedSchedule>) {
        if !Arc::ptr_eq(&self.timeline, timeline) {
            self.load = CapacityLoad::new(shop, timeline, self.load.period);
            self.timeline = Arc::clone(timeline);
            self.first = self.first.min(self.load.periods.len().saturating_sub(1));
        }
        let (width, periods) = (canvas.width(), self.load.periods.len());
        for line in wrapped(&self.load.verdict(), width, TextStyle::Strong) {
            canvas.line(canvas.theme.paint(&line));
        }
        canvas.skip(1);
        let table = |count: usize| self.load.table(self.first..self.first + count);
        let fits = |&count: &usize| table(count).lines(usize::MAX)[0].width() <= width;
        let count = (2..=periods.saturating_sub(self.first)).take_while(fits).last().unwrap_or(1);
        let (table, is_last) = (table(count), self.first + count >= periods);
        self.shown = if is_last { self.shown.max(count) } else { count };
        let lines = table.lines(width);
        let shown = |rows| [&lines[..1], &lines[1..][rows]].concat();
        pick_list(canvas, "Load against capacity", table.rows().len(), &mut self.rows, shown);
    }
}
