//! Dispatch rules: the order in which waiting operations get their machine.

use crate::search::Problem;
use crate::shop::{OperationId, Ticks};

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

/// Less goes first: work that a pin waits for, then the rule's order.
pub type Priority = (Ticks, Ticks);

pub struct Priorities {
    rule: DispatchRule,
    haste: f64,
    remaining: Vec<Ticks>,
    latest: Vec<Ticks>,
}

impl Priorities {
    pub fn new(problem: &Problem, rule: DispatchRule, haste: f64) -> Self {
        Self { rule, haste, remaining: work_remaining(problem), latest: latest_starts(problem) }
    }

    pub fn of(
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
