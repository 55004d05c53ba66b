//! The operations: a bar with a label and a tooltip for each, or a few strips or a load for
//! all of a lane.

use maud::{Markup, html};

use super::layout::SvgGantt;
use super::marks::{ChartLegend, ChartMark, PixelBand, text_width};
use crate::report::figures::{batch_fill, length, listed, moment, operation};
use crate::report::lanes::{Bar, BarKind, GanttRows, Lane};
use crate::report::line::clipped;
use crate::report::svg::pixels;
use crate::report::timeline::Slot;
use crate::shop::{OperationId, Span, Ticks};

/// Light enough for dark labels, and none so red that it could mean late.
const FILLS: [&str; 14] = [
    "#8fc1f0", "#f7c57e", "#9bd6a3", "#c6b0ee", "#f1df7c", "#7fd6d2", "#e9b3d6", "#bfd67f",
    "#a9b6f2", "#dcbf9f", "#b4e3f2", "#86c2ab", "#d9d2b0", "#b7c4d3",
];
const LABEL: &str = "#1c2430";

impl SvgGantt<'_> {
    pub(super) fn bars(&self, lane: &Lane, band: PixelBand, legend: &mut ChartLegend) -> Markup {
        if lane.shows_load {
            return self.load(lane, band.inner(0.8), legend);
        }
        let in_sight = Vec::from_iter(lane.bars.iter().filter(|bar| self.is_in_sight(bar.span)));
        if !self.is_detailed {
            return self.joined_bars(lane, &in_sight, band, legend);
        }
        let operations = in_sight.chunk_by(|one, next| one.operation == next.operation);
        html! { @for bars in operations { (self.operation(lane, bars, band, legend)) } }
    }

    /// The bars of one operation, under one tooltip.
    fn operation(
        &self,
        lane: &Lane,
        bars: &[&Bar],
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Markup {
        let id = bars[0].operation;
        let is_faded = self.moved.is_some() && !self.has(ChartMark::Moved, id);
        html! {
            g opacity=[is_faded.then_some(0.5)] {
                title { (clipped(&self.tooltip(id), 240)) }
                @for &&bar in bars {
                    @let (mark, strip) = mark_of(bar.kind, band);
                    @if bar.kind == BarKind::Work {
                        (self.work(lane, bar, band, legend))
                    } @else {
                        (self.strip(mark, self.pieces(lane, bar), strip, legend))
                    }
                }
            }
        }
    }

    fn work(&self, lane: &Lane, bar: Bar, band: PixelBand, legend: &mut ChartLegend) -> Markup {
        let (id, pieces) = (bar.operation, self.pieces(lane, bar));
        let colour = FILLS[self.timeline.label_of(self.shop, self.by, id) % FILLS.len()];
        // With a transfer batch, a thinner bar leaves the operation before it in sight.
        let is_early = |before| self.timeline.slot(before).end > bar.span.start;
        let overlaps = self.by == GanttRows::Job && self.shop.predecessors(id).any(is_early);
        let inner = band.inner(if overlaps { 0.5 } else { 0.7 });
        html! {
            @if pieces != [bar.span] {
                (self.strip(ChartMark::Paused, [bar.span], band.inner(1.5 / band.height), legend))
            }
            @for piece in pieces.iter().filter(|&&piece| self.is_in_sight(piece)) {
                @let (left, right) = (self.x(piece.start), self.x(piece.end));
                rect x=(pixels(left)) y=(pixels(inner.top))
                    width=(pixels((right - left).max(0.6))) height=(pixels(inner.height))
                    fill=(colour) stroke=(LABEL) stroke-opacity="0.45" stroke-width="0.5" {}
            }
            (self.label(id, &pieces, band, legend).unwrap_or_default())
            @for (mark, band) in [(ChartMark::Moved, band.above_bar()), (ChartMark::Late, band.below_bar())] {
                @if self.has(mark, id) { (self.strip(mark, pieces.clone(), band, legend)) }
            }
        }
    }

    /// In the widest piece: the whole name, else the short one, else none.
    fn label(
        &self,
        id: OperationId,
        pieces: &[Span],
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Option<Markup> {
        let edges = pieces.iter().map(|piece| (self.x(piece.start), self.x(piece.end)));
        let (left, right) =
            edges.max_by(|one, other| (one.1 - one.0).total_cmp(&(other.1 - other.0)))?;
        let fits = |label: &str| 0.9 * text_width(label) + 2.0 <= right - left;
        let (names, name) =
            (self.timeline.names(self.by.other()), self.timeline.label_of(self.shop, self.by, id));
        let (full, short) = (&names.full[name], &names.short[name]);
        let label = self.timeline.batch_label(self.shop, self.by, id, &names.short, fits);
        let label = label.unwrap_or_else(|| if fits(full) { full } else { short }.clone());
        if !fits(&label) {
            return None;
        }
        if label != *full {
            legend.short_label.get_or_insert_with(|| format!("{short} is {}", clipped(full, 24)));
        }
        Some(html! {
            text x=(pixels(left.midpoint(right))) y=(pixels(band.baseline() - 0.5))
                text-anchor="middle" font-size="10" fill=(LABEL) { (label) }
        })
    }

    /// A lane's operations without detail.
    fn joined_bars(
        &self,
        lane: &Lane,
        bars: &[&Bar],
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Markup {
        let kinds = [BarKind::Setup, BarKind::Blocked, BarKind::Transit, BarKind::Work];
        let strips = kinds.map(|kind| (kind, mark_of(kind, band))).into_iter().chain([
            (BarKind::Work, (ChartMark::Moved, band.above_bar())),
            (BarKind::Work, (ChartMark::Late, band.below_bar())),
        ]);
        let spans = |kind, mark| {
            let marked =
                bars.iter().filter(move |bar| bar.kind == kind && self.has(mark, bar.operation));
            marked.flat_map(|&&bar| self.pieces(lane, bar))
        };
        html! { @for (kind, (mark, band)) in strips { (self.strip(mark, spans(kind, mark), band, legend)) } }
    }

    /// The share of its capacity that a lane has in use, in steps of two pixels.
    fn load(&self, lane: &Lane, band: PixelBand, legend: &mut ChartLegend) -> Markup {
        let count = (self.room() / 2.0) as usize;
        let edge = |step| {
            self.span.start + (self.span.length() as f64 * step as f64 / count as f64) as Ticks
        };
        let spans = (0..count).map(|step| Span::new(edge(step), edge(step + 1)));
        let step = |span: Span| {
            let busy = self.timeline.utilisation(self.shop, lane.owner, span).unwrap_or(0.0);
            (self.x(span.start), (50.0 * busy).ceil() / 50.0)
        };
        let mut steps = Vec::from_iter(spans.filter(|span| span.length() > 0).map(step));
        steps.push((self.x(self.span.end), 0.0));
        steps.dedup_by_key(|&mut (_, busy)| busy);
        legend.marks.insert(ChartMark::Load);
        ChartMark::Load.area(&steps, band)
    }

    /// Spans that are in order. Those that no eye could tell apart are joined.
    pub(super) fn strip(
        &self,
        mark: ChartMark,
        spans: impl IntoIterator<Item = Span>,
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Markup {
        const FINEST: f64 = 0.4;
        let mut joined: Vec<[f64; 2]> = Vec::new();
        for span in spans.into_iter().filter(|&span| self.is_in_sight(span)) {
            let (left, right) = (self.x(span.start), self.x(span.end));
            match joined.last_mut() {
                Some([_, last]) if left < *last + FINEST => *last = right.max(*last),
                _ => joined.push([left, right.max(left + FINEST)]),
            }
        }
        if joined.is_empty() {
            return Markup::default();
        }
        legend.marks.insert(mark);
        mark.strip(&joined, band)
    }

    /// Whether the operation's bar has the mark. A batch has it if any member does.
    fn has(&self, mark: ChartMark, id: OperationId) -> bool {
        let is_late = |id: OperationId| self.timeline.is_late(self.shop, self.shop[id].job);
        self.timeline.members(self.by, &id).iter().any(|&id| match mark {
            ChartMark::Late => self.by == GanttRows::Machine && is_late(id),
            ChartMark::Moved => self.moved.is_some_and(|moved| moved[id.index()]),
            _ => true,
        })
    }

    /// The parts of a bar between its pauses.
    fn pieces(&self, lane: &Lane, bar @ Bar { span, .. }: Bar) -> Vec<Span> {
        let breaks = self.breaks(self.timeline.bar_hours(self.shop, lane, bar), span);
        let starts = [span.start].into_iter().chain(breaks.iter().map(|pause| pause.end));
        let ends = breaks.iter().map(|pause| pause.start).chain([span.end]);
        let pieces = starts.zip(ends).map(|(start, end)| Span::new(start, end));
        pieces.filter(|piece| piece.length() > 0 || breaks.is_empty()).collect()
    }

    fn tooltip(&self, id: OperationId) -> String {
        let (shop, clock) = (self.shop, &self.shop.clock);
        let Slot { machine, setup, start, end, leaves, .. } = *self.timeline.slot(id);
        let members = self.timeline.members(self.by, &id);
        let names = Vec::from_iter(members.iter().map(|&id| operation(shop, id)));
        let what = listed(&Vec::from_iter(names.iter().map(String::as_str)), 5);
        let (from, to) = (moment(clock, start), moment(clock, end));
        let late =
            members.iter().filter_map(|&id| self.timeline.lateness(shop, shop[id].job)).max();
        let time = |label, ticks| (ticks > 0).then(|| format!("{label} {}", length(clock, ticks)));
        let resources = self.timeline.resource_names(shop, id);
        let facts = [
            Some(format!("{what} on {}: {from} to {to}", shop[machine].name)),
            (!resources.is_empty()).then(|| format!("with {resources}")),
            self.timeline.batch(id).map(|batch| format!("batch {}", batch_fill(shop, batch))),
            time("setup", setup),
            time("transport", self.timeline.transit(shop, id).length()),
            time("then blocks for", leaves - end),
            time("job late by", late.unwrap_or(0)),
        ];
        Vec::from_iter(facts.into_iter().flatten()).join("; ")
    }
}

/// How a kind of bar is drawn as a strip, and in which part of its lane's band.
fn mark_of(kind: BarKind, band: PixelBand) -> (ChartMark, PixelBand) {
    match kind {
        BarKind::Setup => (ChartMark::Setup, band.inner(0.3)),
        BarKind::Work => (ChartMark::Work, band.inner(0.7)),
        BarKind::Blocked => (ChartMark::Blocked, band.inner(0.4)),
        BarKind::Transit => (ChartMark::Transit, band.inner(0.2)),
    }
}
