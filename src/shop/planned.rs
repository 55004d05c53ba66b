//! The plan that a shop is working to, which a new schedule should disturb little.

use super::{MachineId, Operation, Placement, Schedule, Shop, Ticks};

/// Where and when the plan has an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planned {
    /// None if the shop no longer has that machine.
    pub machine: Option<MachineId>,
    pub start: Ticks,
}

impl Operation {
    /// Whether the plan has it on another machine or at another time.
    #[inline]
    pub fn is_moved(&self, machine: MachineId, start: Ticks) -> bool {
        self.planned.is_some_and(|planned| planned != Planned { machine: Some(machine), start })
    }
}

impl Shop {
    /// Operations that the plan lacks are new work, which never counts as moved.
    pub(crate) fn set_plan(&mut self, plan: &Schedule) {
        self.operations.iter_mut().for_each(|operation| operation.planned = None);
        for &Placement { operation, machine, start, .. } in &plan.placements {
            self.operations[operation.index()].planned =
                Some(Planned { machine: Some(machine), start });
        }
    }

    pub(crate) fn has_plan(&self) -> bool {
        self.operations.iter().any(|operation| operation.planned.is_some())
    }
}
