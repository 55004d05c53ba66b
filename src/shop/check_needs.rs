//! Needs that can never be met, and work that fits no batch.

use super::check::repeated;
use super::{
    Alternative, Amount, Calendar, CheckResult, Machine, MachineId, Need, OperationId, ResourceId,
    Shop, ShopErrorLocation, Ticks, amount_as_number, invalid,
};

/// After so many changes of shift, the search for a common hour gives up and lets the shop pass.
const MAX_SHIFT_CHANGES: usize = 10_000;

impl Shop {
    pub(super) fn check_needs(&self) -> CheckResult {
        for id in self.resource_ids() {
            let mut counts = self[id].members.iter().map(|member| member.count);
            if counts.try_fold(0, Amount::checked_add).is_none_or(|sum| sum > Amount::MAX / 4) {
                let cause = format!("`{}` has too many members to add up", self[id].name);
                return invalid(ShopErrorLocation::Resource(id), cause, "count it in larger units");
            }
        }
        self.machine_ids().try_for_each(|id| self.check_machine(id))?;
        self.operation_ids().try_for_each(|id| self.check_operation(id))
    }

    fn check_machine(&self, id: MachineId) -> CheckResult {
        let Machine { name, setups, setup_needs, batch, unlimited, .. } = &self[id];
        if *unlimited && (batch.is_some() || !setups.rules.is_empty()) {
            let cause = format!("`{name}` is unlimited, so it can have no setups and no `batch`");
            return invalid(
                ShopErrorLocation::Machine(id),
                cause,
                "leave out either those or `unlimited`",
            );
        }
        match self.unmet_need(id, setup_needs.clone()) {
            Some(reason) if setups.rules.iter().any(|rule| rule.time > 0) => {
                let cause = format!("`{name}` can never be set up: {reason}");
                invalid(
                    ShopErrorLocation::Machine(id),
                    cause,
                    "correct the shifts, the count or the amount",
                )
            }
            _ => Ok(()),
        }
    }

    fn check_operation(&self, id: OperationId) -> CheckResult {
        let operation = &self[id];
        let refuse = |place, cause: String, remedy| {
            invalid(place, format!("{} {cause}", self.describe(id)), remedy)
        };
        let by_resource = operation.by_resource.iter().map(|it| (it.machine, it.resource));
        if let Some((_, resource)) = repeated(by_resource, |pair| pair) {
            let cause = format!("names `{}` twice on one machine", self[resource].name);
            return refuse(
                ShopErrorLocation::Operation(id),
                cause,
                "give one duration for each resource",
            );
        }
        for machine in operation.on.iter().map(|on| on.machine) {
            if self[machine].batch.is_some()
                && !(operation.needs.is_empty() && operation.durations_on(machine).is_empty())
            {
                let name = &self[machine].name;
                let cause = format!("has needs of its own, but can go into a batch on `{name}`");
                return refuse(
                    ShopErrorLocation::Operation(id),
                    cause,
                    "give the needs to its machines",
                );
            }
        }
        let on = operation.on.iter().copied();
        let on = on.filter(|on| operation.pin.machine.is_none_or(|pinned| pinned == on.machine));
        if on.clone().next().is_none() {
            // The check of pins explains this.
            return Ok(());
        }
        let on = on.filter(|on| self.needs_within_pin(id, on.machine).is_some());
        if on.clone().next().is_none() {
            let cause = "is pinned to resources that do not match its needs".into();
            let remedy = "list a choice for each need: the resource that gives the duration, \
                          then the machine's needs, then its own";
            return refuse(ShopErrorLocation::Pin(id), cause, remedy);
        }
        let mut first_obstacle = None;
        for on in on {
            let Some(obstacle) = self.obstacle(id, on) else { return Ok(()) };
            first_obstacle.get_or_insert(obstacle);
        }
        first_obstacle.map_or(Ok(()), |(cause, remedy)| {
            refuse(ShopErrorLocation::Operation(id), cause, remedy)
        })
    }

