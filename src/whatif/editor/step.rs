//! One step of a planner's, as the edit of a what-if that it is.

use crate::error::Result;
use crate::shop::{MachineId, OperationId};
use crate::whatif::edited_shop::EditedShop;

/// Times are in the shop's unit, since a step may make its ticks finer.
#[derive(Clone)]
pub(super) enum Step {
    /// With neither a machine nor a start, it unpins.
    Pin {
        operation: OperationId,
        machine: Option<MachineId>,
        start: Option<f64>,
    },
    Period {
        kind: PeriodKind,
        machines: Vec<MachineId>,
        people: Vec<String>,
        period: [f64; 2],
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeriodKind {
    Down,
    Overtime,
}

impl Step {
    pub(super) fn operation(&self) -> Option<OperationId> {
        match *self {
            Self::Pin { operation, .. } => Some(operation),
            Self::Period { .. } => None,
        }
    }

    pub(super) fn apply(&self, edited: &mut EditedShop) -> Result<()> {
        match *self {
            Self::Pin { operation, machine, start } => {
                // Who does it stays pinned for as long as it stays on its machine.
                let pinned = &edited.shop()[operation];
                let stays =
                    machine.is_some() && pinned.pin.machine.is_none_or(|it| Some(it) == machine);
                let resources = if stays { pinned.pinned_resources.clone() } else { Vec::new() };
                edited.pin(operation, machine, start, resources)
            }
            Self::Period { kind, ref machines, ref people, period } => {
                match kind {
                    _ if machines.is_empty() => {}
                    PeriodKind::Down => edited.down(machines, period)?,
                    PeriodKind::Overtime => edited.overtime(machines, period)?,
                }
                people.iter().try_for_each(|who| match kind {
                    PeriodKind::Down => edited.absent(&edited.members(who)?, period),
                    PeriodKind::Overtime => edited.staff_overtime(&edited.members(who)?, period),
                })
            }
        }
    }
}
