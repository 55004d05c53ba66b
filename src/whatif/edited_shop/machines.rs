//! Adding, copying and removing machines, their batch sizes and rates, and sending work outside.

use serde_json::{Value, json};

use super::durations::DurationEntry;
use super::{EditedShop, PinReason};
use crate::error::{Error, Result};
use crate::report::figures::number;
use crate::shop::{
    Alternative, Amount, Calendar, Machine, MachineId, OperationId, ResourceDuration,
    TransportRule, amount_as_number,
};

impl EditedShop {
    /// `machine` has the keys of a shop file. No operation can use it yet.
    pub fn add_machine(&mut self, machine: Value) -> Result<()> {
        let machine = self.read_machine(machine)?;
        let edit = format!("{} is added", machine.name);
        self.insert_machine(machine)?;
        self.describe_edit(edit);
        Ok(())
    }

    pub fn copy_machine(&mut self, original: MachineId, name: &str) -> Result<()> {
        let calendar = &self.shop[original].calendar;
        let calendar = Calendar::new(calendar.shifts().into(), calendar.week(), vec![], vec![]);
        let copy = self.insert_machine(Machine {
            name: name.into(),
            calendar,
            ..self.shop[original].clone()
        })?;
        for id in self.shop.operation_ids() {
            for way in self.ways(id).into_iter().filter(|way| way.machine == original) {
                let duration = self.restart_duration(id, way);
                let by_resource = &mut self.shop.operations[id.index()].by_resource;
                by_resource.extend(way.resource.map(|resource| ResourceDuration {
                    machine: copy,
                    resource,
                    duration,
                }));
                self.set_way(id, DurationEntry { machine: copy, duration, ..way });
            }
        }
        // Each rule of transport that names the original is followed by its like for the copy.
        let old = Some(self.shop[original].name.clone());
        let both = |end: &Option<String>| {
            Vec::from_iter(
                [end.clone()].into_iter().chain((*end == old).then(|| Some(name.into()))),
            )
        };
        for TransportRule { from, to, time } in std::mem::take(&mut self.shop.transport) {
            for from in both(&from) {
                let rule = |to| TransportRule { from: from.clone(), to, time };
                self.shop.transport.extend(both(&to).into_iter().map(rule));
            }
        }
        self.describe_edit(format!("{name} is added, a copy of {}", self.shop[original].name));
        Ok(())
    }

    /// Its finished work stays, and its running work starts again on another machine.
    pub fn remove_machine(&mut self, machine: MachineId) {
        let (name, mut has_history) = (self.shop[machine].name.clone(), false);
        for id in self.shop.operation_ids() {
            if self.shop[id].pin.machine == Some(machine) {
                if self.pin_reason(id) == PinReason::Finished {
                    has_history = true;
                    continue;
                }
                let state = self.state(id);
                (state.keeps_machine, state.keeps_resources) = (false, false);
                self.break_pin(id, format!("{name} is removed"));
            }
            let operation = &mut self.shop.operations[id.index()];
            operation.on.retain(|on| on.machine != machine);
            operation.by_resource.retain(|it| it.machine != machine);
        }
        if !has_history {
            self.delete_machine(machine);
        }
        self.describe_edit(format!("{name} is removed"));
        self.removed_machines.push(name);
    }

    /// Applies to the batches that have not started.
    pub fn batch_size(&mut self, machine: MachineId, size: Amount) -> Result<()> {
        let Machine { name, batch, .. } = &self.shop[machine];
        let Some(old_size) = *batch else {
            let ovens = self.machines().map(|id| &self.shop[id]).filter(|it| it.batch.is_some());
            return Err(Error::input(format!("`{name}` does not work in batches"))
                .suggest(name, ovens.map(|it| it.name.as_str())));
        };
        self.describe_edit(format!("{name} takes batches of {}", number(amount_as_number(size))));
        // A batch whose end is recorded need not fit.
        for id in self.shop.operation_ids().filter(|_| size < old_size) {
            if self.shop[id].pin.machine == Some(machine)
                && self.pin_reason(id) == PinReason::Finished
            {
                self.shop.operations[id.index()].pin.end = self.finished_at(id);
            }
        }
        self.shop.machines[machine.index()].batch = Some(size);
        Ok(())
    }

    pub fn machine_rate(&mut self, machine: MachineId, rate: f64) {
        self.describe_edit(format!("{} costs {} an hour", self.shop[machine].name, number(rate)));
        let machine = &mut self.shop.machines[machine.index()];
        if machine.overtime_rate == machine.rate {
            machine.overtime_rate = rate;
        }
        machine.rate = rate;
    }

