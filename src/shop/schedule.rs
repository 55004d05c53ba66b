//! A schedule: where and when each operation runs. One may be the plan that a shop is working to.

use super::{MAX_TICKS, MachineId, Operation, OperationId, PlannedStart, ResourceId, Shop, Ticks};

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
    /// By operation, up to the last that has any resources.
    allocations: Vec<Allocation>,
}

/// The resources that an operation and its setup use in a schedule.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Allocation {
    /// The choice for each of [`Shop::needs`].
    pub resources: Vec<ResourceId>,
    /// The choice for each of its machine's `setup_needs`, if it has a setup. In a batch, the
    /// setup belongs to the operation that is listed first.
    pub setup_resources: Vec<ResourceId>,
    /// When a setup with needs begins. Any other lies just before its operation.
    pub setup_start: Option<Ticks>,
}

static NO_RESOURCES: Allocation =
    Allocation { resources: vec![], setup_resources: vec![], setup_start: None };

impl Schedule {
    /// A schedule in which nothing has resources yet.
    pub(crate) fn new(placements: Vec<Placement>) -> Self {
        Self { placements, allocations: vec![] }
    }

    pub(crate) fn allocation(&self, operation: OperationId) -> &Allocation {
        self.allocations.get(operation.index()).unwrap_or(&NO_RESOURCES)
    }

    pub(crate) fn allocate(&mut self, operation: OperationId, allocation: Allocation) {
        if allocation != *self.allocation(operation) {
            let length = self.allocations.len().max(operation.index() + 1);
            self.allocations.resize_with(length, Allocation::default);
            self.allocations[operation.index()] = allocation;
            while self.allocations.pop_if(|last| *last == NO_RESOURCES).is_some() {}
        }
    }

    /// Whether it has every operation once, on one of its machines and with a choice for each of
    /// its needs. Metrics need that.
    pub(crate) fn covers(&self, shop: &Shop) -> bool {
        let mut seen = vec![false; shop.operations.len()];
        self.placements.len() == seen.len()
            && self.placements.iter().all(|placed| {
                let operation = shop.operations.get(placed.operation.index());
                operation.is_some_and(|it| it.duration_on(placed.machine).is_some())
                    && self.meets_needs(shop, placed)
                    && self
                        .allocation(placed.operation)
                        .setup_resources
                        .iter()
                        .all(|it| it.index() < shop.resources.len())
                    && placed.end.unsigned_abs() < MAX_TICKS.unsigned_abs()
                    && !std::mem::replace(&mut seen[placed.operation.index()], true)
            })
    }

    /// Whether the operation has one of the allowed resources for each of its needs.
    pub(crate) fn meets_needs(&self, shop: &Shop, placed: &Placement) -> bool {
        let mut chosen = self.allocation(placed.operation).resources.iter();
        let mut needs = shop.needs(placed.operation, placed.machine);
        needs.all(|need| chosen.next().is_some_and(|it| need.any_of.contains(it)))
            && chosen.next().is_none()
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
        self.planned
            .is_some_and(|planned| planned != PlannedStart { machine: Some(machine), start })
    }
}

impl Shop {
    /// Operations that the plan lacks are new work, which never counts as moved.
    pub(crate) fn set_plan(&mut self, plan: &Schedule) {
        self.operations.iter_mut().for_each(|operation| operation.planned = None);
        for &Placement { operation, machine, start, .. } in &plan.placements {
            self.operations[operation.index()].planned =
                Some(PlannedStart { machine: Some(machine), start });
        }
    }

    pub(crate) fn has_plan(&self) -> bool {
        self.operations.iter().any(|operation| operation.planned.is_some())
    }
}
