//! Fitting a new order into a plan, from the way that disturbs least to the one that is soonest.
//!
//! Each search is an ordinary one for lateness, in a copy of the shop with other due dates.

use crate::error::Result;
use crate::pipeline::Limits;
use crate::shop::{JobId, Schedule, Shop, Ticks};
use crate::whatif::questions::searches::QuestionSolver;

/// The most dates that are tried between the earliest and the safe one.
const BISECTIONS: usize = 8;
/// How many times the weightiest order a rushed one counts.
const RUSH_WEIGHT: i64 = 1_000;

pub struct PromiseSearch<'a> {
    pub solver: &'a QuestionSolver<'a>,
    /// With the new order.
    pub shop: &'a Shop,
    pub order: JobId,
    /// By job, the latest completion that does it no harm: its due date, or its completion in the
    /// plan if that is later.
    pub harmless: Vec<Option<Ticks>>,
}

impl PromiseSearch<'_> {
    pub fn completion(&self, schedule: &Schedule) -> Ticks {
        schedule.completions(self.shop)[self.order.index()]
    }

    /// The jobs that are newly late, or later than they were late already.
    pub fn hurt(&self, schedule: &Schedule) -> Vec<JobId> {
        let ends = schedule.completions(self.shop);
        let is_hurt =
            |job: &JobId| self.harmless[job.index()].is_some_and(|it| ends[job.index()] > it);
        self.shop.job_ids().filter(is_hurt).collect()
    }

    /// Completes the order as soon as the pins of `shop` allow, whatever becomes of the others.
    pub fn soonest(&self, shop: &Shop, start: &Schedule) -> Result<Schedule> {
        let mut shop = shop.clone();
        shop.jobs.iter_mut().for_each(|job| job.due = None);
        shop.jobs[self.order.index()].due = Some(shop.now);
        self.search(shop, start, self.solver.limits(0.08))
    }

    /// Completes the order by `date`, as `start` does, with the least harm to the others.
    pub fn rushed(&self, date: Ticks, start: &Schedule) -> Result<Schedule> {
        let mut shop = self.due_by(date);
        let heaviest = shop.jobs.iter().map(|job| job.weight).max().unwrap_or(1);
        shop.jobs[self.order.index()].weight = heaviest.saturating_mul(RUSH_WEIGHT);
        self.search(shop, start, self.solver.limits(0.25))
    }

    /// The soonest schedule that hurts nobody. `safe` is one that hurts nobody, and none completes
    /// the order before `earliest`.
    pub fn safest(&self, mut safe: Schedule, earliest: Ticks) -> Result<Schedule> {
        let (given, mut too_soon) = (self.completion(&safe), earliest - 1);
        for left in (1..=BISECTIONS).rev() {
            let gap = self.completion(&safe) - too_soon;
            if gap <= 1 || self.solver.is_stopped() {
                break;
            }
            let date = too_soon + gap / 2;
            let limits =
                Limits { target: Some(0.0), ..self.solver.limits(1.0 / (left + 2) as f64) };
            let found = self.search(self.due_by(date), &safe, limits)?;
            if self.completion(&found) > date || !self.hurt(&found).is_empty() {
                too_soon = date;
            }
            if self.hurt(&found).is_empty() && self.completion(&found) < self.completion(&safe) {
                safe = found;
            }
        }
        match self.completion(&safe) {
            // The searches above ended at their first success, with more changes than it needs.
            date if date < given => self.search(self.due_by(date), &safe, self.solver.limits(1.0)),
            _ => Ok(safe),
        }
    }

    /// The shop in which nothing is late if the order is complete by `date` and nobody is hurt.
    fn due_by(&self, date: Ticks) -> Shop {
        let mut shop = self.shop.clone();
        for (job, &harmless) in shop.jobs.iter_mut().zip(&self.harmless) {
            (job.due, job.weight) = (harmless, job.weight.max(1));
        }
        shop.jobs[self.order.index()].due = Some(date);
        shop
    }

    fn search(&self, shop: Shop, start: &Schedule, limits: Limits) -> Result<Schedule> {
        self.solver.solver.listener.advance();
        self.solver.search(&self.solver.calm.with_limits(limits), shop, start)
    }

    pub const STEPS: usize = BISECTIONS + 4;
}
