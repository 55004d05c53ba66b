//! A trade-off between metrics, which a walk can follow in place of the phase's objective.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Level, Measures, Objective};
use crate::shop::{Metric, Metrics};

/// What a metric still counts below its goal, so that no room is wasted.
const BEYOND_GOAL: f64 = 1.0 / 64.0;

/// A weighted sum in which each metric all but stops counting at its goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Aim {
    pub weights: Metrics,
    pub goals: Metrics,
}

impl Aim {
    /// The objective's first expression, if that is a sum.
    pub fn of(objective: &Objective) -> Option<Self> {
        objective.first_weights().map(|&weights| Self { weights, ..Self::default() })
    }

    #[inline(always)]
    pub fn cost(&self, metric: Metric, value: f64) -> f64 {
        let spared = (self.goals[metric] - value).max(0.0);
        self.weights[metric] * (value + (1.0 - BEYOND_GOAL) * spared)
    }

    #[inline]
    pub fn value(&self, metrics: &Metrics) -> f64 {
        metrics.iter().map(|(metric, value)| self.cost(metric, value)).sum()
    }

    pub fn objective(self) -> Objective {
        let value = move |measures: &Measures| self.value(&measures.metrics);
        Objective::new(vec![Level::Formula(Arc::new(value))])
    }
}
