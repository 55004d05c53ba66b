//! What a chart shows, and where each time and lane lies in it.

use super::marks::{CHARACTER, PixelBand};
use crate::report::lanes::GanttRows;
use crate::report::timeline::IndexedSchedule;
use crate::shop::{Calendar, JobId, Shop, Span, Ticks};

#[derive(Clone)]
pub struct SvgGantt<'a> {
    pub shop: &'a Shop,
    pub timeline: &'a IndexedSchedule,
    pub by: GanttRows,
    /// The lanes of the timeline that are shown, from the top.
    pub lanes: Vec<usize>,
    pub span: Span,
    pub width: f64,
    /// The room for the lanes' names. Charts that are to be compared have the same.
    pub indent: f64,
    /// For each operation whether it has moved. The others are then faded.
    pub moved: Option<&'a [bool]>,
    /// Whether each operation has its own bar, label and tooltip. That takes many bytes.
    pub is_detailed: bool,
}

impl<'a> SvgGantt<'a> {
    /// What a page has room for.
    pub const WIDTH: f64 = 1200.0;
    /// The most operations that a chart draws in detail.
    pub const MOST_DETAILED: usize = 5_000;
    /// The room for a figure behind each lane.
    pub(super) const MARGIN: f64 = 64.0;
    /// The room for the time axis above the lanes.
    pub(super) const TOP: f64 = 24.0;

    pub fn of_machines(shop: &'a Shop, timeline: &'a IndexedSchedule) -> Self {
        let longest = timeline
            .name_width(shop, GanttRows::Machine)
            .max(timeline.name_width(shop, GanttRows::Job));
        Self {
            shop,
            timeline,
            by: GanttRows::Machine,
            lanes: (0..timeline.lane_count(shop, GanttRows::Machine)).collect(),
            span: timeline.extent,
            width: Self::WIDTH,
            indent: 16.0 + CHARACTER * longest.clamp(4, 24) as f64,
            moved: None,
            is_detailed: shop.operations.len() <= Self::MOST_DETAILED,
        }
    }

    /// The same time, with a lane for each of `jobs`.
    pub fn of_jobs(&self, jobs: &[JobId]) -> Self {
        let operations: usize = jobs.iter().map(|&job| self.shop[job].operations.len()).sum();
        let (lanes, is_detailed) =
            (jobs.iter().map(|job| job.index()).collect(), operations <= Self::MOST_DETAILED / 5);
        Self { by: GanttRows::Job, lanes, is_detailed, ..self.clone() }
    }

    /// Parts of a chart's time in which its labels fit, of whole days if it has dates.
    ///
    /// There are none if the chart is clear as it is, or has too many bars for labels.
    pub fn enlarged_spans(&self) -> Vec<Span> {
        const MOST: f64 = 12.0;
        let (Span { start, end }, clock, zoom) = (self.span, &self.shop.clock, self.wanted_zoom());
        if zoom < 1.5 || !self.is_detailed {
            return Vec::new();
        }
        let mut step = ((end - start) as f64 / zoom.min(MOST).ceil()).ceil() as Ticks;
        let day = clock.ticks_per_unit * 86_400 / clock.unit.seconds();
        if clock.start.is_some() && step > day / 2 {
            step = (step + day - 1) / day * day;
        }
        let starts = (start..end).step_by(step.max(1) as usize);
        let spans = Vec::from_iter(starts.map(|start| Span::new(start, start + step)));
        if spans.len() > 1 { spans } else { Vec::new() }
    }

    /// How many times as wide the chart must be for the median bar to hold a short label.
    pub fn wanted_zoom(&self) -> f64 {
        let mut lengths =
            Vec::from_iter(self.shop.operation_ids().map(|id| self.timeline.slot(id).work));
        lengths.sort_unstable();
        let median = lengths.get(lengths.len() / 2).map_or(1, |&length| length.max(1));
        3.5 * CHARACTER / (self.x(self.span.start + median) - self.indent)
    }

    pub fn height(&self) -> f64 {
        self.bottom() + 34.0
    }

    pub(super) fn pitch(&self) -> f64 {
        if self.by == GanttRows::Job || self.lanes.len() > 40 { 20.0 } else { 28.0 }
    }

    /// Under the machines lies a lane of due dates.
    pub(super) fn has_due_lane(&self) -> bool {
        self.by == GanttRows::Machine && self.shop.has_due_dates()
    }

    pub(super) fn bottom(&self) -> f64 {
        Self::TOP + self.pitch() * (self.lanes.len() + usize::from(self.has_due_lane())) as f64
    }

    /// The width of the time in sight.
    pub(super) fn room(&self) -> f64 {
        self.width - self.indent - Self::MARGIN
    }

    /// A time out of sight lies at the nearer edge.
    pub(super) fn x(&self, time: Ticks) -> f64 {
        let share = (time - self.span.start) as f64 / self.span.length() as f64;
        self.indent + self.room() * share.clamp(0.0, 1.0)
    }

    pub(super) fn is_in_sight(&self, span: Span) -> bool {
        let touches = span.start <= self.span.end && span.end >= self.span.start;
        touches && (span.length() == 0 || span.start < self.span.end && span.end > self.span.start)
    }

    pub(super) fn band(&self, lane: usize) -> PixelBand {
        PixelBand { top: Self::TOP + self.pitch() * lane as f64, height: self.pitch() }
    }

    /// The breaks within `span`, in order; none where a day is too narrow to show its night.
    pub(super) fn breaks(&self, calendar: &Calendar, span: Span) -> Vec<Span> {
        const NARROWEST_WEEK: f64 = 14.0;
        let week = self.room() * calendar.week() as f64 / self.span.length() as f64;
        if calendar.week() > 0 && week < NARROWEST_WEEK {
            return Vec::new();
        }
        let (mut time, end) = (span.start.max(self.span.start), span.end.min(self.span.end));
        let mut breaks = Vec::new();
        while time < end {
            let stretch = calendar.stretch_from(time);
            breaks.extend((stretch.start > time).then(|| Span::new(time, stretch.start.min(end))));
            time = stretch.end;
        }
        breaks
    }

    /// The spans in sight that are breaks in all of these calendars.
    pub(super) fn common_breaks(&self, calendars: &[&Calendar]) -> Vec<Span> {
        calendars.iter().fold(vec![self.span], |spans, calendar| {
            spans.into_iter().flat_map(|span| self.breaks(calendar, span)).collect()
        })
    }
}
