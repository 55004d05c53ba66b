//! A schedule as it is built, one operation after another, and what can be read from it.

use super::metrics::{MetricSums, OperationTimes, metrics};
use super::place::{Arrival, Constraint, MachineEnd, PlacedOperations, Slot};
use super::rules::Rules;
use crate::shop::{
    Alternative, JobId, MachineId, Metrics, OperationId, Placement, Schedule, Shop, Span, Ticks,
};

/// Where and when the operations that have been booked so far run.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// By operation.
    bookings: Vec<Booking>,
    machines: Vec<MachineState>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Booking {
    span: Span,
    machine: MachineId,
    /// The operation before this one on its machine.
    previous: Option<OperationId>,
}

/// A machine as far as it has been filled.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineState {
    pub end: MachineEnd,
    workload: Ticks,
    setup_time: Ticks,
    infeasibility: Ticks,
}

/// When the setup before an operation begins, and the working time that it takes.
#[derive(Clone, Copy, Debug)]
pub struct SetupTimes {
    pub start: Ticks,
    pub length: Ticks,
}

/// Why an operation cannot go next on a machine.
#[derive(Clone, Copy, Debug)]
pub enum Blocker {
    /// The machine does not work at the pinned start, or stops though the operation cannot pause.
    Calendar,
    /// It is ready only after its pinned start: because of its release, or `behind` a predecessor.
    Job { behind: Option<OperationId>, ready: Ticks },
    /// The machine is not free and set up by the pinned start, but only at `set_up`.
    Machine { behind: Option<OperationId>, free: Ticks, setup: Ticks, set_up: Ticks },
    /// It cannot pause, and no stretch of work that is still to come would hold it.
    NeverFits,
}

/// What keeps an operation from starting any sooner, once breaks and setups are allowed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The job's previous operation, or the last one of a part, with its wait.
    Job(OperationId),
    /// The machine's previous operation.
    Machine(OperationId),
    Release,
    /// The shop's `now`, which is time 0 unless it says otherwise.
    Now,
    Pin,
    /// Nothing: it could start sooner.
    Slack,
}

impl PlacedOperations for Timetable {
    #[inline(always)]
    fn end(&self, operation: OperationId) -> Ticks {
        self.span(operation).end
    }
}

/// Building.
impl Timetable {
    pub fn new(shop: &Shop) -> Self {
        Self {
            bookings: vec![Booking::default(); shop.operations.len()],
            machines: vec![MachineState::default(); shop.machines.len()],
        }
    }

    /// Of a schedule that has every operation once, on one of its machines.
    pub fn of(shop: &Shop, schedule: &Schedule) -> Self {
        let mut timetable = Self::new(shop);
        for &Placement { operation, machine, start, end } in &schedule.placements {
            let duration = shop[operation].duration_on(machine).unwrap_or(0);
            let setup = shop.setup(machine, timetable.machine(machine).end.last, operation);
            let slot = Slot { span: Span::new(start, end), setup, ..Slot::default() };
            timetable.book(shop, operation, Alternative { machine, duration }, slot);
        }
        timetable
    }

    /// Empties the machines. Each operation keeps its times until it is booked again.
    #[inline]
    pub fn clear(&mut self) {
        self.machines.fill(MachineState::default());
    }

    #[inline(always)]
    pub fn machine(&self, machine: MachineId) -> &MachineState {
        &self.machines[machine.index()]
    }

    /// Takes a machine back to a state that it has had.
    #[inline(always)]
    pub fn restore(&mut self, machine: MachineId, state: MachineState) {
        self.machines[machine.index()] = state;
    }

    /// The slot behind all that the arrival's machine has so far.
    #[inline(always)]
    pub fn place(&self, rules: impl Rules, arrival: Arrival) -> Slot {
        arrival.place(rules, self.machine(arrival.on.machine).end)
    }

    /// Like [`Self::place`], for any alternative, but only if the slot is valid.
    pub fn try_place(&self, rules: impl Rules, arrival: Arrival) -> Result<Slot, Blocker> {
        let Arrival { operation, on, ready } = arrival;
        let pinned = rules.operation(operation).pinned;
        if pinned && rules.shop().pinned_span(operation, on).is_none() {
            return Err(Blocker::Calendar);
        }
        let (slot, end) = (self.place(rules, arrival), self.machine(on.machine).end);
        if slot.infeasibility == 0 {
            Ok(slot)
        } else if !pinned {
            Err(Blocker::NeverFits)
        } else if ready > slot.span.start {
            Err(Blocker::Job { behind: self.binding_predecessor(rules, operation), ready })
        } else {
            let set_up = end.set_up_for(rules, on.machine, operation);
            Err(Blocker::Machine { behind: end.last, free: end.free, setup: slot.setup, set_up })
        }
    }

