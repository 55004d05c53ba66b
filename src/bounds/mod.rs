//! Values below which no valid schedule's metrics can lie.
//!
//! Each comes from a relaxation: jobs that have the shop to themselves, or machines and
//! resources that only have to get through the work that no other can take.

mod load;
mod pools;
mod prices;
mod resources;
mod setups;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::load::{RelaxedOperation, occupied};
use self::pools::{MachineSet, pools};
use self::resources::{ResourceLoad, resource_loads};
use crate::shop::{Job, Metric, Metrics, OperationId, Shop, Span, Ticks};
use crate::timing::{MetricSums, earliest_spans};

/// A lower bound on each metric.
pub fn lower_bounds(shop: &Shop) -> Metrics {
    let Ok(earliest) = earliest_spans(shop) else { return Metrics::default() };
    let relaxed = Relaxation::new(shop, earliest);

    let mut sums = MetricSums::default();
    for job in &shop.jobs {
        let completion = relaxed.earliest[job.last().index()].end;
        sums.add_job(job, completion);
        sums.add_tightness(job, completion, shop.ample_slack());
    }
    sums.add_setups(setups::least_setup_time(shop));
    let mut bounds = sums.metrics(shop);

    let makespan = relaxed.latest_delivery(|_| Some(0));
    let max_tardiness = relaxed.latest_delivery(|job| job.due.map(|due| -due));
    for (metric, ticks) in [
        (Metric::Makespan, makespan),
        (Metric::TotalWorkload, relaxed.shortest.iter().sum()),
        (Metric::MaxWorkload, relaxed.max_workload()),
        (Metric::MachineFlowtime, relaxed.machine_flowtime().max(makespan)),
        (Metric::MaxTardiness, max_tardiness),
        (Metric::Tardiness, max_tardiness),
        (Metric::LeadTime, shop.jobs.iter().map(|job| relaxed.lead_time(job)).sum()),
    ] {
        bounds[metric] = bounds[metric].max(shop.clock.in_units(ticks));
    }

    // Some job is that late, even if it is only the lightest.
    if let Some(lightest) =
        shop.jobs.iter().filter(|job| job.due.is_some()).min_by_key(|job| job.weight)
    {
        let mut sums = MetricSums::default();
        sums.add_job(lightest, lightest.due.unwrap_or(0) + max_tardiness);
        for metric in [Metric::WeightedTardiness, Metric::LateJobs] {
            bounds[metric] = bounds[metric].max(sums.metrics(shop)[metric]);
        }
    }
    bounds[Metric::Risk] = relaxed.risk().max(bounds[Metric::WeightedTardiness]);
    bounds[Metric::Cost] = least_cost(shop);
    bounds
}

/// Each operation on its cheapest machine, in whole money so that rounding cannot raise it.
fn least_cost(shop: &Shop) -> f64 {
    if shop.machines.iter().all(|machine| machine.rate == 0.0) {
        return 0.0;
    }
    let least = |id| {
        let costs = shop.usable(id).map(|on| {
            let machine = &shop[on.machine];
            let time = if machine.unlimited { on } else { occupied(shop, id, on) }.duration;
            time as f64 * machine.rate.min(machine.overtime_rate)
        });
        costs.reduce(f64::min).filter(|_| shop[id].pin.end.is_none())
    };
    let cost = shop.operation_ids().filter_map(least).fold(0.0, |sum, cost| sum + cost);
    (cost * shop.clock.unit.seconds() as f64 / (3_600.0 * shop.clock.ticks_per_unit as f64)).floor()
}

/// What holds of each operation in every schedule.
struct Relaxation<'a> {
    shop: &'a Shop,
    earliest: Vec<Span>,
    /// The least duration, which is what workloads count.
    shortest: Vec<Ticks>,
    /// The least time for which it has a machine to itself.
    exclusive: Vec<Ticks>,
    pools: Vec<MachineSet>,
    resources: Vec<ResourceLoad>,
    uses_prices: bool,
}

impl<'a> Relaxation<'a> {
    fn new(shop: &'a Shop, earliest: Vec<Span>) -> Self {
        let shortest = |id| shop.usable(id).map(|on| on.duration).min().unwrap_or(0);
        let shortest: Vec<Ticks> = shop.operation_ids().map(shortest).collect();
        let exclusive =
            |id| shop.usable(id).map(|on| occupied(shop, id, on).duration).min().unwrap_or(0);
        let exclusive = match shop.machines.iter().any(|it| it.unlimited || it.batch.is_some()) {
            true => shop.operation_ids().map(exclusive).collect(),
            false => shortest.clone(),
        };
        Self {
            shop,
            earliest,
            pools: pools(shop, &shortest),
            resources: resource_loads(shop),
            shortest,
            exclusive,
            uses_prices: prices::are_worthwhile(shop),
        }
    }

    /// The least clock time from start to end. A recorded fact may have beaten its duration.
    fn length(&self, id: OperationId) -> Ticks {
        match self.shop[id].pin.end {
            Some(_) => self.earliest[id.index()].length(),
            None => self.shortest[id.index()],
        }
    }

    /// The least time from the end of an operation to the end of one that waits for it.
    fn step(&self, before: OperationId, id: OperationId) -> Ticks {
        let (shop, length) = (self.shop, self.length(id));
        match shop[before].transfer.filter(|_| shop[before].job == shop[id].job) {
            None => shop[before].wait + length,
            Some(_) if shop[before].pin.end.or(shop[id].pin.end).is_some() => 0,
            Some(share) => shop[before].wait + shop.share_of(share, length),
        }
    }

