//! How early each operation could run if it had the machines to itself.

use super::{OperationId, Shop, Span};

impl Shop {
    /// By operation, the earliest start and the earliest end on any usable machine.
    ///
    /// Fails with the first operation that cannot run at all once its job lets it.
    pub(super) fn earliest_spans(&self) -> Result<Vec<Span>, Stuck> {
        let mut spans = vec![Span::new(0, 0); self.operations.len()];
        for id in self.parts_first().into_iter().flat_map(|job| self[job].operation_ids()) {
            let operation = &self[id];
            let floor = if operation.pin.start.is_some() { 0 } else { self.now };
            let ready = (self.predecessors(id))
                .map(|before| spans[before.index()].end + self[before].wait)
                .fold(self[operation.job].release.max(floor), i64::max);
            let runs = self.usable(id).filter_map(|on| match operation.pin.start {
                Some(start) => self.pinned_span(id, on).filter(|_| ready <= start),
                None => self[on.machine].calendar.earliest(ready, on.duration, operation.pausable),
            });
            spans[id.index()] = runs
                .reduce(|one, other| Span::new(one.start.min(other.start), one.end.min(other.end)))
                .ok_or(Stuck { operation: id, ready })?;
        }
        Ok(spans)
    }
}

/// An operation that is ready only after its pin, or after the last stretch that would hold it.
#[derive(Clone, Copy, Debug)]
pub struct Stuck {
    pub operation: OperationId,
    pub ready: super::Ticks,
}
