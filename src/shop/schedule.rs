//! A schedule: where and when each operation runs.

use super::{MAX_TICKS, MachineId, OperationId, Shop, Ticks};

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
    /// Whether it has every operation once, on one of its machines. Only then has it metrics.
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
