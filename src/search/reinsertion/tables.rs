//! What reinsertion looks up: each job's cost, each operation's due date, and the machines' clocks.

use crate::search::Problem;
use crate::search::specialised::mean_duration;
use crate::shop::{Amount, Job, MachineId, Metric, Metrics, OperationId, Shop, Ticks};
use crate::timing::{NEVER, SetupKey, SetupMatrix, TimingData, earliest_completions};

/// A tick by which a pin or a deadline is missed costs so many ticks of a mean job's tardiness.
const BROKEN_RULE: f64 = 1e6;

/// What a job's completion costs. Rates are per tick.
#[derive(Clone, Copy, Default)]
pub struct JobCost {
    release: Ticks,
    due: Ticks,
    deadline: Ticks,
    flow: f64,
    tardy: f64,
    /// For being late at all.
    late: f64,
    overdue: f64,
    /// Up to this time it costs no more than if it had the shop to itself.
    pub target: Ticks,
    /// About what each tick beyond the target costs.
    pub rate: f64,
    /// Its place in an order that has parts before their assemblies.
    pub rank: usize,
}

impl JobCost {
    fn new(shop: &Shop, job: &Job, weights: &Metrics) -> Self {
        let rate = |metric| weights[metric] / shop.clock.ticks_per_unit as f64;
        let (weight, is_due) = (job.weight as f64 / shop.unit_weight as f64, job.due.is_some());
        let tardy = rate(Metric::Tardiness) + rate(Metric::WeightedTardiness) * weight;
        Self {
            release: job.release,
            due: job.due.unwrap_or(NEVER),
            deadline: job.deadline.unwrap_or(NEVER),
            flow: rate(Metric::Flowtime),
            tardy: tardy * f64::from(is_due),
            late: weights[Metric::LateJobs] * f64::from(is_due),
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn at(&self, end: Ticks) -> f64 {
        let lateness =
            if end > self.due { self.late + self.tardy * (end - self.due) as f64 } else { 0.0 };
        let overdue = self.overdue * (end - self.deadline).max(0) as f64;
        self.flow * (end - self.release) as f64 + lateness + overdue
    }

    /// What it costs more than it must.
    pub fn excess(&self, end: Ticks) -> f64 {
        if end > self.target { self.at(end) - self.at(self.target) } else { 0.0 }
    }
}

/// The time by which an operation must end for its job, or the next assembly, to meet its target
/// in an empty shop.
#[derive(Clone, Copy, Default)]
pub struct OperationDueDate {
    pub due: Ticks,
    pub job: usize,
}

/// A machine's rules. It counts in working time, in which it never pauses.
pub struct MachineClock {
    id: MachineId,
    always_works: bool,
    pub queues: bool,
    /// Its working time before the shop's `now`.
    pub now: Ticks,
    /// 0 unless it works on batches.
    pub room: Amount,
    pub setups: SetupMatrix,
    /// What it is set up for at first.
    pub initial: SetupKey,
}

impl MachineClock {
    #[inline(always)]
    pub fn worked(&self, problem: &Problem, time: Ticks) -> Ticks {
        if self.has_table(time) { problem.worked(self.id, time) } else { time }
    }

    /// When it goes on after so much working time.
    #[inline(always)]
    pub fn start(&self, problem: &Problem, work: Ticks) -> Ticks {
        if self.has_table(work) { problem.tick_after(self.id, work) } else { work }
    }

    /// When so much working time is done.
    #[inline(always)]
    pub fn end(&self, problem: &Problem, work: Ticks) -> Ticks {
        self.start(problem, work - 1) + 1
    }

    #[inline(always)]
    fn has_table(&self, time: Ticks) -> bool {
        !self.always_works && (0..NEVER / 2).contains(&time)
    }

    /// The first break in work of this length, in working time.
    #[inline]
    fn first_break(&self, problem: &Problem, begin: Ticks, length: Ticks) -> Option<Ticks> {
        let start = self.start(problem, begin);
        let is_broken = length > 1 && self.end(problem, begin + length) - start > length;
        (is_broken && self.has_table(begin))
            .then(|| begin + problem.stretch(self.id, start).length())
    }

    /// The first time from `begin` on at which such work has no break.
    pub fn unbroken_from(&self, problem: &Problem, mut begin: Ticks, length: Ticks) -> Ticks {
        /// Work that has passed so many may never fit, which the decoder will find.
        const MAX_BREAKS: usize = 64;
        for _ in 0..MAX_BREAKS {
            let Some(next) = self.first_break(problem, begin, length) else { break };
            begin = next;
        }
        begin
    }

    /// The last such time up to `begin`, or else one that is no later than `least`.
    pub fn unbroken_by(
        &self,
        problem: &Problem,
        mut begin: Ticks,
        length: Ticks,
        least: Ticks,
    ) -> Ticks {
        while let Some(next) = self.first_break(problem, begin, length).filter(|_| begin > least) {
            begin = next - length;
        }
        begin
    }
}

pub struct ReinsertionTables {
    pub jobs: Vec<JobCost>,
    /// By job: how many times its cost counts.
    pub urgency: Vec<f64>,
    pub due_dates: Vec<OperationDueDate>,
    /// By operation: neither it nor any work that waits for it has a pinned start.
    pub is_movable: Vec<bool>,
    pub sizes: Vec<Amount>,
    pub clocks: Vec<MachineClock>,
    pub mean_duration: f64,
    /// Of the jobs that have one.
    pub mean_rate: f64,
    /// What each operation costs that leaves its plan.
    pub move_cost: f64,
}

impl ReinsertionTables {
    pub fn new(problem: &Problem, weights: &Metrics) -> Self {
        let (shop, count) = (&*problem.shop, problem.operation_count());
        let clock = |id| MachineClock {
            id,
            always_works: shop[id].calendar.always_works(),
            queues: !shop[id].unlimited,
            now: shop[id].calendar.worked(shop.now.max(0)),
            room: shop[id].batch.unwrap_or(0),
            setups: problem.setup_matrix(id).unwrap_or_default(),
            initial: shop[id].setups.initial.map_or(SetupKey::NOTHING, |it| SetupKey::of(Some(it))),
        };
        let mut tables = Self {
            jobs: shop.jobs.iter().map(|job| JobCost::new(shop, job, weights)).collect(),
            urgency: vec![1.0; shop.jobs.len()],
            due_dates: vec![OperationDueDate::default(); count],
            is_movable: vec![false; count],
            sizes: shop.operations.iter().map(|operation| operation.size).collect(),
            clocks: shop.machine_ids().map(clock).collect(),
            mean_duration: mean_duration(problem),
            mean_rate: 0.0,
            move_cost: 0.0,
        };
        let jobs = shop.parts_first();
        (0..).zip(&jobs).for_each(|(rank, job)| tables.jobs[job.index()].rank = rank);
        tables.set_targets(shop);
        let order = jobs.iter().flat_map(|&job| shop[job].operation_ids());
        order.rev().for_each(|id| tables.set_due_date(problem, id));
        tables
    }

    pub fn broken_rule_rate(&self) -> f64 {
        BROKEN_RULE * self.mean_rate
    }

    /// What a mean job costs that is later by a mean duration.
    pub fn usual_cost(&self) -> f64 {
        self.mean_rate * self.mean_duration
    }

    fn set_targets(&mut self, shop: &Shop) {
        for (cost, alone) in self.jobs.iter_mut().zip(earliest_completions(shop)) {
            let late = if alone > cost.due { 0.0 } else { cost.late };
            cost.rate = cost.flow + cost.tardy + late / self.mean_duration;
            let target = if cost.flow > 0.0 {
                alone
            } else if cost.rate > 0.0 {
                cost.due
            } else {
                NEVER
            };
            cost.target = target.min(cost.deadline).max(alone);
        }
        let rates = Vec::from_iter(self.jobs.iter().map(|it| it.rate).filter(|&rate| rate > 0.0));
        self.mean_rate =
            if rates.is_empty() { 1.0 } else { rates.iter().sum::<f64>() / rates.len() as f64 };
        let overdue = self.broken_rule_rate();
        for cost in self.jobs.iter_mut().filter(|it| it.deadline < NEVER) {
            cost.overdue = overdue;
            cost.rate += if cost.target >= cost.deadline { overdue } else { 0.0 };
        }
    }

    /// Those of its successors must be known.
    fn set_due_date(&mut self, problem: &Problem, id: OperationId) {
        let rules = problem.operation(id);
        let job = rules.job.index();
        let own = OperationDueDate { due: self.jobs[job].target, job };
        let for_next = problem.successors(id).map(|next| {
            let OperationDueDate { due, job } = self.due_dates[next.index()];
            let starts = problem.options(next).iter().map(|on| {
                let clock = &self.clocks[on.machine.index()];
                let mut begin = clock.worked(problem, due) - on.duration;
                if !problem.operation(next).pausable {
                    begin = clock.unbroken_by(problem, begin, on.duration, 0);
                }
                clock.start(problem, begin)
            });
            OperationDueDate { due: starts.max().unwrap_or(due) - rules.wait, job }
        });
        self.due_dates[id.index()] = for_next.min_by_key(|it| it.due).unwrap_or(own);
        self.is_movable[id.index()] =
            !rules.pinned && problem.successors(id).all(|next| self.is_movable[next.index()]);
    }
}
