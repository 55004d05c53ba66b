//! The Pareto front of a run.

use std::sync::Arc;

use crate::search::{ScheduleMeasures, Solution};
use crate::shop::Metric;

/// The valid solutions that no other offered one dominates, one for each point, up to
/// [`max_front_size`]. Without metrics it stays empty.
#[derive(Clone, Debug, Default)]
pub struct ParetoFront {
    metrics: Vec<Metric>,
    /// In order of the first metric, then of the next.
    points: Vec<Arc<Solution>>,
    revision: u64,
}

impl ParetoFront {
    pub fn new(metrics: Vec<Metric>) -> Self {
        Self { metrics, ..Self::default() }
    }

    pub fn metrics(&self) -> &[Metric] {
        &self.metrics
    }

    pub fn points(&self) -> &[Arc<Solution>] {
        &self.points
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn wants(&self, measures: &ScheduleMeasures) -> bool {
        !self.metrics.is_empty()
            && measures.infeasibility == 0
            && !self.points.iter().any(|held| covers(&self.metrics, &held.measures, measures))
    }

    pub fn offer(&mut self, solution: &Arc<Solution>) {
        if !self.wants(&solution.measures) {
            return;
        }
        let Self { metrics, points, revision } = self;
        points.retain(|held| !covers(metrics, &solution.measures, &held.measures));
        let values = |of: &Solution| {
            let values = of.measures.metrics;
            metrics.iter().map(move |&metric| values[metric])
        };
        let place = points.partition_point(|held| values(held).lt(values(solution)));
        points.insert(place, Arc::clone(solution));
        *revision += 1;

        let limit = max_front_size(solution.decisions.sequence.len());
        thin_front(points, limit, |point| values(point).collect());
    }
}

/// How many points a front may have, so that memory, checkpoints and the result stay small.
pub fn max_front_size(operations: usize) -> usize {
    const OPERATIONS_IN_ALL: usize = 300_000;
    (OPERATIONS_IN_ALL / operations.max(1)).clamp(12, 5_000)
}

/// Cuts a front of more than `limit` points to nine tenths of that, so that this is seldom needed.
/// It keeps the best point by each metric, and then always the one farthest from all those kept.
pub fn thin_front<T>(points: &mut Vec<T>, limit: usize, values: impl Fn(&T) -> Vec<f64>) {
    if points.len() <= limit {
        return;
    }
    let mut scaled = Vec::from_iter(points.iter().map(values));
    let mut extremes = Vec::new();
    for metric in 0..scaled[0].len() {
        let column = || scaled.iter().map(|point| point[metric]);
        let [least, most] = [f64::min, f64::max].map(|pick| column().reduce(pick).unwrap_or(0.0));
        extremes.extend(column().position(|value| value == least));
        scaled.iter_mut().for_each(|point| point[metric] /= (most - least).max(f64::EPSILON));
    }
    // The squared distance from each point to the nearest kept one, which is 0 for those kept.
    let mut distances = vec![f64::INFINITY; points.len()];
    for round in 0..limit - limit / 10 {
        let farthest = (0..points.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let kept = &scaled[extremes.get(round).copied().or(farthest).unwrap_or(0)];
        for (distance, point) in distances.iter_mut().zip(&scaled) {
            *distance = distance.min(point.iter().zip(kept).map(|(a, b)| (a - b).powi(2)).sum());
        }
    }
    let mut distances = distances.into_iter();
    points.retain(|_| distances.next() == Some(0.0));
}

/// Whether `one` is at least as good as `other` by every metric.
fn covers(metrics: &[Metric], one: &ScheduleMeasures, other: &ScheduleMeasures) -> bool {
    metrics.iter().all(|&metric| one.metrics[metric] <= other.metrics[metric])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Decisions;

    fn point(makespan: i32, flowtime: i32, infeasibility: i64) -> Arc<Solution> {
        let mut measures = ScheduleMeasures { infeasibility, ..ScheduleMeasures::default() };
        measures.metrics[Metric::Makespan] = makespan.into();
        measures.metrics[Metric::Flowtime] = flowtime.into();
        Arc::new(Solution {
            decisions: Decisions::default(),
            starts: vec![],
            ends: vec![],
            measures,
        })
    }

    #[test]
    fn it_keeps_each_valid_undominated_point_once_and_in_order() {
        let mut front = ParetoFront::new(vec![Metric::Makespan, Metric::Flowtime]);
        for (a, b, infeasibility) in
            [(5, 5, 0), (7, 2, 0), (5, 5, 0), (1, 1, 1), (2, 9, 0), (5, 6, 0), (4, 5, 0)]
        {
            front.offer(&point(a, b, infeasibility));
        }
        assert_eq!(front.points(), [point(2, 9, 0), point(4, 5, 0), point(7, 2, 0)]);
        assert_eq!(front.revision(), 4);
    }

    #[test]
    fn a_thinned_front_keeps_its_ends_and_has_no_wide_gap() {
        let mut points = Vec::from_iter((0..1_000).map(|x| vec![f64::from(x), f64::from(-x)]));
        thin_front(&mut points, 100, Vec::clone);
        assert_eq!((points.len(), points[0][0], points[89][0]), (90, 0.0, 999.0));
        assert!(points.windows(2).all(|two| two[1][0] - two[0][0] <= 16.0));
    }

    #[test]
    fn the_front_of_a_large_shop_stays_within_its_limit_and_keeps_its_ends() {
        let mut front = ParetoFront::new(vec![Metric::Makespan, Metric::Flowtime]);
        for makespan in 0..100 {
            let mut solution = Arc::unwrap_or_clone(point(makespan, 99 - makespan, 0));
            solution.decisions.sequence = vec![crate::shop::OperationId::new(0); 10_000];
            front.offer(&solution.into());
            assert!(front.points().len() <= 30);
        }
        let makespans =
            Vec::from_iter(front.points().iter().map(|it| it.measures.metrics[Metric::Makespan]));
        assert!(
            makespans.len() >= 27 && makespans.starts_with(&[0.0]) && makespans.ends_with(&[99.0])
        );
    }

    #[test]
    fn without_metrics_it_wants_nothing() {
        assert!(!ParetoFront::default().wants(&point(1, 1, 0).measures));
    }
}
