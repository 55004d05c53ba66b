//! What decides in a dispatch simulation, and what it may know.

use crate::shop::{OperationId, Ticks};
use crate::timing::Problem;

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

/// A rule of the user's. The operation or machine with the least value is chosen.
pub type RuleFunction<'a> = &'a dyn Fn(&WaitingOperation) -> f64;

/// How operations choose their machines, and machines their next operations.
#[derive(Clone, Copy)]
pub struct DispatchPolicy<'a> {
    pub rule: DispatchRule,
    /// So many times an operation's duration counts against it under `rule`.
    pub haste: f64,
    /// In place of `rule`. It is asked again whenever a machine chooses.
    pub sequencing: Option<RuleFunction<'a>>,
    /// Without one, an operation joins the queue where it is expected to end first.
    pub routing: Option<RuleFunction<'a>>,
}

impl From<DispatchRule> for DispatchPolicy<'_> {
    fn from(rule: DispatchRule) -> Self {
        Self { rule, haste: 0.0, sequencing: None, routing: None }
    }
}

macro_rules! waiting_operation {
    ($($name:ident: $about:literal,)*) => {
        /// An operation at one of its machines, as a rule sees it. Times are in the shop's unit.
        #[derive(Clone, Copy, Debug)]
        pub struct WaitingOperation {
            $(#[doc = $about] pub $name: f64,)*
        }

        impl WaitingOperation {
            pub const NAMES: &[&str] = &[$(stringify!($name)),*];
            pub const MEANINGS: &[&str] = &[$($about),*];

            /// In the order of the names.
            #[inline]
            pub fn values(&self) -> [f64; Self::NAMES.len()] {
                [$(self.$name),*]
            }
        }
    };
}

waiting_operation! {
    duration: "Its expected duration on the machine.",
    setup: "Its setup there, after the operation that the machine took last.",
    next_duration: "The shortest duration of the operation that follows it; 0 without one.",
    work_left: "The least time for it and all that follows it, with their waits.",
    operations_left: "The operations that its job has left, with itself.",
    weight: "Its job's weight.",
    due: "Its job's due date; without one, a billion.",
    slack: "`due - now - work_left`.",
    now: "The time of the choice.",
    age: "The time since its job's release.",
    waited: "The time since it joined the queue.",
    queue_length: "The operations that wait for the machine.",
    backlog: "The time until the machine is expected to have done all that has joined its queue.",
    next_backlog: "The least `backlog` among the machines of the operation that follows it.",
    operation: "Its number.",
    job: "Its job's number.",
    machine: "The machine's number.",
}

/// Less goes first: work that a pin or a deadline waits for, or that may not wait, then the rule's order.
pub(super) type Priority = (Ticks, Ticks);

/// What follows each operation, by its expected durations.
pub(super) struct WorkAhead {
    pub remaining: Vec<Ticks>,
    latest: Vec<Ticks>,
}

impl WorkAhead {
    pub fn of(problem: &Problem) -> Self {
        Self { remaining: work_remaining(problem), latest: latest_starts(problem) }
    }

    /// Under the policy's built-in rule, which does not change while the operation waits.
    pub fn priority(
        &self,
        problem: &Problem,
        policy: &DispatchPolicy,
        operation: OperationId,
        duration: Ticks,
        arrival: Ticks,
    ) -> Priority {
        /// Keeps fractions of a tick, which small weights make.
        const PRECISION: f64 = 64.0;
        let job = &problem.shop[problem.operation(operation).job];
        let work = self.remaining[operation.index()] as f64;
        let rank = match policy.rule {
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
            ((rank + policy.haste * duration as f64) * PRECISION) as Ticks,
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
