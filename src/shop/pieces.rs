//! How an operation's duration depends on its quantity. Planning reads only the duration; this is
//! for work that is partly done, and for new orders.

use super::{MachineId, OperationId, Shop};

/// Times are in the shop's unit, since the time for one piece need not be whole ticks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pieces {
    /// How many the operation's durations are for.
    pub count: Option<f64>,
    /// The time that any quantity takes: setup, clean-up, an oven's cycle, a vendor's lead time.
    pub fixed: TimeByMachine,
    /// The time for each piece or cycle. If it is not given, it follows from the duration.
    pub per_piece: TimeByMachine,
    /// The pieces that are worked on together, in one cycle.
    pub per_cycle: Option<f64>,
}

/// Times by the machine's name, where `*` stands for any other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TimeByMachine(pub Vec<(String, f64)>);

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
