//! What lies between an operation and the next: transport, and transfer batches.

use super::{Amount, Machine, MachineId, ONE, Shop, Ticks};

impl Shop {
    /// The clock time from one machine to the next. It compares names, so a search keeps a table.
    pub(crate) fn transport_time(&self, from: MachineId, to: MachineId) -> Ticks {
        if from == to {
            return 0;
        }
        let (from, to) = (&self[from], &self[to]);
        let wildcards_apply = from.place.is_none() || from.place != to.place;
        let matches = |pattern: &Option<String>, machine: &Machine| match pattern {
            None => wildcards_apply,
            Some(name) => *name == machine.name || *pattern == machine.place,
        };
        let rule = self.transport.iter().find(|it| matches(&it.from, from) && matches(&it.to, to));
        rule.map_or(0, |rule| rule.time)
    }

    /// That share of the work, rounded up to a second, and at most all of it.
    pub(crate) fn share_of(&self, share: Amount, work: Ticks) -> Ticks {
        let second = (self.clock.ticks_per_unit / self.clock.unit.seconds()).max(1);
        let seconds = (share as u128 * work as u128).div_ceil(ONE as u128 * second as u128);
        work.min(seconds as Ticks * second)
    }
}
