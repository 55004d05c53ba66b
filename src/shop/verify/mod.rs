//! The rules of a valid schedule, checked without any of the code that builds schedules.

mod links;
mod machines;
mod metrics;
mod resources;
#[cfg(test)]
mod tests;
mod turns;
mod working_time;

use std::fmt;

pub use self::metrics::verified_metrics;
use self::turns::{OperationOrBatch, OperationsAndBatches, in_order};
use self::working_time::{total, working_time, works_at};
use super::{Placement, Schedule, Shop, Ticks};
use crate::text::printable;

/// One way in which a schedule breaks its shop's rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation(String);

impl Violation {
    pub(crate) fn new(what: impl AsRef<str>) -> Self {
        Self(printable(what.as_ref()).into_owned())
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Every way in which `schedule` breaks the rules of `shop`; none if it is valid.
pub fn verify(shop: &Shop, schedule: &Schedule) -> Vec<Violation> {
    let mut verifier = Verifier { shop, schedule, violations: Vec::new() };
    let mut listed = verifier.each_once();
    listed.sort_by_key(|placement| placement.machine);
    let ordered = in_order(shop, listed.clone());
    let turns = OperationsAndBatches::new(shop, schedule, &ordered);
    for (placement, turn) in shop.operation_ids().filter_map(|id| turns.of(id)) {
        verifier.duration(placement, turn);
        verifier.dates(placement);
        verifier.links(placement, turn, &turns);
        verifier.pin(placement);
    }
    let queues = turns.all.chunk_by(|one, next| one.first().machine == next.first().machine);
    for (listed, queue) in listed.chunk_by(|one, next| one.machine == next.machine).zip(queues) {
        verifier.listing(listed);
        verifier.machine_order(queue);
    }
    verifier.resources(&turns.all);
    verifier.violations
}

struct Verifier<'a> {
    shop: &'a Shop,
    schedule: &'a Schedule,
    violations: Vec<Violation>,
}

impl Verifier<'_> {
    /// Rule 1. Gives each operation's first placement, as they are listed.
    fn each_once(&mut self) -> Vec<Placement> {
        let (shop, schedule) = (self.shop, self.schedule);
        let (mut listed, mut is_placed) = (Vec::new(), vec![false; shop.operations.len()]);
        for placement @ &Placement { operation, machine, start, .. } in &schedule.placements {
            if operation.index() >= is_placed.len() || machine.index() >= shop.machines.len() {
                self.violations.push(Violation::new("an operation belongs to another shop"));
                continue;
            }
            if std::mem::replace(&mut is_placed[operation.index()], true) {
                self.report(placement, "appears more than once");
                continue;
            }
            listed.push(*placement);
            let name = &shop[machine].name;
            if shop[operation].duration_on(machine).is_none() {
                self.report(placement, format!("cannot run on `{name}`"));
            } else if !schedule.meets_needs(shop, placement) {
                let needs =
                    Vec::from_iter(shop.needs(operation, machine).map(|it| it.into_owned()));
                let given = self.names(&schedule.allocation(operation).resources, ", ");
                self.report(
                    placement,
                    format!("needs {} on `{name}`, but has {given}", self.describe_needs(&needs)),
                );
            }
            if start < 0 {
                self.report(placement, format!("starts at {}, before time 0", self.at(start)));
            }
        }
        for id in shop.operation_ids().filter(|id| !is_placed[id.index()]) {
            self.violations.push(Violation::new(format!("{} is missing", shop.describe(id))));
        }
        listed
    }

    /// Rule 2. In a batch, each member takes as long as the longest.
    fn duration(
        &mut self,
        placement @ &Placement { start, end, .. }: &Placement,
        turn: &OperationOrBatch,
    ) {
        let (shop, first, duration) = (self.shop, turn.first(), turn.duration);
        let (operation, machine) = (&shop[placement.operation], &shop[placement.machine]);
        if operation.pin.end.is_some() || turns::duration(shop, self.schedule, placement).is_none()
        {
            return;
        }
        if first != placement && (end != first.end || shop[first.operation].pin.end.is_some()) {
            if end != first.end {
                let (first, end) = (shop.describe(first.operation), self.at(first.end));
                self.report(
                    placement,
                    format!("is in one batch with {first}, but does not end with it at {end}"),
                );
            }
            return;
        }
        let (spans, has_needs) = (&turn.work.spans, !turn.work.uses.is_empty());
        let is_worked = |tick| match has_needs {
            true => spans.iter().any(|span| (span.start..span.end).contains(&tick)),
            false => works_at(&machine.calendar, tick),
        };
        let given = match has_needs {
            _ if duration == 0 || end < start => end - start,
            true => total(spans, start),
            false => working_time(&machine.calendar, start, end),
        };
        let (name, or_resource) = (&machine.name, if has_needs { " or a resource" } else { "" });
        if duration > 0 && !is_worked(start) && (end > start || !has_needs) {
            self.report(
                placement,
                format!("starts at {}, when `{name}`{or_resource} is not working", self.at(start)),
            );
        }
        if given != duration {
            let (from, to) = (self.at(start), self.at(end));
            let [given, duration] = [given, duration].map(|time| shop.clock.in_units(time));
            self.report(
                placement,
                format!("takes {duration} on `{name}`, but gets {given} from {from} to {to}"),
            );
        } else if duration > 0 && !is_worked(end - 1) {
            self.report(
                placement,
                format!("ends at {}, later than its work is done", self.at(end)),
            );
        } else if !operation.pausable && end - start > duration {
            self.report(
                placement,
                format!("cannot pause, but `{name}`{or_resource} stops while it runs"),
            );
        }
    }

    /// Rule 5.
    fn pin(&mut self, placement: &Placement) {
        let (shop, pin) = (self.shop, self.shop[placement.operation].pin);
        if let Some(pinned) = pin.machine.filter(|&pinned| pinned != placement.machine) {
            let (actual, pinned) = (&shop[placement.machine].name, &shop[pinned].name);
            self.report(placement, format!("runs on `{actual}`, but is pinned to `{pinned}`"));
        }
        let pinned = &shop[placement.operation].pinned_resources;
        let actual = &self.schedule.allocation(placement.operation).resources;
        if !pinned.is_empty() && pinned != actual {
            let [actual, pinned] = [actual, pinned].map(|it| self.names(it, ", "));
            self.report(placement, format!("has {actual}, but is pinned to {pinned}"));
        }
        for (verb, pinned, actual) in
            [("start", pin.start, placement.start), ("end", pin.end, placement.end)]
        {
            if let Some(pinned) = pinned.filter(|&pinned| pinned != actual) {
                let (actual, pinned) = (self.at(actual), self.at(pinned));
                self.report(
                    placement,
                    format!("{verb}s at {actual}, but is pinned to {verb} at {pinned}"),
                );
            }
        }
        if pin.start.is_none() && shop.now > 0 && placement.start < shop.now {
            let (start, now) = (self.at(placement.start), self.at(shop.now));
            self.report(placement, format!("starts at {start}, before `now` at {now}"));
        }
    }

    fn at(&self, time: Ticks) -> String {
        self.shop.clock.describe(time)
    }

    fn report(&mut self, placement: &Placement, what: impl fmt::Display) {
        let operation = self.shop.describe(placement.operation);
        self.violations.push(Violation::new(format!("{operation} {what}")));
    }
}
