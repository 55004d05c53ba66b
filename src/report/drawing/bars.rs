//! The operations: a bar with a label and a tooltip for each, or a few paths for a crowd.

use super::legend::Mark;
use super::{Drawing, Row, Sheet, text, width_of};
use crate::report::figures::{length, moment, operation};
use crate::report::markup::{pixels, tag};
use crate::report::{By, Slot, clipped};
use crate::shop::{OperationId, Span};

/// Light enough for dark labels, and none so red that it could mean late.
const FILLS: [&str; 14] = [
    "#8fc1f0", "#f7c57e", "#9bd6a3", "#c6b0ee", "#f1df7c", "#7fd6d2", "#e9b3d6", "#bfd67f",
    "#a9b6f2", "#dcbf9f", "#b4e3f2", "#86c2ab", "#d9d2b0", "#b7c4d3",
];
const LABEL: &str = "#1c2430";

impl Drawing<'_> {
    pub(super) fn draw_bar(&self, id: OperationId, row: Row, sheet: &mut Sheet) {
        let Slot { setup_start, start, end, .. } = *self.timeline.slot(id);
        let name = self.timeline.lane_of(self.shop, self.by.other(), id);
        let mut bar = Sheet::default();
        if self.by == By::Machine && setup_start < start {
            let setup = self.pieces(id, Span::new(setup_start, start));
            self.draw_spans(Mark::Setup, setup.into_iter(), row.inner(0.3), &mut bar);
        }
        let pieces = self.pieces(id, Span::new(start, end));
        if pieces != [Span::new(start, end)] {
            let thread = Row { top: row.middle() - 0.75, height: 1.5 };
            self.draw_spans(Mark::Paused, [Span::new(start, end)].into_iter(), thread, &mut bar);
        }
        for &piece in pieces.iter().filter(|&&piece| self.is_in_sight(piece)) {
            let shape = self.rect(piece, row.inner(0.7)).attr("fill", FILLS[name % FILLS.len()]);
            bar.add(
                shape.attr("stroke", LABEL).attr("stroke-opacity", 0.45).attr("stroke-width", 0.5),
            );
        }
        self.draw_label(name, &pieces, row, &mut bar);
        for (mark, row) in [(Mark::Moved, row.head()), (Mark::Late, row.foot())] {
            if self.has(mark, id) {
                self.draw_spans(mark, pieces.iter().copied(), row, &mut bar);
            }
        }
        sheet.marks.append(&mut bar.marks);
        sheet.shortened = sheet.shortened.take().or(bar.shortened);
        let group = tag("g").child(tag("title").text(self.tooltip(id))).child(bar.drawn);
        let is_faded = self.moved.is_some_and(|moved| !moved[id.index()]);
        sheet.add(if is_faded { group.attr("opacity", 0.5) } else { group });
    }

    /// In the widest piece: the whole name, else the short one, else none.
    fn draw_label(&self, name: usize, pieces: &[Span], row: Row, sheet: &mut Sheet) -> Option<()> {
        let edges = pieces.iter().map(|piece| (self.x(piece.start), self.x(piece.end)));
        let (left, right) =
            edges.max_by(|one, other| (one.1 - one.0).total_cmp(&(other.1 - other.0)))?;
        let names = self.timeline.names(self.by.other());
        let (full, short) = (&names.full[name], &names.short[name]);
        let label =
            [full, short].into_iter().find(|label| 0.9 * width_of(label) + 2.0 <= right - left)?;
        sheet.shortened = (label != full).then(|| format!("{short} is {}", clipped(full, 24)));
        let label = text(left.midpoint(right), row.baseline() - 0.5, label);
        sheet.add(label.attr("text-anchor", "middle").attr("font-size", 10).attr("fill", LABEL));
        Some(())
    }

    pub(super) fn draw_crowd(&self, operations: &[OperationId], row: Row, sheet: &mut Sheet) {
        let bands = [
            (Mark::Setup, row.inner(0.3)),
            (Mark::Work, row.inner(0.7)),
            (Mark::Moved, row.head()),
            (Mark::Late, row.foot()),
        ];
        for (mark, band) in bands {
            let spans = operations.iter().filter(|&&id| self.has(mark, id)).flat_map(|&id| {
                let Slot { setup_start, start, end, .. } = *self.timeline.slot(id);
                let (from, to) =
                    if mark == Mark::Setup { (setup_start, start) } else { (start, end) };
                self.pieces(id, Span::new(from, to))
            });
            self.draw_spans(mark, spans, band, sheet);
        }
    }

    /// One path for spans that are in order. Those that no eye could part are joined.
    pub(super) fn draw_spans(
        &self,
        mark: Mark,
        spans: impl Iterator<Item = Span>,
        Row { top, height }: Row,
        sheet: &mut Sheet,
    ) {
        const FINEST: f64 = 0.25;
        let mut joined: Vec<[f64; 2]> = Vec::new();
        for span in spans.filter(|&span| self.is_in_sight(span)) {
            match joined.last_mut() {
                Some([_, right]) if self.x(span.start) < *right + FINEST => {
                    *right = self.x(span.end)
                }
                _ => joined.push([self.x(span.start), self.x(span.end)]),
            }
        }
        let (top, height) = (pixels(top), pixels(height));
        let outline = |&[left, right]: &[f64; 2]| {
            let width = pixels((right - left).max(FINEST));
            format!("M{} {top}h{width}v{height}h-{width}z", pixels(left))
        };
        if !joined.is_empty() {
            let path = tag("path").attr("d", String::from_iter(joined.iter().map(outline)));
            sheet.add_as(mark, mark.paint(path));
        }
    }

    fn has(&self, mark: Mark, id: OperationId) -> bool {
        let on_machine = self.by == By::Machine;
        match mark {
            Mark::Setup => on_machine && self.timeline.slot(id).setup > 0,
            Mark::Late => on_machine && self.timeline.is_late(self.shop, self.shop[id].job),
            Mark::Moved => self.moved.is_some_and(|moved| moved[id.index()]),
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

impl Row {
    /// The strip above a bar.
    fn head(self) -> Self {
        Self { top: self.top + 0.04 * self.height, height: 0.13 * self.height }
    }

    /// The strip under a bar.
    pub(super) fn foot(self) -> Self {
        Self { top: self.top + 0.83 * self.height, height: 0.13 * self.height }
    }
}
