//! Dispatch rules: simulating the shop, and never leaving a machine idle while work waits for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use crate::search::{Decisions, Rng};
use crate::shop::{OperationId, Ticks};
use crate::timing::{Arrival, PlacedOperations, Problem, Timetable};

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
    let mut simulation = Simulation::new(problem, Priorities::new(problem, rule, haste));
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

struct Simulation<'a> {
    problem: &'a Problem,
    priorities: Priorities,
    events: BinaryHeap<Reverse<(Ticks, SimulationEvent)>>,
    queues: Vec<MachineQueue>,
    /// By operation, how many of its predecessors have yet to be served.
    unserved: Vec<usize>,
    timetable: Timetable,
    decisions: Decisions,
}

impl<'a> Simulation<'a> {
    fn new(problem: &'a Problem, priorities: Priorities) -> Self {
        let (shop, count) = (&problem.shop, problem.operation_count());
        let mut simulation = Self {
            problem,
            priorities,
            events: BinaryHeap::new(),
            queues: vec![MachineQueue::default(); shop.machines.len()],
            unserved: shop.operation_ids().map(|id| problem.predecessors(id).count()).collect(),
            timetable: Timetable::new(shop),
            decisions: Decisions::new(Vec::with_capacity(count), vec![0; count]),
        };
        shop.operation_ids().for_each(|id| simulation.send_if_ready(id, 0));
        simulation
    }

    fn send_if_ready(&mut self, id: OperationId, time: Ticks) {
        if self.unserved[id.index()] == 0 {
            let pinned = self.problem.shop[id].pin.start.unwrap_or(0);
            let ready = self.timetable.ready(self.problem, id).max(pinned).max(time);
            self.events.push(Reverse((ready, SimulationEvent::Arrives(id))));
        }
    }

    fn enqueue(&mut self, operation: OperationId, time: Ticks, rng: &mut Rng) {
        let (problem, options) = (self.problem, self.problem.options(operation));
        // The setup is not known before the queue is served.
        let end_on = |choice: usize| {
            let on = options[choice];
            let ready = self.queues[on.machine.index()].booked_until.max(time);
            let span = Arrival { operation, on, ready }.on_idle_machine(problem);
            span.map(|span| span.end)
        };
        let cost = |choice| end_on(choice).map_or(f64::MAX, |end| end as f64);
        let choice = least(options.len(), rng, cost);
        let (on, end) = (options[choice], end_on(choice));
        self.decisions.choices[operation.index()] = choice as u32;

        let priority = self.priorities.of(problem, operation, on.duration, time);
        let queue = &mut self.queues[on.machine.index()];
        queue.booked_until = end.unwrap_or(queue.booked_until.max(time) + on.duration);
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
        let slot = self.timetable.place(problem, self.timetable.arrival(problem, operation, on));
        self.timetable.book(problem, operation, on, slot);
        self.decisions.sequence.push(operation);
        // A pinned operation may have ended by the time that it is served.
        let end = slot.span.end.max(time);
        self.events.push(Reverse((end, SimulationEvent::Frees(machine))));
        for next in problem.successors(operation) {
            self.unserved[next.index()] -= 1;
            self.send_if_ready(next, end);
        }
    }
}

/// Less goes first: work that a pin waits for, then the rule's order.
type Priority = (Ticks, Ticks);

struct Priorities {
    rule: DispatchRule,
    haste: f64,
    remaining: Vec<Ticks>,
    latest: Vec<Ticks>,
}

impl Priorities {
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
        (
            self.latest[operation.index()],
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

/// For each operation that leads to a pin, the latest start that could still keep it.
fn latest_starts(problem: &Problem) -> Vec<Ticks> {
    let mut latest = vec![Ticks::MAX; problem.operation_count()];
    for id in backwards(problem) {
        let needed = problem.successors(id).map(|next| latest[next.index()]).min();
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
