//! What the timing rules look up in a shop.

use super::calendar_index::{capacity, stretch_from};
use crate::shop::{
    Amount, FamilyId, JobId, MachineId, Operation, OperationId, ResourceId, Shop, ShopFeature,
    ShopFeatures, Span, Ticks,
};

/// What timing needs to know of an operation, from its own fields, its job's and the shop's.
#[derive(Clone, Copy, Debug)]
pub struct OperationTimingData {
    /// The earliest start, whatever comes before.
    pub release: Ticks,
    pub wait: Ticks,
    pub job: JobId,
    pub family: Option<FamilyId>,
    pub opens_job: bool,
    pub closes_job: bool,
    pub pausable: bool,
    /// Whether a pin fixes its start.
    pub pinned: bool,
    /// Whether it waits for other jobs.
    pub has_parts: bool,
    pub blocking: bool,
    /// Whether it blocks, or has a limit on waiting, which ties it to its successors.
    pub is_tied: bool,
}

/// A shop's data for the timing rules. A [`Shop`] works out each answer, which suits a single pass.
/// A [`Problem`](super::Problem) has tables of them, which suits a search.
pub trait TimingData: Copy {
    /// If true, the code for every feature that is not plain compiles away.
    const PLAIN: bool = false;

    fn shop(&self) -> &Shop;

    fn operation(self, id: OperationId) -> OperationTimingData;

    /// The working time of the setup before `next`, when `previous` is before it on the machine.
    fn setup(self, machine: MachineId, previous: Option<OperationId>, next: OperationId) -> Ticks;

    /// The machine's working time before a time on the clock.
    fn worked(self, machine: MachineId, time: Ticks) -> Ticks;

    /// The time on the clock at which the machine goes on after so much working time.
    fn tick_after(self, machine: MachineId, work: Ticks) -> Ticks;

    /// When `work` of the machine's working time has passed since `start`.
    #[inline]
    fn finish(self, machine: MachineId, start: Ticks, work: Ticks) -> Ticks {
        if work == 0 {
            start
        } else {
            self.tick_after(machine, self.worked(machine, start) + work - 1) + 1
        }
    }

    /// The machine's first unbroken working time from this time on.
    fn stretch(self, machine: MachineId, time: Ticks) -> Span {
        stretch_from(&self.shop()[machine].calendar, time)
    }

    /// The resource's capacity at this time, and a later time before which it does not change.
    fn capacity(self, resource: ResourceId, time: Ticks) -> (Amount, Ticks) {
        capacity(&self.shop()[resource], time)
    }

    fn transport(self, from: MachineId, to: MachineId) -> Ticks {
        self.shop().transport_time(from, to)
    }

    /// The operations that this one waits for; first the one in its own job.
    fn before(&self, id: OperationId) -> impl Iterator<Item = OperationId> {
        self.shop().predecessors(id)
    }

    /// The operations that wait for this one.
    fn after(&self, id: OperationId) -> impl Iterator<Item = OperationId> {
        let (shop, next) = (self.shop(), id.index() + 1);
        let closes_job = id == shop[shop[id].job].last();
        let candidates = if closes_job { 0..shop.operations.len() } else { next..next + 1 };
        let waits = move |&other: &OperationId| shop.predecessors(other).any(|it| it == id);
        candidates.map(OperationId::new).filter(waits)
    }
}

impl TimingData for &Shop {
    fn shop(&self) -> &Shop {
        self
    }

    #[inline]
    fn operation(self, id: OperationId) -> OperationTimingData {
        let Operation { job, family, wait, pausable, pin, blocking, max_wait, .. } = self[id];
        let pinned = pin.start.is_some();
        OperationTimingData {
            release: self.release(id).max(if pinned { 0 } else { self.now }).max(0),
            wait,
            job,
            family,
            opens_job: id == self[job].first(),
            closes_job: id == self[job].last(),
            pausable,
            pinned,
            has_parts: !self[id].after.is_empty()
                || id == self[job].first() && !self[job].after.is_empty(),
            blocking,
            is_tied: blocking || max_wait.is_some(),
        }
    }

    fn setup(self, machine: MachineId, previous: Option<OperationId>, next: OperationId) -> Ticks {
        let (setups, to) = (&self[machine].setups, self[next].family);
        previous.map_or_else(|| setups.first(to), |from| setups.between(self[from].family, to))
    }

    fn worked(self, machine: MachineId, time: Ticks) -> Ticks {
        self[machine].calendar.worked(time)
    }

    fn tick_after(self, machine: MachineId, work: Ticks) -> Ticks {
        self[machine].calendar.tick_after(work)
    }
}

impl ShopFeature {
    fn is_extended(self) -> bool {
        use ShopFeature::*;
        match self {
            MachineChoice | Calendars | Setups | Releases | OperationReleases | DueDates => false,
            Weights | Assembly | Waits | NoPausing | Pins | PinnedStarts | Now | Plan => false,
            Sizes | Places | Margin | EarlinessWeights => false,
            Resources | ResourceDurations | SetupNeeds | Batches | UnlimitedMachines => true,
            Transport | MaxWaits | Blocking | Transfers | OperationParts | Deadlines | Rates => {
                true
            }
        }
    }
}

impl ShopFeatures {
    /// See [`Problem::is_extended`](super::Problem::is_extended).
    pub(crate) fn is_extended(&self) -> bool {
        self.iter().any(|(feature, _)| feature.is_extended())
    }

    /// See [`Problem::has_local_timing`](super::Problem::has_local_timing).
    pub(super) fn have_local_timing(&self) -> bool {
        use ShopFeature::{Rates, UnlimitedMachines};
        self.iter().all(|(it, _)| !it.is_extended() || matches!(it, UnlimitedMachines | Rates))
    }
}
