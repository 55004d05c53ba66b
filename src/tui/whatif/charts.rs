//! The plan over a scenario's schedule, on one time axis, with what moved standing out.

use std::sync::Arc;

use crate::report::figures::counted;
use crate::report::{GanttView, ScenarioDetail};
use crate::tui::frame::ScreenHelp;
use crate::tui::panels::gantt::GanttPanel;
use crate::tui::screens::GanttViewport;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::Canvas;

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("← → ↑ ↓", "pan both charts"),
        ("+ - 0", "zoom in, out, to the whole"),
        ("m", "fade what has not moved"),
    ],
    marks: &[
        ("█▒▓", "moved, added or cancelled"),
        ("░", "has not moved"),
        ("»", "a setup"),
        ("· ╌", "a break; work paused over it"),
    ],
};

/// The time in sight stays from one scenario to the next.
#[derive(Default)]
pub struct BeforeAfterScreen {
    charts: [GanttPanel; 2],
    window: GanttViewport,
    shows_all_alike: bool,
}

impl BeforeAfterScreen {
    pub fn handle(&mut self, key: KeyPress, detail: &ScenarioDetail) {
        let extent = detail.ahead();
        match key {
            KeyPress::Left => self.window.pan(-1, extent),
            KeyPress::Right => self.window.pan(1, extent),
            KeyPress::Char('+' | '=') => self.window.zoom_at_start(0.5, extent),
            KeyPress::Char('-' | '_') => self.window.zoom_at_start(2.0, extent),
            KeyPress::Char('0') | KeyPress::Esc => _ = self.window.reset(),
            KeyPress::Char('m') => self.shows_all_alike ^= true,
            _ => self.charts.iter_mut().for_each(|chart| chart.scroll(key)),
        }
    }

    pub fn render(&mut self, canvas: &mut Canvas, detail: &ScenarioDetail, kind: &str) {
        let (width, half) = (canvas.width(), canvas.height() / 2);
        let spans = detail.spans(self.window.span(detail.ahead()));
        let moved = format!("{} moved", counted(detail.changes.moved.len(), "operation"));
        let zoom = self.window.remark(&detail.plan().shop, canvas.theme);
        let sides = [
            (&detail.before, "Before", Vec::from_iter(["the plan".into()].into_iter().chain(zoom))),
            (&detail.after, "After", vec![kind.to_owned().into(), moved.into()]),
        ];
        for ((chart, span), (side, title, details)) in self.charts.iter_mut().zip(spans).zip(sides)
        {
            let (shop, timeline) = (&side.plan.shop, &side.timeline);
            let highlighted = (!self.shows_all_alike).then(|| Arc::clone(&side.moved));
            let view = GanttView { span, highlighted, ..GanttView::whole(shop, timeline, width) };
            let rows = GanttPanel::height(view.lanes.len(), half, 2);
            chart.render(&mut canvas.top(rows), title, details, shop, timeline, view);
            canvas.skip(usize::from(rows < half));
        }
    }
}
