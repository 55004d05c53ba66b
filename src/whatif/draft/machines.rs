//! Machines that come and go.

use serde_json::Value;

use super::{Draft, Hold};
use crate::error::{Error, Result};
use crate::shop::{Calendar, Machine, MachineId};

impl Draft {
    /// A machine as a shop file writes it. As yet it can do nothing.
    pub fn add_machine(&mut self, machine: Value) -> Result<()> {
        let machine = self.read_machine(machine)?;
        let edit = format!("{} is added", machine.name);
        self.install(machine)?;
        self.tell(edit);
        Ok(())
    }

    pub fn copy_machine(&mut self, original: MachineId, name: &str) -> Result<()> {
        let Machine { calendar, setups, .. } = &self.shop[original];
        let calendar = Calendar::new(calendar.shifts().into(), calendar.week(), vec![], vec![]);
        let copy = self.install(Machine { name: name.into(), calendar, setups: setups.clone() })?;
        for id in self.shop.operation_ids() {
            if let Some(&on) = self.shop[id].on.iter().find(|on| on.machine == original) {
                self.set_duration(id, copy, self.afresh(id, on));
            }
        }
        self.tell(format!("{name} is added, a copy of {}", self.shop[original].name));
        Ok(())
    }

    /// What it has finished stays, and what it is running starts again elsewhere.
    pub fn remove_machine(&mut self, machine: MachineId) {
        let (name, mut has_history) = (self.shop[machine].name.clone(), false);
        for id in self.shop.operation_ids() {
            if self.shop[id].pin.machine == Some(machine) {
                if self.hold(id) == Hold::Finished {
                    has_history = true;
                    continue;
                }
                self.standing(id).keeps_machine = false;
                self.release(id, format!("{name} is removed"));
            }
            self.shop.operations[id.index()].on.retain(|on| on.machine != machine);
        }
        if !has_history {
            self.forget(machine);
        }
        self.tell(format!("{name} is removed"));
        self.removed_machines.push(name);
    }

    fn forget(&mut self, gone: MachineId) {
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

    fn install(&mut self, machine: Machine) -> Result<MachineId> {
        let name = &machine.name;
        if name.trim().is_empty() {
            return Err(Error::input("a machine needs a name"));
        }
        let names = self.shop.machines.iter().map(|known| &known.name);
        if names.chain(&self.removed_machines).any(|known| known == name) {
            let error = Error::input(format!("the shop has a machine `{name}` already"));
            return Err(error.help("give the new one a name of its own"));
        }
        self.shop.machines.push(machine);
        Ok(MachineId::new(self.shop.machines.len() - 1))
    }
}
