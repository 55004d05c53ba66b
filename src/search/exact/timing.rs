//! The times of an order, which can be changed one operation at a time and taken back.
//!
//! A pinned operation that is reached too late is put off, and by how much is the infeasibility.

use super::order::{Link, Order};
use crate::search::decoder::Arrival;
use crate::search::{Measures, Problem, Timed};
use crate::shop::{OperationId, Span, Tally, Ticks};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub span: Span,
    /// The machine's working time up to the end.
    pub worked: Ticks,
    setup: Ticks,
    pub infeasibility: Ticks,
    /// Whether it is the machine, rather than the job, that would keep it from starting earlier.
    pub queued: bool,
    /// Whether it waits for nothing but its planned start.
    pub idles: bool,
    pub moved: bool,
}

/// The sums over all slots.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    setup: Ticks,
    infeasibility: i128,
    moved: isize,
    /// Of the jobs alone; none if one has a new completion.
    jobs: Option<Tally>,
}

pub struct Timing {
    /// By operation.
    slots: Vec<Slot>,
    totals: Totals,
    committed: Totals,
    undo: Vec<(OperationId, Slot)>,
}

impl Timing {
    pub fn new(problem: &Problem, order: &Order) -> Self {
        let blank = Slot {
            span: Span::new(0, 0),
            worked: 0,
            setup: 0,
            infeasibility: 0,
            queued: false,
            idles: false,
            moved: false,
        };
        let (totals, slots) = (Totals::default(), vec![blank; order.len()]);
        let mut timing = Self { slots, totals, committed: totals, undo: Vec::new() };
        for &operation in &order.decisions.sequence {
            timing.set(problem, operation, timing.time(problem, order, operation));
            timing.undo.clear();
        }
        timing
    }

    #[inline(always)]
    pub fn slot(&self, operation: OperationId) -> &Slot {
        &self.slots[operation.index()]
    }

    #[inline(always)]
    pub fn start(&self, operation: OperationId) -> Ticks {
        self.slot(operation).span.start
    }

    /// When the operation's job lets it start.
    #[inline(always)]
    pub fn ready(&self, problem: &Problem, operation: OperationId) -> Ticks {
        let step = problem.step(operation);
        if step.opens_job {
            let parts = problem.predecessors(operation).map(|part| self.passed(problem, part));
            return parts.fold(step.release, Ticks::max);
        }
        self.passed(problem, OperationId::new(operation.index() - 1)).max(step.release)
    }

    /// Whether it is pinned, and starts as its pin says.
    pub fn is_fixed(&self, problem: &Problem, operation: OperationId) -> bool {
        problem.step(operation).pinned && self.slot(operation).infeasibility == 0
    }

    /// The operation that this one waits for, or would if it were not held.
    pub fn holder(&self, problem: &Problem, order: &Order, id: OperationId) -> Option<OperationId> {
        match order.link(id).previous {
            Some(previous) if self.slot(id).queued => Some(previous),
            _ => problem.predecessors(id).max_by_key(|&before| self.passed(problem, before)),
        }
    }

    /// Where the operation lands, given the slots of those before it.
    #[inline(always)]
    pub fn time(&self, problem: &Problem, order: &Order, operation: OperationId) -> Slot {
        let Link { on, previous, .. } = *order.link(operation);
        let free = previous.map_or(0, |previous| self.slot(previous).span.end);
        let arrival = Arrival { operation, on, ready: self.ready(problem, operation) };
        let (mut landing, hold) = if problem.step(operation).pinned {
            (arrival.meet_pin(problem, previous, free), 0)
        } else {
            (
                arrival.land::<false>(problem, previous, free),
                order.decisions.hold(problem, operation),
            )
        };
        let (queued, idles) = (landing.queued, landing.span.start < hold);
        if idles {
            landing = Arrival { ready: hold, ..arrival }.land::<false>(problem, previous, free);
        }
        let (span, planned) = (landing.span, || &problem.shop[operation]);
        Slot {
            span,
            worked: landing.worked,
            setup: landing.setup,
            infeasibility: landing.infeasibility,
            queued,
            idles,
            moved: problem.has_plan() && planned().is_moved(on.machine, span.start),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, problem: &Problem, operation: OperationId, new: Slot) {
        let old = std::mem::replace(&mut self.slots[operation.index()], new);
        self.undo.push((operation, old));
        self.totals.setup += new.setup - old.setup;
        self.totals.infeasibility += i128::from(new.infeasibility - old.infeasibility);
        self.totals.moved += isize::from(new.moved) - isize::from(old.moved);
        if problem.step(operation).closes_job && new.span.end != old.span.end {
            self.totals.jobs = None;
        }
    }

    /// The setup time and the moved operations that have been added since the last commit.
    #[inline(always)]
    pub fn added(&self) -> (Ticks, isize) {
        (self.totals.setup - self.committed.setup, self.totals.moved - self.committed.moved)
    }

    /// The operations that have another start than at the last commit.
    pub fn shifted(&self) -> impl Iterator<Item = OperationId> {
        let shifted = self.undo.iter().filter(|(id, old)| self.start(*id) != old.span.start);
        shifted.map(|&(operation, _)| operation)
    }

    pub fn measures(&mut self, problem: &Problem, order: &Order) -> Measures {
        let (shop, slots) = (&problem.shop, &self.slots);
        let mut tally = *self.totals.jobs.get_or_insert_with(|| {
            let mut tally = Tally::default();
            shop.jobs.iter().for_each(|job| tally.add_job(job, slots[job.last().index()].span.end));
            tally
        });
        for lane in &order.lanes {
            tally.add_machine(lane.workload, lane.last.map_or(0, |last| self.slot(last).span.end));
        }
        tally.add_setups(self.totals.setup);
        tally.add_moved(self.totals.moved as usize);
        let infeasibility = self.totals.infeasibility.try_into().unwrap_or(Ticks::MAX);
        let measures =
            Measures { metrics: tally.metrics(shop), infeasibility, ..Measures::default() };
        measures.with_custom(problem, &order.decisions, |id| {
            let Slot { span, queued, .. } = *self.slot(id);
            Timed { span, previous: order.link(id).previous, queued }
        })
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

    #[inline(always)]
    fn passed(&self, problem: &Problem, operation: OperationId) -> Ticks {
        self.slot(operation).span.end + problem.step(operation).wait
    }
}
