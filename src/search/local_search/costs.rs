//! What a delay costs the objective: for each job, and for each operation on a job's critical path.

use rand::RngExt;

use super::order::LinkedMachineSequences;
use super::times::IncrementalTimes;
use crate::search::{Objective, Rng, WeightedMetricGoals};
use crate::shop::{DISRUPTION_PARTS, Job, JobId, Metric, Metrics, OperationId, Shop, Ticks};
use crate::timing::{Problem, ScheduleMeasures};

/// The most operations in a row that a critical path is followed through against the sequence.
const MAX_DETOUR: usize = 4;

/// What a tick of each operation's delay costs: the sum over the jobs whose critical path it is on.
#[derive(Clone, Debug, Default)]
pub struct DelayCosts {
    /// Of the objective's first expression.
    pub marginal: MarginalCosts,
    pub surcharges: Vec<(JobId, f64)>,
    /// Whether `marginal` predict that expression well enough to abandon a move early.
    pub can_predict: bool,
    /// Whether it is a sum over the jobs, whose first terms are known before the last.
    pub is_job_sum: bool,
    /// Whether any expression rises when work leaves the plan.
    pub counts_moved: bool,
    /// By operation and per tick; of the first expression that has any.
    prices: Vec<f32>,
    /// 1 if that is the objective's first, else 0.
    first_level_weight: f32,
    /// The operations that have a price, with running totals of their chances to be drawn.
    cumulative: Vec<(f32, OperationId)>,
    later: MarginalCosts,
}

impl DelayCosts {
    pub fn update(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        (order, timing): (&LinkedMachineSequences, &IncrementalTimes),
        measures: &ScheduleMeasures,
        waited_for: impl FnMut(OperationId) -> Option<OperationId>,
    ) {
        let shop = &problem.shop;
        self.can_predict = objective.first_weights().is_some_and(|weights| {
            let unpredicted =
                [Metric::MaxWorkload, Metric::MachineFlowtime, Metric::Risk, Metric::Tightness];
            unpredicted.into_iter().all(|metric| weights[metric] == 0.0)
        });
        self.is_job_sum = WeightedMetricGoals::of(objective).is_some_and(|it| it.is_job_sum());
        self.counts_moved = problem.has_plan()
            && objective
                .slopes(measures)
                .any(|it| it[Metric::Moved] + it[Metric::Disruption] > 0.0);
        let mut slopes = objective.slopes(measures);
        self.marginal.update(shop, &slopes.next().unwrap_or_default(), &measures.metrics);
        for &(job, surcharge) in &self.surcharges {
            self.marginal.jobs[job.index()].surcharge = surcharge;
        }

        let broken =
            |id| f32::from(measures.infeasibility > 0 && timing.slot(id).infeasibility > 0);
        self.prices.clear();
        self.prices.extend(shop.operation_ids().map(broken));
        let mut price_jobs = |marginal: &MarginalCosts| {
            let priced = shop.jobs.iter().zip(&marginal.jobs).map(|(job, cost)| {
                let price = cost.price(timing.slot(job.last()).span.end);
                self.prices[job.last().index()] = price.min(1e30) as f32;
                price
            });
            priced.sum::<f64>() > 0.0
        };
        let is_first = measures.infeasibility == 0 && price_jobs(&self.marginal);
        // Later expressions matter if no job can lower the earlier ones.
        if measures.infeasibility == 0 && !is_first {
            slopes.any(|slopes| {
                self.later.update(shop, &slopes, &measures.metrics);
                price_jobs(&self.later)
            });
        }
        self.first_level_weight = f32::from(is_first);
        self.pass_back(problem, (order, timing), waited_for);
    }

    /// Adds each operation's price to that of the operation that it waits for.
    fn pass_back(
        &mut self,
        problem: &Problem,
        (order, timing): (&LinkedMachineSequences, &IncrementalTimes),
        mut waited_for: impl FnMut(OperationId) -> Option<OperationId>,
    ) {
        self.cumulative.clear();
        let mut total = 0.0;
        for &operation in order.decisions.sequence.iter().rev() {
            let price = self.prices[operation.index()];
            if price == 0.0 || timing.is_fixed(problem, operation) {
                continue;
            }
            // Work can wait for some that is later in the sequence, such as the rest of its batch.
            let mut link = operation;
            for _ in 0..MAX_DETOUR {
                total += price;
                self.cumulative.push((total, link));
                let Some(cause) = waited_for(link) else { break };
                if order.place(cause) < order.place(operation) {
                    self.prices[cause.index()] += price;
                    break;
                }
                link = cause;
            }
        }
    }

    /// What a tick of the operation's delay adds to the objective's first expression.
    #[inline(always)]
    pub fn of(&self, operation: OperationId) -> f32 {
        self.prices[operation.index()] * self.first_level_weight
    }

    /// How much the surcharges rise by from one completion of each job to another.
    pub fn added_surcharges(&self, completions: impl Fn(JobId) -> (Ticks, Ticks)) -> f64 {
        let rises = self.surcharges.iter().map(|&(job, _)| {
            let (old, new) = completions(job);
            self.marginal.jobs[job.index()].rise(old, new).1
        });
        rises.sum()
    }

    pub fn is_critical(&self, operation: OperationId) -> bool {
        self.prices[operation.index()] > 0.0
    }

