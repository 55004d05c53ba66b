//! The shop from event to event, with no machine idle while work waits for it.
//!
//! Work is booked with the durations and calendars of the `actual` shop. Choices see only the work
//! that has arrived, with the durations of the `expected` one, and the breakdowns that have begun.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use super::rules::{
    DispatchPolicy, DispatchRule, Priority, RuleFunction, WaitingOperation, WorkAhead,
};
use crate::search::{BatchChoice, Decisions, Rng, StopSignal};
use crate::shop::{Alternative, MachineId, OperationId, Ticks};
use crate::timing::{OperationArrival, PlacedOperations, Problem, Timetable};

/// How many waiting operations that do not fit a batch are looked past for others that do.
const MAX_PASSED_OVER: usize = 64;
/// The calls of a rule between two looks at the clock.
const LOOK_EVERY: usize = 4_096;
/// What a rule sees as the due date of a job that has none.
const NEVER_DUE: f64 = 1e9;

/// Each operation joins the queue where it would end first, and queues are served by `rule`.
/// `haste` times an operation's duration counts against it, which favours short ones.
pub fn dispatch(problem: &Problem, rule: DispatchRule, haste: f64, rng: &mut Rng) -> Decisions {
    dispatch_by(problem, DispatchPolicy { haste, ..rule.into() }, &StopSignal::default(), rng)
}

/// Once `stop` is due, the policy's built-in rule finishes the schedule.
pub fn dispatch_by(
    problem: &Problem,
    policy: DispatchPolicy,
    stop: &StopSignal,
    rng: &mut Rng,
) -> Decisions {
    DispatchSimulation::new([problem; 2], &WorkAhead::of(problem), policy).run(stop, rng)
}

/// At one instant, everything arrives before any machine chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SimulationEvent {
    Arrives(OperationId),
    Frees(MachineId),
}

#[derive(Clone, Default)]
struct MachineQueue {
    waiting: BinaryHeap<Reverse<(Priority, OperationId)>>,
    /// About when all that has joined the queue will be done.
    booked_until: Ticks,
    /// The expected time for the work that waits.
    load: Ticks,
    busy: bool,
}

pub(super) struct DispatchSimulation<'a> {
    expected: &'a Problem,
    /// It has the same options as `expected`.
    actual: &'a Problem,
    ahead: &'a WorkAhead,
    policy: DispatchPolicy<'a>,
    /// The calls of the sequencing rule since the last look at the clock.
    calls: usize,
    events: BinaryHeap<Reverse<(Ticks, SimulationEvent)>>,
    queues: Vec<MachineQueue>,
    /// By operation, how many of its predecessors have yet to be served.
    unserved: Vec<usize>,
    /// By operation, when it joined its queue.
    arrivals: Vec<Ticks>,
    timetable: Timetable,
    decisions: Decisions,
}