    /// The needs, each narrowed to the resource that is pinned; none if the pin does not fit them.
    fn needs_within_pin(&self, id: OperationId, machine: MachineId) -> Option<Vec<Need>> {
        let mut needs = Vec::from_iter(self.needs(id, machine).map(|need| need.into_owned()));
        let pinned = &self[id].pinned_resources;
        for (need, pinned) in needs.iter_mut().zip(pinned) {
            need.any_of.retain(|resource| resource == pinned);
        }
        let fits = needs.len() == pinned.len() && needs.iter().all(|it| !it.any_of.is_empty());
        (pinned.is_empty() || fits).then_some(needs)
    }

    /// Why the operation can never run on this machine, and the remedy.
    fn obstacle(&self, id: OperationId, on: Alternative) -> Option<(String, &'static str)> {
        let (operation, Machine { name, batch, .. }) = (&self[id], &self[on.machine]);
        if operation.pin.end.is_some() {
            return None;
        }
        if let Some(room) = batch.filter(|&room| room < operation.size) {
            let [size, room] = [operation.size, room].map(amount_as_number);
            let cause = format!("has the size {size}, but a batch on `{name}` holds only {room}");
            return Some((cause, "split the job, or correct its `size` or the machine's `batch`"));
        }
        let needs = self.needs_within_pin(id, on.machine).filter(|_| on.duration > 0)?;
        let cause = format!("can never run on `{name}`: {}", self.unmet_need(on.machine, needs)?);
        Some((cause, "correct the shifts, the count or the amount"))
    }

    /// Why there is no time at which work with these needs can begin on the machine.
    fn unmet_need(&self, machine: MachineId, mut needs: Vec<Need>) -> Option<String> {
        needs.retain(|need| need.first != Some(0) || need.any_of.iter().all(|&it| self[it].held));
        // Needs that have no choice add up.
        needs.sort_by(|one, other| one.any_of.cmp(&other.any_of));
        needs.dedup_by(|next, kept| {
            let adds = next.any_of == kept.any_of && kept.any_of.len() == 1;
            kept.amount = kept.amount.saturating_add(if adds { next.amount } else { 0 });
            adds
        });
        if needs.is_empty() || self.is_ever_met(machine, &needs) {
            return None;
        }
        let names = |need: &Need| {
            let names = need.any_of.iter().map(|&it| format!("`{}`", self[it].name));
            Vec::from_iter(names).join(" or ")
        };
        let Some(need) =
            needs.iter().find(|&need| !self.is_ever_met(machine, std::slice::from_ref(need)))
        else {
            let names = Vec::from_iter(needs.iter().map(names)).join(" and ");
            return Some(format!("{names} are never there together while the machine works"));
        };
        Some(format!(
            "it needs {} of {}, and that many are never there while the machine works",
            amount_as_number(need.amount),
            names(need)
        ))
    }

    fn is_ever_met(&self, machine: MachineId, needs: &[Need]) -> bool {
        let own = &self[machine].calendar;
        let members = needs.iter().flat_map(|need| &need.any_of).flat_map(|&it| &self[it].members);
        let calendars = Vec::from_iter(members.map(|member| &member.calendar).chain([own]));
        let has_enough = |id: ResourceId, amount, time| self[id].capacity(time) >= amount;
        let is_met = |time| {
            let is_there =
                |need: &Need| need.any_of.iter().any(|&it| has_enough(it, need.amount, time));
            own.next_working(time) == time && needs.iter().all(is_there)
        };
        let next_change = |&time: &Ticks| {
            let change = |calendar: &&Calendar| match calendar.stretch_from(time) {
                stretch if stretch.start > time => stretch.start,
                stretch => stretch.end,
            };
            calendars.iter().map(change).min()
        };
        // One week after the last exception shows all that is to come.
        let exceptions = calendars.iter().flat_map(|it| it.extra().iter().chain(it.down()));
        let week = calendars.iter().map(|it| it.week()).max().unwrap_or(0);
        let last = exceptions.map(|span| span.end).max().unwrap_or(0) + week;
        let mut times =
            std::iter::successors(Some(0), |time| next_change(time).filter(|&it| it <= last));
        times.by_ref().take(MAX_SHIFT_CHANGES).any(is_met) || times.next().is_some()
    }
}
