//! A schedule: where and when each operation runs. One may be the plan that a shop is working to.

use super::{MAX_TICKS, MachineId, Operation, OperationId, Planned, Shop, Ticks};

/// An operation's machine, start and end in a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub operation: OperationId,
    pub machine: MachineId,
    pub start: Ticks,
    pub end: Ticks,
}

/// Where and when the operations of a shop run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    /// Each machine's placements are in processing order, which settles ties.
    pub(crate) placements: Vec<Placement>,
}

impl Schedule {
    /// Whether it has every operation once, on one of its machines. Metrics need that.
    pub(crate) fn covers(&self, shop: &Shop) -> bool {
        let mut seen = vec![false; shop.operations.len()];
        self.placements.len() == seen.len()
            && self.placements.iter().all(|placed| {
                let operation = shop.operations.get(placed.operation.index());
                operation.is_some_and(|it| it.duration_on(placed.machine).is_some())
                    && placed.end.unsigned_abs() < MAX_TICKS.unsigned_abs()
                    && !std::mem::replace(&mut seen[placed.operation.index()], true)
            })
    }

    /// When each job's last operation ends.
    pub(crate) fn completions(&self, shop: &Shop) -> Vec<Ticks> {
        let mut completions = vec![0; shop.jobs.len()];
        for placement in &self.placements {
            let job = shop[placement.operation].job;
            if placement.operation == shop[job].last() {
                completions[job.index()] = placement.end;
            }
        }
        completions
    }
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
