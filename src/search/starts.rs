//! Decisions to start a search from.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Decisions, Problem, Rng};
use crate::shop::{JobId, OperationId, Ticks};

/// A random interleaving of the jobs. Each operation takes the machine with the least
/// load + `haste` × duration, so a high `haste` prefers quick machines to idle ones.
pub fn balanced(problem: &Problem, haste: f64, rng: &mut Rng) -> Decisions {
    let mut labels: Vec<JobId> = problem.shop.operations.iter().map(|step| step.job).collect();
    labels.shuffle(rng);
    let mut decisions = Decisions { sequence: vec![], choices: vec![0; labels.len()] };
    decisions.set_sequence(problem, labels);

    let mut loads = vec![0.0; problem.shop.machines.len()];
    for &operation in &decisions.sequence {
        let options = problem.options(operation);
        let choice = least(options.len(), rng, |choice| {
            loads[options[choice].machine.index()] + haste * options[choice].duration as f64
        });
        loads[options[choice].machine.index()] += options[choice].duration as f64;
        decisions.choices[operation.index()] = choice as u32;
    }
    decisions
}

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

/// Simulates the shop, never leaving a machine idle while work waits for it.
///
/// Each operation joins the queue where it would end first. Priorities are scaled at random by up
/// to `noise`, as a share.
pub fn dispatch(problem: &Problem, rule: DispatchRule, noise: f64, rng: &mut Rng) -> Decisions {
    let shop = &problem.shop;
    let count = problem.operation_count();
    let (remaining, latest) = (work_remaining(problem), latest_starts(problem));
    let mut missing: Vec<usize> =
        shop.operation_ids().map(|id| problem.predecessors(id).count()).collect();
    let mut ready: Vec<Ticks> = (shop.operation_ids())
        .map(|id| shop[id].pin.start.unwrap_or(problem.step(id).release))
        .collect();
    let mut events: BinaryHeap<_> = (shop.operation_ids().filter(|id| missing[id.index()] == 0))
        .map(|id| Reverse((ready[id.index()], Event::Arrives(id))))
        .collect();
    let mut stations = vec![Station::default(); shop.machines.len()];
    let mut decisions = Decisions { sequence: Vec::with_capacity(count), choices: vec![0; count] };

    while let Some(Reverse((time, event))) = events.pop() {
        match event {
            Event::Arrives(operation) => {
                let options = problem.options(operation);
                let end_on = |choice: usize| {
                    let on = options[choice];
                    let booked = stations[on.machine.index()].booked_until.max(time);
                    shop[on.machine].calendar.finish(booked, on.duration)
                };
                let choice = least(options.len(), rng, |choice| end_on(choice) as f64);
                let (machine, end) = (options[choice].machine.index(), end_on(choice));
                decisions.choices[operation.index()] = choice as u32;

                let job = &shop[problem.step(operation).job];
                let work = remaining[operation.index()] as f64;
                let urgency = match rule {
                    DispatchRule::MostWorkRemaining => -work,
                    DispatchRule::EarliestDue => job.due.map_or(1e18, |due| due as f64),
                    DispatchRule::WeightedShortest => work * 16.0 / (job.weight as f64).max(1e-3),
                    DispatchRule::FirstCome => time as f64,
                };
                let urgency = (urgency * (1.0 + noise * rng.random_range(-1.0..1.0))) as i64;
                let station = &mut stations[machine];
                station.booked_until = end;
                station.queue.push(Reverse((latest[operation.index()], urgency, operation)));
                if !std::mem::replace(&mut station.busy, true) {
                    events.push(Reverse((time, Event::Frees(machine))));
                }
            }
            Event::Frees(machine) => {
                let station = &mut stations[machine];
                let Some(Reverse((_, _, operation))) = station.queue.pop() else {
                    station.busy = false;
                    continue;
                };
                let on = decisions.option(problem, operation);
                let end = shop.pinned_span(operation, on).map_or_else(
                    || {
                        let setup = problem.setup(on.machine, station.last, operation);
                        shop[on.machine].calendar.finish(time, setup + on.duration)
                    },
                    |pinned| pinned.end.max(time),
                );
                station.last = Some(operation);
                decisions.sequence.push(operation);
                events.push(Reverse((end, Event::Frees(machine))));
                for next in problem.successors(operation) {
                    let (ready, missing) = (&mut ready[next.index()], &mut missing[next.index()]);
                    *ready = (end + problem.step(operation).wait).max(*ready);
                    *missing -= 1;
                    if *missing == 0 {
                        events.push(Reverse((*ready, Event::Arrives(next))));
                    }
                }
            }
        }
    }
    decisions
}

/// At one instant, everything arrives before any machine chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrives(OperationId),
    Frees(usize),
}

#[derive(Clone, Default)]
struct Station {
    /// Work that a pin waits for comes first, then the rule's order.
    queue: BinaryHeap<Reverse<(Ticks, i64, OperationId)>>,
    booked_until: Ticks,
    last: Option<OperationId>,
    busy: bool,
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
    durations.min().unwrap_or(0) + problem.step(operation).wait
}

/// The operations, each before its predecessors.
fn backwards(problem: &Problem) -> impl Iterator<Item = OperationId> {
    let jobs = problem.shop.parts_first().into_iter().rev();
    jobs.flat_map(|job| problem.shop[job].operation_ids().rev())
}

/// The index below `count` with the least cost, ties at random.
fn least(count: usize, rng: &mut Rng, cost: impl Fn(usize) -> f64) -> usize {
    let first = if count > 1 { rng.random_range(0..count) } else { return 0 };
    let costs = (first..count).chain(0..first).map(|index| (index, cost(index)));
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
