//! Edits of how long work takes. They change only the remaining part of running work.

use super::{EditedShop, PinReason};
use crate::error::{Error, Result};
use crate::report::figures::significant;
use crate::shop::{MachineId, OperationId, ResourceId, Span, Ticks};

/// One of an operation's durations: on a machine, and by a resource if that matters.
#[derive(Clone, Copy)]
pub(super) struct DurationEntry {
    pub machine: MachineId,
    pub resource: Option<ResourceId>,
    pub duration: Ticks,
}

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
    /// Where it differs by resource, it is set `by` one of them, or for all.
    pub fn duration(
        &mut self,
        id: OperationId,
        on: Option<MachineId>,
        by: Option<ResourceId>,
        amount: f64,
    ) -> Result<()> {
        let [duration] = self.ticks([amount])?;
        let place = on.map(|machine| format!(" on {}", self.shop[machine].name));
        let person = by.map(|resource| format!(" with {}", self.shop[resource].name));
        let terms = String::from_iter(place.into_iter().chain(person));
        let mut ways = self.ways(id);
        ways.retain(|way| {
            on.is_none_or(|it| it == way.machine) && by.is_none_or(|_| by == way.resource)
        });
        if ways.is_empty() && by.is_some() {
            return Err(Error::input(format!("{} has no duration{terms}", self.label(id)))
                .help("leave the resource out, or `train` it first"));
        } else if ways.is_empty() {
            ways.extend(on.map(|machine| DurationEntry { machine, resource: None, duration }));
        }
        self.describe_edit(format!("{} takes {}{terms}", self.label(id), self.length(duration)));
        if self.pin_reason(id) == PinReason::Finished {
            self.mark_impossible(format!(
                "{} is finished, so its duration cannot change",
                self.label(id)
            ));
            return Ok(());
        }
        for way in ways {
            let done = self.work_done_in(id, way);
            if done.is_some() {
                self.state(id).restart_duration = Some(duration);
            }
            self.set_way(id, DurationEntry { duration: duration.max(done.unwrap_or(0)), ..way });
        }
        Ok(())
    }

    pub(super) fn ways(&self, id: OperationId) -> Vec<DurationEntry> {
        let way = |(machine, resource, duration)| DurationEntry { machine, resource, duration };
        self.shop[id].durations().into_iter().map(way).collect()
    }

    pub(super) fn set_way(
        &mut self,
        id: OperationId,
        DurationEntry { machine, resource, duration }: DurationEntry,
    ) {
        self.shop.operations[id.index()].set_duration(machine, resource, duration);
    }

    /// The work done by `now`, if the operation is running on this machine.
    pub(super) fn work_done(&self, id: OperationId, machine: MachineId) -> Option<Ticks> {
        let pin = self.shop[id].pin;
        let is_running = self.pin_reason(id) == PinReason::Running && pin.machine == Some(machine);
        let start = pin.start.filter(|_| is_running)?;
        Some(self.shop.work_within(id, machine, Span::new(start, self.shop.now)))
    }

    fn is_pinned_way(&self, id: OperationId, way: DurationEntry) -> bool {
        let operation = &self.shop[id];
        operation.pin.machine == Some(way.machine)
            && way.resource.is_none_or(|it| operation.pinned_resources.first() == Some(&it))
    }

    fn work_done_in(&self, id: OperationId, way: DurationEntry) -> Option<Ticks> {
        // A batch may go on for longer than one of its operations takes.
        let done = self.work_done(id, way.machine).map(|done| done.min(way.duration));
        done.filter(|_| self.is_pinned_way(id, way))
    }

    /// What the operation takes in this way if it starts from the beginning.
    pub(super) fn restart_duration(&self, id: OperationId, way: DurationEntry) -> Ticks {
        let kept = self.states[id.index()].restart_duration;
        kept.filter(|_| self.is_pinned_way(id, way)).unwrap_or(way.duration)
    }

    fn scale(&mut self, factor: impl Fn(OperationId, MachineId) -> Option<f64>) -> Result<()> {
        let (mut places, mut amounts) = (Vec::new(), Vec::new());
        for id in self.shop.operation_ids().filter(|&id| self.pin_reason(id) != PinReason::Finished)
        {
            for way in self.ways(id) {
                let Some(factor) = factor(id, way.machine) else { continue };
                let done = self.work_done_in(id, way);
                let left = way.duration - done.unwrap_or(0);
                places.push((id, way, done));
                amounts.extend(
                    [left, self.restart_duration(id, way)]
                        .map(|t| self.shop.clock.in_units(t) * factor),
                );
            }
        }
        let ticks_before = self.shop.clock.ticks_per_unit;
        let scaled = self.all_ticks(&amounts)?;
        let parts = self.shop.clock.ticks_per_unit / ticks_before;
        for ((id, way, done), &[left, restart_duration]) in
            places.into_iter().zip(scaled.as_chunks().0)
        {
            if done.is_some() {
                self.state(id).restart_duration = Some(restart_duration);
            }
            self.set_way(id, DurationEntry { duration: done.unwrap_or(0) * parts + left, ..way });
        }
        Ok(())
    }
}
