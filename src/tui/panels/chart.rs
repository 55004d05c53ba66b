//! The Gantt chart of the best schedule, which scrolls when the machines do not all fit.

use std::sync::Arc;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Canvas, labelled};
use crate::report::figures::number;
use crate::report::{self, Gantt, headline_metrics};
use crate::run::Snapshot;
use crate::shop::{Metric, Schedule};
use crate::tui::keys::Scroll;

#[derive(Default)]
pub struct Chart {
    /// Kept from frame to frame, since the schedule changes far less often than the rest.
    layout: Option<Layout>,
    first_lane: usize,
    shown_lanes: usize,
}

struct Layout {
    schedule: Arc<Schedule>,
    width: usize,
    gantt: Gantt,
    metrics: Vec<(Metric, f64)>,
}

impl Chart {
    /// Drawing brings the position back within the lanes that there are.
    pub fn scroll(&mut self, scroll: Scroll) {
        let by = |lanes| self.first_lane.saturating_add_signed(lanes);
        self.first_lane = match scroll {
            Scroll::Lanes(lanes) => by(lanes),
            Scroll::Pages(pages) => by(pages * self.shown_lanes as isize),
            Scroll::Top => 0,
            Scroll::Bottom => usize::MAX,
        };
    }

    pub fn can_scroll(&self) -> bool {
        self.layout.as_ref().is_some_and(|layout| self.shown_lanes < layout.gantt.lanes.len())
    }

    pub fn legend(&self) -> &[report::Line] {
        self.layout.as_ref().map_or(&[], |layout| &layout.gantt.legend)
    }

    /// Shows `lanes` machines, one every `lane_height` rows.
    pub fn render(
        &mut self,
        canvas: &mut Canvas,
        snapshot: &Snapshot,
        lanes: usize,
        lane_height: usize,
    ) {
        let (theme, machines) = (canvas.theme, snapshot.shop.machines.len());
        self.lay_out(snapshot, canvas.width());
        self.shown_lanes = lanes;
        self.first_lane = self.first_lane.min(machines - lanes);
        let Some(Layout { gantt, metrics, .. }) = &self.layout else {
            canvas.rule("Schedule", [], "");
            let has_ended = snapshot.status.state.has_ended();
            let text = if has_ended { "None was found." } else { "Waiting for the first one…" };
            return canvas.line(Line::styled(text, theme.faint));
        };

        let shown = self.first_lane..self.first_lane + lanes;
        let remark = match self.can_scroll() && lanes > 0 {
            true => format!("machines {}–{} of {machines}", shown.start + 1, shown.end),
            false => String::new(),
        };
        let metric = |&(metric, value): &(Metric, f64)| {
            labelled(metric.name(), number(value), Style::new(), theme)
        };
        canvas.rule("Schedule", metrics.iter().map(metric), &remark);

        let corner = gantt.axis[0].to_string().chars().take_while(|&c| c == ' ').count();
        for lane in &gantt.lanes[shown] {
            for _ in 1..lane_height {
                canvas.line(Span::styled(format!("{:corner$}│", ""), theme.faint).into());
            }
            canvas.line(theme.paint(lane));
        }
        gantt.axis.iter().for_each(|line| canvas.line(theme.paint(line)));
    }

    fn lay_out(&mut self, Snapshot { shop, best, .. }: &Snapshot, width: usize) {
        let Some(schedule) = best else { return };
        let holds =
            |layout: &Layout| layout.width == width && Arc::ptr_eq(&layout.schedule, schedule);
        if !self.layout.as_ref().is_some_and(holds) {
            self.layout = Some(Layout {
                schedule: Arc::clone(schedule),
                width,
                gantt: Gantt::new(shop, schedule, width),
                metrics: headline_metrics(shop, &schedule.metrics(shop)).collect(),
            });
        }
    }
}