    /// Makes the operation the last on its machine.
    #[inline(always)]
    pub fn book<R: Rules>(&mut self, _: R, operation: OperationId, on: Alternative, slot: Slot) {
        let (state, span) = (&mut self.machines[on.machine.index()], slot.span);
        let previous = state.end.last.replace(operation);
        self.bookings[operation.index()] = Booking { span, machine: on.machine, previous };
        // Only a pinned operation can end before the one that it follows.
        state.end.free = if R::PLAIN { span.end } else { state.end.free.max(span.end) };
        state.workload += on.duration;
        state.setup_time += slot.setup;
        state.infeasibility = state.infeasibility.saturating_add(slot.infeasibility);
    }

    /// Books the operation into a gap on its machine. This keeps the times and the workloads right,
    /// but not the machine's order or its setups.
    #[inline(always)]
    pub fn book_in_gap(&mut self, operation: OperationId, on: Alternative, span: Span) {
        self.reserve(operation, on.machine, span);
        let state = &mut self.machines[on.machine.index()];
        state.end.free = state.end.free.max(span.end);
        state.workload += on.duration;
    }

    /// Gives the operation its times ahead of its turn on the machine.
    #[inline(always)]
    pub fn reserve(&mut self, operation: OperationId, machine: MachineId, span: Span) {
        let booking = &mut self.bookings[operation.index()];
        (booking.machine, booking.span) = (machine, span);
    }

    /// Books a pinned operation at the span reserved for it. Its predecessors may not have been
    /// placed yet, so [`Self::check_arrival_at_pin`] must follow once they have.
    #[inline]
    pub fn book_pin(&mut self, rules: impl Rules, operation: OperationId, on: Alternative) {
        let (arrival, behind) = (Arrival { operation, on, ready: 0 }, self.machine(on.machine).end);
        self.book(rules, operation, on, arrival.at_pin(rules, behind, self.span(operation)));
    }

    /// Adds to the infeasibility how late the job comes for its pin.
    #[inline]
    pub fn check_arrival_at_pin(&mut self, Arrival { operation, on, ready }: Arrival) {
        let lateness = (ready - self.span(operation).start).max(0);
        let state = &mut self.machines[on.machine.index()];
        state.infeasibility = state.infeasibility.saturating_add(lateness);
    }
}

/// Reading.
impl Timetable {
    #[inline(always)]
    pub fn span(&self, operation: OperationId) -> Span {
        self.bookings[operation.index()].span
    }

    /// By operation.
    pub fn starts(&self) -> Vec<Ticks> {
        self.bookings.iter().map(|booking| booking.span.start).collect()
    }

    /// The operations in order of their starts.
    pub fn schedule(&self) -> Schedule {
        let mut placements = Vec::with_capacity(self.bookings.len());
        for state in self.machines.iter().rev() {
            let previous = |id: &OperationId| self.bookings[id.index()].previous;
            placements.extend(std::iter::successors(state.end.last, previous).map(|operation| {
                let Booking { span, machine, .. } = self.bookings[operation.index()];
                Placement { operation, machine, start: span.start, end: span.end }
            }));
        }
        placements.reverse();
        placements.sort_by_key(|placement| placement.start);
        Schedule::new(placements)
    }

    /// The sum over all slots; 0 if the schedule is valid.
    #[inline]
    pub fn infeasibility(&self) -> Ticks {
        self.machines.iter().map(|state| state.infeasibility).fold(0, Ticks::saturating_add)
    }

    /// The metrics, when these are the jobs that have been booked.
    #[inline]
    pub fn metrics(&self, shop: &Shop, jobs: impl Iterator<Item = JobId>, moved: usize) -> Metrics {
        let setup_time = self.machines.iter().map(|state| state.setup_time).sum();
        let machines = self.machines.iter().map(|state| (state.workload, state.end.free));
        metrics(shop, MetricSums::of_jobs(shop, jobs, self), machines, setup_time, moved)
    }

    /// The operations that the shop's plan has on another machine or at another time.
    pub fn moved(&self, shop: &Shop) -> usize {
        let booked = shop.operations.iter().zip(&self.bookings);
        booked.filter(|(operation, at)| operation.is_moved(at.machine, at.span.start)).count()
    }

