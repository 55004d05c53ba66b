//! Annealings that each serve one kind of shop, and what makes a walk of them.
//!
//! Each times its moves by rules of its own, which are quicker than the decoder's. A schedule
//! counts as found only once the decoder has confirmed it.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::walker::{MoveCounter, WalkMethod, Walker};
use super::{
    Decisions, Decoder, Objective, Problem, Rng, ScheduleMeasures, Solution, WeightedMetricGoals,
};
use crate::shop::{JobId, Metric, Metrics, Ticks};

/// A search whose state between two steps is a [`SpecialisedState`].
pub trait SpecialisedSearch: Send + 'static {
    type Settings: Copy + Default + Send;

    /// The metrics that it can lower. It follows the first if the objective weighs none of them.
    const METRICS: &[Metric];

    /// Whether its rules time this shop correctly.
    fn serves(problem: &Problem) -> bool;

    fn settings(method: &WalkMethod) -> Option<&Self::Settings>;

    /// The decisions are its own, or [in the order of](Decisions::in_order_of) a schedule.
    fn new(problem: &Problem, weights: &Metrics, state: &SpecialisedState) -> Self;

    fn state(&self) -> SpecialisedState;

    /// The evaluations that a step counts as.
    fn step_size(_: &Self::Settings) -> u64 {
        1
    }

    /// Gives a schedule if it meets one whose weighted metrics are below `record`.
    fn step(
        &mut self,
        problem: &Problem,
        settings: &Self::Settings,
        record: f64,
        rng: &mut Rng,
    ) -> Option<Decisions>;

    /// Whether it knows that no schedule is better than that of its last step.
    fn is_optimal(&self, _: &Problem) -> bool {
        false
    }

    /// Drops what a checkpoint would not hold.
    fn forget(&mut self) {}

    /// Whether it is the search for this shop and this objective's first expression.
    fn suits(problem: &Problem, objective: &Objective) -> bool {
        let is_all = |weights: &Metrics| {
            weights.iter().any(|(_, weight)| weight > 0.0)
                && weights.iter().all(|(it, weight)| weight == 0.0 || Self::METRICS.contains(&it))
        };
        objective.first_weights().is_some_and(is_all) && Self::serves(problem)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct SpecialisedState {
    pub decisions: Decisions,
    /// The late jobs that count for more than they should, each with the share of its push that is left.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pushed: Vec<(JobId, f64)>,
}

impl From<Decisions> for SpecialisedState {
    fn from(decisions: Decisions) -> Self {
        Self { decisions, pushed: Vec::new() }
    }
}

pub struct SpecialisedWalker<S: SpecialisedSearch> {
    pub search: S,
    settings: S::Settings,
    /// Of the search's own metrics.
    aim: WeightedMetricGoals,
    best: (Decisions, ScheduleMeasures),
    decoder: Decoder,
}

impl<S: SpecialisedSearch> SpecialisedWalker<S> {
    /// It begins at the best solution, unless it has a state.
    pub fn new(
        problem: &Problem,
        objective: &Objective,
        best: &Solution,
        state: Option<SpecialisedState>,
    ) -> Self {
        let at_best = || Decisions::in_order_of(problem, &best.schedule(problem)).into();
        let aim = Self::aim(objective);
        Self {
            search: S::new(problem, &aim.weights, &state.unwrap_or_else(at_best)),
            settings: S::Settings::default(),
            aim,
            best: (best.decisions.clone(), best.measures),
            decoder: Decoder::new(problem),
        }
    }

    fn aim(objective: &Objective) -> WeightedMetricGoals {
        let all = objective.first_weights().copied().unwrap_or_default();
        let mut weights =
            Metrics::from_fn(|it| if S::METRICS.contains(&it) { all[it] } else { 0.0 });
        if weights == Metrics::default() {
            weights[S::METRICS[0]] = 1.0;
        }
        WeightedMetricGoals { weights, ..WeightedMetricGoals::default() }
    }

    /// True if it leads to the best schedule of the walk.
    fn step(&mut self, problem: &Problem, objective: &Objective, rng: &mut Rng) -> bool {
        /// The search adds up in another order than the decoder does.
        const ROUNDING: f64 = 1e-10;
        let record = match self.best.1.infeasibility {
            0 => self.aim.value(&self.best.1.metrics) * (1.0 - ROUNDING),
            _ => f64::INFINITY,
        };
        let Some(found) = self.search.step(problem, &self.settings, record, rng) else {
            return false;
        };
        let measures = self.decoder.time(problem, &found);
        let improved = objective.score(&measures) < objective.score(&self.best.1);
        if improved {
            self.best = (found, measures);
        }
        improved
    }
}

impl<S: SpecialisedSearch> Walker for SpecialisedWalker<S> {
    fn walk(
        &mut self,
        problem: &Problem,
        objective: &Objective,
        counter: &mut MoveCounter,
        rng: &mut Rng,
    ) {
        let size = S::step_size(&self.settings);
        while counter.may_continue() {
            // A step is made with the last of its evaluations, so that none exceeds a limit.
            let is_due = (counter.moves + 1).is_multiple_of(size);
            counter.count(is_due && self.step(problem, objective, rng));
            counter.is_optimal = is_due && self.search.is_optimal(problem);
        }
    }

    fn best(&self, _: &Problem) -> Decisions {
        self.best.0.clone()
    }

    fn current_decisions(&self, _: &Problem) -> Decisions {
        self.search.state().decisions
    }

    fn current_measures(&self, problem: &Problem, _: &ScheduleMeasures) -> ScheduleMeasures {
        Decoder::new(problem).time(problem, &self.current_decisions(problem))
    }

    fn new_best_measures(&self, _: &Problem, _: &ScheduleMeasures) -> ScheduleMeasures {
        self.best.1
    }

    fn adjust(&mut self, problem: &Problem, objective: &Objective, method: &WalkMethod) {
        self.settings = S::settings(method).copied().unwrap_or_default();
        self.search.forget();
        let aim = Self::aim(objective);
        if std::mem::replace(&mut self.aim, aim) != aim {
            self.search = S::new(problem, &aim.weights, &self.search.state());
        }
    }
}

/// By how much a move may raise the cost, drawn so that it is accepted by Metropolis's rule.
#[inline(always)]
pub fn draw_tolerance(temperature: f64, rng: &mut Rng) -> f64 {
    -temperature * f64::from(rng.random::<f32>().max(f32::MIN_POSITIVE).ln())
}

/// Of the operations on their quickest machines. It is the scale of temperatures, and at least 1.
pub fn mean_duration(problem: &Problem) -> f64 {
    let sum: Ticks = problem.shop.operation_ids().map(|id| problem.shortest_duration(id)).sum();
    (sum as f64 / problem.operation_count() as f64).max(1.0)
}

pub fn all_work_takes_time(problem: &Problem) -> bool {
    problem.shop.operation_ids().all(|id| problem.options(id).iter().all(|on| on.duration > 0))
}
