//! The times of an order, which can be changed one operation at a time and taken back.
//!
//! A pinned operation that is reached too late is postponed, so that every machine's order stays
//! an order of time. The delay counts as infeasibility.

use super::order::{LinkedMachineSequences, MachineLink};
use crate::search::Decoder;
use crate::shop::{Metric, OperationId, Span, Ticks};
use crate::timing::{
    BindingPredecessor, MachinePredecessor, MetricSums, OperationTimes, PlacedOperations,
    PlanDeviation, Problem, ScheduleMeasures, Slot, Timetable, metrics,
};

/// An operation's slot, and how it stands to the plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TimedOperation {
    pub span: Span,
    /// The machine's working time up to the end.
    pub worked: Ticks,
    setup: Ticks,
    pub infeasibility: Ticks,
    /// What would keep it from starting earlier if it were not held.
    pub bound_by: BindingPredecessor,
    /// Whether it waits for nothing but its planned start.
    pub idles: bool,
    /// Above 0 if it is not where the plan has it.
    pub disruption: u32,
}

/// The sums over all slots.
#[derive(Clone, Copy, Debug, Default)]
struct RunningTotals {
    setup: Ticks,
    infeasibility: i128,
    moved: PlanDeviation,
    /// Of the jobs alone; none if one has a new completion.
    jobs: Option<MetricSums>,
}

/// The times of all operations, with an undo log.
#[derive(Default)]
pub struct IncrementalTimes {
    /// By operation.
    slots: Vec<TimedOperation>,
    totals: RunningTotals,
    committed: RunningTotals,
    undo: Vec<(OperationId, TimedOperation)>,
    /// By operation, what the critical ones waited for in a timetable that was copied.
    causes: Vec<Option<OperationId>>,
}

impl IncrementalTimes {
    pub fn new(problem: &Problem, order: &LinkedMachineSequences) -> Self {
        let mut timing =
            Self { slots: vec![TimedOperation::default(); order.len()], ..Self::default() };
        for &operation in &order.decisions.sequence {
            timing.set(problem, operation, timing.time(problem, order, operation));
            timing.undo.clear();
        }
        timing
    }

    /// Takes the times from the decoder, for the moves to go by. Returns how many starts are new.
    pub fn copy(
        &mut self,
        problem: &Problem,
        order: &LinkedMachineSequences,
        timetable: &Timetable,
    ) -> usize {
        self.slots.resize(order.len(), TimedOperation::default());
        let mut shifted = 0;
        for (id, slot) in problem.shop.operation_ids().zip(&mut self.slots) {
            let (span, operation) = (timetable.span(id), &problem.shop[id]);
            shifted += usize::from(span.start != slot.span.start);
            *slot = TimedOperation {
                span,
                idles: order.is_held(id)
                    && operation.planned.is_some_and(|it| it.start == span.start),
                disruption: problem.disruption(id, order.machine(id), span.start),
                ..TimedOperation::default()
            };
        }
        for conflict in timetable.conflicts() {
            for id in conflict.other.into_iter().chain([conflict.operation]) {
                self.slots[id.index()].infeasibility = conflict.amount.max(1);
            }
        }
        shifted
    }

    pub fn set_causes(&mut self, causes: Vec<Option<OperationId>>) {
        self.causes = causes;
    }

    pub fn cause(&self, operation: OperationId) -> Option<OperationId> {
        *self.causes.get(operation.index())?
    }

    #[inline(always)]
    pub fn slot(&self, operation: OperationId) -> &TimedOperation {
        &self.slots[operation.index()]
    }

    #[inline(always)]
    pub fn start(&self, operation: OperationId) -> Ticks {
        self.slot(operation).span.start
    }

    /// Whether it is pinned, and starts as its pin says.
    pub fn is_fixed(&self, problem: &Problem, operation: OperationId) -> bool {
        problem.operation(operation).pinned && self.slot(operation).infeasibility == 0
    }

    /// The operation that this one waits for, or would if it were not held.
    pub fn waited_for(
        &self,
        problem: &Problem,
        order: &LinkedMachineSequences,
        id: OperationId,
    ) -> Option<OperationId> {
        match order.link(id).previous {
            Some(previous) if self.slot(id).bound_by == BindingPredecessor::Machine => {
                Some(previous)
            }
            _ => self.last_predecessor(problem, id),
        }
    }

