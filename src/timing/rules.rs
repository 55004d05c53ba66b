//! What the timing rules look up in a shop.

use crate::shop::{
    Alternative, FamilyId, JobId, MachineId, Operation, OperationId, Shop, Span, Ticks,
};

/// What timing needs to know of an operation, from its own fields, its job's and the shop's.
#[derive(Clone, Copy, Debug)]
pub struct OperationRules {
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
}

/// A shop's data for the timing rules. A [`Shop`] works out each answer, which suits a single pass.
/// A [`Problem`](super::Problem) has tables of them, which suits a search.
pub trait Rules: Copy {
    /// If true, the code for every feature that is not plain compiles away.
    const PLAIN: bool = false;

    fn shop(&self) -> &Shop;

    fn operation(self, id: OperationId) -> OperationRules;

    /// The working time of the setup before `next`, when `previous` is before it on the machine.
    fn setup(self, machine: MachineId, previous: Option<OperationId>, next: OperationId) -> Ticks;

    /// The machine's working time before a time on the clock.
    fn worked(self, machine: MachineId, time: Ticks) -> Ticks;

    /// The time on the clock at which the machine goes on after so much working time.
    fn tick_after(self, machine: MachineId, work: Ticks) -> Ticks;
}

impl Rules for &Shop {
    fn shop(&self) -> &Shop {
        self
    }

    #[inline]
    fn operation(self, id: OperationId) -> OperationRules {
        let Operation { job, family, wait, pausable, pin, .. } = self[id];
        let pinned = pin.start.is_some();
        OperationRules {
            release: self.release(id).max(if pinned { 0 } else { self.now }).max(0),
            wait,
            job,
            family,
            opens_job: id == self[job].first(),
            closes_job: id == self[job].last(),
            pausable,
            pinned,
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

impl Shop {
    /// The operation's alternatives, less those that its pin or a calendar rules out.
    pub(crate) fn usable(&self, id: OperationId) -> impl Iterator<Item = Alternative> {
        let OperationRules { release, pausable, pinned, .. } = self.operation(id);
        self[id].on.iter().copied().filter(move |&on| {
            let span = || match pinned {
                true => self.pinned_span(id, on),
                false => self[on.machine].calendar.earliest(release, on.duration, pausable),
            };
            self[id].pin.machine.is_none_or(|pinned| pinned == on.machine) && span().is_some()
        })
    }

    /// When an operation with a pinned start would run on this alternative, if it can.
    pub(crate) fn pinned_span(&self, id: OperationId, on: Alternative) -> Option<Span> {
        let Operation { pin, pausable, .. } = self[id];
        let start = pin.start?;
        if let Some(end) = pin.end {
            return Some(Span::new(start, end));
        }
        let span = self[on.machine].calendar.earliest(start, on.duration, pausable)?;
        (span.start == start).then_some(span)
    }
}