impl<'a> DispatchSimulation<'a> {
    pub fn new(
        [expected, actual]: [&'a Problem; 2],
        ahead: &'a WorkAhead,
        policy: DispatchPolicy<'a>,
    ) -> Self {
        let (shop, count) = (&actual.shop, actual.operation_count());
        Self {
            expected,
            actual,
            ahead,
            policy,
            calls: 0,
            events: BinaryHeap::new(),
            queues: vec![MachineQueue::default(); shop.machines.len()],
            unserved: shop.operation_ids().map(|id| actual.predecessors(id).count()).collect(),
            arrivals: vec![0; count],
            timetable: actual.empty_timetable(),
            decisions: Decisions::new(Vec::with_capacity(count), vec![0; count]),
        }
    }

    pub fn run(mut self, stop: &StopSignal, rng: &mut Rng) -> Decisions {
        self.actual.shop.operation_ids().for_each(|id| self.send_if_ready(id, 0));
        while let Some(Reverse((time, event))) = self.events.pop() {
            match event {
                SimulationEvent::Arrives(operation) => self.enqueue(operation, time, rng),
                SimulationEvent::Frees(machine) => self.serve(machine, time),
            }
            if self.calls >= LOOK_EVERY {
                self.calls = 0;
                self.policy.sequencing.take_if(|_| stop.is_due());
            }
        }
        self.decisions
    }

    fn send_if_ready(&mut self, id: OperationId, time: Ticks) {
        if self.unserved[id.index()] == 0 {
            let pinned = self.actual.shop[id].pin.start.unwrap_or(0);
            let (problem, options) = (self.actual, self.actual.options(id).iter());
            let arrivals = options.map(|on| self.timetable.ready_on(problem, id, on.machine).start);
            let ready = match problem.is_extended() {
                true => arrivals.min().unwrap_or(0),
                false => self.timetable.ready(problem, id),
            };
            let ready = ready.max(pinned).max(time);
            self.events.push(Reverse((ready, SimulationEvent::Arrives(id))));
        }
    }

    fn enqueue(&mut self, operation: OperationId, time: Ticks, rng: &mut Rng) {
        let (problem, options) = (self.actual, self.expected.options(operation));
        self.arrivals[operation.index()] = time;
        // The setup is not known before the queue is served.
        let end_on = |on: Alternative| {
            let mut ready = self.free_at(on.machine, time);
            if problem.is_extended() {
                ready = ready.max(self.timetable.ready_on(problem, operation, on.machine).start);
            }
            let span = OperationArrival { operation, on, ready }.on_idle_machine(self.expected);
            span.map(|span| span.end)
        };
        let cost = |choice: usize| match (end_on(options[choice]), self.policy.routing) {
            (None, _) => f64::INFINITY,
            (Some(end), None) => end as f64,
            (Some(_), Some(rule)) => rank(rule, &self.waiting(operation, options[choice], time)),
        };
        let choice = least(options.len(), rng, cost);
        let (on, begun) = (options[choice], self.free_at(options[choice].machine, time));
        let end = end_on(on).unwrap_or(begun + on.duration);
        self.decisions.choices[operation.index()] = choice as u32;

        let priority = self.ahead.priority(problem, &self.policy, operation, on.duration, time);
        let [booked, load] = [end - begun, on.duration].map(|it| self.share(operation, on, it));
        let queue = &mut self.queues[on.machine.index()];
        queue.booked_until = if problem.shop[on.machine].unlimited { 0 } else { begun + booked };
        queue.load += load;
        queue.waiting.push(Reverse((priority, operation)));
        if !std::mem::replace(&mut queue.busy, true) {
            self.events.push(Reverse((time, SimulationEvent::Frees(on.machine))));
        }
    }

    fn serve(&mut self, machine: MachineId, time: Ticks) {
        if self.is_disturbed() {
            // What has really happened corrects the estimate, and a broken machine chooses later.
            let (repaired, queue) =
                (self.repaired_at(machine, time), &mut self.queues[machine.index()]);
            queue.booked_until = self.expected.shop[machine].calendar.finish(repaired, queue.load);
            if repaired > time {
                return self.events.push(Reverse((repaired, SimulationEvent::Frees(machine))));
            }
        }
        self.rank_queue(machine, time);
        let (problem, queue) = (self.actual, &mut self.queues[machine.index()]);
        let Some(Reverse((_, operation))) = queue.waiting.pop() else {
            queue.busy = false;
            return;
        };
        let on = self.decisions.option(problem, operation);
        if problem.is_extended() {
            return self.serve_extended(operation, on.machine, time);
        }
        let slot = self.timetable.place(problem, self.timetable.arrival(problem, operation, on));
        self.timetable.book(problem, operation, on, slot);
        self.take_up(operation);
        // A pinned operation may have ended by the time that it is served.
        let end = slot.span.end.max(time);
        self.events.push(Reverse((end, SimulationEvent::Frees(machine))));
        self.pass_on(operation, end);
    }

    /// A batch machine also takes the waiting operations that fit beside the first, in their order.
    fn serve_extended(&mut self, first: OperationId, machine: MachineId, time: Ticks) {
        let (problem, mut members) = (self.actual, vec![first]);
        if problem.shop[machine].batch.is_some() {
            let waiting = &mut self.queues[machine.index()].waiting;
            let mut passed_over = Vec::new();
            while passed_over.len() < MAX_PASSED_OVER
                && let Some(entry @ Reverse((_, id))) = waiting.pop()
            {
                match self.timetable.has_room(problem, members.iter().copied(), id, machine) {
                    true => members.push(id),
                    false => passed_over.push(entry),
                }
            }
            waiting.extend(passed_over);
            // A batch takes the start and the length of its first.
            members.sort_by_key(|&id| Reverse(self.decisions.option(problem, id).duration));
        }
        let arrivals =
            members.iter().map(|&id| self.timetable.ready_on(problem, id, machine).start);
        let arrived = arrivals.max().unwrap_or(0);
        for &id in &members {
            let start = arrived.max(problem.shop[id].pin.start.unwrap_or(0));
            self.timetable.book_soonest(problem, id, self.decisions.option(problem, id), start);
            self.take_up(id);
            if self.timetable.head(id) == members[0] && id != members[0] {
                self.decisions.detail_mut(id).batching = BatchChoice::Join;
            }
        }
        let end = if problem.shop[machine].unlimited { time } else { self.timetable.end(first) };
        self.events.push(Reverse((end.max(time), SimulationEvent::Frees(machine))));
        members.into_iter().for_each(|id| self.pass_on(id, time));
    }

    /// Orders the queue by the sequencing rule, as things stand now.
    fn rank_queue(&mut self, machine: MachineId, time: Ticks) {
        let waiting = &self.queues[machine.index()].waiting;
        let has_choice = waiting.len() > 1 && !self.actual.shop[machine].unlimited;
        let Some(rule) = self.policy.sequencing.filter(|_| has_choice) else { return };
        let ranked = BinaryHeap::from_iter(waiting.iter().map(|&Reverse(((urgency, _), id))| {
            let seen = self.waiting(id, self.decisions.option(self.expected, id), time);
            Reverse(((urgency, ordinal(rank(rule, &seen))), id))
        }));
        self.calls += ranked.len();
        self.queues[machine.index()].waiting = ranked;
    }

    fn take_up(&mut self, operation: OperationId) {
        let on = self.decisions.option(self.expected, operation);
        self.queues[on.machine.index()].load -= self.share(operation, on, on.duration);
        self.decisions.sequence.push(operation);
    }

    fn pass_on(&mut self, operation: OperationId, time: Ticks) {
        for next in self.actual.successors(operation) {
            self.unserved[next.index()] -= 1;
            self.send_if_ready(next, time);
        }
    }
}

/// What is known at a time.
impl DispatchSimulation<'_> {
    fn is_disturbed(&self) -> bool {
        !std::ptr::eq(self.expected, self.actual)
    }