    pub fn times(&self, shop: &Shop, operation: OperationId) -> OperationTimes {
        let Booking { span, previous, .. } = self.bookings[operation.index()];
        OperationTimes::new(self, self.alternative(shop, operation), span, previous)
    }

    /// The setup that the operation would have if it started as early as it can behind the same
    /// neighbours. None if it is pinned, or could not run.
    pub fn earliest_setup(&self, rules: impl Rules, id: OperationId) -> Option<SetupTimes> {
        let slot = self.earliest(rules, id).filter(|slot| slot.infeasibility == 0)?;
        let machine = self.bookings[id.index()].machine;
        Some(SetupTimes::before(rules.shop(), machine, slot.span.start, slot.setup))
    }

    /// Of equal causes, the one that leads further back is given: the job, else the machine.
    pub fn cause(&self, rules: impl Rules, id: OperationId) -> Cause {
        let Some(slot) = self.earliest(rules, id) else { return Cause::Pin };
        let (Booking { span, machine, .. }, behind) = (self.bookings[id.index()], self.behind(id));
        if slot.span.start < span.start {
            return Cause::Slack;
        }
        if slot.bound_by == Constraint::Job {
            if let Some(before) = self.binding_predecessor(rules, id) {
                return Cause::Job(before);
            }
            if self.ready(rules, id) > behind.not_before_now(rules).set_up_for(rules, machine, id) {
                return Cause::Release;
            }
        }
        behind.last.filter(|_| behind.free >= rules.shop().now).map_or(Cause::Now, Cause::Machine)
    }

    /// The operations that hold `last` up, each the next, in the order of time and with it.
    pub fn critical_path(&self, rules: impl Rules, last: OperationId) -> Vec<OperationId> {
        // Operations of no length can wait for each other in a circle.
        let mut is_on_path = vec![false; self.bookings.len()];
        let earlier = |&operation: &OperationId| match self.cause(rules, operation) {
            Cause::Job(other) | Cause::Machine(other) => Some(other),
            Cause::Release | Cause::Now | Cause::Pin | Cause::Slack => None,
        };
        let mut path: Vec<_> = std::iter::successors(Some(last), earlier)
            .take_while(|operation| !std::mem::replace(&mut is_on_path[operation.index()], true))
            .collect();
        path.reverse();
        path
    }

    /// The slot that the operation gets if nothing holds it back; none if its start is pinned.
    fn earliest(&self, rules: impl Rules, id: OperationId) -> Option<Slot> {
        let arrival = self.arrival(rules, id, self.alternative(rules.shop(), id));
        (!rules.operation(id).pinned).then(|| arrival.place(rules, self.behind(id)))
    }

    fn behind(&self, operation: OperationId) -> MachineEnd {
        let last = self.bookings[operation.index()].previous;
        MachineEnd { last, free: last.map_or(0, |last| self.end(last)) }
    }

    fn alternative(&self, shop: &Shop, operation: OperationId) -> Alternative {
        let machine = self.bookings[operation.index()].machine;
        Alternative { machine, duration: shop[operation].duration_on(machine).unwrap_or(0) }
    }

    /// The predecessor that decides when the operation is ready, unless a release does.
    fn binding_predecessor(&self, rules: impl Rules, id: OperationId) -> Option<OperationId> {
        let last = self.last_predecessor(rules, id);
        last.filter(|&before| self.passed_on(rules, before) == self.ready(rules, id))
    }
}

impl SetupTimes {
    /// A setup lies as late as it can, just before its operation's start.
    fn before(shop: &Shop, machine: MachineId, start: Ticks, length: Ticks) -> Self {
        Self { start: shop[machine].calendar.latest_start(start, length), length }
    }
}

impl Schedule {
    /// Each placement with the setup before it.
    pub(crate) fn setups(&self, shop: &Shop) -> impl Iterator<Item = (Placement, SetupTimes)> {
        let mut last = vec![None; shop.machines.len()];
        self.placements.iter().map(move |&placement| {
            let Placement { machine, operation, start, .. } = placement;
            let length = shop.setup(machine, last[machine.index()].replace(operation), operation);
            (placement, SetupTimes::before(shop, machine, start, length))
        })
    }

    /// The metrics of a schedule that has every operation once, on one of its machines.
    pub(crate) fn metrics(&self, shop: &Shop) -> Metrics {
        let timetable = Timetable::of(shop, self);
        timetable.metrics(shop, shop.job_ids(), timetable.moved(shop))
    }
}
