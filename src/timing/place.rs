//! The rules for placing one operation: first those of its job, then those of its machine.
//!
//! Everything here is inlined into the caller's loop, so a result that it ignores costs nothing.

use super::rules::TimingData;
use crate::shop::{Alternative, MachineId, OperationId, Span, Ticks};

/// The operations that have been placed so far, and what they mean for those that follow them.
pub trait PlacedOperations {
    fn start(&self, operation: OperationId) -> Ticks;

    fn end(&self, operation: OperationId) -> Ticks;

    /// When the operation's job lets it start. Its predecessors must have been placed.
    #[inline(always)]
    fn ready<R: TimingData>(&self, rules: R, id: OperationId) -> Ticks {
        let operation = rules.operation(id);
        let previous = || self.passed_on(rules, OperationId::new(id.index() - 1));
        match (operation.opens_job, R::PLAIN) {
            (true, true) => operation.release,
            (false, true) => previous(),
            (false, false) => previous().max(operation.release),
            (true, false) => {
                let shop = rules.shop();
                let parts = shop[operation.job].after.iter().map(|&part| shop[part].last());
                parts.map(|part| self.passed_on(rules, part)).fold(operation.release, Ticks::max)
            }
        }
    }

    /// When the operation has ended and its wait is over.
    #[inline(always)]
    fn passed_on<R: TimingData>(&self, rules: R, id: OperationId) -> Ticks {
        self.end(id) + if R::PLAIN { 0 } else { rules.operation(id).wait }
    }

    /// The predecessor that is passed on last.
    #[inline]
    fn last_predecessor(&self, rules: impl TimingData, id: OperationId) -> Option<OperationId> {
        if !rules.operation(id).opens_job {
            return Some(OperationId::new(id.index() - 1));
        }
        rules.shop().predecessors(id).max_by_key(|&before| self.passed_on(rules, before))
    }

    /// The operation as it comes to one of its machines.
    #[inline(always)]
    fn arrival(
        &self,
        rules: impl TimingData,
        operation: OperationId,
        on: Alternative,
    ) -> OperationArrival {
        OperationArrival { operation, on, ready: self.ready(rules, operation) }
    }
}

/// An operation at the machine that it is to run on, with the time from which it may start.
#[derive(Clone, Copy, Debug)]
pub struct OperationArrival {
    pub operation: OperationId,
    pub on: Alternative,
    pub ready: Ticks,
}

/// The operation on a machine that the next one is to follow, and when it ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachinePredecessor {
    pub last: Option<OperationId>,
    pub free: Ticks,
}

/// When an operation would run on a machine, and why not sooner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot {
    pub span: Span,
    /// The working time of its setup.
    pub setup: Ticks,
    /// The machine's working time from time 0 to the end of the span.
    pub worked: Ticks,
    pub bound_by: BindingPredecessor,
    /// Above 0 if the slot is not valid, and the more the further it is from being so. Either the
    /// operation comes too late for its pin, or it cannot pause and no stretch of work holds it.
    pub infeasibility: Ticks,
}

/// Which side keeps an operation from starting earlier. If both do, it is the job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BindingPredecessor {
    #[default]
    Job,
    Machine,
}

impl BindingPredecessor {
    #[inline(always)]
    fn machine_if(machine_is_later: bool) -> Self {
        if machine_is_later { Self::Machine } else { Self::Job }
    }
}

impl MachinePredecessor {
    /// The earliest time at which the machine can be set up for `next`.
    #[inline(always)]
    pub fn set_up_for<R: TimingData>(
        self,
        rules: R,
        machine: MachineId,
        next: OperationId,
    ) -> Ticks {
        if R::PLAIN {
            return self.free;
        }
        rules.shop()[machine].calendar.finish(self.free, rules.setup(machine, self.last, next))
    }

    /// Unless a start is pinned, neither it nor its setup may lie before `now`.
    #[inline(always)]
    pub(super) fn not_before_now<R: TimingData>(self, rules: R) -> Self {
        Self { free: if R::PLAIN { self.free } else { self.free.max(rules.shop().now) }, ..self }
    }
}

impl OperationArrival {
    /// Holds the operation back on purpose. A pinned start stays where it is.
    #[inline(always)]
    pub fn not_before<R: TimingData>(self, rules: R, time: Ticks) -> Self {
        let is_pinned = !R::PLAIN && rules.operation(self.operation).pinned;
        Self { ready: if is_pinned { self.ready } else { self.ready.max(time) }, ..self }
    }

