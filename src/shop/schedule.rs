//! A schedule: where and when each operation runs.

use super::{MAX_TICKS, MachineId, Metrics, OperationId, Shop, Tally, Ticks};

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

    /// Each placement with the length of the setup before it.
    pub(crate) fn with_setups(&self, shop: &Shop) -> impl Iterator<Item = (Placement, Ticks)> {
        let mut last = vec![None; shop.machines.len()];
        self.placements.iter().map(move |&placement| {
            let Placement { machine, operation, .. } = placement;
            (placement, shop.setup(machine, last[machine.index()].replace(operation), operation))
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

    /// The metrics of a schedule that has every operation once, on one of its machines.
    pub(crate) fn metrics(&self, shop: &Shop) -> Metrics {
        let mut tally = Tally::default();
        let mut machines = vec![(0, 0); shop.machines.len()];
        for (placement, setup) in self.with_setups(shop) {
            let (workload, last_end) = &mut machines[placement.machine.index()];
            *workload += shop[placement.operation].duration_on(placement.machine).unwrap_or(0);
            *last_end = placement.end.max(*last_end);
            tally.add_setups(setup);
            let Placement { operation, machine, start, .. } = placement;
            tally.add_moved(shop[operation].is_moved(machine, start).into());
        }
        for (workload, last_end) in machines {
            tally.add_machine(workload, last_end);
        }
        for (job, completion) in shop.jobs.iter().zip(self.completions(shop)) {
            tally.add_job(job, completion);
        }
        tally.metrics(shop)
    }
}
