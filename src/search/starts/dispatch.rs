//! Dispatch rules: simulating the shop, and never leaving a machine idle while work waits for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use crate::search::{BatchChoice, Decisions, Rng};
use crate::shop::{MachineId, OperationId, Ticks};
use crate::timing::{OperationArrival, PlacedOperations, Problem, Timetable};

/// How many waiting operations that do not fit a batch are looked past for others that do.
const MAX_PASSED_OVER: usize = 64;

/// Which waiting operation a free machine takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DispatchRule {
    MostWorkRemaining,
    EarliestDue,
    /// The least remaining work for the job's weight.
    WeightedShortest,
    FirstCome,
}

impl DispatchRule {
    pub const NAMED: [(&str, Self); 4] = [
        ("most_work_remaining", Self::MostWorkRemaining),
        ("earliest_due", Self::EarliestDue),
        ("weighted_shortest", Self::WeightedShortest),
        ("first_come", Self::FirstCome),
    ];
}

/// Each operation joins the queue where it would end first, and queues are served by `rule`.
/// `haste` times an operation's duration counts against it, which favours short ones.
pub fn dispatch(problem: &Problem, rule: DispatchRule, haste: f64, rng: &mut Rng) -> Decisions {
    let mut simulation =
        DispatchSimulation::new(problem, DispatchPriorities::new(problem, rule, haste));
    while let Some(Reverse((time, event))) = simulation.events.pop() {
        match event {
            SimulationEvent::Arrives(operation) => simulation.enqueue(operation, time, rng),
            SimulationEvent::Frees(machine) => simulation.serve(machine, time),
        }
    }
    simulation.decisions
}

/// At one instant, everything arrives before any machine chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SimulationEvent {
    Arrives(OperationId),
    Frees(usize),
}

#[derive(Clone, Default)]
struct MachineQueue {
    waiting: BinaryHeap<Reverse<(Priority, OperationId)>>,
    /// About when all that has joined the queue will be done.
    booked_until: Ticks,
    busy: bool,
}

struct DispatchSimulation<'a> {
    problem: &'a Problem,
    priorities: DispatchPriorities,
    events: BinaryHeap<Reverse<(Ticks, SimulationEvent)>>,
    queues: Vec<MachineQueue>,
    /// By operation, how many of its predecessors have yet to be served.
    unserved: Vec<usize>,
    timetable: Timetable,
    decisions: Decisions,
}

impl<'a> DispatchSimulation<'a> {
    fn new(problem: &'a Problem, priorities: DispatchPriorities) -> Self {
        let (shop, count) = (&problem.shop, problem.operation_count());
        let mut simulation = Self {
            problem,
            priorities,
            events: BinaryHeap::new(),
            queues: vec![MachineQueue::default(); shop.machines.len()],
            unserved: shop.operation_ids().map(|id| problem.predecessors(id).count()).collect(),
            timetable: problem.empty_timetable(),
            decisions: Decisions::new(Vec::with_capacity(count), vec![0; count]),
        };
        shop.operation_ids().for_each(|id| simulation.send_if_ready(id, 0));
        simulation
    }

    fn send_if_ready(&mut self, id: OperationId, time: Ticks) {
        if self.unserved[id.index()] == 0 {
            let pinned = self.problem.shop[id].pin.start.unwrap_or(0);
            let (problem, options) = (self.problem, self.problem.options(id).iter());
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
        let (problem, options) = (self.problem, self.problem.options(operation));
        // The setup is not known before the queue is served.
        let end_on = |choice: usize| {
            let on = options[choice];
            let mut ready = self.queues[on.machine.index()].booked_until.max(time);
            if problem.is_extended() {
                ready = ready.max(self.timetable.ready_on(problem, operation, on.machine).start);
            }
            let span = OperationArrival { operation, on, ready }.on_idle_machine(problem);
            span.map(|span| span.end)
        };
        let cost = |choice| end_on(choice).map_or(f64::MAX, |end| end as f64);
        let choice = least(options.len(), rng, cost);
        let (on, end) = (options[choice], end_on(choice));
        self.decisions.choices[operation.index()] = choice as u32;

        let priority = self.priorities.of(problem, operation, on.duration, time);
        let queue = &mut self.queues[on.machine.index()];
        let (machine, begun) = (&problem.shop[on.machine], queue.booked_until.max(time));
        let end = end.unwrap_or(begun + on.duration);
        queue.booked_until = match machine.batch {
            _ if machine.unlimited => 0,
            // It takes up only its share of a batch.
            Some(room) => {
                let share = problem.shop[operation].size as f64 / room as f64;
                begun + ((end - begun) as f64 * share) as Ticks
            }
            None => end,
        };
        queue.waiting.push(Reverse((priority, operation)));
        if !std::mem::replace(&mut queue.busy, true) {
            self.events.push(Reverse((time, SimulationEvent::Frees(on.machine.index()))));
        }
    }

    fn serve(&mut self, machine: usize, time: Ticks) {
        let (problem, queue) = (self.problem, &mut self.queues[machine]);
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
        self.decisions.sequence.push(operation);
        // A pinned operation may have ended by the time that it is served.
        let end = slot.span.end.max(time);
        self.events.push(Reverse((end, SimulationEvent::Frees(machine))));
        self.pass_on(operation, end);
    }

    /// A batch machine also takes the waiting operations that fit beside the first, in their order.
    fn serve_extended(&mut self, first: OperationId, machine: MachineId, time: Ticks) {
        let (problem, mut members) = (self.problem, vec![first]);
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
            self.decisions.sequence.push(id);
            if self.timetable.head(id) == members[0] && id != members[0] {
                self.decisions.detail_mut(id).batching = BatchChoice::Join;
            }
        }
        let end = if problem.shop[machine].unlimited { time } else { self.timetable.end(first) };
        self.events.push(Reverse((end.max(time), SimulationEvent::Frees(machine.index()))));
        members.into_iter().for_each(|id| self.pass_on(id, time));
    }