    /// Its slot behind other work on the machine. The alternative must be a usable one.
    #[inline(always)]
    pub fn place<R: TimingData>(self, rules: R, behind: MachinePredecessor) -> Slot {
        if R::PLAIN || !rules.operation(self.operation).pinned {
            return self.earliest(rules, behind);
        }
        self.pinned(rules, behind)
    }

    fn pinned(self, rules: impl TimingData, behind: MachinePredecessor) -> Slot {
        let span = rules.shop().pinned_span(self.operation, self.on);
        self.at_pin(rules, behind, span.expect("a usable alternative keeps the pin"))
    }

    /// When it would run if the machine were free and set up; none if it never can.
    #[inline]
    pub fn on_idle_machine(self, rules: impl TimingData) -> Option<Span> {
        let (shop, operation) = (rules.shop(), rules.operation(self.operation));
        if operation.pinned {
            return shop.pinned_span(self.operation, self.on).filter(|it| self.ready <= it.start);
        }
        shop[self.on.machine].calendar.earliest(self.ready, self.on.duration, operation.pausable)
    }

    /// When it ends if it starts the moment that it is ready, whether or not that is valid.
    #[inline]
    pub fn end_if_started(self, rules: impl TimingData) -> Ticks {
        let Self { operation, on, ready } = self;
        let pinned =
            rules.operation(operation).pinned.then(|| rules.shop().pinned_span(operation, on));
        let unpinned = || rules.shop()[on.machine].calendar.finish(ready, on.duration);
        pinned.flatten().map_or_else(unpinned, |span| span.end)
    }

    /// The setup may be done before the job arrives, and takes working time as the operation does.
    #[inline(always)]
    fn earliest<R: TimingData>(self, rules: R, behind: MachinePredecessor) -> Slot {
        let Self { operation, on: Alternative { machine, duration }, ready } = self;
        let setup = if R::PLAIN { 0 } else { rules.setup(machine, behind.last, operation) };
        let free = behind.not_before_now(rules).free;
        let slot = |span, worked, machine_is_later| {
            let bound_by = BindingPredecessor::machine_if(machine_is_later);
            Slot { span, setup, worked, bound_by, infeasibility: 0 }
        };
        if R::PLAIN || rules.shop()[machine].calendar.always_works() {
            let start = ready.max(free + setup);
            return slot(Span::new(start, start + duration), start + duration, start > ready);
        }

        // Counted in working time, the machine is one that always works.
        let (set_up, arrived) = (rules.worked(machine, free) + setup, rules.worked(machine, ready));
        let begin = set_up.max(arrived);
        if duration > 0 {
            let last_tick = rules.tick_after(machine, begin + duration - 1);
            let span = Span::new(rules.tick_after(machine, begin), last_tick + 1);
            if rules.operation(operation).pausable || span.length() == duration {
                return slot(span, begin + duration, set_up > arrived);
            }
        }

        // What is left is work of no length, and work that cannot pause and would have to.
        let calendar = &rules.shop()[machine].calendar;
        let from = ready.max(calendar.finish(free, setup));
        let fitted = calendar.earliest(from, duration, rules.operation(operation).pausable);
        let span = fitted.unwrap_or_else(|| Span::new(from, calendar.finish(from, duration)));
        let infeasibility = if fitted.is_some() { 0 } else { from.max(1) };
        Slot { infeasibility, ..slot(span, rules.worked(machine, span.end), from > ready) }
    }

    /// The slot stays at the pinned span. Its infeasibility is how late the job or the machine is.
    #[inline(always)]
    pub(super) fn at_pin(
        self,
        rules: impl TimingData,
        behind: MachinePredecessor,
        span: Span,
    ) -> Slot {
        let machine = self.on.machine;
        let setup = rules.setup(machine, behind.last, self.operation);
        let set_up = rules.shop()[machine].calendar.finish(behind.free, setup);
        Slot {
            span,
            setup,
            worked: rules.worked(machine, span.end),
            bound_by: BindingPredecessor::machine_if(set_up > span.start && set_up >= self.ready),
            infeasibility: (set_up.max(self.ready) - span.start).max(0),
        }
    }
}

impl Slot {
    /// A pinned operation's slot, moved to when its job and its machine are ready for it.
    pub fn postponed(self, rules: impl TimingData, machine: MachineId) -> Self {
        let [start, end] = [self.span.start, self.span.end].map(|time| time + self.infeasibility);
        Self { span: Span::new(start, end), worked: rules.worked(machine, end), ..self }
    }
}
