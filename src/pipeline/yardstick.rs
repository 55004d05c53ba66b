//! A recipe's objective, for schedules that no run has found.

use std::sync::Arc;

use super::Recipe;
use crate::error::Result;
use crate::search::{Measures, Objective, Problem, Score};
use crate::shop::{Schedule, Shop};

#[derive(Clone)]
pub struct Yardstick {
    goal: Objective,
    /// Kept only for a config's own metrics, since it is large.
    problem: Option<Arc<Problem>>,
}

impl Recipe {
    pub fn yardstick(&self, shop: &Arc<Shop>) -> Result<Yardstick> {
        let plan = self.plan(Problem::new(Arc::clone(shop)).into())?;
        let context = plan.host.context();
        let problem = context.problem.custom().map(|_| Arc::clone(&context.problem));
        Ok(Yardstick { goal: context.goal().clone(), problem })
    }
}

impl Yardstick {
    /// The score of a valid schedule of its shop.
    pub fn score(&self, shop: &Shop, schedule: &Schedule) -> Result<Score> {
        let Some(problem) = &self.problem else {
            let measures = Measures { metrics: schedule.metrics(shop), ..Measures::default() };
            return Ok(self.goal.score(&measures));
        };
        let score = self.goal.score(&Measures::of(problem, schedule));
        problem.custom().and_then(|metrics| metrics.take_fault()).map_or(Ok(score), Err)
    }

    pub fn level_count(&self) -> usize {
        self.goal.level_count()
    }
}