    pub fn overtime_rate(&mut self, machine: MachineId, rate: f64) {
        self.shop.machines[machine.index()].overtime_rate = rate;
        let name = &self.shop[machine].name;
        self.describe_edit(format!("Overtime on {name} costs {} an hour", number(rate)));
    }

    /// The unlimited machine of this name, which is added if the shop lacks it.
    pub fn subcontractor(
        &mut self,
        name: &str,
        rate: Option<f64>,
        place: Option<String>,
    ) -> Result<MachineId> {
        let Ok(known) = self.machine(name) else {
            let new = json!({ "name": name, "unlimited": true, "rate": rate, "place": place });
            let machine = self.read_machine(new)?;
            return self.insert_machine(machine);
        };
        let machine = &self.shop[known];
        let (cause, remedy) = if !machine.unlimited {
            ("is not an unlimited machine", "name a subcontractor, or use `duration` and `pin`")
        } else if rate.is_some_and(|rate| rate != machine.rate) {
            (
                "already has another rate",
                "leave the rate out, or change it for all work with `rate`",
            )
        } else if place.is_some() && place != machine.place {
            ("already has another place", "leave the place out, or name a new subcontractor")
        } else {
            return Ok(known);
        };
        Err(Error::input(format!("`{name}` {cause}")).help(remedy))
    }

    /// The operation runs only on this unlimited machine, and needs none of its own resources there.
    pub fn outsource(&mut self, id: OperationId, machine: MachineId, amount: f64) -> Result<()> {
        let [duration] = self.ticks([amount])?;
        let (label, Machine { name, rate, .. }) = (self.label(id), self.shop[machine].clone());
        let price =
            if rate > 0.0 { format!(", at {} an hour", number(rate)) } else { String::new() };
        self.describe_edit(format!(
            "{label} is sent to {name} for {}{price}",
            self.length(duration)
        ));
        if self.pin_reason(id).has_started() {
            self.mark_impossible(format!("{label} has started, so it cannot be sent outside"));
            return Ok(());
        }
        let state = self.state(id);
        (state.keeps_machine, state.keeps_resources) = (false, false);
        match self.shop[id].pin.machine.is_some() || self.shop[id].pin.start.is_some() {
            true => self.break_pin(id, format!("it is sent to {name}")),
            false => self.unpin(id),
        }
        let operation = &mut self.shop.operations[id.index()];
        operation.on = vec![Alternative { machine, duration }];
        (operation.by_resource, operation.needs) = (vec![], vec![]);
        Ok(())
    }

    fn delete_machine(&mut self, gone: MachineId) {
        let shop = &mut *self.shop;
        let name = shop.machines.remove(gone.index()).name;
        shop.remove_from_routings(&name);
        let is_known = |end: &Option<String>| {
            let is_meant = |it: &Machine| Some(&it.name) == end.as_ref() || it.place == *end;
            end.is_none() || shop.machines.iter().any(is_meant)
        };
        shop.transport.retain(|rule| is_known(&rule.from) && is_known(&rule.to));
        let shifted = |id: MachineId| MachineId::new(id.index() - usize::from(id > gone));
        for operation in &mut self.shop.operations {
            operation.on.iter_mut().for_each(|on| on.machine = shifted(on.machine));
            operation.by_resource.iter_mut().for_each(|it| it.machine = shifted(it.machine));
            operation.actual.take_if(|actual| actual.machine == gone);
            operation.actual.iter_mut().for_each(|it| it.machine = shifted(it.machine));
            let planned = operation.planned.iter_mut().map(|planned| &mut planned.machine);
            for machine in planned.chain([&mut operation.pin.machine]) {
                *machine = machine.filter(|&id| id != gone).map(shifted);
            }
        }
    }

    fn insert_machine(&mut self, machine: Machine) -> Result<MachineId> {
        let name = &machine.name;
        if name.trim().is_empty() {
            return Err(Error::input("a machine's name cannot be empty"));
        }
        let names = self.shop.machines.iter().map(|known| &known.name);
        if names.chain(&self.removed_machines).any(|known| known == name) {
            let error = Error::input(format!("the shop already has a machine `{name}`"));
            return Err(error.help("give the new machine a different name"));
        }
        self.shop.machines.push(machine);
        Ok(MachineId::new(self.shop.machines.len() - 1))
    }
}
