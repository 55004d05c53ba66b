//! Values below which no valid schedule's metrics can lie.
//!
//! Each comes from a relaxation: jobs that have the shop to themselves, or machines that only
//! have to get through the work that no other machine can take.

mod load;
mod pools;
mod prices;
mod setups;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::load::RelaxedOperation;
use self::pools::{MachineSet, pools};
use crate::shop::{Job, Metric, Metrics, OperationId, Shop, Span, Ticks};
use crate::timing::{MetricSums, earliest_spans};

/// A lower bound on each metric.
pub fn lower_bounds(shop: &Shop) -> Metrics {
    let Ok(earliest) = earliest_spans(shop) else { return Metrics::default() };
    let relaxed = Relaxation::new(shop, earliest);

    let mut sums = MetricSums::default();
    for job in &shop.jobs {
        sums.add_job(job, relaxed.earliest[job.last().index()].end);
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
    bounds
}

/// What holds of each operation in every schedule.
struct Relaxation<'a> {
    shop: &'a Shop,
    earliest: Vec<Span>,
    /// The least duration, which is what workloads count.
    shortest: Vec<Ticks>,
    pools: Vec<MachineSet>,
    uses_prices: bool,
}

impl<'a> Relaxation<'a> {
    fn new(shop: &'a Shop, earliest: Vec<Span>) -> Self {
        let shortest = |id| shop.usable(id).map(|on| on.duration).min().unwrap_or(0);
        let shortest: Vec<Ticks> = shop.operation_ids().map(shortest).collect();
        Self {
            shop,
            earliest,
            pools: pools(shop, &shortest),
            shortest,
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
        let bound = chains.chain(loads.max()).fold(0, Ticks::max);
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
            operations.push(Vec::from_iter(self.shop.usable(id).inspect(|on| {
                let (head, tail) = &mut margins[on.machine.index()];
                (*head, *tail) = (task.head.min(*head), task.tail.min(*tail));
            })));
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
                let from_start = tails[id.index()].map(|tail| self.length(id) + tail);
                for before in shop.predecessors(id) {
                    let tail = from_start.map(|tail| shop[before].wait + tail);
                    tails[before.index()] = tails[before.index()].max(tail);
                }
            }
        }
        tails
    }

    /// None for an operation that need not use any working time.
    fn task(&self, id: OperationId, tail: Ticks) -> Option<RelaxedOperation> {
        let (head, work) = (self.earliest[id.index()].start, self.shortest[id.index()]);
        (work > 0 && self.shop[id].pin.end.is_none()).then_some(RelaxedOperation {
            head,
            work,
            tail,
        })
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
        let busy: Ticks = self.shop.operation_ids().map(|id| self.length(id)).sum();
        alone.reduce(|| 0, Ticks::saturating_add).max(busy)
    }
}
