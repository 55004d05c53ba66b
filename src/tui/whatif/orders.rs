//! The orders that are late or saved, and why the chosen one is.

use crate::report::ScenarioDetail;
use crate::shop::JobId;
use crate::tui::frame::ScreenHelp;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, ListCursor, Pager, pick_list};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("↑ ↓", "choose an order"),
        ("space b", "page through its causes"),
        ("enter", "show it in the Gantt"),
    ],
    marks: &[],
};

#[derive(Default)]
pub struct LateJobsScreen {
    cursor: ListCursor,
    why: Pager,
}

impl LateJobsScreen {
    pub fn chosen(&self, detail: &ScenarioDetail) -> Option<JobId> {
        detail.orders.get(self.cursor.index).copied()
    }

    pub fn handle(&mut self, key: KeyPress, detail: &ScenarioDetail) {
        if let KeyPress::Char(' ' | 'b') = key {
            return self.why.handle(key);
        }
        self.cursor.handle(key, detail.orders.len());
        self.why = Pager::default();
    }

    pub fn render(&mut self, canvas: &mut Canvas, detail: &ScenarioDetail) {
        let Some(job) = self.chosen(detail) else {
            return canvas.note("No order is late or saved.");
        };
        let (width, length) = (canvas.width(), detail.orders.len());
        let lines =
            |rows| detail.changes.orders_table(detail.plan(), &detail.orders[rows]).lines(width);
        let height = (2 + length).min(canvas.height() * 3 / 10);
        pick_list(&mut canvas.top(height), "Late or saved", length, &mut self.cursor, lines);
        canvas.skip(usize::from(canvas.height() > 20));
        self.why.render(canvas, "Why", &detail.why(job).lines(width));
    }
}
