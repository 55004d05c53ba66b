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

/// The whole parts in which one of the metric `disruption` is counted, so that its sum is exact.
pub const DISRUPTION_PARTS: f64 = 1_000.0;

impl Shop {
    /// How much it disturbs the floor if the operation starts here, in [`DISRUPTION_PARTS`]. It is
    /// 0 only where the plan has it, and for new work.
    ///
    /// A move counts 1, 1 more for another machine, and 1 more for each shift that it goes. What
    /// lies further ahead counts less, since nobody has prepared for it yet.
    pub(crate) fn disruption(&self, id: OperationId, machine: MachineId, start: Ticks) -> u32 {
        const SHIFT_HOURS: f64 = 8.0;
        const HOURS_AHEAD_FOR_HALF: f64 = 72.0;
        let Some(planned) = self[id].planned.filter(|_| self[id].is_moved(machine, start)) else {
            return 0;
        };
        let hours = |ticks| self.clock.in_units(ticks) * self.clock.unit.seconds() as f64 / 3_600.0;
        let distance = hours((start - planned.start).abs()) / SHIFT_HOURS;
        let size = 1.0 + f64::from(planned.machine != Some(machine)) + distance;
        let ahead = hours((start.min(planned.start) - self.now).max(0));
        (size / (1.0 + ahead / HOURS_AHEAD_FOR_HALF) * DISRUPTION_PARTS).ceil() as u32
    }

    /// Operations that the plan lacks are new work, which never counts as moved.
    pub(crate) fn set_plan(&mut self, plan: &Schedule) {
        self.operations.iter_mut().for_each(|operation| operation.planned = None);
        for &Placement { operation, machine, start, .. } in &plan.placements {
            self.operations[operation.index()].planned =
                Some(PlannedStart { machine: Some(machine), start });
            self.plan_as_recorded(operation);
        }
    }

    /// Work whose progress is recorded cannot move, so it does not count as moved.
    pub(crate) fn plan_as_recorded(&mut self, id: OperationId) {
        let Operation { pin, actual, planned, .. } = &mut self.operations[id.index()];
        if let (Some(planned), Some(start)) = (planned, pin.start)
            && (actual.is_some() || pin.end.is_some())
        {
            *planned = PlannedStart { machine: pin.machine.or(planned.machine), start };
        }
    }

    pub(crate) fn has_plan(&self) -> bool {
        self.operations.iter().any(|operation| operation.planned.is_some())
    }
}
