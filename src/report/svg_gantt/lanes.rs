//! The whole chart: its time axis, and each lane with its name, its background and its figure.

use maud::{Markup, html};

use super::layout::SvgGantt;
use super::marks::{CHARACTER, ChartLegend, ChartMark, PixelBand, RED, now_line, text_width};
use crate::report::axis::Axis;
use crate::report::figures::{self, listed, signed_length};
use crate::report::lanes::{Lane, LaneOwner};
use crate::report::line::clipped;
use crate::report::svg::{line, pixels, svg};
use crate::shop::{JobId, Span, Ticks};

impl SvgGantt<'_> {
    pub fn svg(&self) -> Markup {
        let (legend, now) = (&mut ChartLegend::default(), self.shop.now);
        let shows_now = now > 0 && (self.span.start..self.span.end).contains(&now);
        legend.marks.extend(shows_now.then_some(ChartMark::Now));
        let content = html! {
            (self.time_axis())
            @for (index, &lane) in self.lanes.iter().enumerate() {
                (self.lane(lane, self.band(index), legend))
            }
            @if self.has_due_lane() {
                @let band = self.band(self.lanes.len());
                g opacity="0.75" { (self.name("due", band)) }
                (self.due_dates(self.shop.job_ids(), band, legend))
            }
            @if shows_now { (now_line(self.x(now), Self::TOP - 4.0, self.bottom())) }
            (legend.draw(self.indent, self.bottom() + 12.0))
        };
        let label = format!("Gantt chart of {} by {}", self.shop.name, self.by.noun());
        svg(self.width, self.height(), &label, content)
    }

    fn time_axis(&self) -> Markup {
        let axis = Axis::shop_time(&self.shop.clock, self.span, (self.room() / CHARACTER) as usize);
        html! {
            g font-size="11" fill-opacity="0.75" stroke-opacity="0.18" {
                @for (time, label) in &axis.ticks {
                    @let x = axis.position(*time, [self.indent, self.indent + self.room()]);
                    (line([x, 6.0], [x, self.bottom()], "currentColor", 1.0))
                    @if x + text_width(label) <= self.width {
                        text x=(pixels(x + 4.0)) y="16" { (label) }
                    }
                }
            }
        }
    }

    fn lane(&self, lane: usize, band: PixelBand, legend: &mut ChartLegend) -> Markup {
        let lane = self.timeline.lane(self.shop, self.by, lane);
        let whole_width = [self.indent, self.indent + self.room()];
        html! {
            (ChartMark::Closed.strip(&[whole_width], PixelBand { height: 1.0, ..band }))
            @match lane.owner {
                LaneOwner::Job(job) => (self.job(job, band, legend)),
                _ => (self.machine_or_resource(&lane, band, legend)),
            }
            (self.bars(&lane, band, legend))
            @if let LaneOwner::Job(job) = lane.owner { (self.due_dates([job], band.below_bar(), legend)) }
        }
    }

    fn machine_or_resource(
        &self,
        lane: &Lane,
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Markup {
        let (shop, hours) = (self.shop, self.timeline.lane_hours(self.shop, lane));
        let name = self.name(lane.owner.name(shop), band);
        let (name, meaning) = match lane.owner {
            LaneOwner::Machine(id) if shop[id].unlimited => (name, "the most operations at once"),
            LaneOwner::Resource(_) => {
                (html! { g font-style="italic" { (name) } }, "share of its capacity")
            }
            _ => (name, "share of its working time"),
        };
        html! {
            (self.strip(ChartMark::Closed, self.common_breaks(&hours), band, legend))
            @for calendar in hours {
                (self.strip(ChartMark::Overtime, calendar.extra().iter().copied(), band, legend))
                (self.strip(ChartMark::Down, calendar.down().iter().copied(), band, legend))
            }
            (name)
            @if let Some(figure) = self.timeline.load_figure(shop, lane.owner, self.span) {
                (self.figure(&figure, meaning, false, band))
            }
        }
    }

    fn job(&self, id: JobId, band: PixelBand, legend: &mut ChartLegend) -> Markup {
        let (job, end) = (&self.shop[id], self.timeline.slot(self.shop[id].last()).end);
        html! {
            (self.name(&job.name, band))
            (self.strip(ChartMark::Waiting, [Span::new(job.release, end)], band.inner(0.7), legend))
            @if let Some(late) = self.timeline.lateness(self.shop, id) {
                @let overdue = (late > 0).then(|| Span::new(end - late, end));
                (self.figure(&signed_length(&self.shop.clock, late), "lateness", late > 0, band))
                (self.strip(ChartMark::Late, overdue, band.below_bar(), legend))
            }
        }
    }

    /// Dates that are a few pixels apart share a mark, and missed ones lie on top.
    fn due_dates(
        &self,
        jobs: impl IntoIterator<Item = JobId>,
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Markup {
        const PIXELS_APART: f64 = 4.0;
        let placed = |job: JobId| {
            let due = self.shop[job].due.filter(|&due| self.is_in_sight(Span::new(due, due)))?;
            let mark = if self.timeline.is_late(self.shop, job) {
                ChartMark::Missed
            } else {
                ChartMark::Due
            };
            Some((mark, due, self.shop[job].name.as_str()))
        };
        let mut dues = Vec::from_iter(jobs.into_iter().filter_map(placed));
        dues.sort_unstable();
        legend.marks.extend(dues.iter().map(|&(mark, ..)| mark));
        let place = |&(mark, due, _): &(ChartMark, Ticks, &str)| {
            (mark, (self.x(due) / PIXELS_APART).round())
        };
        let diamond = |alike: &[(ChartMark, Ticks, &str)]| {
            let ((mark, due, _), last) = (alike[0], alike[alike.len() - 1].1);
            let names = listed(&Vec::from_iter(alike.iter().map(|&(.., name)| name)), 6);
            let when = if last == due { "due" } else { "due from" };
            let tooltip = format!("{when} {}: {names}", figures::due(&self.shop.clock, due));
            mark.diamond(self.x(due), band.middle(), &clipped(&tooltip, 240))
        };
        html! { @for alike in dues.chunk_by(|one, next| place(one) == place(next)) { (diamond(alike)) } }
    }

    fn name(&self, name: &str, band: PixelBand) -> Markup {
        let shown = clipped(name, ((self.indent - 16.0) / CHARACTER).round() as usize);
        html! {
            text x=(self.indent - 8.0) y=(band.baseline()) text-anchor="end" {
                (shown)
                @if shown != name { title { (name) } }
            }
        }
    }

    /// The number on the right of a lane.
    fn figure(&self, figure: &str, meaning: &str, is_bad: bool, band: PixelBand) -> Markup {
        html! {
            text x=(self.width - 4.0) y=(band.baseline()) text-anchor="end" font-size="11"
                fill=[is_bad.then_some(RED)] opacity=[(!is_bad).then_some(0.75)] {
                (figure)
                title { (meaning) }
            }
        }
    }
}