    /// A critical operation, with a chance in proportion to its price.
    pub fn draw(&self, rng: &mut Rng) -> Option<OperationId> {
        let draw = rng.random::<f32>() * self.cumulative.last()?.0;
        let drawn = self.cumulative.partition_point(|&(total, _)| total < draw);
        self.cumulative.get(drawn).map(|&(_, operation)| operation)
    }
}

/// How one expression of the objective changes near some schedule.
#[derive(Clone, Debug, Default)]
pub struct MarginalCosts {
    /// By job.
    pub jobs: Vec<CompletionCost>,
    /// Per tick of setup and of work.
    pub setup: f64,
    pub work: f64,
    /// Per moved operation, and per part of its disruption.
    moved: f64,
    disruption: f64,
}

/// What a job's completion costs. All rates are per tick.
#[derive(Clone, Copy, Debug)]
pub struct CompletionCost {
    due: Ticks,
    flow: f64,
    tardy: f64,
    /// An extra cost of tardiness that a search adds. It is no part of the objective.
    pub surcharge: f64,
    /// For being late at all.
    late: f64,
    /// For the makespan and the greatest tardiness: when the job begins to set it, and its rate.
    peaks: [(Ticks, f64); 2],
    /// When the job begins to count as a risk, and its rate.
    risk: (Ticks, f64),
    /// When the job begins to be tight, and how much its rate rises with each tick from then.
    tight: (Ticks, f64),
}

/// What a job's lateness costs: in all, and for each tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct LatenessCost {
    pub cost: f64,
    pub price: f64,
}

impl MarginalCosts {
    /// `slopes` is how the expression rises with each of the schedule's `metrics`.
    pub fn update(&mut self, shop: &Shop, slopes: &Metrics, metrics: &Metrics) {
        let ticks_per_unit = shop.clock.ticks_per_unit as f64;
        let rate = |metric| slopes[metric].max(0.0) / ticks_per_unit;
        let peak = |metric| (metrics[metric] * ticks_per_unit).round() as Ticks;
        let ample_slack = shop.ample_slack();
        let tightening = 2.0 * slopes[Metric::Tightness].max(0.0) / (ample_slack as f64).powi(2);
        let cost = |job: &Job| {
            let (due, weight) = (job.due.unwrap_or(Ticks::MAX / 2), job.weight as f64);
            CompletionCost {
                due,
                flow: rate(Metric::Flowtime)
                    + rate(Metric::MachineFlowtime)
                    + rate(Metric::LeadTime),
                tardy: rate(Metric::Tardiness)
                    + rate(Metric::WeightedTardiness) * weight / shop.unit_weight as f64,
                surcharge: 0.0,
                late: slopes[Metric::LateJobs].max(0.0),
                peaks: [
                    (peak(Metric::Makespan), rate(Metric::Makespan)),
                    (due + peak(Metric::MaxTardiness).max(1), rate(Metric::MaxTardiness)),
                ],
                risk: (
                    due - shop.margin + 1,
                    rate(Metric::Risk) * weight / shop.unit_weight as f64,
                ),
                tight: (due - ample_slack, tightening),
            }
        };
        self.jobs.clear();
        self.jobs.extend(shop.jobs.iter().map(cost));
        (self.setup, self.work) = (rate(Metric::SetupTime), rate(Metric::TotalWorkload));
        self.moved = slopes[Metric::Moved];
        self.disruption = slopes[Metric::Disruption] / DISRUPTION_PARTS;
    }

    /// What an operation with this disruption costs.
    pub fn of_move(&self, disruption: u32) -> f64 {
        self.moved * f64::from(disruption > 0) + self.disruption * f64::from(disruption)
    }
}

impl CompletionCost {
    pub fn lateness_cost(&self, completion: Ticks) -> LatenessCost {
        let tardiness = (completion - self.due) as f64;
        if tardiness <= 0.0 {
            return LatenessCost::default();
        }
        let cost = self.tardy * tardiness + self.late;
        LatenessCost { cost, price: cost / tardiness }
    }

    /// What each tick is worth by which the job ends sooner.
    pub fn price(&self, completion: Ticks) -> f64 {
        let surcharge = if completion > self.due { self.surcharge } else { 0.0 };
        let peaks = self.peaks.iter().chain([&self.risk]).filter(|&&(from, _)| completion >= from);
        let peaks: f64 = peaks.map(|&(_, rate)| rate).sum();
        let (from, rise) = self.tight;
        let tight =
            if completion > self.due { 0.0 } else { rise * (completion - from).max(0) as f64 };
        self.flow + self.lateness_cost(completion).price + surcharge + peaks + tight
    }

    /// About how much the expression rises when the job ends at another time, and the surcharge.
    #[inline]
    pub fn rise(&self, old: Ticks, new: Ticks) -> (f64, f64) {
        let added_tardiness = ((new - self.due).max(0) - (old - self.due).max(0)) as f64;
        let turned_late = f64::from(i8::from(new > self.due) - i8::from(old > self.due));
        let [makespan, max_tardiness] = self.peaks.map(|(from, rate)| {
            rate * if old >= from { new - old } else { (new - from).max(0) } as f64
        });
        let sums =
            self.flow * (new - old) as f64 + self.tardy * added_tardiness + self.late * turned_late;
        (sums + makespan + max_tardiness, self.surcharge * added_tardiness)
    }
}
