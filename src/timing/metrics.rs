//! From the times of a schedule to its metrics, both the built-in ones and those of a config.

use serde::{Deserialize, Serialize};

use super::place::PlacedOperations;
use crate::error::Error;
use crate::shop::{
    Alternative, DISRUPTION_PARTS, Job, JobId, Machine, MachineId, Metric, Metrics, ONE,
    OperationId, Resource, Shop, Span, Ticks,
};

/// The most metrics that a config may define.
pub const MAX_CUSTOM: usize = 4;
/// The infeasibility of a schedule whose custom metrics failed, so that it is never reported.
const UNMEASURED: Ticks = 1 << 60;

/// A schedule's metrics, from the sums over its jobs and each machine's workload and last end.
#[inline]
pub fn metrics(
    shop: &Shop,
    mut sums: MetricSums,
    machines: impl Iterator<Item = (Ticks, Ticks)>,
    setup_time: Ticks,
    moves: PlanDeviation,
) -> Metrics {
    machines.for_each(|(workload, last_end)| sums.add_machine(workload, last_end));
    sums.add_setups(setup_time);
    sums.0[Metric::Moved] = moves.moved as f64;
    sums.0[Metric::Disruption] = moves.disruption as f64 / DISRUPTION_PARTS;
    sums.metrics(shop)
}

/// How far a schedule is from the shop's plan.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanDeviation {
    pub moved: i64,
    /// The sum of [`Shop::disruption`].
    pub disruption: i64,
}

impl PlanDeviation {
    /// Takes in that the disruption of one operation has changed.
    #[inline(always)]
    pub fn replace(&mut self, old: u32, new: u32) {
        self.moved += i64::from(new > 0) - i64::from(old > 0);
        self.disruption += i64::from(new) - i64::from(old);
    }
}

/// Adds up metrics in whole ticks and divides once, so that 0.1 + 0.2 is 0.3.
///
/// Sums are floats because they cannot overflow; they are exact up to 2^53.
#[derive(Clone, Copy, Debug, Default)]
pub struct MetricSums(Metrics);

impl MetricSums {
    #[inline]
    pub fn of_jobs(
        shop: &Shop,
        jobs: impl Iterator<Item = JobId>,
        placed: &impl PlacedOperations,
    ) -> Self {
        let (mut sums, ample_slack) = (Self::default(), shop.ample_slack());
        for job in jobs.map(|job| &shop[job]) {
            let span = Span::new(placed.start(job.first()), placed.end(job.last()));
            sums.add_job(job, span.end);
            sums.add_punctuality(job, span, shop.margin);
            sums.add_tightness(job, span.end, ample_slack);
        }
        sums
    }

    #[inline]
    pub fn add_machine(&mut self, workload: Ticks, last_end: Ticks) {
        self.raise(Metric::Makespan, last_end);
        self.raise(Metric::MaxWorkload, workload);
        self.0[Metric::TotalWorkload] += workload as f64;
        self.0[Metric::MachineFlowtime] += last_end as f64;
    }

    #[inline]
    pub fn add_job(&mut self, job: &Job, completion: Ticks) {
        self.0[Metric::Flowtime] += (completion - job.release) as f64;
        if let Some(due) = job.due.filter(|&due| completion > due) {
            let tardiness = completion - due;
            self.raise(Metric::MaxTardiness, tardiness);
            self.0[Metric::Tardiness] += tardiness as f64;
            self.0[Metric::WeightedTardiness] += tardiness as f64 * job.weight as f64;
            self.0[Metric::LateJobs] += 1.0;
        }
    }

    /// Earliness, lead time and risk, of a job that is in the shop for this span.
    #[inline]
    pub fn add_punctuality(&mut self, job: &Job, span: Span, margin: Ticks) {
        self.0[Metric::LeadTime] += span.length() as f64;
        let Some(due) = job.due else { return };
        if span.end < due {
            let earliness = (due - span.end) as f64;
            self.0[Metric::Earliness] += earliness;
            self.0[Metric::WeightedEarliness] += earliness * job.earliness_weight as f64;
        }
        if span.end + margin > due {
            self.0[Metric::Risk] += (span.end + margin - due) as f64 * job.weight as f64;
        }
    }

    #[inline]
    pub fn add_tightness(&mut self, job: &Job, completion: Ticks, ample_slack: Ticks) {
        if let Some(due) = job.due.filter(|&due| completion + ample_slack > due) {
            let missing = (completion + ample_slack - due).min(ample_slack) as f64;
            self.0[Metric::Tightness] += missing * missing;
        }
    }

