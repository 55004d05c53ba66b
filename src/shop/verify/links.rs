//! Rules 3, 8 and 9: releases, deadlines, and what ties an operation to those that it waits for.

use super::Verifier;
use super::turns::{OperationOrBatch, OperationsAndBatches, duration};
use crate::shop::{Amount, MachineId, ONE, Placement, Span, Ticks};

impl Verifier<'_> {
    pub(super) fn dates(&mut self, placement: &Placement) {
        let (shop, &Placement { operation: id, start, end, .. }) = (self.shop, placement);
        let job = &shop[shop[id].job];
        let release = shop[id].release.max((id == job.first()).then_some(job.release));
        if let Some(release) = release.filter(|&release| release > 0 && start < release) {
            let (start, release) = (self.at(start), self.at(release));
            self.report(placement, format!("starts at {start}, before its release at {release}"));
        }
        if let Some(deadline) = job.deadline.filter(|&deadline| id == job.last() && end > deadline)
        {
            let (end, deadline) = (self.at(end), shop.clock.describe_due(deadline));
            self.report(placement, format!("ends at {end}, after the deadline at {deadline}"));
        }
    }

    pub(super) fn links(
        &mut self,
        placement: &Placement,
        turn: &OperationOrBatch,
        turns: &OperationsAndBatches,
    ) {
        let (shop, id, start) = (self.shop, placement.operation, placement.start);
        for (before, its_turn) in shop.predecessors(id).filter_map(|before| turns.of(before)) {
            let operation = &shop[before.operation];
            let transport = self.transport(before.machine, placement.machine);
            let gap = operation.wait + transport;
            let may_overlap = operation.job == shop[id].job
                && [before, placement].iter().all(|it| shop[it.machine].batch.is_none());
            if let Some(share) = operation.transfer.filter(|_| may_overlap) {
                self.transfer(its_turn, turn, share, gap);
            } else if start < before.end + gap {
                let event = match (operation.wait, transport) {
                    (0, 0) => "ends",
                    (_, 0) => "has waited",
                    _ => "has arrived",
                };
                let (start, ready) = (self.at(start), self.at(before.end + gap));
                let before = shop.describe(before.operation);
                self.report(
                    placement,
                    format!("starts at {start}, before {before} {event} at {ready}"),
                );
            }
            let limit = operation.max_wait.map(|wait| before.end + wait);
            let limit = limit.filter(|&limit| shop.now <= limit && shop[id].pin.end.is_none());
            if let Some(limit) = limit.filter(|&limit| start > limit) {
                let (start, limit, before) =
                    (self.at(start), self.at(limit), shop.describe(before.operation));
                self.report(
                    placement,
                    format!("starts at {start}, but {before} can wait only until {limit}"),
                );
            }
        }
    }

    fn transfer(
        &mut self,
        supplier: &OperationOrBatch,
        receiver: &OperationOrBatch,
        share: Amount,
        gap: Ticks,
    ) {
        let (shop, before, next) = (self.shop, supplier.first(), receiver.first());
        let name = shop.describe(before.operation);
        if [before, next].iter().any(|it| shop[it.operation].pin.end.is_some()) {
            if next.start < before.start || next.end < before.end {
                self.report(next, format!("starts or ends before {name} does"));
            }
            return;
        }
        let [Some(supplied), Some(received)] =
            [before, next].map(|it| duration(shop, self.schedule, it))
        else {
            return;
        };
        let first_part = tick_of_work(&supplier.spans(shop), self.part(share, supplied) - 1);
        let ready = first_part.map_or(before.end, |tick| tick + 1) + gap;
        if next.start < ready {
            let (start, ready) = (self.at(next.start), self.at(ready));
            self.report(next, format!("starts at {start}, before the first transfer batch of {name} is there at {ready}"));
        }
        let last_part = tick_of_work(&receiver.spans(shop), received - self.part(share, received));
        let begins = last_part.unwrap_or(next.start);
        if begins < before.end + gap {
            let (begins, ready) = (self.at(begins), self.at(before.end + gap));
            self.report(next, format!("needs the last transfer batch of {name} at {begins}, but it is there at {ready}"));
        }
    }

    /// That share of the work, rounded up to a second.
    fn part(&self, share: Amount, work: Ticks) -> Ticks {
        let clock = self.shop.clock;
        let [per_unit, seconds] = [clock.ticks_per_unit, clock.unit.seconds()].map(|it| it as u128);
        let ticks = (share as u128 * work as u128).div_ceil(ONE as u128);
        work.min(((ticks * seconds).div_ceil(per_unit) * per_unit).div_ceil(seconds) as Ticks)
    }

    fn transport(&self, from: MachineId, to: MachineId) -> Ticks {
        let [source, target] = [from, to].map(|it| &self.shop[it]);
        let is_one_place = source.place.is_some() && source.place == target.place;
        let rule = self.shop.transport.iter().filter(|_| from != to).find(|rule| {
            [(&rule.from, source), (&rule.to, target)].into_iter().all(|(name, machine)| {
                name.as_ref().map_or(!is_one_place, |name| {
                    machine.place.iter().chain([&machine.name]).any(|it| it == name)
                })
            })
        });
        rule.map_or(0, |rule| rule.time)
    }
}

/// When the tick of work begins that has `done` ticks before it.
fn tick_of_work(spans: &[Span], mut done: Ticks) -> Option<Ticks> {
    spans.iter().find_map(|span| {
        done -= span.length();
        (done < 0).then_some(span.end + done)
    })
}
