//! The plan over a scenario's schedule, on one time axis, with what moved standing out.

use std::sync::Arc;

use crate::report::figures::counted;
use crate::report::{Case, View};
use crate::tui::panels::chart::Chart;
use crate::tui::screens::{Help, Window};
use crate::tui::terminal::Key;
use crate::tui::widgets::Canvas;

pub const HELP: Help = Help {
    keys: &[
        ("← → ↑ ↓", "pan both charts"),
        ("+ - 0", "zoom in, out, to the whole"),
        ("m", "fade what has not moved"),
    ],
    marks: &[
        ("█▒▓", "moved, added or cancelled"),
        ("░", "where it was"),
        ("»", "a setup"),
        ("· ╌", "a break; work paused over it"),
    ],
};

/// The time in sight stays from one scenario to the next.
#[derive(Default)]
pub struct Charts {
    charts: [Chart; 2],
    window: Window,
    shows_all_alike: bool,
}

impl Charts {
    pub fn handle(&mut self, key: Key, case: &Case) {
        let extent = case.ahead();
        match key {
            Key::Left => self.window.pan(-1, extent),
            Key::Right => self.window.pan(1, extent),
            Key::Char('+' | '=') => self.window.zoom_at_start(0.5, extent),
            Key::Char('-' | '_') => self.window.zoom_at_start(2.0, extent),
            Key::Char('0') | Key::Esc => _ = self.window.reset(),
            Key::Char('m') => self.shows_all_alike ^= true,
            _ => self.charts.iter_mut().for_each(|chart| chart.scroll(key)),
        }
    }

    pub fn render(&mut self, canvas: &mut Canvas, case: &Case, kind: &str) {
        let (width, half) = (canvas.width(), canvas.height() / 2);
        let spans = case.spans(self.window.span(case.ahead()));
        let moved = format!("{} moved", counted(case.changes.moved.len(), "operation"));
        let zoom = self.window.remark(&case.plan().shop, canvas.theme);
        let sides = [
            (&case.before, "Before", Vec::from_iter(["the plan".into()].into_iter().chain(zoom))),
            (&case.after, "After", vec![kind.to_owned().into(), moved.into()]),
        ];
        for ((chart, span), (side, title, details)) in self.charts.iter_mut().zip(spans).zip(sides)
        {
            let (shop, timeline) = (&side.plan.shop, &side.timeline);
            let stressed = (!self.shows_all_alike).then(|| Arc::clone(&side.moved));
            let view = View { span, stressed, ..View::whole(shop, timeline, width) };
            let rows = Chart::height(shop.machines.len(), half, 2);
            chart.render(&mut canvas.top(rows), title, details, shop, timeline, view);
            canvas.skip(usize::from(rows < half));
        }
    }
}