    fn lead_time(&self, job: &Job) -> Ticks {
        let steps = job.operation_ids().zip(job.operation_ids().skip(1));
        self.length(job.first()) + steps.map(|(before, id)| self.step(before, id)).sum::<Ticks>()
    }

    fn risk(&self) -> f64 {
        let (shop, mut sums) = (self.shop, MetricSums::default());
        for job in &shop.jobs {
            sums.add_job(job, self.earliest[job.last().index()].end + shop.margin);
        }
        sums.metrics(shop)[Metric::WeightedTardiness]
    }

    /// A bound, from 0 up, on the greatest completion + `delivery` of the jobs that have one.
    fn latest_delivery(&self, delivery: impl Fn(&Job) -> Option<Ticks>) -> Ticks {
        if self.shop.jobs.iter().all(|job| delivery(job).is_none()) {
            return 0;
        }
        let tails = self.tails(delivery);
        let chains =
            self.earliest.iter().zip(&tails).filter_map(|(span, &tail)| Some(span.end + tail?));
        let loads = self.pools.par_iter().map(|pool| {
            let tasks = pool.operations.iter().filter_map(|&id| self.task(id, tails[id.index()]?));
            load::latest_delivery(self.shop, &pool.machines, tasks.collect())
        });
        let of_resources = self
            .resources
            .iter()
            .map(|load| load.latest_delivery(self.shop, |id| self.relaxed(id, tails[id.index()]?)));
        let bound = chains.chain(loads.max()).chain(of_resources).fold(0, Ticks::max);
        if self.uses_prices { bound.max(self.by_prices(&tails, bound)) } else { bound }
    }

    /// A machine idles for the least head and tail of what it can do, or has no work. Either way
    /// its load and that idling, if it is within a `known` bound, fit into the schedule.
    fn by_prices(&self, tails: &[Option<Ticks>], known: Ticks) -> Ticks {
        let mut margins = vec![(Ticks::MAX / 4, Ticks::MAX / 4); self.shop.machines.len()];
        let mut operations = Vec::new();
        for id in self.shop.operation_ids() {
            let Some(task) = tails[id.index()].and_then(|tail| self.task(id, tail)) else {
                continue;
            };
            operations.push(Vec::from_iter(
                self.shop.usable(id).map(|on| occupied(self.shop, id, on)).inspect(|on| {
                    let (head, tail) = &mut margins[on.machine.index()];
                    (*head, *tail) = (task.head.min(*head), task.tail.min(*tail));
                }),
            ));
        }
        let idle = Vec::from_iter(margins.into_iter().map(|(head, tail)| known.min(head + tail)));
        prices::least_peak(&operations, &idle)
    }

    /// By operation, the least time from its end to a delivery.
    fn tails(&self, delivery: impl Fn(&Job) -> Option<Ticks>) -> Vec<Option<Ticks>> {
        let shop = self.shop;
        let mut tails = vec![None; shop.operations.len()];
        for job in shop.parts_first().into_iter().rev().map(|job| &shop[job]) {
            tails[job.last().index()] = tails[job.last().index()].max(delivery(job));
            for id in job.operation_ids().rev() {
                for before in shop.predecessors(id) {
                    let tail = tails[id.index()].map(|tail| self.step(before, id) + tail);
                    tails[before.index()] = tails[before.index()].max(tail);
                }
            }
        }
        tails
    }

    /// None for an operation that has really ended.
    fn relaxed(&self, id: OperationId, tail: Ticks) -> Option<RelaxedOperation> {
        let (head, work) = (self.earliest[id.index()].start, self.exclusive[id.index()]);
        self.shop[id].pin.end.is_none().then_some(RelaxedOperation { head, work, tail })
    }

    /// None also for an operation that need not have a machine to itself.
    fn task(&self, id: OperationId, tail: Ticks) -> Option<RelaxedOperation> {
        self.relaxed(id, tail).filter(|task| task.work > 0)
    }

    fn max_workload(&self) -> Ticks {
        let shares = self.pools.iter().map(|pool| {
            let work: Ticks = pool.operations.iter().map(|id| self.shortest[id.index()]).sum();
            load::share(work, pool.machines.len())
        });
        let by_prices = self.uses_prices.then(|| {
            let usable = self.shop.operation_ids().map(|id| self.shop.usable(id).collect());
            prices::least_peak(&Vec::from_iter(usable), &vec![0; self.shop.machines.len()])
        });
        shares.chain(self.shortest.iter().copied()).chain(by_prices).fold(0, Ticks::max)
    }

    fn machine_flowtime(&self) -> Ticks {
        let alone = self.pools.par_iter().filter(|pool| pool.machines.len() == 1).map(|pool| {
            let tasks = pool.operations.iter().filter_map(|&id| self.task(id, 0));
            load::latest_delivery(self.shop, &pool.machines, tasks.collect())
        });
        let is_shared = |id: OperationId| {
            self.shop[id]
                .on
                .iter()
                .any(|on| self.shop[on.machine].unlimited || self.shop[on.machine].batch.is_some())
        };
        let busy = |id| if is_shared(id) { 0 } else { self.length(id) };
        let busy: Ticks = self.shop.operation_ids().map(busy).sum();
        alone.reduce(|| 0, Ticks::saturating_add).max(busy)
    }
}
