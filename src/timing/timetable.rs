//! A schedule as it is built, one operation after another, and what can be read from it.

use super::conflict::Conflict;
use super::metrics::{MetricSums, OperationTimes, PlanDeviation, metrics};
use super::place::{MachinePredecessor, OperationArrival, PlacedOperations, Slot};
use super::profile::ResourceProfile;
use super::rules::TimingData;
use super::staffing::ResourceChooser;
use super::work::ChosenResource;
use crate::shop::{
    Alternative, Amount, JobId, MachineId, Metrics, OperationId, Placement, ResourceId, Schedule,
    Shop, ShopFeatures, Span, Ticks,
};

/// Where and when the operations that have been booked so far run.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// By operation.
    pub(super) bookings: Vec<Booking>,
    pub(super) machines: Vec<MachineBookings>,
    pub(super) extension: Box<ExtendedTimetable>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Booking {
    span: Span,
    pub machine: MachineId,
    /// The operation before this one on its machine.
    pub previous: Option<OperationId>,
}

/// A machine as far as it has been filled.
#[derive(Clone, Copy, Debug, Default)]
pub struct MachineBookings {
    pub end: MachinePredecessor,
    workload: Ticks,
    setup_time: Ticks,
    infeasibility: Ticks,
}

/// When the setup before an operation begins, and the working time that it takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct SetupTimes {
    pub start: Ticks,
    pub length: Ticks,
}

/// The part of a timetable that only an extended shop has. It is empty for any other.
#[derive(Clone, Debug, Default)]
pub(super) struct ExtendedTimetable {
    /// By operation.
    pub turns: Vec<BatchMembership>,
    /// By resource.
    pub profiles: Vec<ResourceProfile>,
    /// By machine, the working time of its turns without their setups.
    pub busy: Vec<Ticks>,
    pub conflicts: Vec<Conflict>,
    pub uses: Vec<ChosenResource>,
    pub usage: Vec<ResourceUsage>,
    /// Each operation that has been put on its machine, and the machine before it.
    pub appended: Vec<(OperationId, MachineBookings)>,
    /// For an operation's work, and for its setup.
    pub choosers: [ResourceChooser; 2],
}

/// An operation's part in what its machine does at once, which may be a batch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BatchMembership {
    /// The first of its batch, which has the setup and takes the resources.
    pub head: OperationId,
    /// The next on its machine.
    pub next: Option<OperationId>,
    pub duration: Ticks,
    /// The longest duration in its batch.
    pub length: Ticks,
    pub setup: SetupTimes,
    /// Where its own uses and those of its setup begin and end in the list of all.
    pub uses: [u32; 2],
    pub setup_uses: [u32; 2],
    pub is_timed: bool,
}

/// A span in which an amount of a resource is in use. A batch's is listed under its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResourceUsage {
    pub resource: ResourceId,
    pub operation: OperationId,
    pub span: Span,
    pub amount: Amount,
    pub is_setup: bool,
}

/// Why an operation cannot go next on a machine.
#[derive(Clone, Copy, Debug)]
pub enum PlacementObstacle {
    /// The machine does not work at the pinned start, or stops though the operation cannot pause.
    Calendar,
    /// It is ready only after its pinned start: because of its release, or `behind` a predecessor.
    Job { behind: Option<OperationId>, ready: Ticks },
    /// The machine is not free and set up by the pinned start, but only at `set_up`.
    Machine { behind: Option<OperationId>, free: Ticks, set_up: Ticks },
    /// It cannot pause, and no stretch of work that is still to come would hold it.
    NeverFits,
}