    fn pass_on(&mut self, operation: OperationId, time: Ticks) {
        for next in self.problem.successors(operation) {
            self.unserved[next.index()] -= 1;
            self.send_if_ready(next, time);
        }
    }
}

/// Less goes first: work that a pin or a deadline waits for, or that may not wait, then the rule's order.
type Priority = (Ticks, Ticks);

struct DispatchPriorities {
    rule: DispatchRule,
    haste: f64,
    remaining: Vec<Ticks>,
    latest: Vec<Ticks>,
}

impl DispatchPriorities {
    fn new(problem: &Problem, rule: DispatchRule, haste: f64) -> Self {
        Self { rule, haste, remaining: work_remaining(problem), latest: latest_starts(problem) }
    }

    fn of(
        &self,
        problem: &Problem,
        operation: OperationId,
        duration: Ticks,
        arrival: Ticks,
    ) -> Priority {
        /// Keeps fractions of a tick, which small weights make.
        const PRECISION: f64 = 64.0;
        let job = &problem.shop[problem.operation(operation).job];
        let work = self.remaining[operation.index()] as f64;
        let rank = match self.rule {
            DispatchRule::MostWorkRemaining => -work,
            DispatchRule::EarliestDue => job.due.map_or(f64::MAX, |due| due as f64),
            DispatchRule::WeightedShortest => {
                work * problem.shop.unit_weight as f64 / job.weight as f64
            }
            DispatchRule::FirstCome => arrival as f64,
        };
        let is_urgent = problem.predecessors(operation).any(|it| problem.operation(it).is_tied);
        (
            self.latest[operation.index()].min(if is_urgent { arrival } else { Ticks::MAX }),
            ((rank + self.haste * duration as f64) * PRECISION) as Ticks,
        )
    }
}

/// For each operation, the least time from its start to the end of all that follows it.
fn work_remaining(problem: &Problem) -> Vec<Ticks> {
    let mut remaining = vec![0; problem.operation_count()];
    for id in backwards(problem) {
        let after = problem.successors(id).map(|next| remaining[next.index()]).max();
        remaining[id.index()] = least_time(problem, id) + after.unwrap_or(0);
    }
    remaining
}

/// For each operation that leads to a pin or a deadline, the latest start that could still keep it.
fn latest_starts(problem: &Problem) -> Vec<Ticks> {
    let mut latest = vec![Ticks::MAX; problem.operation_count()];
    for id in backwards(problem) {
        let rules = problem.operation(id);
        let deadline = problem.shop[rules.job].deadline.filter(|_| rules.closes_job);
        let for_next = problem.successors(id).map(|next| latest[next.index()]);
        let needed = for_next.chain(deadline.map(|deadline| deadline + rules.wait)).min();
        let own = needed.filter(|&by| by < Ticks::MAX).map(|by| by - least_time(problem, id));
        latest[id.index()] = problem.shop[id].pin.start.or(own).unwrap_or(Ticks::MAX);
    }
    latest
}

fn least_time(problem: &Problem, operation: OperationId) -> Ticks {
    let durations = problem.options(operation).iter().map(|option| option.duration);
    durations.min().unwrap_or(0) + problem.operation(operation).wait
}

/// The operations, each before its predecessors.
fn backwards(problem: &Problem) -> impl Iterator<Item = OperationId> {
    let jobs = problem.shop.parts_first().into_iter().rev();
    jobs.flat_map(|job| problem.shop[job].operation_ids().rev())
}

/// The index below `count` with the least cost, ties at random.
pub fn least(count: usize, rng: &mut Rng, cost: impl Fn(usize) -> f64) -> usize {
    let first = if count > 1 { rng.random_range(0..count) } else { return 0 };
    let costs = (first..count).chain(0..first).map(|index| (index, cost(index)));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
