//! What a search minimises.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::shop::{Metric, Metrics, Ticks};
use crate::timing::ScheduleMeasures;

/// One expression of an objective.
#[derive(Clone)]
pub enum ObjectiveLevel {
    Weighted { weights: Metrics, constant: f64 },
    Formula(Arc<dyn Fn(&ScheduleMeasures) -> f64 + Send + Sync>),
}

impl ObjectiveLevel {
    #[cfg(test)]
    pub fn of(metric: Metric) -> Self {
        let mut weights = Metrics::default();
        weights[metric] = 1.0;
        Self::Weighted { weights, constant: 0.0 }
    }

    /// Of a weighted sum, only the `weighed` metrics are read.
    #[inline]
    fn value(&self, measures: &ScheduleMeasures, weighed: &[Metric]) -> f64 {
        let value = match self {
            Self::Weighted { weights, constant } => {
                weighed.iter().fold(*constant, |sum, &it| sum + weights[it] * measures.metrics[it])
            }
            Self::Formula(formula) => formula(measures),
        };
        // Scripts and JSON can hold neither NaN nor infinity; adding 0 turns -0 into 0.
        if value.is_nan() { f64::MAX } else { value.clamp(f64::MIN, f64::MAX) + 0.0 }
    }

    /// The weights, if the level can only rise when a metric does.
    fn rising_weights(&self) -> Option<&Metrics> {
        match self {
            Self::Weighted { weights, .. } if weights.iter().all(|(_, w)| w >= 0.0) => {
                Some(weights)
            }
            _ => None,
        }
    }
}

/// Levels to minimise, of which later ones break ties.
#[derive(Clone)]
pub struct Objective {
    levels: Vec<ObjectiveLevel>,
    /// The metrics that have a weight in some level.
    weighed: Vec<Metric>,
}

impl Objective {
    pub const MAX_LEVELS: usize = 6;

    pub fn new(levels: Vec<ObjectiveLevel>) -> Self {
        assert!((1..=Self::MAX_LEVELS).contains(&levels.len()));
        let has_weight = |&metric: &Metric| {
            levels.iter().any(|level| {
                matches!(level, ObjectiveLevel::Weighted { weights, .. } if weights[metric] != 0.0)
            })
        };
        Self { weighed: Metric::ALL.into_iter().filter(has_weight).collect(), levels }
    }

    pub fn level_count(&self) -> usize {
        self.levels.len()
    }

    pub fn score(&self, measures: &ScheduleMeasures) -> Score {
        let mut values = [0.0; Self::MAX_LEVELS];
        for (value, level) in values.iter_mut().zip(&self.levels) {
            *value = level.value(measures, &self.weighed);
        }
        Score { infeasibility: measures.infeasibility, values }
    }

    /// The least that the first level can be, given bounds on the metrics.
    pub fn lower_bound(&self, bounds: &Metrics) -> Option<f64> {
        let bounds = ScheduleMeasures { metrics: *bounds, ..ScheduleMeasures::default() };
        self.levels[0].rising_weights().map(|_| self.levels[0].value(&bounds, &self.weighed))
    }

    /// Whether the bounds prove that nothing scores better, on any level.
    pub fn is_optimal(&self, measures: &ScheduleMeasures, bounds: &Metrics) -> bool {
        let bounds = &ScheduleMeasures { metrics: *bounds, ..ScheduleMeasures::default() };
        let at_bound = |level: &ObjectiveLevel| {
            level.rising_weights().is_some()
                && level.value(measures, &self.weighed) <= level.value(bounds, &self.weighed)
        };
        measures.infeasibility == 0 && self.levels.iter().all(at_bound)
    }

    /// For each level, how much it rises with each metric near these values.
    pub fn slopes(&self, at: &ScheduleMeasures) -> impl Iterator<Item = Metrics> {
        self.levels.iter().map(move |level| match level {
            ObjectiveLevel::Weighted { weights, .. } => *weights,
            ObjectiveLevel::Formula(_) => {
                let (mut slopes, here) = (Metrics::default(), level.value(at, &self.weighed));
                for metric in Metric::ALL {
                    let (mut lower, step) = (*at, at.metrics[metric].abs().max(1.0) / 1024.0);
                    lower.metrics[metric] -= step;
                    slopes[metric] = (here - level.value(&lower, &self.weighed)) / step;
                }
                slopes
            }
        })
    }

    /// The weights of the first level, if it is a sum that can only rise when a metric does.
    pub fn first_weights(&self) -> Option<&Metrics> {
        self.levels[0].rising_weights()
    }

    /// Whether some level changes with the metric. A formula is tried with a few values.
    pub fn uses(&self, metric: Metric) -> bool {
        self.levels.iter().any(|level| match level {
            ObjectiveLevel::Weighted { weights, .. } => weights[metric] != 0.0,
            ObjectiveLevel::Formula(_) => [0.0, 1.0, 1e6].into_iter().any(|others| {
                let [low, high] = [0.0, 1e12].map(|own| {
                    let metrics = Metrics::from_fn(|it| if it == metric { own } else { others });
                    level.value(&ScheduleMeasures::new(metrics, 0), &self.weighed)
                });
                low != high
            }),
        })
    }

    /// Whether it can gain from starting work later than it could.
    pub fn rewards_waiting(&self) -> bool {
        Metric::ALL.into_iter().any(|metric| metric.rewards_waiting() && self.uses(metric))
    }

    /// Whether the first level depends on the makespan and on nothing else.
    pub fn is_makespan(&self) -> bool {
        self.level_is(0, Metric::Makespan)
    }

    /// Whether the level, counted from 0, depends on this metric and on nothing else.
    pub fn level_is(&self, level: usize, metric: Metric) -> bool {
        let weights = self.levels.get(level).and_then(ObjectiveLevel::rising_weights);
        weights
            .is_some_and(|it| it.iter().all(|(other, weight)| (weight > 0.0) == (other == metric)))
    }
}

/// A schedule's value on each level of an objective; less is better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// Compared before any level.
    pub infeasibility: Ticks,
    pub values: [f64; Objective::MAX_LEVELS],
}

impl Score {
    /// The first expression's value.
    pub fn value(&self) -> f64 {
        self.values[0]
    }
}

impl Eq for Score {}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        let levels = self.values.iter().zip(&other.values);
        let first_difference = levels.map(|(a, b)| a.total_cmp(b)).find(|order| order.is_ne());
        self.infeasibility
            .cmp(&other.infeasibility)
            .then(first_difference.unwrap_or(Ordering::Equal))
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The share of its weight that a metric keeps below its goal, so that it is not raised for nothing.
const BEYOND_GOAL: f64 = 1.0 / 64.0;

/// A weighted sum of metrics, which a walk can follow in place of the phase's objective. Below its
/// goal, a metric hardly counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct WeightedMetricGoals {
    pub weights: Metrics,
    pub goals: Metrics,
}

impl WeightedMetricGoals {
    /// The objective's first expression, if that is a sum.
    pub fn of(objective: &Objective) -> Option<Self> {
        objective.first_weights().map(|&weights| Self { weights, ..Self::default() })
    }

    /// Whether it weighs some of the [`Metric::JOB_SUMS`], and nothing else.
    pub fn is_job_sum(&self) -> bool {
        let weighed = || self.weights.iter().filter(|&(_, weight)| weight > 0.0);
        weighed().count() > 0 && weighed().all(|(metric, _)| Metric::JOB_SUMS.contains(&metric))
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
        let value = move |measures: &ScheduleMeasures| self.value(&measures.metrics);
        Objective::new(vec![ObjectiveLevel::Formula(Arc::new(value))])
    }
}
