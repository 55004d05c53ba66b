//! Setting and releasing pins.

use super::{EditedShop, OperationState, PinReason};
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::shop::{MachineId, OperationId, Pin, PlannedStart, ResourceId, Ticks};

impl EditedShop {
    /// Replaces the operation's pin; with no machine, start or resources, frees it.
    pub fn pin(
        &mut self,
        id: OperationId,
        machine: Option<MachineId>,
        at: Option<f64>,
        resources: Vec<ResourceId>,
    ) -> Result<()> {
        let (label, on) = (self.label(id), &self.shop[id].on);
        if let Some(foreign) = machine.filter(|&it| self.shop[id].duration_on(it).is_none()) {
            let (name, own) =
                (&self.shop[foreign].name, on.iter().map(|on| &*self.shop[on.machine].name));
            return Err(Error::input(format!("{label} cannot run on `{name}`")).suggest("", own));
        }
        let names =
            Vec::from_iter(resources.iter().map(|&id| self.shop[id].name.as_str())).join(", ");
        let mut allowed = on.iter().filter(|on| machine.is_none_or(|it| it == on.machine));
        if !resources.is_empty() && !allowed.any(|on| self.shop.allows(id, on.machine, &resources))
        {
            return Err(Error::input(format!("{label} cannot be done with {names}"))
                .help("name one resource for each of its needs, in the order in which a result lists them"));
        }
        let with = (!resources.is_empty()).then(|| format!(" with {names}"));
        let start = at.map(|time| self.ticks([time])).transpose()?.map(|[start]| start);
        let to = machine.map(|machine| format!(" to {}", self.shop[machine].name));
        let at = start.map(|start| format!(" at {}", self.moment(start)));
        self.describe_edit(match String::from_iter(to.into_iter().chain(at).chain(with)) {
            terms if terms.is_empty() => format!("{label} is not pinned"),
            terms => format!("{label} is pinned{terms}"),
        });

        if self.pin_reason(id).has_started() {
            self.mark_impossible(format!("{label} has started, so its pin cannot change"));
        } else if start.is_some_and(|start| start < self.shop.now) {
            self.mark_impossible(format!(
                "{label} cannot be pinned before now, {}",
                self.moment(self.shop.now)
            ));
        } else {
            let is_setting_up = self.pin_reason(id) == PinReason::SettingUp;
            let Pin { machine: set_up, start: planned, .. } = self.shop[id].pin;
            let state = self.state(id);
            (state.keeps_machine, state.keeps_resources) =
                (machine.is_some(), !resources.is_empty());
            if is_setting_up
                && machine.is_none_or(|_| machine == set_up)
                && start.is_none_or(|_| start == planned)
                && (resources.is_empty() || resources == self.shop[id].pinned_resources)
            {
                return Ok(());
            } else if is_setting_up {
                self.break_pin(id, "its setup has begun, but it is pinned differently".into());
            }
            let operation = &mut self.shop.operations[id.index()];
            operation.pinned_by_hand =
                machine.is_some() || start.is_some() || !resources.is_empty();
            (operation.pin, operation.pinned_resources) =
                (Pin { machine, start, end: None }, resources);
            self.state(id).pin_reason =
                if start.is_some() { PinReason::Requested } else { PinReason::Unpinned };
        }
        Ok(())
    }

    /// Pins every operation that the plan starts between `now` and `until`.
    pub fn freeze(&mut self, until: f64) -> Result<()> {
        let [until] = self.ticks([until])?;
        let window = self.shop.now..until;
        for id in self.shop.operation_ids() {
            let operation = &self.shop[id];
            if let Some(PlannedStart { machine: Some(machine), start }) = operation.planned
                && (self.pin_reason(id), window.contains(&start)) == (PinReason::Unpinned, true)
                && operation.pin.machine.is_none_or(|pinned| pinned == machine)
                && operation.duration_on(machine).is_some()
                && let Some(resources) = self.planned_resources(id, machine).map(Vec::from)
                && (operation.pinned_resources.is_empty()
                    || operation.pinned_resources == resources)
            {
                self.freeze_at(id, machine, start, resources);
            }
        }
        self.describe_edit(format!("The plan is frozen until {}", self.moment(until)));
        Ok(())
    }

    pub(super) fn freeze_at(
        &mut self,
        id: OperationId,
        machine: MachineId,
        start: Ticks,
        resources: Vec<ResourceId>,
    ) {
        let operation = &mut self.shop.operations[id.index()];
        operation.pin = Pin { machine: Some(machine), start: Some(start), end: None };
        operation.pinned_resources = resources;
        self.state(id).pin_reason = PinReason::Frozen;
    }

    /// Frees an operation, and lists it among the broken pins.
    pub(super) fn break_pin(&mut self, id: OperationId, cause: String) {
        // Work that starts again has left the machines that it blocked.
        if self.pin_reason(id).has_started() {
            for before in Vec::from_iter(self.shop.predecessors(id)) {
                self.shop.operations[before.index()].blocking = false;
            }
        }
        self.unpin(id);
        self.list_broken_pin(id, cause);
    }

    pub(super) fn list_broken_pin(&mut self, id: OperationId, cause: String) {
        let (job, operation) = (self.shop[self.shop[id].job].name.clone(), self.shop.place(id));
        if !self.broken_pins.iter().any(|pin| (&pin.job, pin.operation) == (&job, operation)) {
            let number = self.shop.number(id).into();
            self.broken_pins.push(BrokenPin { job, operation, number, cause });
        }
    }

    /// Frees an operation. If it has started, it must start again.
    pub(super) fn unpin(&mut self, id: OperationId) {
        let OperationState { keeps_machine, keeps_resources, rank, restart_duration, .. } =
            *self.state(id);
        let machine = self.shop[id].pin.machine;
        if let Some((machine, duration)) = machine.zip(restart_duration) {
            self.shop.set_pinned_duration(id, machine, duration);
        }
        let machine = machine.filter(|_| keeps_machine);
        let operation = &mut self.shop.operations[id.index()];
        operation.pin = Pin { machine, ..Pin::default() };
        operation.pinned_resources.retain(|_| keeps_resources);
        operation.pinned_by_hand &= keeps_machine || keeps_resources;
        *self.state(id) =
            OperationState { keeps_machine, keeps_resources, rank, ..OperationState::default() };
    }

    /// The operations that are pinned to the same batch as this one, with it.
    pub(super) fn batch_of(&self, id: OperationId) -> Vec<OperationId> {
        let turn = |id: OperationId| self.shop[id].pin.machine.zip(self.shop[id].pin.start);
        match turn(id).filter(|&(machine, _)| self.shop[machine].batch.is_some()) {
            None => vec![id],
            batch => self.shop.operation_ids().filter(|&other| turn(other) == batch).collect(),
        }
    }
}