    /// A machine's work and setup time, of which some may be overtime.
    #[inline]
    pub fn add_hours(&mut self, machine: &Machine, busy: Ticks, overtime: Ticks) {
        self.0[Metric::Overtime] += overtime as f64;
        self.0[Metric::Cost] +=
            (busy - overtime) as f64 * machine.rate + overtime as f64 * machine.overtime_rate;
    }

    /// `in_use` is the sum of time × amount.
    pub fn add_resource(&mut self, resource: &Resource, in_use: i128) {
        if resource.rate != 0.0 {
            self.0[Metric::Cost] += in_use as f64 / ONE as f64 * resource.rate;
        }
    }

    #[inline]
    pub fn add_setups(&mut self, time: Ticks) {
        self.0[Metric::SetupTime] += time as f64;
    }

    pub fn metrics(self, shop: &Shop) -> Metrics {
        let ticks_per_unit = shop.clock.ticks_per_unit as f64;
        Metrics::from_fn(|metric| match metric {
            Metric::LateJobs | Metric::Moved | Metric::Disruption => self.0[metric],
            Metric::Tightness => self.0[metric] / (shop.ample_slack() as f64).powi(2),
            Metric::Cost => {
                self.0[metric] * shop.clock.unit.seconds() as f64 / (3_600.0 * ticks_per_unit)
            }
            Metric::WeightedTardiness | Metric::WeightedEarliness | Metric::Risk => {
                self.0[metric] / (ticks_per_unit * shop.unit_weight as f64)
            }
            _ => self.0[metric] / ticks_per_unit,
        })
    }

    #[inline]
    fn raise(&mut self, metric: Metric, value: Ticks) {
        if value as f64 > self.0[metric] {
            self.0[metric] = value as f64;
        }
    }
}

/// All that an objective needs to know of a schedule, so that a stored one can be scored again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ScheduleMeasures {
    pub metrics: Metrics,
    /// How far the schedule is from keeping its pins, deadlines and limits on waiting, and from
    /// fitting the work that cannot pause. A schedule is valid when this is 0.
    pub infeasibility: Ticks,
    /// The values of the config's own metrics, in its order.
    #[serde(default)]
    pub custom: [f64; MAX_CUSTOM],
}

impl ScheduleMeasures {
    /// Without the config's own metrics.
    #[inline]
    pub fn new(metrics: Metrics, infeasibility: Ticks) -> Self {
        Self { metrics, infeasibility, custom: Default::default() }
    }

    /// For a search that keeps track of the makespan alone.
    pub fn with_makespan(mut self, shop: &Shop, makespan: Ticks) -> Self {
        self.metrics[Metric::Makespan] = shop.clock.in_units(makespan);
        self
    }

    /// Adds the config's own metrics, if it has any and the schedule is valid.
    #[inline]
    pub fn with_custom(
        self,
        custom: Option<&dyn CustomMetrics>,
        operations: impl Iterator<Item = OperationTimes>,
    ) -> Self {
        let Some(custom) = custom.filter(|_| self.infeasibility == 0) else { return self };
        match custom.values(MetricInput { bookings: operations.collect(), metrics: self.metrics }) {
            Some(custom) => Self { custom, ..self },
            None => Self { infeasibility: UNMEASURED, ..self },
        }
    }
}

/// The metrics that a config defines. An objective uses them like any other.
pub trait CustomMetrics: Send + Sync {
    /// In the order of their values.
    fn names(&self) -> &[String];

    /// Changes whenever the definitions do.
    fn fingerprint(&self) -> &str;

    /// None after an error, which is kept for [`Self::take_fault`].
    fn values(&self, schedule: MetricInput) -> Option<[f64; MAX_CUSTOM]>;

    fn take_fault(&self) -> Option<Error>;

    /// What they have printed since the last call.
    fn take_log(&self) -> Vec<String>;
}

/// The valid schedule from which a config's own metrics are computed.
pub struct MetricInput {
    /// By operation.
    pub bookings: Vec<OperationTimes>,
    pub metrics: Metrics,
}

#[derive(Clone, Copy)]
pub struct OperationTimes {
    pub machine: MachineId,
    pub span: Span,
    /// The processing time, which is less than the span if it pauses.
    pub duration: Ticks,
    /// The time since the operation before it on its machine ended; 0 for a machine's first.
    pub gap: Ticks,
}

impl OperationTimes {
    /// `previous` is the operation before it on its machine.
    pub fn new(
        placed: &impl PlacedOperations,
        Alternative { machine, duration }: Alternative,
        span: Span,
        previous: Option<OperationId>,
    ) -> Self {
        let gap = previous.map_or(0, |previous| (span.start - placed.end(previous)).max(0));
        Self { machine, span, duration, gap }
    }
}
