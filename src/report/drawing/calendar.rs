//! When a machine does not work.

use super::legend::Mark;
use super::{Drawing, Row, Sheet};
use crate::shop::{Calendar, Span};

impl Drawing<'_> {
    /// Shades a machine's lane.
    pub(super) fn draw_calendar(&self, calendar: &Calendar, row: Row, sheet: &mut Sheet) {
        let closed = self.breaks(calendar, self.span);
        let kinds = [
            (Mark::Closed, &closed[..]),
            (Mark::Overtime, calendar.extra()),
            (Mark::Down, calendar.down()),
        ];
        for (mark, spans) in kinds {
            self.draw_spans(mark, spans.iter().copied(), row, sheet);
        }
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
}
