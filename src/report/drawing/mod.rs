//! A Gantt chart as SVG.
//!
//! It has no style sheet and no ids, so it looks the same in a browser, an editor or a document,
//! and any number of charts can share a page.

mod bars;
mod calendar;
mod file;
mod lanes;
mod legend;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use unicode_width::UnicodeWidthStr;

pub use self::file::svg_file;
use self::legend::Mark;
use super::gantt::{self, Scale};
use super::markup::{Element, Markup, svg, tag};
use super::{By, Timeline, clipped};
use crate::shop::{JobId, OperationId, Shop, Span, Ticks};

/// The width of an average character, in pixels.
const CHARACTER: f64 = 7.0;
const RED: &str = "#e0303f";
const BLUE: &str = "#2f7ed8";

#[derive(Clone)]
pub struct Drawing<'a> {
    pub shop: &'a Shop,
    pub timeline: &'a Timeline,
    pub by: By,
    /// Machines or jobs, from the top.
    pub lanes: Vec<usize>,
    pub span: Span,
    pub width: f64,
    /// The room for the lanes' names. Charts that are to be compared have the same.
    pub indent: f64,
    /// For each operation whether it has moved. The others are then faded.
    pub moved: Option<&'a [bool]>,
}

impl<'a> Drawing<'a> {
    /// What a page has room for.
    pub const WIDTH: f64 = 1200.0;
    /// The most operations that are each drawn with a label and a tooltip.
    pub const DETAILED: usize = 5_000;
    /// The room for a figure behind each lane.
    const MARGIN: f64 = 64.0;
    /// The room for the time axis above the lanes.
    const TOP: f64 = 24.0;

    pub fn of_machines(shop: &'a Shop, timeline: &'a Timeline) -> Self {
        let longest = timeline.machine_names.width;
        Self {
            shop,
            timeline,
            by: By::Machine,
            lanes: (0..shop.machines.len()).collect(),
            span: timeline.extent,
            width: Self::WIDTH,
            indent: 16.0 + CHARACTER * longest.max(timeline.job_names.width).clamp(4, 24) as f64,
            moved: None,
        }
    }

    /// The same time, with a lane for each of `jobs`.
    pub fn of_jobs(&self, jobs: &[JobId]) -> Self {
        Self { by: By::Job, lanes: jobs.iter().map(|job| job.index()).collect(), ..self.clone() }
    }

    /// How many times as wide the chart must be for the middling bar to hold a short label.
    pub fn wanted_zoom(&self) -> f64 {
        let work = |id: OperationId| self.shop[id].duration_on(self.timeline.slot(id).machine);
        let mut lengths = Vec::from_iter(self.shop.operation_ids().filter_map(work));
        lengths.sort_unstable();
        let median = lengths.get(lengths.len() / 2).map_or(1, |&length| length.max(1));
        3.5 * CHARACTER / (self.x(self.span.start + median) - self.indent)
    }

    pub fn height(&self) -> f64 {
        self.bottom() + 34.0
    }

    pub fn svg(&self) -> Element {
        let label = format!("Gantt chart of {} by {}", self.shop.name, self.by.noun());
        let mut sheet = Sheet::default();
        self.draw_axis(&mut sheet);
        self.draw_lanes(&mut sheet);
        self.draw_now(&mut sheet);
        let legend = legend::draw(
            &sheet.marks,
            sheet.shortened.as_deref(),
            self.indent,
            self.bottom() + 12.0,
        );
        svg(self.width, self.height(), &label).child(sheet.drawn).child(legend)
    }

    fn draw_axis(&self, sheet: &mut Sheet) {
        let scale = Scale { span: self.span, columns: (self.room() / CHARACTER) as usize };
        for gantt::Mark { time, label } in gantt::marks(&self.shop.clock, scale) {
            let x = self.indent + self.room() * scale.position(time) / scale.columns as f64;
            sheet.add(upright(x, 6.0, self.bottom(), "currentColor").attr("opacity", 0.18));
            if x + width_of(&label) <= self.width {
                sheet.add(text(x + 4.0, 16.0, &label).attr("font-size", 11).attr("opacity", 0.75));
            }
        }
    }

    fn draw_now(&self, sheet: &mut Sheet) {
        let now = self.shop.now;
        if now > 0 && (self.span.start..self.span.end).contains(&now) {
            sheet.add_as(Mark::Now, legend::now(self.x(now), Self::TOP - 4.0, self.bottom()));
        }
    }

    fn pitch(&self) -> f64 {
        if self.by == By::Job || self.lanes.len() > 40 { 20.0 } else { 28.0 }
    }

    /// Under the machines lies a lane of due dates.
    fn has_due_lane(&self) -> bool {
        self.by == By::Machine && self.shop.has_due_dates()
    }

    fn bottom(&self) -> f64 {
        Self::TOP + self.pitch() * (self.lanes.len() + usize::from(self.has_due_lane())) as f64
    }

    /// The width of the time in sight.
    fn room(&self) -> f64 {
        self.width - self.indent - Self::MARGIN
    }

    /// A time out of sight lies at the nearer edge.
    fn x(&self, time: Ticks) -> f64 {
        let share = (time - self.span.start) as f64 / self.span.length() as f64;
        self.indent + self.room() * share.clamp(0.0, 1.0)
    }

    /// The part of `span` that is in sight, in a row. However brief, it leaves a trace.
    fn rect(&self, span: Span, Row { top, height }: Row) -> Element {
        let (left, right) = (self.x(span.start), self.x(span.end));
        let width = (right - left).max(0.6);
        tag("rect").at(&[("x", left), ("y", top), ("width", width), ("height", height)])
    }

    fn is_in_sight(&self, span: Span) -> bool {
        let touches = span.start <= self.span.end && span.end >= self.span.start;
        touches && (span.length() == 0 || span.start < self.span.end && span.end > self.span.start)
    }

    fn name(&self, name: &str, row: Row) -> Element {
        let shown = clipped(name, ((self.indent - 16.0) / CHARACTER).round() as usize);
        let label = text(self.indent - 8.0, row.baseline(), &shown).attr("text-anchor", "end");
        if shown == name { label } else { label.child(tag("title").text(name)) }
    }
}

/// A level band of the chart.
#[derive(Clone, Copy)]
struct Row {
    top: f64,
    height: f64,
}

impl Row {
    /// The middle `share` of it.
    fn inner(self, share: f64) -> Self {
        Self { top: self.top + self.height * (1.0 - share) / 2.0, height: self.height * share }
    }

    fn middle(self) -> f64 {
        self.top + self.height / 2.0
    }

    fn baseline(self) -> f64 {
        self.middle() + 4.0
    }
}

/// What is drawn so far, and the marks in it that the legend must explain.
#[derive(Default)]
struct Sheet {
    drawn: Markup,
    marks: BTreeSet<Mark>,
    /// Explains the first label that is not a whole name: `04 is WO-1004`.
    shortened: Option<String>,
}

impl Sheet {
    fn add(&mut self, element: impl Into<Markup>) {
        self.drawn.push(element);
    }

    fn add_as(&mut self, mark: Mark, element: Element) {
        self.marks.insert(mark);
        self.add(element);
    }
}

fn text(x: f64, y: f64, text: &str) -> Element {
    tag("text").at(&[("x", x), ("y", y)]).text(text)
}

fn upright(x: f64, top: f64, bottom: f64, colour: &str) -> Element {
    tag("line").at(&[("x1", x), ("x2", x), ("y1", top), ("y2", bottom)]).attr("stroke", colour)
}

fn width_of(text: &str) -> f64 {
    CHARACTER * text.width() as f64
}
