//! Rules 4 and 7: one turn at a time on each machine, with its setup, and what a batch may hold.

use super::Verifier;
use super::turns::{OperationOrBatch, position};
use super::working_time::{total, working_time};
use crate::shop::{ONE, Placement, amount_as_number};

impl Verifier<'_> {
    /// `listed` is one machine's work as the schedule lists it.
    pub(super) fn listing(&mut self, listed: &[Placement]) {
        for [first, second] in listed.array_windows() {
            if position(self.shop, second) < position(self.shop, first) {
                let (first, name) =
                    (self.shop.describe(first.operation), &self.shop[first.machine].name);
                self.report(
                    second,
                    format!("is listed after {first}, but runs before it on `{name}`"),
                );
            }
        }
    }

    /// `queue` is one machine's work in order.
    pub(super) fn machine_order(&mut self, queue: &[OperationOrBatch]) {
        let shop = self.shop;
        let mut last_to_leave: Option<&OperationOrBatch> = None;
        for turn in queue.iter().filter(|turn| !shop[turn.first().machine].unlimited) {
            let placement = turn.first();
            if let Some(earlier) = last_to_leave.filter(|it| it.leaves > placement.start) {
                let (other, name) =
                    (shop.describe(earlier.first().operation), &shop[placement.machine].name);
                let (from, to) =
                    (self.at(placement.start), self.at(earlier.leaves.min(placement.end)));
                let what = if earlier.first().end > placement.start {
                    format!("overlaps {other} on `{name}` from {from} to {to}")
                } else {
                    format!(
                        "starts at {from}, but {other} blocks `{name}` until {}",
                        self.at(earlier.leaves)
                    )
                };
                self.report(placement, what);
            } else if turn.setup_length > 0 {
                self.setup(turn);
            }
            self.batch(turn);
            last_to_leave = last_to_leave.filter(|it| it.leaves > turn.leaves).or(Some(turn));
        }
    }

    /// With rule 5 for setups.
    fn setup(&mut self, turn: &OperationOrBatch) {
        let (shop, placement) = (self.shop, turn.first());
        let machine = &shop[placement.machine];
        let (name, length) = (&machine.name, shop.clock.in_units(turn.setup_length));
        if turn.setup.uses.len() < machine.setup_needs.len() {
            let needs = self.describe_needs(&machine.setup_needs);
            let what = format!(
                "needs a setup of {length} on `{name}`, with a `setup_start` and {needs} as `setup_resources`"
            );
            return self.report(placement, what);
        }
        let room_from = |time| match machine.setup_needs[..] {
            [] => working_time(&machine.calendar, time, placement.start),
            _ => total(&turn.setup.spans, time),
        };
        if room_from(turn.free_from) < turn.setup_length {
            let room = shop.clock.in_units(room_from(turn.free_from));
            self.report(
                placement,
                format!("needs a setup of {length} on `{name}`, but gets {room}"),
            );
        } else if shop[placement.operation].pin.start.is_none()
            && room_from(shop.now) < turn.setup_length
        {
            self.report(
                placement,
                format!("needs a setup of {length} that would begin before `now`"),
            );
        }
    }

    fn batch(&mut self, turn: &OperationOrBatch) {
        let (shop, schedule, first) = (self.shop, self.schedule, turn.first());
        let machine = &shop[first.machine];
        let Some(room) = machine.batch.filter(|_| shop[first.operation].pin.end.is_none()) else {
            return;
        };
        let size: i128 = turn.members.iter().map(|it| i128::from(shop[it.operation].size)).sum();
        if size > room.into() {
            let (size, room, name) =
                (size as f64 / ONE as f64, amount_as_number(room), &machine.name);
            self.report(first, format!("is in a batch of size {size}, but `{name}` holds {room}"));
        }
        let resources = |it: &Placement| &schedule.allocation(it.operation).resources;
        for member in &turn.members[1..] {
            for (differs, what) in [
                (shop[member.operation].family != shop[first.operation].family, "another family"),
                (resources(member) != resources(first), "other resources"),
            ] {
                if differs {
                    let first = shop.describe(first.operation);
                    self.report(member, format!("is in one batch with {first}, but has {what}"));
                }
            }
        }
    }
}
