//! What one expression of the objective pays for a job's completion, near some schedule.

use crate::shop::{Job, Metric, Metrics, Shop, Ticks};

#[derive(Clone, Debug, Default)]
pub struct Stakes {
    /// By job.
    pub jobs: Vec<Stake>,
    /// Per tick of setup and of work, and per moved operation.
    pub setup: f64,
    pub work: f64,
    pub moved: f64,
}

/// All rates are per tick.
#[derive(Clone, Copy, Debug)]
pub struct Stake {
    due: Ticks,
    flow: f64,
    tardy: f64,
    /// On tardiness, and no part of the objective: a search may add it to steer by.
    pub surcharge: f64,
    /// For being late at all.
    late: f64,
    /// For the makespan and the greatest tardiness: when the job begins to set it, and its rate.
    peaks: [(Ticks, f64); 2],
}

/// What a job pays for being late: in all, and for each tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Overdue {
    pub cost: f64,
    pub price: f64,
}

impl Stakes {
    /// `slopes` is how the expression rises with each of the schedule's `metrics`.
    pub fn update(&mut self, shop: &Shop, slopes: &Metrics, metrics: &Metrics) {
        let ticks_per_unit = shop.clock.ticks_per_unit as f64;
        let rate = |metric| slopes[metric].max(0.0) / ticks_per_unit;
        let peak = |metric| (metrics[metric] * ticks_per_unit).round() as Ticks;
        let stake = |job: &Job| {
            let (due, weight) = (job.due.unwrap_or(Ticks::MAX / 2), job.weight as f64);
            Stake {
                due,
                flow: rate(Metric::Flowtime) + rate(Metric::MachineFlowtime),
                tardy: rate(Metric::Tardiness)
                    + rate(Metric::WeightedTardiness) * weight / shop.unit_weight as f64,
                surcharge: 0.0,
                late: slopes[Metric::LateJobs].max(0.0),
                peaks: [
                    (peak(Metric::Makespan), rate(Metric::Makespan)),
                    (due + peak(Metric::MaxTardiness).max(1), rate(Metric::MaxTardiness)),
                ],
            }
        };
        self.jobs.clear();
        self.jobs.extend(shop.jobs.iter().map(stake));
        (self.setup, self.work) = (rate(Metric::SetupTime), rate(Metric::TotalWorkload));
        self.moved = slopes[Metric::Moved];
    }
}

impl Stake {
    pub fn overdue(&self, completion: Ticks) -> Overdue {
        let tardiness = (completion - self.due) as f64;
        if tardiness <= 0.0 {
            return Overdue::default();
        }
        let cost = self.tardy * tardiness + self.late;
        Overdue { cost, price: cost / tardiness }
    }

    /// What each tick is worth by which the job ends sooner.
    pub fn price(&self, completion: Ticks) -> f64 {
        let surcharge = if completion > self.due { self.surcharge } else { 0.0 };
        let peaks = self.peaks.iter().filter(|&&(from, _)| completion >= from);
        let peaks: f64 = peaks.map(|&(_, rate)| rate).sum();
        self.flow + self.overdue(completion).price + surcharge + peaks
    }

    /// About how much the expression rises when the job ends at another time, and the surcharge.
    #[inline]
    pub fn rise(&self, old: Ticks, new: Ticks) -> (f64, f64) {
        let overdue = ((new - self.due).max(0) - (old - self.due).max(0)) as f64;
        let turned_late = f64::from(i8::from(new > self.due) - i8::from(old > self.due));
        let [makespan, max_tardiness] = self.peaks.map(|(from, rate)| {
            rate * if old >= from { new - old } else { (new - from).max(0) } as f64
        });
        let sums = self.flow * (new - old) as f64 + self.tardy * overdue + self.late * turned_late;
        (sums + makespan + max_tardiness, self.surcharge * overdue)
    }
}
