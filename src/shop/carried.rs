//! What a plan must tell the next day's replan, since the next export cannot.

use super::{OperationId, Pin, Schedule, Shop, Ticks};

impl Shop {
    /// What the planner has pinned of an operation that has not begun, in words.
    pub(crate) fn planners_pin(&self, id: OperationId) -> Option<&'static str> {
        let Pin { machine, start, .. } = self[id].pin;
        let has_begun =
            self[id].is_recorded(self.now) || start.is_some_and(|start| start < self.now);
        match (machine, start) {
            _ if has_begun || !self[id].pinned_by_hand => None,
            (Some(_), Some(_)) => Some("machine and start"),
            (Some(_), None) => Some("machine"),
            (None, start) => start.map(|_| "start"),
        }
    }

    /// When the wait before the operation is over. That is forgotten otherwise, once the finished
    /// operation before it has dropped out of the export.
    pub(crate) fn not_before(&self, id: OperationId, ends: &[Ticks]) -> Option<Ticks> {
        if self.place(id) == 1 {
            return self[id].release;
        }
        let wait = self.operations[id.index() - 1].wait;
        (wait > 0).then(|| ends[id.index() - 1] + wait)
    }
}

impl Schedule {
    /// By operation.
    pub(crate) fn ends(&self, shop: &Shop) -> Vec<Ticks> {
        let mut ends = vec![0; shop.operations.len()];
        self.placements.iter().for_each(|placed| ends[placed.operation.index()] = placed.end);
        ends
    }
}
