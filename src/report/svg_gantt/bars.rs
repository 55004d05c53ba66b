//! The operations: a bar with a label and a tooltip for each, or a few strips for all of a lane.

use maud::{Markup, html};

use super::layout::SvgGantt;
use super::marks::{ChartLegend, ChartMark, PixelBand, text_width};
use crate::report::figures::{length, moment, operation};
use crate::report::line::clipped;
use crate::report::svg::pixels;
use crate::report::timeline::{GanttRows, Slot};
use crate::shop::{OperationId, Span};

/// Light enough for dark labels, and none so red that it could mean late.
const FILLS: [&str; 14] = [
    "#8fc1f0", "#f7c57e", "#9bd6a3", "#c6b0ee", "#f1df7c", "#7fd6d2", "#e9b3d6", "#bfd67f",
    "#a9b6f2", "#dcbf9f", "#b4e3f2", "#86c2ab", "#d9d2b0", "#b7c4d3",
];
const LABEL: &str = "#1c2430";

impl SvgGantt<'_> {
    pub(super) fn bar(&self, id: OperationId, band: PixelBand, legend: &mut ChartLegend) -> Markup {
        let Slot { setup_start, start, end, .. } = *self.timeline.slot(id);
        let name = self.timeline.lane_of(self.shop, self.by.other(), id);
        let (whole, bar) = (Span::new(start, end), band.inner(0.7));
        let pieces = self.pieces(id, whole);
        let is_faded = self.moved.is_some_and(|moved| !moved[id.index()]);
        html! {
            g opacity=[is_faded.then_some(0.5)] {
                title { (clipped(&self.tooltip(id), 240)) }
                @if self.has(ChartMark::Setup, id) {
                    @let setup = self.pieces(id, Span::new(setup_start, start));
                    (self.strip(ChartMark::Setup, setup, band.inner(0.3), legend))
                }
                @if pieces != [whole] {
                    (self.strip(ChartMark::Paused, [whole], band.inner(1.5 / band.height), legend))
                }
                @for piece in pieces.iter().filter(|&&piece| self.is_in_sight(piece)) {
                    @let (left, right) = (self.x(piece.start), self.x(piece.end));
                    rect x=(pixels(left)) y=(pixels(bar.top))
                        width=(pixels((right - left).max(0.6))) height=(pixels(bar.height))
                        fill=(FILLS[name % FILLS.len()])
                        stroke=(LABEL) stroke-opacity="0.45" stroke-width="0.5" {}
                }
                (self.label(name, &pieces, band, legend).unwrap_or_default())
                @for (mark, band) in [(ChartMark::Moved, band.above_bar()), (ChartMark::Late, band.below_bar())] {
                    @if self.has(mark, id) { (self.strip(mark, pieces.clone(), band, legend)) }
                }
            }
        }
    }

    /// In the widest piece: the whole name, else the short one, else none.
    fn label(
        &self,
        name: usize,
        pieces: &[Span],
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Option<Markup> {
        let edges = pieces.iter().map(|piece| (self.x(piece.start), self.x(piece.end)));
        let (left, right) =
            edges.max_by(|one, other| (one.1 - one.0).total_cmp(&(other.1 - other.0)))?;
        let names = self.timeline.names(self.by.other());
        let (full, short) = (&names.full[name], &names.short[name]);
        let label = [full, short]
            .into_iter()
            .find(|label| 0.9 * text_width(label) + 2.0 <= right - left)?;
        if label != full {
            legend.short_label.get_or_insert_with(|| format!("{short} is {}", clipped(full, 24)));
        }
        Some(html! {
            text x=(pixels(left.midpoint(right))) y=(pixels(band.baseline() - 0.5))
                text-anchor="middle" font-size="10" fill=(LABEL) { (label) }
        })
    }

    /// A lane's operations without detail.
    pub(super) fn joined_bars(
        &self,
        ids: &[OperationId],
        band: PixelBand,
        legend: &mut ChartLegend,
    ) -> Markup {
        let bands = [
            (ChartMark::Setup, band.inner(0.3)),
            (ChartMark::Work, band.inner(0.7)),
            (ChartMark::Moved, band.above_bar()),
            (ChartMark::Late, band.below_bar()),
        ];
        let spans = |mark| {
            ids.iter().filter(move |&&id| self.has(mark, id)).flat_map(move |&id| {
                let Slot { setup_start, start, end, .. } = *self.timeline.slot(id);
                let (from, to) =
                    if mark == ChartMark::Setup { (setup_start, start) } else { (start, end) };
                self.pieces(id, Span::new(from, to))
            })
        };
        html! { @for (mark, band) in bands { (self.strip(mark, spans(mark), band, legend)) } }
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

    fn has(&self, mark: ChartMark, id: OperationId) -> bool {
        let on_machine = self.by == GanttRows::Machine;
        match mark {
            ChartMark::Setup => on_machine && self.timeline.slot(id).setup > 0,
            ChartMark::Late => on_machine && self.timeline.is_late(self.shop, self.shop[id].job),
            ChartMark::Moved => self.moved.is_some_and(|moved| moved[id.index()]),
            _ => true,
        }
    }

    /// The parts of an operation's `span` between its machine's breaks.
    fn pieces(&self, id: OperationId, span: Span) -> Vec<Span> {
        let calendar = &self.shop[self.timeline.slot(id).machine].calendar;
        let breaks =
            if self.shop[id].pin.end.is_some() { vec![] } else { self.breaks(calendar, span) };
        let starts = [span.start].into_iter().chain(breaks.iter().map(|pause| pause.end));
        let ends = breaks.iter().map(|pause| pause.start).chain([span.end]);
        let pieces = starts.zip(ends).map(|(start, end)| Span::new(start, end));
        pieces.filter(|piece| piece.length() > 0 || breaks.is_empty()).collect()
    }

    fn tooltip(&self, id: OperationId) -> String {
        let (shop, clock) = (self.shop, &self.shop.clock);
        let Slot { machine, setup, start, end, .. } = *self.timeline.slot(id);
        let (what, from, to) = (operation(shop, id), moment(clock, start), moment(clock, end));
        let late = self.timeline.lateness(shop, shop[id].job).filter(|&late| late > 0);
        let facts = [
            Some(format!("{what} on {}: {from} to {to}", shop[machine].name)),
            (setup > 0).then(|| format!("setup {}", length(clock, setup))),
            late.map(|late| format!("job late by {}", length(clock, late))),
        ];
        Vec::from_iter(facts.into_iter().flatten()).join("; ")
    }
}
