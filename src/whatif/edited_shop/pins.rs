//! Setting and releasing pins.

use super::{EditedShop, OperationState, PinReason};
use crate::error::{Error, Result};
use crate::report::BrokenPin;
use crate::shop::{Alternative, MachineId, OperationId, Pin, Planned, Span};

impl EditedShop {
    /// Replaces the operation's pin; with neither a machine nor a start, frees it.
    pub fn pin(
        &mut self,
        id: OperationId,
        machine: Option<MachineId>,
        at: Option<f64>,
    ) -> Result<()> {
        let (label, on) = (self.label(id), &self.shop[id].on);
        if let Some(foreign) = machine.filter(|&it| self.shop[id].duration_on(it).is_none()) {
            let (name, own) =
                (&self.shop[foreign].name, on.iter().map(|on| &*self.shop[on.machine].name));
            return Err(Error::input(format!("{label} cannot run on `{name}`")).suggest("", own));
        }
        let start = at.map(|time| self.ticks([time])).transpose()?.map(|[start]| start);
        let to = machine.map(|machine| format!(" to {}", self.shop[machine].name));
        let at = start.map(|start| format!(" at {}", self.moment(start)));
        self.describe_edit(match String::from_iter(to.into_iter().chain(at)) {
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
            self.state(id).keeps_machine = machine.is_some();
            if is_setting_up
                && machine.is_none_or(|_| machine == set_up)
                && start.is_none_or(|_| start == planned)
            {
                return Ok(());
            } else if is_setting_up {
                self.break_pin(
                    id,
                    "its setup has begun, but it is pinned to another machine or time".into(),
                );
            }
            self.shop.operations[id.index()].pin = Pin { machine, start, end: None };
            self.state(id).pin_reason =
                if start.is_some() { PinReason::Requested } else { PinReason::Unpinned };
        }
        Ok(())
    }

    /// Pins every operation that the plan starts between `now` and `until`.
    pub fn freeze(&mut self, until: f64) -> Result<()> {
        let [until] = self.ticks([until])?;
        let window = self.shop.now..until;
        for (operation, state) in self.shop.operations.iter_mut().zip(&mut self.states) {
            if let Some(Planned { machine: Some(machine), start }) = operation.planned
                && (state.pin_reason, window.contains(&start)) == (PinReason::Unpinned, true)
                && operation.pin.machine.is_none_or(|pinned| pinned == machine)
                && operation.duration_on(machine).is_some()
            {
                operation.pin = Pin { machine: Some(machine), start: Some(start), end: None };
                state.pin_reason = PinReason::Frozen;
            }
        }
        self.describe_edit(format!("The plan is frozen until {}", self.moment(until)));
        Ok(())
    }

    /// Frees an operation, and lists it among the broken pins.
    pub(super) fn break_pin(&mut self, id: OperationId, cause: String) {
        self.unpin(id);
        let (job, operation) = (self.shop[self.shop[id].job].name.clone(), self.shop.number(id));
        if !self.broken_pins.iter().any(|pin| (&pin.job, pin.operation) == (&job, operation)) {
            self.broken_pins.push(BrokenPin { job, operation, cause });
        }
    }

    /// Frees an operation. If it has started, it must start again.
    pub(super) fn unpin(&mut self, id: OperationId) {
        let OperationState { keeps_machine, rank, restart_duration, .. } = *self.state(id);
        let machine = self.shop[id].pin.machine;
        if let Some((machine, duration)) = machine.zip(restart_duration) {
            self.set_duration(id, machine, duration);
        }
        let machine = machine.filter(|_| keeps_machine);
        self.shop.operations[id.index()].pin = Pin { machine, ..Pin::default() };
        *self.state(id) = OperationState { keeps_machine, rank, ..OperationState::default() };
    }

    /// When it runs, if its machine and its start are pinned and the calendar lets it.
    pub(super) fn pinned_span(&self, id: OperationId) -> Option<Span> {
        let machine = self.shop[id].pin.machine?;
        let duration = self.shop[id].duration_on(machine)?;
        self.shop.pinned_span(id, Alternative { machine, duration })
    }
}
