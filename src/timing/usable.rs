//! Which alternatives an operation can use, and when it would run on one with the shop to itself.

use super::profile::ResourceProfiles;
use super::ready::ReadyTimes;
use super::rules::{OperationTimingData, TimingData};
use super::staffing::{ResourceChooser, UnstaffedWork};
use crate::shop::{Alternative, Operation, OperationId, Shop, Span, Ticks};

impl Shop {
    /// The operation's alternatives, less those that its pin, its size or the calendars rule out.
    pub(crate) fn usable(&self, id: OperationId) -> impl Iterator<Item = Alternative> {
        let OperationTimingData { release, pausable, pinned, .. } = self.operation(id);
        self[id].on.iter().copied().filter(move |&on| {
            let span = || match pinned {
                true => self.pinned_span(id, on),
                false => self[on.machine].calendar.earliest(release, on.duration, pausable),
            };
            let has_room = |room| self[id].size <= room || self[id].pin.end.is_some();
            self[id].pin.machine.is_none_or(|pinned| pinned == on.machine)
                && span().is_some()
                && self[on.machine].batch.is_none_or(has_room)
                && (self.resources.is_empty() || self.staffed_span(id, on, release).is_some())
        })
    }

    /// When the operation would run from `ready` on, if no other work needed its resources.
    pub(super) fn staffed_span(
        &self,
        id: OperationId,
        on: Alternative,
        ready: Ticks,
    ) -> Option<Span> {
        let request = UnstaffedWork::operation(self, id, on, ReadyTimes::at(ready));
        let found = ResourceChooser::default().choose(
            self,
            ResourceProfiles::from_now(self, &[]),
            &request,
        );
        found.map(|(span, _)| span)
    }

    /// When an operation with a pinned start would run on this alternative, if it can.
    pub(crate) fn pinned_span(&self, id: OperationId, on: Alternative) -> Option<Span> {
        let Operation { pin, pausable, .. } = self[id];
        let start = pin.start?;
        if let Some(end) = pin.end {
            return Some(Span::new(start, end));
        }
        let span = self[on.machine].calendar.earliest(start, on.duration, pausable)?;
        (span.start == start).then_some(span)
    }
}
