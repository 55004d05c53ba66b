//! What each operation's delay costs: the stakes of all the jobs whose critical path it is on.

use rand::RngExt;

use super::order::Order;
use super::stakes::Stakes;
use super::timing::Timing;
use crate::search::{Measures, Objective, Problem, Rng};
use crate::shop::{JobId, Metric, OperationId};

#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// Of the objective's first expression.
    pub stakes: Stakes,
    pub surcharges: Vec<(JobId, f64)>,
    /// Whether `stakes` tell enough of that expression to give a move up by.
    pub foretell: bool,
    /// Whether any expression rises with `moved`.
    pub minds_moved: bool,
    /// By operation and per tick; of the first expression that has any.
    prices: Vec<f32>,
    /// 1 if that is the objective's first, else 0.
    bearing: f32,
    /// The operations that have a price, with running totals of their chances to be drawn.
    wheel: Vec<(f32, OperationId)>,
    later: Stakes,
}

impl Prices {
    pub fn update(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        (order, timing): (&Order, &Timing),
        measures: &Measures,
    ) {
        let shop = &problem.shop;
        self.foretell = objective.first_weights().is_some_and(|weights| {
            weights[Metric::MaxWorkload] == 0.0 && weights[Metric::MachineFlowtime] == 0.0
        });
        self.minds_moved = problem.has_plan()
            && objective.slopes(measures).any(|slopes| slopes[Metric::Moved] > 0.0);
        let mut slopes = objective.slopes(measures);
        self.stakes.update(shop, &slopes.next().unwrap_or_default(), &measures.metrics);
        for &(job, surcharge) in &self.surcharges {
            self.stakes.jobs[job.index()].surcharge = surcharge;
        }

        let broken =
            |id| f32::from(measures.infeasibility > 0 && timing.slot(id).infeasibility > 0);
        self.prices.clear();
        self.prices.extend(shop.operation_ids().map(broken));
        let mut price_jobs = |stakes: &Stakes| {
            let priced = shop.jobs.iter().zip(&stakes.jobs).map(|(job, stake)| {
                let price = stake.price(timing.slot(job.last()).span.end);
                self.prices[job.last().index()] = price.min(1e30) as f32;
                price
            });
            priced.sum::<f64>() > 0.0
        };
        let is_first = measures.infeasibility == 0 && price_jobs(&self.stakes);
        // Later expressions matter once the earlier ones find no one to blame.
        if measures.infeasibility == 0 && !is_first {
            slopes.any(|slopes| {
                self.later.update(shop, &slopes, &measures.metrics);
                price_jobs(&self.later)
            });
        }
        self.bearing = f32::from(is_first);
        self.pass_back(problem, order, timing);
    }

    fn pass_back(&mut self, problem: &Problem, order: &Order, timing: &Timing) {
        self.wheel.clear();
        let mut total = 0.0;
        for &operation in order.decisions.sequence.iter().rev() {
            let price = self.prices[operation.index()];
            if price == 0.0 || timing.is_fixed(problem, operation) {
                continue;
            }
            total += price;
            self.wheel.push((total, operation));
            if let Some(holder) = timing.holder(problem, order, operation) {
                self.prices[holder.index()] += price;
            }
        }
    }

    /// What a tick of the operation's delay adds to the objective's first expression.
    #[inline(always)]
    pub fn of(&self, operation: OperationId) -> f32 {
        self.prices[operation.index()] * self.bearing
    }

    pub fn is_critical(&self, operation: OperationId) -> bool {
        self.prices[operation.index()] > 0.0
    }

    /// A critical operation, the dearer the likelier.
    pub fn draw(&self, rng: &mut Rng) -> Option<OperationId> {
        let ticket = rng.random::<f32>() * self.wheel.last()?.0;
        let drawn = self.wheel.partition_point(|&(total, _)| total < ticket);
        self.wheel.get(drawn).map(|&(_, operation)| operation)
    }
}
