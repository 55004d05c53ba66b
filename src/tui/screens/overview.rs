//! The run at a glance.

use super::{Help, Hint, Screen, Wish};
use crate::tui::panels::chart::Chart;
use crate::tui::panels::trends::Trends;
use crate::tui::panels::{convergence, figures, phases};
use crate::tui::terminal::Key;
use crate::tui::watched::Watched;
use crate::tui::widgets::{Canvas, Zoom};

pub const HELP: Help = Help {
    keys: &[
        ("↑ ↓", "scroll the machines"),
        ("← →", "scroll the trends"),
        ("w", "their whole run, or of late"),
        ("+ - 0", "zoom in on the best values"),
    ],
    marks: &[
        ("⠒⠒", "the best so far"),
        ("⠂⠄", "what the search looks at"),
        ("┄┄", "the lower bound"),
        ("≈", "the axis skips to the bound"),
        ("┊", "a phase begins"),
        ("▴", "a rule fired"),
        ("◆", "a command changed the search"),
    ],
};

#[derive(Default)]
pub struct Overview {
    chart: Chart,
    trends: Trends,
    zoom: Zoom,
}

impl Screen for Overview {
    fn render(&mut self, canvas: &mut Canvas, run: &Watched) {
        let snapshot = &run.snapshot;
        let breath = usize::from(canvas.height() >= 28);
        figures::render(canvas, snapshot);
        canvas.skip(breath);

        // The chart has half of the rows, or more if it is then whole and leaves the rest enough.
        const ENOUGH: usize = 14;
        let machines = snapshot.shop.machines.len();
        let whole = Some(Chart::height(machines, usize::MAX, 1));
        let whole = whole.filter(|rows| rows + ENOUGH <= canvas.height()).unwrap_or(0);
        let rows = Chart::height(machines, canvas.height().div_ceil(2), 2).max(whole);
        self.chart.render_whole(&mut canvas.bottom(rows), "Schedule", run, run.timeline.as_ref());
        canvas.bottom(breath);

        let side = (canvas.width() * 2 / 5).clamp(36, 72);
        convergence::render(
            &mut canvas.left(canvas.width() - side - Canvas::GUTTER),
            snapshot,
            self.zoom,
        );
        let rows = snapshot.status.progress.phases.len().clamp(1, (canvas.height() / 3).max(2));
        phases::render(&mut canvas.top(1 + rows), &snapshot.status);
        canvas.skip(breath);
        self.trends.render(canvas, snapshot);
    }

    fn handle(&mut self, key: Key, _: &Watched) -> Option<Wish> {
        match key {
            Key::Left => self.trends.scroll(-1),
            Key::Right => self.trends.scroll(1),
            Key::Char('w') => self.trends.is_whole ^= true,
            _ if self.zoom.handle(key) => {}
            _ => self.chart.scroll(key),
        }
        None
    }

    fn hints(&self, _: &Watched) -> Vec<Hint> {
        let hints = [
            Some(("1-5", "screens")),
            self.chart.can_scroll().then_some(("↑↓", "machines")),
            self.trends.can_scroll().then_some(("←→", "trends")),
        ];
        hints.into_iter().flatten().collect()
    }
}
