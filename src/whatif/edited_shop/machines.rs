//! Adding, copying and removing machines.

use serde_json::Value;

use super::{EditedShop, PinReason};
use crate::error::{Error, Result};
use crate::shop::{Calendar, Machine, MachineId};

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
            if let Some(&on) = self.shop[id].on.iter().find(|on| on.machine == original) {
                self.set_duration(id, copy, self.restart_duration(id, on));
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
                self.state(id).keeps_machine = false;
                self.break_pin(id, format!("{name} is removed"));
            }
            self.shop.operations[id.index()].on.retain(|on| on.machine != machine);
        }
        if !has_history {
            self.delete_machine(machine);
        }
        self.describe_edit(format!("{name} is removed"));
        self.removed_machines.push(name);
    }

    fn delete_machine(&mut self, gone: MachineId) {
        self.shop.machines.remove(gone.index());
        let shifted = |id: MachineId| MachineId::new(id.index() - usize::from(id > gone));
        for operation in &mut self.shop.operations {
            operation.on.iter_mut().for_each(|on| on.machine = shifted(on.machine));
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
