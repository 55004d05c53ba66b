//! A lane with too many operations for bars, in which a column shows how busy it is.

use super::cells::{Cell, Tone};
use super::{Scale, Subject};
use crate::report::By;
use crate::shop::{MachineId, OperationId, Span, Ticks};

pub fn cells(subject: Subject, lane: usize, in_sight: &[OperationId], scale: Scale) -> Vec<Cell> {
    let Subject { shop, timeline, view } = subject;
    let slot = |&operation: &OperationId| timeline.slot(operation);
    let cell = |column: usize| {
        let [start, end] = [column, column + 1].map(|column| scale.edge(column) as Ticks);
        let span = Span::new(start, end.max(start + 1));
        let rest = &in_sight[in_sight.partition_point(|id| slot(id).end <= span.start)..];
        let within = &rest[..rest.partition_point(|id| slot(id).start < span.end)];
        let busy = match view.by {
            By::Machine => timeline.utilisation(shop, MachineId::new(lane), span),
            By::Job => {
                let overlap = |id| slot(id).end.min(span.end) - slot(id).start.max(span.start);
                Some(within.iter().map(overlap).sum::<Ticks>() as f64 / span.length() as f64)
            }
        };
        match (busy, within.iter().map(|&id| view.stress(id)).max()) {
            (None, _) => Cell::Closed,
            (Some(0.0), _) => Cell::Idle,
            (Some(busy), tone) => Cell::Crowd(
                (100.0 * busy).round() as u8,
                tone.unwrap_or(if view.stressed.is_some() { Tone::Muted } else { Tone::Normal }),
            ),
        }
    };
    (0..scale.columns).map(cell).collect()
}
