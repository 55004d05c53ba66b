//! The five rules of a valid schedule, checked without any of the code that builds schedules.

#[cfg(test)]
mod tests;
mod working_time;

use std::fmt;

use self::working_time::working_time;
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
    let mut verifier = Verifier { shop, violations: Vec::new() };
    let placed = verifier.each_once(schedule);
    for placement in placed.iter().flatten() {
        verifier.duration(placement);
        verifier.job_order(placement, &placed);
        verifier.pin(placement);
    }
    let mut queues = vec![Vec::new(); shop.machines.len()];
    let mut unlisted = placed;
    for placement in &schedule.placements {
        if let Some(first) = unlisted.get_mut(placement.operation.index()).and_then(Option::take) {
            queues[first.machine.index()].push(first);
        }
    }
    for mut queue in queues {
        verifier.listing(&queue);
        // The sort is stable, so the listing settles ties.
        queue.sort_by_key(|placement| (placement.start, placement.end));
        verifier.machine_order(&queue);
    }
    verifier.violations
}

struct Verifier<'a> {
    shop: &'a Shop,
    violations: Vec<Violation>,
}

impl Verifier<'_> {
    /// Rule 1. Gives each operation's first placement.
    fn each_once(&mut self, schedule: &Schedule) -> Vec<Option<Placement>> {
        let shop = self.shop;
        let mut placed = vec![None; shop.operations.len()];
        for placement @ &Placement { operation, machine, start, .. } in &schedule.placements {
            if operation.index() >= placed.len() || machine.index() >= shop.machines.len() {
                self.violations.push(Violation::new("an operation belongs to another shop"));
                continue;
            }
            if placed[operation.index()].is_some() {
                self.report(placement, "appears more than once");
                continue;
            }
            placed[operation.index()] = Some(*placement);
            if shop[operation].duration_on(machine).is_none() {
                self.report(placement, format!("cannot run on `{}`", shop[machine].name));
            }
            if start < 0 {
                self.report(placement, format!("starts at {}, before time 0", self.at(start)));
            }
        }
        for id in shop.operation_ids().filter(|id| placed[id.index()].is_none()) {
            self.violations.push(Violation::new(format!("{} is missing", shop.describe(id))));
        }
        placed
    }

    /// Rule 2.
    fn duration(&mut self, placement @ &Placement { start, end, .. }: &Placement) {
        let (operation, machine) = (&self.shop[placement.operation], &self.shop[placement.machine]);
        let Some(duration) = operation.duration_on(placement.machine) else { return };
        if operation.pin.end.is_some() {
            return;
        }
        let works_at = |tick| working_time(&machine.calendar, tick, tick + 1) == 1;
        let given = if duration == 0 || end < start {
            end - start
        } else {
            working_time(&machine.calendar, start, end)
        };
        let name = &machine.name;
        if duration > 0 && !works_at(start) {
            self.report(
                placement,
                format!("starts at {}, when `{name}` is not working", self.at(start)),
            );
        }
        if given != duration {
            let (from, to) = (self.at(start), self.at(end));
            let [given, duration] = [given, duration].map(|time| self.shop.clock.in_units(time));
            self.report(
                placement,
                format!("takes {duration} on `{name}`, but gets {given} from {from} to {to}"),
            );
        } else if duration > 0 && !works_at(end - 1) {
            self.report(
                placement,
                format!("ends at {}, later than its work is done", self.at(end)),
            );
        } else if !operation.pausable && end - start > duration {
            self.report(placement, format!("cannot pause, but `{name}` stops while it runs"));
        }
    }

    /// Rule 3.
    fn job_order(&mut self, placement: &Placement, placed: &[Option<Placement>]) {
        let (shop, id, start) = (self.shop, placement.operation, placement.start);
        let job = &shop[shop[id].job];
        let release = shop[id].release.max((id == job.first()).then_some(job.release));
        if let Some(release) = release.filter(|&release| release > 0 && start < release) {
            let (start, release) = (self.at(start), self.at(release));
            self.report(placement, format!("starts at {start}, before its release at {release}"));
        }
        for before in shop.predecessors(id).filter_map(|before| placed[before.index()]) {
            let wait = shop[before.operation].wait;
            if start < before.end + wait {
                let event = if wait == 0 { "ends" } else { "has waited" };
                let (start, ready) = (self.at(start), self.at(before.end + wait));
                let before = shop.describe(before.operation);
                self.report(
                    placement,
                    format!("starts at {start}, before {before} {event} at {ready}"),
                );
            }
        }
    }

    fn listing(&mut self, listed: &[Placement]) {
        for [first, second] in listed.array_windows() {
            if (second.start, second.end) < (first.start, first.end) {
                let (first, name) =
                    (self.shop.describe(first.operation), &self.shop[first.machine].name);
                self.report(
                    second,
                    format!("is listed after {first}, but runs before it on `{name}`"),
                );
            }
        }
    }

    /// Rule 4, and rule 5 for setups. `queue` is one machine's work in order.
    fn machine_order(&mut self, queue: &[Placement]) {
        let shop = self.shop;
        let mut last_to_end: Option<&Placement> = None;
        for (place, placement) in queue.iter().enumerate() {
            if let Some(longest) = last_to_end.filter(|earlier| earlier.end > placement.start) {
                let (other, name) =
                    (shop.describe(longest.operation), &shop[placement.machine].name);
                let (from, to) =
                    (self.at(placement.start), self.at(longest.end.min(placement.end)));
                self.report(placement, format!("overlaps {other} on `{name}` from {from} to {to}"));
            } else {
                self.setup(queue[..place].last(), placement);
            }
            last_to_end =
                last_to_end.filter(|earlier| earlier.end > placement.end).or(Some(placement));
        }
    }

    fn setup(&mut self, previous: Option<&Placement>, placement: &Placement) {
        let shop = self.shop;
        let (operation, machine) = (&shop[placement.operation], &shop[placement.machine]);
        let from = match previous {
            Some(previous) => shop[previous.operation].family,
            None if machine.setups.initial.is_some() => machine.setups.initial,
            None => return,
        };
        let to = operation.family;
        let rule = machine.setups.rules.iter().find(|rule| {
            if from.is_some() && from == to {
                (rule.from, rule.to) == (from, to)
            } else {
                (rule.from.is_none() || rule.from == from) && (rule.to.is_none() || rule.to == to)
            }
        });
        let Some(setup) = rule.map(|rule| rule.time).filter(|&time| time > 0) else { return };

        let free = previous.map_or(0, |previous| previous.end);
        let room_from = |time| working_time(&machine.calendar, time, placement.start);
        let (name, length) = (&machine.name, shop.clock.in_units(setup));
        if room_from(free) < setup {
            let room = shop.clock.in_units(room_from(free));
            self.report(
                placement,
                format!("needs a setup of {length} on `{name}`, but gets {room}"),
            );
        } else if operation.pin.start.is_none() && room_from(shop.now) < setup {
            self.report(
                placement,
                format!("needs a setup of {length} that would begin before `now`"),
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
