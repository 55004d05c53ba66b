//! A Gantt chart, which scrolls when its lanes do not all fit.

use std::sync::Arc;

use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use crate::report::figures::metric_value;
use crate::report::{GanttView, IndexedSchedule, TextGantt, headline_metrics};
use crate::shop::{Shop, Ticks};
use crate::tui::open_run::OpenRun;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, labelled, scrolled, shown_part};

#[derive(Default)]
pub struct GanttPanel {
    /// Kept from frame to frame, since the schedule changes far less often than the rest.
    layout: Option<GanttLayout>,
    first: usize,
    /// The lane that the next frame must show.
    wanted: Option<usize>,
    hidden: usize,
}

struct GanttLayout {
    timeline: Arc<IndexedSchedule>,
    view: GanttView,
    gantt: TextGantt,
    /// Where the lanes are.
    area: Rect,
}

impl GanttPanel {
    /// The title and the axis.
    const FRAME: usize = 3;

    /// The rows that `lanes` fill of the `most` that there are, with up to `pitch` for each.
    pub fn height(lanes: usize, most: usize, pitch: usize) -> usize {
        let pitch = (most.saturating_sub(Self::FRAME) / lanes.max(1)).clamp(1, pitch);
        (lanes * pitch + Self::FRAME).min(most)
    }

    pub fn scroll(&mut self, key: KeyPress) {
        let page = self.layout.as_ref().map_or(1, |layout| layout.view.lanes.len());
        let key = if key == KeyPress::Char(' ') { KeyPress::PageDown } else { key };
        self.first = scrolled(key, self.first, page, self.hidden);
    }

    pub fn reveal(&mut self, lane: usize) {
        self.wanted = Some(lane);
    }

    pub fn can_scroll(&self) -> bool {
        self.hidden > 0
    }

    pub fn first_lane(&self) -> usize {
        self.first
    }

    /// The lane and the time that lie at a place on the terminal.
    pub fn at(&self, position: Position) -> Option<(usize, Ticks)> {
        let GanttLayout { view, gantt, area, .. } = self.layout.as_ref()?;
        area.contains(position).then(|| {
            let column = usize::from(position.x - area.x).saturating_sub(gantt.indent);
            let lane = view.lanes.start + usize::from(position.y - area.y) / view.pitch;
            (lane, gantt.scale.time(column))
        })
    }

    /// A whole schedule by machine, with its most telling metrics.
    pub fn render_whole(
        &mut self,
        canvas: &mut Canvas,
        title: &str,
        run: &OpenRun,
        timeline: Option<&Arc<IndexedSchedule>>,
    ) {
        let (theme, shop) = (canvas.theme, &run.snapshot.shop);
        let Some(timeline) = timeline else {
            canvas.rule(title, [], "");
            return canvas.note(run.why_no_schedule());
        };
        let metrics = headline_metrics(shop, &timeline.metrics).take(canvas.width() / 36);
        let metrics = metrics
            .map(|(of, value)| labelled(of.name(), &metric_value(of, value), theme.plain, theme));
        let view = GanttView::whole(shop, timeline, canvas.width());
        self.render(canvas, title, metrics.collect(), shop, timeline, view);
    }

    /// Shows as many lanes of `view` as fit, each as thick as there is room for.
    pub fn render(
        &mut self,
        canvas: &mut Canvas,
        title: &str,
        details: Vec<Line>,
        shop: &Shop,
        timeline: &Arc<IndexedSchedule>,
        mut view: GanttView,
    ) {
        let (theme, lanes) = (canvas.theme, timeline.lane_count(shop, view.by));
        let rows = canvas.height().saturating_sub(Self::FRAME);
        let shown = rows.min(lanes);
        self.hidden = lanes - shown;
        if let Some(lane) = self.wanted.take() {
            self.first = self.first.max((lane + 1).saturating_sub(shown)).min(lane);
        }
        self.first = self.first.min(self.hidden);
        (view.lanes, view.pitch) = (self.first..self.first + shown, (rows / lanes.max(1)).max(1));

        let area =
            Rect { y: canvas.free.y + 1, height: (shown * view.pitch) as u16, ..canvas.free };
        self.layout.take_if(|old| {
            old.view != view || old.area != area || !Arc::ptr_eq(&old.timeline, timeline)
        });
        let GanttLayout { gantt, view, .. } = self.layout.get_or_insert_with(|| {
            let gantt = TextGantt::of(shop, timeline, &view);
            GanttLayout { timeline: Arc::clone(timeline), view, gantt, area }
        });

        let details =
            details.into_iter().chain(gantt.legend.iter().map(|entry| theme.paint(entry)));
        canvas.rule(title, details, &shown_part(&view.lanes, lanes));
        gantt.lanes.iter().chain(&gantt.axis).for_each(|line| canvas.line(theme.paint(line)));
    }
}
