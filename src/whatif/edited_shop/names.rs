//! Finding machines, work centres and operations by what people call them.

use super::EditedShop;
use crate::error::{Error, Result};
use crate::shop::{JobId, MachineId, OperationId};

impl EditedShop {
    /// The machine of this name, or those of the work centre. Never empty.
    pub fn machines_named(&self, name: &str) -> Result<Vec<MachineId>> {
        let mut machines = self.shop.machines_named(name);
        machines.retain(|&id| self.machines().any(|there| there == id));
        if !machines.is_empty() {
            return Ok(machines);
        } else if self.removed_machines.iter().any(|removed| removed == name) {
            return Err(Error::input(format!("`{name}` has been removed in this scenario")));
        }
        Err(Error::input(format!("unknown machine `{name:.40}`"))
            .suggest(name, self.machine_names()))
    }

    /// Where only one machine will do, a work centre must have just one.
    pub fn machine(&self, name: &str) -> Result<MachineId> {
        match self.machines_named(name)?[..] {
            [only] => Ok(only),
            ref several => {
                let names = Vec::from_iter(several.iter().map(|&id| self.shop[id].name.as_str()));
                Err(Error::input(format!("`{name}` is a work centre, but one machine is needed"))
                    .help(format!("use one of: {}", names.join(", "))))
            }
        }
    }

    /// The names of the machines, and then those of their work centres.
    pub fn machine_names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.machines().map(|id| self.shop[id].name.as_str()));
        for centre in self.machines().flat_map(|id| &self.shop[id].centres) {
            names.extend((!names.contains(&centre.as_str())).then_some(centre.as_str()));
        }
        names
    }

    /// By its number in the routing, else by its name, else by its place in the job, from 1.
    pub fn operation(&self, job: JobId, which: &str) -> Result<OperationId> {
        let (shop, ids) = (self.shop(), || self.shop[job].operation_ids());
        let is_named = |&id: &OperationId| {
            [shop[id].name.as_deref(), shop[id].description()].contains(&Some(which))
        };
        let placed = ids().find(|&id| which.parse() == Ok(shop.place(id)));
        let named = Vec::from_iter(ids().filter(is_named));
        let cause = match (shop.numbered(job, which), &named[..], placed) {
            (Some(id), ..) | (_, &[id], _) | (_, [], Some(id)) => return Ok(id),
            (_, [], None) => format!("`{}` has no operation `{which}`", shop[job].name),
            _ => format!("`{}` has several operations that match `{which}`", shop[job].name),
        };
        let listed = ids().map(|id| match shop[id].description() {
            Some(name) => format!("{} or \"{name}\"", shop.number(id)),
            None => shop.number(id).into(),
        });
        Err(Error::input(cause).help(format!("use one of: {}", Vec::from_iter(listed).join(", "))))
    }
}
