//! The run at a glance.

use super::screen::{RunScreen, ScreenAction};
use crate::tui::frame::{KeyHint, ScreenHelp};
use crate::tui::open_run::OpenRun;
use crate::tui::panels::gantt::GanttPanel;
use crate::tui::panels::trends::TrendsPanel;
use crate::tui::panels::{convergence, phases, search_figures};
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, CurveZoom};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("↑ ↓", "scroll the machines"),
        ("← →", "scroll the trends"),
        ("w", "trends: whole run or recent"),
        ("+ - 0", "zoom in on the best values"),
    ],
    marks: &[
        ("⠒⠒", "the best so far"),
        ("⠂⠄", "the current solution"),
        ("┄┄", "the lower bound"),
        ("≈", "the axis skips to the bound"),
        ("┊", "a phase begins"),
        ("▴", "a rule fired"),
        ("◆", "a command changed the search"),
    ],
};

#[derive(Default)]
pub struct OverviewScreen {
    chart: GanttPanel,
    trends: TrendsPanel,
    zoom: CurveZoom,
}

impl RunScreen for OverviewScreen {
    fn render(&mut self, canvas: &mut Canvas, run: &OpenRun) {
        let snapshot = &run.snapshot;
        let gap = usize::from(canvas.height() >= 28);
        search_figures::render(canvas, snapshot);
        canvas.skip(gap);

        // The chart has half of the rows, or more if it is then whole and leaves the rest enough.
        const ENOUGH: usize = 14;
        let lanes = run.lane_count();
        let whole = Some(GanttPanel::height(lanes, usize::MAX, 1));
        let whole = whole.filter(|rows| rows + ENOUGH <= canvas.height()).unwrap_or(0);
        let rows = GanttPanel::height(lanes, canvas.height().div_ceil(2), 2).max(whole);
        self.chart.render_whole(&mut canvas.bottom(rows), "Schedule", run, run.timeline.as_ref());
        canvas.bottom(gap);

        let side = (canvas.width() * 2 / 5).clamp(36, 72);
        convergence::render(
            &mut canvas.left(canvas.width() - side - Canvas::GUTTER),
            snapshot,
            self.zoom,
        );
        let rows = snapshot.status.progress.phases.len().clamp(1, (canvas.height() / 3).max(2));
        phases::render(&mut canvas.top(1 + rows), &snapshot.status);
        canvas.skip(gap);
        self.trends.render(canvas, snapshot);
    }

    fn handle(&mut self, key: KeyPress, _: &OpenRun) -> Option<ScreenAction> {
        match key {
            KeyPress::Left => self.trends.scroll(-1),
            KeyPress::Right => self.trends.scroll(1),
            KeyPress::Char('w') => self.trends.is_whole ^= true,
            _ if self.zoom.handle(key) => {}
            _ => self.chart.scroll(key),
        }
        None
    }

    fn hints(&self, _: &OpenRun) -> Vec<KeyHint> {
        let hints = [
            Some(("1-5", "screens")),
            self.chart.can_scroll().then_some(("↑↓", "machines")),
            self.trends.can_scroll().then_some(("←→", "trends")),
        ];
        hints.into_iter().flatten().collect()
    }
}
