//! Edits of how long work takes. They change only the remaining part of running work.

use super::{EditedShop, PinReason};
use crate::error::Result;
use crate::report::figures::significant;
use crate::shop::{Alternative, MachineId, OperationId, Ticks};

impl EditedShop {
    pub fn slow(&mut self, machines: &[MachineId], factor: f64) -> Result<()> {
        self.scale(|_, machine| machines.contains(&machine).then_some(factor))?;
        let times = significant(factor, 4);
        self.describe_edit(format!("{} taking {times} times as long", self.machines_are(machines)));
        Ok(())
    }

    /// Gives each operation a factor of its own, which `how` describes.
    pub fn vary(&mut self, how: &str, mut draw: impl FnMut() -> f64) -> Result<()> {
        let factors = Vec::from_iter(self.shop.operation_ids().map(|_| draw()));
        self.scale(|id, _| Some(factors[id.index()]))?;
        self.describe_edit(format!("Durations vary {how}"));
        Ok(())
    }

    /// Sets the duration on one machine, which may be new to the operation, or on all its machines.
    pub fn duration(&mut self, id: OperationId, on: Option<MachineId>, amount: f64) -> Result<()> {
        let [duration] = self.ticks([amount])?;
        let place =
            on.map(|machine| format!(" on {}", self.shop[machine].name)).unwrap_or_default();
        self.describe_edit(format!("{} takes {}{place}", self.label(id), self.length(duration)));
        if self.pin_reason(id) == PinReason::Finished {
            self.mark_impossible(format!(
                "{} is finished, so its duration cannot change",
                self.label(id)
            ));
            return Ok(());
        }
        let own = Vec::from_iter(self.shop[id].on.iter().map(|on| on.machine));
        for machine in on.map_or(own, |machine| vec![machine]) {
            let done = self.work_done(id, machine);
            if done.is_some() {
                self.state(id).restart_duration = Some(duration);
            }
            self.set_duration(id, machine, duration.max(done.unwrap_or(0)));
        }
        Ok(())
    }

    pub(super) fn set_duration(&mut self, id: OperationId, machine: MachineId, duration: Ticks) {
        let on = &mut self.shop.operations[id.index()].on;
        match on.iter_mut().find(|on| on.machine == machine) {
            Some(known) => known.duration = duration,
            None => {
                on.push(Alternative { machine, duration });
                on.sort_by_key(|on| on.machine);
            }
        }
    }

    /// The work done by `now`, if the operation is running on this machine.
    pub(super) fn work_done(&self, id: OperationId, machine: MachineId) -> Option<Ticks> {
        let (pin, calendar) = (self.shop[id].pin, &self.shop[machine].calendar);
        let is_running = self.pin_reason(id) == PinReason::Running && pin.machine == Some(machine);
        let start = pin.start.filter(|_| is_running)?;
        Some((calendar.worked(self.shop.now) - calendar.worked(start)).max(0))
    }

    /// What the operation takes on an alternative if it starts from the beginning.
    pub(super) fn restart_duration(&self, id: OperationId, on: Alternative) -> Ticks {
        let is_on_it = self.shop[id].pin.machine == Some(on.machine);
        self.states[id.index()].restart_duration.filter(|_| is_on_it).unwrap_or(on.duration)
    }

    fn scale(&mut self, factor: impl Fn(OperationId, MachineId) -> Option<f64>) -> Result<()> {
        let (mut places, mut amounts) = (Vec::new(), Vec::new());
        for id in self.shop.operation_ids().filter(|&id| self.pin_reason(id) != PinReason::Finished)
        {
            for &on in &self.shop[id].on {
                let Some(factor) = factor(id, on.machine) else { continue };
                let left = (on.duration - self.work_done(id, on.machine).unwrap_or(0)).max(0);
                places.push((id, on.machine));
                amounts.extend(
                    [left, self.restart_duration(id, on)]
                        .map(|t| self.shop.clock.in_units(t) * factor),
                );
            }
        }
        let scaled = self.all_ticks(&amounts)?;
        for ((id, machine), &[left, restart_duration]) in
            places.into_iter().zip(scaled.as_chunks().0)
        {
            let done = self.work_done(id, machine);
            if done.is_some() {
                self.state(id).restart_duration = Some(restart_duration);
            }
            self.set_duration(id, machine, done.unwrap_or(0) + left);
        }
        Ok(())
    }
}
