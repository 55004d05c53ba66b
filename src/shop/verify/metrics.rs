//! The metrics straight from their definitions, to check those that a schedule claims.

use super::turns::{OperationOrBatch, OperationsAndBatches, duration, in_order};
use super::working_time::{overtime, working_time};
use crate::shop::{
    DISRUPTION_PARTS, Metric, Metrics, OperationId, Schedule, Shop, Span, Ticks, amount_as_number,
};

/// The schedule must [cover](Schedule::covers) the shop.
pub fn verified_metrics(shop: &Shop, schedule: &Schedule) -> Metrics {
    let ordered = in_order(shop, schedule.placements.clone());
    let turns = OperationsAndBatches::new(shop, schedule, &ordered);
    let placed = |id: OperationId| turns.of(id).expect("the schedule has every operation").0;
    let queues = || ordered.chunk_by(|one, next| one.machine == next.machine);
    let last_ends = || queues().map(|queue| queue.iter().map(|it| it.end).fold(0, Ticks::max));
    let workloads =
        || queues().map(|queue| queue.iter().filter_map(|it| duration(shop, schedule, it)).sum());
    let completions = || shop.jobs.iter().map(|job| (job, placed(job.last()).end));
    let lateness = || completions().filter_map(|(job, end)| Some((job, end - job.due?)));

    let per_unit = shop.clock.ticks_per_unit as f64;
    let sum = |times: &mut dyn Iterator<Item = Ticks>| {
        times.map(i128::from).sum::<i128>() as f64 / per_unit
    };
    let max = |times: &mut dyn Iterator<Item = Ticks>| times.fold(0, Ticks::max) as f64 / per_unit;
    let weighted = |pairs: &mut dyn Iterator<Item = (i64, Ticks)>| {
        let products = pairs.map(|(weight, time)| i128::from(weight) * i128::from(time.max(0)));
        products.sum::<i128>() as f64 / (per_unit * shop.unit_weight as f64)
    };
    Metrics::from_fn(|metric| match metric {
        Metric::Makespan => max(&mut last_ends()),
        Metric::TotalWorkload => sum(&mut workloads()),
        Metric::MaxWorkload => max(&mut workloads()),
        Metric::MachineFlowtime => sum(&mut last_ends()),
        Metric::Flowtime => sum(&mut completions().map(|(job, end)| end - job.release)),
        Metric::Tardiness => sum(&mut lateness().map(|(_, late)| late.max(0))),
        Metric::WeightedTardiness => {
            weighted(&mut lateness().map(|(job, late)| (job.weight, late)))
        }
        Metric::MaxTardiness => max(&mut lateness().map(|(_, late)| late)),
        Metric::LateJobs => lateness().filter(|&(_, late)| late > 0).count() as f64,
        Metric::SetupTime => sum(&mut turns.all.iter().map(|turn| turn.setup_length)),
        Metric::Earliness => sum(&mut lateness().map(|(_, late)| (-late).max(0))),
        Metric::WeightedEarliness => {
            weighted(&mut lateness().map(|(job, late)| (job.earliness_weight, -late)))
        }
        Metric::LeadTime => {
            sum(&mut completions().map(|(job, end)| end - placed(job.first()).start))
        }
        Metric::Risk => {
            weighted(&mut lateness().map(|(job, late)| (job.weight, late + shop.margin)))
        }
        Metric::Tightness => {
            let ample = shop.ample_slack();
            let missing = lateness().map(|(_, late)| (ample + late).clamp(0, ample) as f64);
            missing.fold(0.0, |sum, it| sum + it * it) / (ample as f64).powi(2)
        }
        Metric::Overtime => sum(&mut turns.all.iter().map(|turn| turn.overtime(shop))),
        Metric::Cost => {
            let cost = turns.all.iter().fold(0.0, |cost, turn| cost + turn.cost(shop));
            cost * shop.clock.unit.seconds() as f64 / (3_600.0 * per_unit)
        }
        Metric::Moved => {
            ordered.iter().filter(|it| shop[it.operation].is_moved(it.machine, it.start)).count()
                as f64
        }
        Metric::Disruption => {
            let each = ordered.iter().map(|it| shop.disruption(it.operation, it.machine, it.start));
            each.map(f64::from).sum::<f64>() / DISRUPTION_PARTS
        }
    })
}

impl OperationOrBatch<'_> {
    fn overtime(&self, shop: &Shop) -> Ticks {
        let first = self.first();
        let calendar = &shop[first.machine].calendar;
        if calendar.extra().is_empty() {
            return 0;
        }
        // Without needs, the work and the setup just before it take all the machine's time.
        let (mut begins, mut step) = (0, 1 << first.start.max(1).ilog2());
        while step > 0 {
            if begins + step <= first.start
                && working_time(calendar, begins + step, first.start) >= self.setup_length
            {
                begins += step;
            }
            step /= 2;
        }
        let both = [
            (&self.setup, Span::new(begins, first.start)),
            (&self.work, Span::new(first.start, first.end)),
        ];
        let of_work = both.into_iter().map(|(work, whole)| match work.uses[..] {
            [] => overtime(calendar, whole),
            _ => work.spans.iter().map(|&span| overtime(calendar, span)).sum(),
        });
        of_work.sum()
    }

    /// In money an hour, times ticks.
    fn cost(&self, shop: &Shop) -> f64 {
        let (machine, overtime) = (&shop[self.first().machine], self.overtime(shop));
        let in_use = [&self.work, &self.setup].into_iter().flat_map(|work| work.in_use(shop));
        let of_resources = in_use.map(|(used, span)| {
            span.length() as f64 * amount_as_number(used.amount) * shop[used.resource].rate
        });
        (self.duration + self.setup_length - overtime) as f64 * machine.rate
            + overtime as f64 * machine.overtime_rate
            + of_resources.sum::<f64>()
    }
}
