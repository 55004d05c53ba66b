//! Annealing an order of jobs: each move times a batch of neighbours and takes one at most.

use multiversion::multiversion;
use rand::RngExt;

use super::batch::{JobOrderCompletion, JobOrderSimdTimer, ORDERS};
use super::line::FlowShopView;
use crate::search::graph::TimeInt;
use crate::search::walker::{JobOrderSettings, MoveCounter, WalkMethod, Walker};
use crate::search::{Decisions, Objective, Problem, Rng, ScheduleMeasures, Solution};
use crate::shop::{JobId, Ticks};
use crate::timing::PlainProblem;

/// How much of an order's cost is the mean end of the last machines, and not the makespan.
const SMOOTHING: f64 = 0.8;
/// The chance that a neighbour changes places at most `REACH` apart.
const NEARBY: f64 = 0.3;
const REACH: usize = 6;

pub struct JobOrderAnnealing<T> {
    settings: JobOrderSettings,
    batch: JobOrderSimdTimer<T>,
    mean_duration: f64,
    pub order: Vec<JobId>,
    finish: JobOrderCompletion,
    /// The least makespan so far, which may still be that of the starting schedule.
    record: Ticks,
    best: Vec<JobId>,
}

/// The jobs at two places swap, or else the first goes to the second.
#[derive(Clone, Copy)]
struct JobOrderMove {
    from: usize,
    to: usize,
    swaps: bool,
}

impl JobOrderMove {
    #[inline(always)]
    fn draw(jobs: usize, rng: &mut Rng) -> Self {
        let from = rng.random_range(0..jobs);
        let reach = if rng.random_bool(NEARBY) { REACH } else { jobs };
        let other = rng.random_range(from.saturating_sub(reach)..(from + reach).min(jobs - 1));
        Self { from, to: other + usize::from(other >= from), swaps: rng.random() }
    }

    /// Calls `put` for each place that gets another job.
    #[inline(always)]
    fn apply(self, order: &[JobId], mut put: impl FnMut(usize, JobId)) {
        let Self { from, to, swaps } = self;
        if swaps {
            put(from, order[to]);
        } else {
            (from..to).for_each(|place| put(place, order[place + 1]));
            (to..from).for_each(|place| put(place + 1, order[place]));
        }
        put(to, order[from]);
    }

    fn of(self, order: &[JobId]) -> Vec<JobId> {
        let mut changed = order.to_vec();
        self.apply(order, |place, job| changed[place] = job);
        changed
    }
}

fn cost(finish: JobOrderCompletion) -> f64 {
    (1.0 - SMOOTHING) * finish.makespan as f64 + SMOOTHING * finish.mean_end
}

impl<T: TimeInt> JobOrderAnnealing<T> {
    /// Starts at `order`, or else at the order in which the jobs of `best` enter.
    pub fn new(
        problem: PlainProblem,
        settings: JobOrderSettings,
        best: &Solution,
        order: Option<Vec<JobId>>,
    ) -> Self {
        let line = FlowShopView { problem, mirrored: settings.mirrored };
        let (order, mut batch) =
            (order.unwrap_or_else(|| line.order_of(best)), JobOrderSimdTimer::new(line));
        let duration = |id| problem.option(id, 0).duration;
        let ids = || problem.shop.operation_ids();
        batch.fill(&order);
        Self {
            settings,
            finish: batch.time()[0],
            batch,
            mean_duration: ids().map(|id| duration(id) as f64).sum::<f64>() / ids().count() as f64,
            record: ids().map(|id| best.starts[id.index()] + duration(id)).fold(0, Ticks::max),
            best: order.clone(),
            order,
        }
    }

    /// Makes one move; true if it meets the best schedule of the walk.
    #[inline(always)]
    fn step(&mut self, rng: &mut Rng) -> bool {
        let changes = [(); ORDERS].map(|()| JobOrderMove::draw(self.order.len(), rng));
        self.batch.fill(&self.order);
        for (lane, change) in changes.iter().enumerate() {
            change.apply(&self.order, |place, job| self.batch.put(lane, place, job));
        }
        let (record, temperature) = (self.record, self.settings.temperature * self.mean_duration);
        // The order that it began at may be better than the schedule that it was read from.
        if self.finish.makespan < self.record {
            (self.record, self.best) = (self.finish.makespan, self.order.clone());
        }
        let (mut taken, mut to_beat) = (None, cost(self.finish));
        for (change, finish) in changes.into_iter().zip(self.batch.time()) {
            if finish.makespan < self.record {
                (self.record, self.best) = (finish.makespan, change.of(&self.order));
            }
            let noisy_cost = cost(finish) + temperature * (1.0 - rng.random::<f64>()).ln();
            if noisy_cost <= to_beat {
                (taken, to_beat) = (Some((change, finish)), noisy_cost);
            }
        }
        if let Some((change, finish)) = taken {
            (self.order, self.finish) = (change.of(&self.order), finish);
        }
        self.record < record
    }

    fn line<'a>(&self, problem: &'a Problem) -> FlowShopView<'a> {
        let problem = problem.as_plain().expect("the walk was made for this problem");
        FlowShopView { problem, mirrored: self.settings.mirrored }
    }
}

#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2",
    "x86_64+sse4.1"
))]
fn run<T: TimeInt>(search: &mut JobOrderAnnealing<T>, counter: &mut MoveCounter, rng: &mut Rng) {
    while counter.may_continue() {
        counter.count(search.step(rng));
    }
}

impl<T: TimeInt> Walker for JobOrderAnnealing<T> {
    fn walk(&mut self, _: &Problem, _: &Objective, counter: &mut MoveCounter, rng: &mut Rng) {
        run(self, counter, rng);
    }

    fn best(&self, problem: &Problem) -> Decisions {
        self.line(problem).decide(&self.best)
    }

    fn current_decisions(&self, problem: &Problem) -> Decisions {
        self.line(problem).decide(&self.order)
    }

    fn current_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        otherwise.with_makespan(&problem.shop, self.finish.makespan)
    }

    fn new_best_measures(
        &self,
        problem: &Problem,
        otherwise: &ScheduleMeasures,
    ) -> ScheduleMeasures {
        otherwise.with_makespan(&problem.shop, self.record)
    }

    fn adjust(&mut self, _: &Problem, _: &Objective, method: &WalkMethod) {
        if let WalkMethod::Permute(settings) = *method {
            self.settings = settings;
        }
    }
}