    /// When the operation runs, given the times of those before it.
    #[inline(always)]
    pub fn time(
        &self,
        problem: &Problem,
        order: &LinkedMachineSequences,
        operation: OperationId,
    ) -> TimedOperation {
        let MachineLink { on, previous, .. } = *order.link(operation);
        let behind =
            MachinePredecessor { last: previous, free: previous.map_or(0, |it| self.end(it)) };
        let arrival = self.arrival(problem, operation, on);
        let mut slot = arrival.place(problem, behind);
        let (bound_by, mut idles) = (slot.bound_by, false);
        if !problem.operation(operation).pinned {
            let hold = order.decisions.hold(problem, operation);
            idles = slot.span.start < hold;
            if idles {
                slot = arrival.not_before(problem, hold).place(problem, behind);
            }
        } else if slot.infeasibility > 0 {
            slot = slot.postponed(problem, on.machine);
        }
        let Slot { span, setup, worked, infeasibility, .. } = slot;
        let disruption = problem.disruption(operation, on.machine, span.start);
        TimedOperation { span, worked, setup, infeasibility, bound_by, idles, disruption }
    }

    #[inline(always)]
    pub fn set(&mut self, problem: &Problem, operation: OperationId, new: TimedOperation) {
        let old = std::mem::replace(&mut self.slots[operation.index()], new);
        self.undo.push((operation, old));
        self.totals.setup += new.setup - old.setup;
        self.totals.infeasibility += i128::from(new.infeasibility - old.infeasibility);
        if new.disruption != old.disruption {
            self.totals.moved.replace(old.disruption, new.disruption);
        }
        if problem.operation(operation).closes_job && new.span.end != old.span.end {
            self.totals.jobs = None;
        }
    }

    /// The setup time that has been added since the last commit.
    #[inline(always)]
    pub fn added_setup(&self) -> Ticks {
        self.totals.setup - self.committed.setup
    }

    /// The operations that have another start than at the last commit.
    pub fn shifted(&self) -> impl Iterator<Item = OperationId> {
        let shifted = self.undo.iter().filter(|(id, old)| self.start(*id) != old.span.start);
        shifted.map(|&(operation, _)| operation)
    }

    /// The lead time, the overtime and the cost are 0, unless a config's own metrics may ask for them.
    /// An objective that names them has its moves timed by the decoder.
    pub fn measures(
        &mut self,
        problem: &Problem,
        order: &LinkedMachineSequences,
    ) -> ScheduleMeasures {
        let (shop, RunningTotals { setup, infeasibility, moved, jobs }) =
            (&*problem.shop, self.totals);
        let jobs = jobs.unwrap_or_else(|| MetricSums::of_jobs(shop, shop.job_ids(), self));
        self.totals.jobs = Some(jobs);
        let machines = shop.machine_ids().zip(&order.machines).map(|(machine, list)| {
            let last_end = match list.is_unlimited {
                true => order.unlinked(machine).map(|id| self.end(id)).max(),
                false => list.last.map(|last| self.end(last)),
            };
            (list.workload, last_end.unwrap_or(0))
        });
        let mut metrics = metrics(shop, jobs, machines, setup, moved);
        metrics[Metric::LeadTime] = 0.0;
        if problem.custom().is_some() {
            let timetable = Decoder::timetable_of(problem, &order.decisions);
            let all = problem.built_in_measures(&timetable).metrics;
            for metric in [Metric::LeadTime, Metric::Overtime, Metric::Cost] {
                metrics[metric] = all[metric];
            }
        }
        let times = shop.operation_ids().map(|id| {
            let MachineLink { on, previous, .. } = *order.link(id);
            OperationTimes::new(self, on, self.slot(id).span, previous)
        });
        ScheduleMeasures::new(metrics, infeasibility.try_into().unwrap_or(Ticks::MAX))
            .with_custom(problem.custom(), times)
    }

    pub fn commit(&mut self) {
        self.undo.clear();
        self.committed = self.totals;
    }

    pub fn roll_back(&mut self) {
        for (operation, old) in self.undo.drain(..) {
            self.slots[operation.index()] = old;
        }
        self.totals = self.committed;
    }
}

impl PlacedOperations for IncrementalTimes {
    #[inline(always)]
    fn start(&self, operation: OperationId) -> Ticks {
        self.slot(operation).span.start
    }

    #[inline(always)]
    fn end(&self, operation: OperationId) -> Ticks {
        self.slot(operation).span.end
    }
}
