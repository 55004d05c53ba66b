//! The part of a schedule that a chart shows, and how its time maps to columns.

use std::ops::Range;
use std::sync::Arc;

use crate::report::lanes::GanttRows;
use crate::report::timeline::IndexedSchedule;
use crate::shop::{OperationId, Shop, Span, Ticks};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GanttView {
    pub by: GanttRows,
    pub lanes: Range<usize>,
    pub span: Span,
    /// In columns, with the names on the left and the figures on the right.
    pub width: usize,
    /// The rows that a lane takes. Of more than one, the first is left blank.
    pub pitch: usize,
    /// For each operation whether it stands out, if any are to.
    pub highlighted: Option<Arc<[bool]>>,
    pub picked: Option<OperationId>,
}

impl GanttView {
    pub fn whole(shop: &Shop, timeline: &IndexedSchedule, width: usize) -> Self {
        let (lanes, span) = (0..timeline.lane_count(shop, GanttRows::Machine), timeline.extent);
        Self {
            by: GanttRows::Machine,
            lanes,
            span,
            width,
            pitch: 1,
            highlighted: None,
            picked: None,
        }
    }

    pub(super) fn emphasis(&self, operation: OperationId) -> BarEmphasis {
        match &self.highlighted {
            None => BarEmphasis::Normal,
            Some(highlighted) if highlighted[operation.index()] => BarEmphasis::Highlighted,
            Some(_) => BarEmphasis::Faded,
        }
    }
}

/// A column may be a fraction of a tick, or a great many.
#[derive(Clone, Copy, Debug)]
pub struct TimeScale {
    pub span: Span,
    pub columns: usize,
}

impl TimeScale {
    /// The time at the middle of `column`.
    pub fn time(self, column: usize) -> Ticks {
        self.edge(column).midpoint(self.edge(column + 1)) as Ticks
    }

    /// When `column` begins.
    pub(super) fn edge(self, column: usize) -> f64 {
        self.span.start as f64 + self.span.length() as f64 * column as f64 / self.columns as f64
    }

    /// Where `time` lies, in columns from the left edge.
    pub fn position(self, time: f64) -> f64 {
        (time - self.span.start as f64) * self.columns as f64 / self.span.length() as f64
    }

    /// The columns that `span` touches. A span of no length that is in sight touches one.
    pub(super) fn columns_of(self, span: Span) -> Range<usize> {
        let is_over = span.end <= self.span.start && span.start < self.span.start;
        let is_to_come = span.start >= self.span.end && span.end > self.span.end;
        if is_over || is_to_come {
            return 0..0;
        }
        let first = (self.position(span.start as f64) as usize).min(self.columns - 1);
        first..(self.position(span.end as f64).ceil() as usize).clamp(first + 1, self.columns)
    }
}

/// How much a bar stands out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BarEmphasis {
    /// In the background, while others are stressed.
    Faded,
    Normal,
    Highlighted,
    Picked,
}