impl PlacedOperations for Timetable {
    #[inline(always)]
    fn start(&self, operation: OperationId) -> Ticks {
        self.span(operation).start
    }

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
            machines: vec![MachineBookings::default(); shop.machines.len()],
            extension: Box::default(),
        }
    }

    /// Of a schedule that has every operation once, on one of its machines.
    pub fn of(shop: &Shop, schedule: &Schedule) -> Self {
        if ShopFeatures::of(shop).is_extended() {
            return Self::of_extended(shop, schedule);
        }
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
        self.machines.fill(MachineBookings::default());
    }

    #[inline(always)]
    pub fn machine(&self, machine: MachineId) -> &MachineBookings {
        &self.machines[machine.index()]
    }

    /// Takes a machine back to a state that it has had.
    #[inline(always)]
    pub fn restore(&mut self, machine: MachineId, state: MachineBookings) {
        self.machines[machine.index()] = state;
    }

    /// The slot behind all that the arrival's machine has so far.
    #[inline(always)]
    pub fn place(&self, rules: impl TimingData, arrival: OperationArrival) -> Slot {
        arrival.place(rules, self.machine(arrival.on.machine).end)
    }

    /// Like [`Self::place`], for any alternative, but only if the slot is valid.
    pub fn try_place(
        &self,
        rules: impl TimingData,
        arrival: OperationArrival,
    ) -> Result<Slot, PlacementObstacle> {
        let OperationArrival { operation, on, ready } = arrival;
        let pinned = rules.operation(operation).pinned;
        if pinned && rules.shop().pinned_span(operation, on).is_none() {
            return Err(PlacementObstacle::Calendar);
        }
        let (slot, end) = (self.place(rules, arrival), self.machine(on.machine).end);
        if slot.infeasibility == 0 {
            Ok(slot)
        } else if !pinned {
            Err(PlacementObstacle::NeverFits)
        } else if ready > slot.span.start {
            Err(PlacementObstacle::Job {
                behind: self.binding_predecessor(rules, operation),
                ready,
            })
        } else {
            let set_up = end.set_up_for(rules, on.machine, operation);
            Err(PlacementObstacle::Machine { behind: end.last, free: end.free, set_up })
        }
    }

    /// Makes the operation the last on its machine.
    #[inline(always)]
    pub fn book<R: TimingData>(
        &mut self,
        _: R,
        operation: OperationId,
        on: Alternative,
        slot: Slot,
    ) {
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
    pub fn book_pin(&mut self, rules: impl TimingData, operation: OperationId, on: Alternative) {
        let (arrival, behind) =
            (OperationArrival { operation, on, ready: 0 }, self.machine(on.machine).end);
        self.book(rules, operation, on, arrival.at_pin(rules, behind, self.span(operation)));
    }

    /// Adds to the infeasibility how late the job comes for its pin.
    #[inline]
    pub fn check_arrival_at_pin(
        &mut self,
        OperationArrival { operation, on, ready }: OperationArrival,
    ) {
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

    #[inline(always)]
    pub fn machine_of(&self, operation: OperationId) -> MachineId {
        self.bookings[operation.index()].machine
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
        let mut schedule = Schedule::new(placements);
        for id in (0..self.extension.turns.len()).map(OperationId::new) {
            schedule.allocate(id, self.allocation(id));
        }
        schedule
    }

    /// The sum over all slots; 0 if the schedule is valid.
    #[inline]
    pub fn infeasibility(&self) -> Ticks {
        let of_slots = self.machines.iter().map(|state| state.infeasibility);
        of_slots.chain(self.conflicts().iter().map(|it| it.amount)).fold(0, Ticks::saturating_add)
    }

    /// The metrics, when these are the jobs that have been booked.
    #[inline]
    pub fn metrics(
        &self,
        shop: &Shop,
        jobs: impl Iterator<Item = JobId>,
        moved: PlanDeviation,
    ) -> Metrics {
        let setup_time = self.machines.iter().map(|state| state.setup_time).sum();
        let machines = self.machines.iter().map(|state| (state.workload, state.end.free));
        let mut sums = MetricSums::of_jobs(shop, jobs, self);
        for (machine, state) in shop.machine_ids().zip(&self.machines) {
            let busy = self.extension.busy.get(machine.index()).unwrap_or(&state.workload);
            sums.add_hours(&shop[machine], busy + state.setup_time, self.overtime(shop, machine));
        }
        for (resource, profile) in shop.resources.iter().zip(&self.extension.profiles) {
            sums.add_resource(resource, profile.total);
        }
        metrics(shop, sums, machines, setup_time, moved)
    }

    /// The work and setup time that the machine spends outside its shifts.
    #[inline]
    fn overtime(&self, shop: &Shop, machine: MachineId) -> Ticks {
        let calendar = &shop[machine].calendar;
        let extra = calendar.extra();
        if extra.is_empty() {
            return 0;
        }
        let previous = |id: &OperationId| self.bookings[id.index()].previous;
        let meets_extra = |&id: &OperationId| {
            let since =
                previous(&id).filter(|_| !shop[machine].unlimited).map_or(0, |it| self.end(it));
            let next = extra.get(extra.partition_point(|span| span.end <= since));
            self.head(id) == id && next.is_some_and(|span| span.start < self.end(id))
        };
        let turns = std::iter::successors(self.machine(machine).end.last, previous);
        let works = turns
            .filter(meets_extra)
            .flat_map(|id| [(self.work(shop, id), self.start(id)), self.setup_work(shop, id)]);
        let pieces = works.flat_map(|(work, start)| work.pieces(shop, start));
        pieces.map(|piece| calendar.outside_shifts(piece.span)).sum()
    }

    /// The operations that the shop's plan has on another machine or at another time.
    pub fn moved(&self, shop: &Shop) -> PlanDeviation {
        let mut moves = PlanDeviation::default();
        for (id, at) in shop.operation_ids().zip(&self.bookings) {
            moves.replace(0, shop.disruption(id, at.machine, at.span.start));
        }
        moves
    }

    pub fn times(&self, shop: &Shop, operation: OperationId) -> OperationTimes {
        let Booking { span, previous, .. } = self.bookings[operation.index()];
        OperationTimes::new(self, self.alternative(shop, operation), span, previous)
    }

    pub(super) fn alternative(&self, shop: &Shop, operation: OperationId) -> Alternative {
        Alternative {
            machine: self.machine_of(operation),
            duration: self.duration(shop, operation),
        }
    }

    /// The predecessor that decides when the operation is ready, unless a release does.
    pub(super) fn binding_predecessor(
        &self,
        rules: impl TimingData,
        id: OperationId,
    ) -> Option<OperationId> {
        let last = self.last_predecessor(rules, id);
        last.filter(|&before| self.passed_on(rules, before) == self.ready(rules, id))
    }
}

impl SetupTimes {
    /// A setup without needs lies as late as it can, just before its operation's start.
    #[inline]
    pub(super) fn before(
        rules: impl TimingData,
        machine: MachineId,
        start: Ticks,
        length: Ticks,
    ) -> Self {
        let begun = || rules.tick_after(machine, (rules.worked(machine, start) - length).max(0));
        Self { start: if length == 0 { start } else { begun() }, length }
    }
}

impl Schedule {
    /// Each placement with the setup before it.
    pub(crate) fn setups(&self, shop: &Shop) -> impl Iterator<Item = (Placement, SetupTimes)> {
        let timetable = Timetable::of(shop, self);
        self.placements.iter().map(move |&placed| (placed, timetable.setup(shop, placed.operation)))
    }

    /// The metrics of a schedule that has every operation once, on one of its machines.
    pub(crate) fn metrics(&self, shop: &Shop) -> Metrics {
        let timetable = Timetable::of(shop, self);
        timetable.metrics(shop, shop.job_ids(), timetable.moved(shop))
    }
}