    /// The end of the machine's breakdown, or `time` if it has none.
    fn repaired_at(&self, machine: MachineId, time: Ticks) -> Ticks {
        let works = |problem: &Problem| problem.shop[machine].calendar.next_working(time);
        let is_broken = self.is_disturbed() && works(self.actual) > works(self.expected);
        if is_broken { works(self.actual) } else { time }
    }

    /// About when the machine could begin work that joins its queue at `time`.
    fn free_at(&self, machine: MachineId, time: Ticks) -> Ticks {
        self.queues[machine.index()].booked_until.max(self.repaired_at(machine, time))
    }

    /// The part of a time for which the operation keeps other work off the machine.
    fn share(&self, operation: OperationId, on: Alternative, time: Ticks) -> Ticks {
        let shop = &self.actual.shop;
        match shop[on.machine].batch {
            _ if shop[on.machine].unlimited => 0,
            Some(room) => (time as f64 * (shop[operation].size as f64 / room as f64)) as Ticks,
            None => time,
        }
    }

    /// `on` is an option of the expected shop.
    fn waiting(&self, id: OperationId, on: Alternative, time: Ticks) -> WaitingOperation {
        let (shop, job) = (&self.actual.shop, self.actual.operation(id).job);
        let units = |ticks| shop.clock.in_units(ticks);
        let backlog = |machine| self.free_at(machine, time) - time;
        let next = self.actual.successors(id).next();
        let next = next.map_or(&[][..], |next| self.expected.options(next));
        let (now, due) = (units(time), shop[job].due.map_or(NEVER_DUE, units));
        let work_left = units(self.ahead.remaining[id.index()]);
        let last = self.timetable.last_turn(shop, on.machine);
        WaitingOperation {
            duration: units(on.duration),
            setup: units(self.actual.setup(on.machine, last, id)),
            next_duration: units(next.iter().map(|on| on.duration).min().unwrap_or(0)),
            work_left,
            operations_left: (shop[job].operations.end - id.index()) as f64,
            weight: shop[job].weight as f64 / shop.unit_weight as f64,
            due,
            slack: due - now - work_left,
            now,
            age: units(time - shop[job].release),
            waited: units(time - self.arrivals[id.index()]),
            queue_length: self.queues[on.machine.index()].waiting.len() as f64,
            backlog: units(backlog(on.machine)),
            next_backlog: units(next.iter().map(|on| backlog(on.machine)).min().unwrap_or(0)),
            operation: id.index() as f64,
            job: job.index() as f64,
            machine: on.machine.index() as f64,
        }
    }
}

/// The value of a rule, with what is not a number behind all else.
fn rank(rule: RuleFunction, waiting: &WaitingOperation) -> f64 {
    let value = rule(waiting);
    // Adding 0 turns -0 into 0.
    if value.is_nan() { f64::MAX } else { value.min(f64::MAX) + 0.0 }
}

/// An integer in the same order as the float.
fn ordinal(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// The index below `count` with the least cost, ties at random.
pub fn least(count: usize, rng: &mut Rng, cost: impl Fn(usize) -> f64) -> usize {
    let first = if count > 1 { rng.random_range(0..count) } else { return 0 };
    let costs = (first..count).chain(0..first).map(|index| (index, cost(index)));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
