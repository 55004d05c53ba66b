//! Annealing an order of jobs: each move times a batch of neighbours and takes one at most.

use multiversion::multiversion;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::batch::{Batch, Finish, ORDERS};
use super::line::Line;
use crate::search::graph::Word;
use crate::search::walk::{Memory, Method, Stride, Walker};
use crate::search::{Decisions, Measures, Objective, Problem, Rng, Solution};
use crate::shop::{JobId, Metric, Ticks};

/// How much of an order's cost is the mean end of the last machines, and not the makespan.
const SMOOTHING: f64 = 0.8;
/// The chance that a neighbour changes places at most `REACH` apart.
const NEARBY: f64 = 0.3;
const REACH: usize = 6;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Permuting {
    pub mirrored: bool,
    /// As a share of the mean duration.
    pub temperature: f64,
}

struct OrderAnnealing<T> {
    settings: Permuting,
    batch: Batch<T>,
    mean_duration: f64,
    order: Vec<JobId>,
    finish: Finish,
    /// The least makespan so far, which may be the start's and none of an order.
    record: Ticks,
    best: Vec<JobId>,
}

/// The jobs at two places swap, or else the first goes to the second.
#[derive(Clone, Copy)]
struct Change {
    from: usize,
    to: usize,
    swaps: bool,
}

impl Change {
    #[inline(always)]
    fn draw(jobs: usize, rng: &mut Rng) -> Self {
        let from = rng.random_range(0..jobs);
        let reach = if rng.random_bool(NEARBY) { REACH } else { jobs };
        let other = rng.random_range(from.saturating_sub(reach)..(from + reach).min(jobs - 1));
        Self { from, to: other + usize::from(other >= from), swaps: rng.random() }
    }

    /// Tells each place that gets another job.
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

fn cost(finish: Finish) -> f64 {
    (1.0 - SMOOTHING) * finish.makespan as f64 + SMOOTHING * finish.mean_end
}

impl Permuting {
    /// At `order`, or else at the order in which the jobs of `best` enter.
    pub fn walker(
        self,
        problem: &Problem,
        best: &Solution,
        order: Option<Vec<JobId>>,
    ) -> Box<dyn Walker> {
        let line = Line { problem, mirrored: self.mirrored };
        let order = order.unwrap_or_else(|| line.order_of(best));
        if (problem.horizon() + 1) << problem.job_bits() <= Ticks::from(i32::MAX) {
            Box::new(OrderAnnealing::<i32>::new(line, self, best, order))
        } else {
            Box::new(OrderAnnealing::<i64>::new(line, self, best, order))
        }
    }
}

impl<T: Word> OrderAnnealing<T> {
    fn new(line: Line, settings: Permuting, best: &Solution, order: Vec<JobId>) -> Self {
        let (problem, mut batch) = (line.problem, Batch::new(line));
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
        let changes = [(); ORDERS].map(|()| Change::draw(self.order.len(), rng));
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
            let lucky = cost(finish) + temperature * (1.0 - rng.random::<f64>()).ln();
            if lucky <= to_beat {
                (taken, to_beat) = (Some((change, finish)), lucky);
            }
        }
        if let Some((change, finish)) = taken {
            (self.order, self.finish) = (change.of(&self.order), finish);
        }
        self.record < record
    }

    fn line<'a>(&self, problem: &'a Problem) -> Line<'a> {
        Line { problem, mirrored: self.settings.mirrored }
    }
}

#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512bw+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2",
    "x86_64+sse4.1"
))]
fn run<T: Word>(search: &mut OrderAnnealing<T>, stride: &mut Stride, rng: &mut Rng) {
    while stride.goes_on() {
        stride.count(search.step(rng));
    }
}

impl<T: Word> Walker for OrderAnnealing<T> {
    fn walk(&mut self, _: &Problem, _: &Objective, stride: &mut Stride, rng: &mut Rng) {
        run(self, stride, rng);
    }

    fn best(&self, problem: &Problem) -> Decisions {
        self.line(problem).decide(&self.best)
    }

    fn standing(&self, problem: &Problem) -> Decisions {
        self.line(problem).decide(&self.order)
    }

    fn memory(&self) -> Memory {
        Memory::Order(self.order.clone())
    }

    fn current(&self, problem: &Problem, otherwise: &Measures) -> Measures {
        let mut current = *otherwise;
        current.metrics[Metric::Makespan] = problem.shop.clock.in_units(self.finish.makespan);
        current
    }

    fn adjust(&mut self, _: &Problem, _: &Objective, method: &Method) {
        if let Method::Permute(settings) = *method {
            self.settings = settings;
        }
    }
}
