//! Simulating the shop, never leaving a machine idle while work waits for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::least;
use super::priority::{DispatchRule, Priorities, Priority};
use crate::search::{Decisions, Problem, Rng};
use crate::shop::{OperationId, Ticks};

/// Each operation joins the queue where it would end first, and queues are served by `rule`.
/// `haste` times an operation's duration counts against it, which favours short ones.
pub fn dispatch(problem: &Problem, rule: DispatchRule, haste: f64, rng: &mut Rng) -> Decisions {
    let mut floor = Floor::new(problem, Priorities::new(problem, rule, haste));
    while let Some(Reverse((time, event))) = floor.events.pop() {
        match event {
            Event::Arrives(operation) => floor.enqueue(operation, time, rng),
            Event::Frees(machine) => floor.serve(machine, time),
        }
    }
    floor.decisions
}

/// At one instant, everything arrives before any machine chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrives(OperationId),
    Frees(usize),
}

#[derive(Clone, Default)]
struct Station {
    queue: BinaryHeap<Reverse<(Priority, OperationId)>>,
    booked_until: Ticks,
    last: Option<OperationId>,
    busy: bool,
}

struct Floor<'a> {
    problem: &'a Problem,
    priorities: Priorities,
    events: BinaryHeap<Reverse<(Ticks, Event)>>,
    stations: Vec<Station>,
    /// For each operation, when it is ready as far as is known, and its unserved predecessors.
    pending: Vec<(Ticks, usize)>,
    decisions: Decisions,
}

impl<'a> Floor<'a> {
    fn new(problem: &'a Problem, priorities: Priorities) -> Self {
        let (shop, count) = (&problem.shop, problem.operation_count());
        let earliest =
            |id: OperationId| shop[id].pin.start.unwrap_or(problem.operation(id).release);
        let unhindered =
            shop.operation_ids().filter(|&id| problem.predecessors(id).next().is_none());
        Self {
            problem,
            priorities,
            events: unhindered.map(|id| Reverse((earliest(id), Event::Arrives(id)))).collect(),
            stations: vec![Station::default(); shop.machines.len()],
            pending: shop
                .operation_ids()
                .map(|id| (earliest(id), problem.predecessors(id).count()))
                .collect(),
            decisions: Decisions::new(Vec::with_capacity(count), vec![0; count]),
        }
    }

    fn enqueue(&mut self, operation: OperationId, time: Ticks, rng: &mut Rng) {
        let options = self.problem.options(operation);
        let end_on = |choice: usize| {
            let on = options[choice];
            let booked = self.stations[on.machine.index()].booked_until.max(time);
            self.problem.shop[on.machine].calendar.finish(booked, on.duration)
        };
        let choice = least(options.len(), rng, |choice| end_on(choice) as f64);
        let (on, end) = (options[choice], end_on(choice));
        self.decisions.choices[operation.index()] = choice as u32;

        let priority = self.priorities.of(self.problem, operation, on.duration, time);
        let station = &mut self.stations[on.machine.index()];
        station.booked_until = end;
        station.queue.push(Reverse((priority, operation)));
        if !std::mem::replace(&mut station.busy, true) {
            self.events.push(Reverse((time, Event::Frees(on.machine.index()))));
        }
    }

    fn serve(&mut self, machine: usize, time: Ticks) {
        let (problem, station) = (self.problem, &mut self.stations[machine]);
        let Some(Reverse((_, operation))) = station.queue.pop() else {
            station.busy = false;
            return;
        };
        let on = self.decisions.option(problem, operation);
        let setup = problem.setup(on.machine, station.last.replace(operation), operation);
        let pinned =
            problem.operation(operation).pinned.then(|| problem.shop.pinned_span(operation, on));
        let end = match pinned.flatten() {
            Some(span) => span.end.max(time),
            None => problem.shop[on.machine].calendar.finish(time, setup + on.duration),
        };
        self.decisions.sequence.push(operation);
        self.events.push(Reverse((end, Event::Frees(machine))));
        for next in problem.successors(operation) {
            let (ready, unserved) = &mut self.pending[next.index()];
            *ready = (end + problem.operation(operation).wait).max(*ready);
            *unserved -= 1;
            if *unserved == 0 {
                self.events.push(Reverse((*ready, Event::Arrives(next))));
            }
        }
    }
}
