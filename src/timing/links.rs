//! The rules between an operation and each that waits for it: transport, transfer batches, limits on
//! waiting, and blocking.

use super::ready::ReadyTimes;
use super::rules::TimingData;
use super::timetable::Timetable;
use crate::shop::{Amount, MachineId, OperationId, Shop, Span, Ticks};

/// The share of `before` that moves on ahead to `next`, if one does between these machines.
#[inline]
pub(super) fn transfer(
    shop: &Shop,
    [before, next]: [OperationId; 2],
    machines: [MachineId; 2],
) -> Option<Amount> {
    let is_batched = || machines.iter().any(|&machine| shop[machine].batch.is_some());
    shop[before].transfer.filter(|_| shop[before].job == shop[next].job && !is_batched())
}

impl Timetable {
    /// When the operation's release and its predecessors, which must have times, let it run.
    #[inline]
    pub fn ready_on(
        &self,
        rules: impl TimingData,
        id: OperationId,
        machine: MachineId,
    ) -> ReadyTimes {
        let (shop, mut ready) = (rules.shop(), ReadyTimes::at(rules.operation(id).release));
        for before in rules.before(id) {
            let (span, from) = (self.span(before), self.machine_of(before));
            let gap = rules.operation(before).wait + rules.transport(from, machine);
            let start = match transfer(shop, [before, id], [from, machine]) {
                None => span.end + gap,
                Some(_) if shop[before].pin.end.or(shop[id].pin.end).is_some() => {
                    ready.end = span.end;
                    span.start
                }
                Some(share) => {
                    ready.last_share = Some((share, span.end + gap));
                    self.share_done(rules, before, share) + gap
                }
            };
            if start >= ready.start {
                (ready.start, ready.behind) = (start, Some(before));
            }
        }
        ready
    }

    /// By how much the operation's times are too early for its release and its predecessors.
    pub fn too_early_by(
        &self,
        rules: impl TimingData,
        id: OperationId,
        ready: ReadyTimes,
    ) -> Ticks {
        let span = self.span(id);
        let start = ReadyTimes { end: 0, ..ready }.start_of(rules, self.work(rules.shop(), id));
        (start - span.start).max(ready.end - span.end).max(0)
    }

    /// When `before` has done the first of the parts that `next` waits for.
    pub fn sent(&self, rules: impl TimingData, before: OperationId, next: OperationId) -> Ticks {
        let machines = [before, next].map(|id| self.machine_of(id));
        let share = transfer(rules.shop(), [before, next], machines);
        share.map_or(self.span(before).end, |share| self.share_done(rules, before, share))
    }

    /// When those parts are in transport, which follows the wait. It is empty if there is none.
    pub fn transit(&self, rules: impl TimingData, before: OperationId, next: OperationId) -> Span {
        let start = self.sent(rules, before, next) + rules.operation(before).wait;
        Span::new(start, start + rules.transport(self.machine_of(before), self.machine_of(next)))
    }

    fn share_done(&self, rules: impl TimingData, id: OperationId, share: Amount) -> Ticks {
        let (work, span) = (self.work(rules.shop(), id), self.span(id));
        match rules.shop().share_of(share, work.length) {
            0 => span.end,
            done => span.end.min(work.tick_after(rules, span.start, done - 1) + 1),
        }
    }

    /// The time by which `next` must start, if `before` has a limit on waiting that still holds.
    #[inline]
    pub fn latest_start(
        &self,
        shop: &Shop,
        before: OperationId,
        next: OperationId,
    ) -> Option<Ticks> {
        let limit = self.span(before).end + shop[before].max_wait?;
        (limit >= shop.now && shop[next].pin.end.is_none()).then_some(limit)
    }

    /// Whether the wait and the transport alone take longer than `before` may wait.
    pub fn is_too_far(
        &self,
        rules: impl TimingData,
        before: OperationId,
        next: OperationId,
    ) -> bool {
        let (shop, machines) = (rules.shop(), [before, next].map(|id| self.machine_of(id)));
        let gap = shop[before].wait + rules.transport(machines[0], machines[1]);
        transfer(shop, [before, next], machines).is_none()
            && shop[before].max_wait.is_some_and(|limit| limit < gap)
    }

    /// When the operation leaves its machine, as far as its successors have times.
    #[inline]
    pub fn leaves(&self, rules: impl TimingData, id: OperationId) -> Ticks {
        let end = self.span(id).end;
        self.unblocked_by(rules, id).map_or(end, |next| self.span(next).start.max(end))
    }

    /// The last to start of the successors for which the operation keeps its machine.
    #[inline]
    pub(super) fn unblocked_by(
        &self,
        rules: impl TimingData,
        id: OperationId,
    ) -> Option<OperationId> {
        if !rules.operation(id).blocking {
            return None;
        }
        let timed = rules.after(id).filter(|&next| self.is_timed(next));
        timed.max_by_key(|&next| self.span(next).start)
    }
}
