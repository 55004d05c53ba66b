//! How an operation's duration depends on its quantity. Planning reads only the duration; this is
//! for work that is partly done, and for new orders.

use super::{MachineId, OperationId, Shop, TimeByMachine};

impl TimeByMachine {
    pub fn on(&self, machine: &str) -> Option<f64> {
        let find = |name: &str| self.0.iter().find(|entry| entry.0 == name).map(|entry| entry.1);
        find(machine).or_else(|| find("*"))
    }
}

impl Shop {
    /// The part of the operation's duration that does not depend on the quantity.
    pub(crate) fn fixed_time(&self, id: OperationId, machine: MachineId) -> f64 {
        self[id].pieces.fixed.on(&self[machine].name).unwrap_or(0.0)
    }

    /// The time for so many pieces, without the fixed time. None if the shop counts no pieces.
    pub(crate) fn run_time(&self, id: OperationId, machine: MachineId, pieces: f64) -> Option<f64> {
        let own = &self[id].pieces;
        let cycles = |pieces: f64| own.per_cycle.map_or(pieces, |size| (pieces / size).ceil());
        let each = own.per_piece.on(&self[machine].name).or_else(|| {
            let duration = self.clock.in_units(self[id].duration_on(machine)?);
            let count = own.count.filter(|&count| count > 0.0)?;
            Some((duration - self.fixed_time(id, machine)).max(0.0) / cycles(count))
        })?;
        Some(each * cycles(pieces))
    }
}
