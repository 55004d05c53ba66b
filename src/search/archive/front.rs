//! Every trade-off found so far.

use std::sync::Arc;

use crate::search::{Measures, Solution};
use crate::shop::Metric;

/// The valid solutions that no other offered one dominates, one for each point. Without metrics it
/// stays empty.
#[derive(Clone, Debug, Default)]
pub struct Front {
    metrics: Vec<Metric>,
    /// In order of the first metric, then of the next.
    points: Vec<Arc<Solution>>,
    revision: u64,
}

impl Front {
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

    pub fn wants(&self, measures: &Measures) -> bool {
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
    }
}

/// Whether `one` is at least as good as `other` by every metric.
fn covers(metrics: &[Metric], one: &Measures, other: &Measures) -> bool {
    metrics.iter().all(|&metric| one.metrics[metric] <= other.metrics[metric])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Decisions;

    fn point(makespan: i32, flowtime: i32, infeasibility: i64) -> Arc<Solution> {
        let mut measures = Measures { infeasibility, ..Measures::default() };
        measures.metrics[Metric::Makespan] = makespan.into();
        measures.metrics[Metric::Flowtime] = flowtime.into();
        Arc::new(Solution { decisions: Decisions::default(), starts: vec![], measures })
    }

    #[test]
    fn it_keeps_each_valid_undominated_point_once_and_in_order() {
        let mut front = Front::new(vec![Metric::Makespan, Metric::Flowtime]);
        for (a, b, infeasibility) in
            [(5, 5, 0), (7, 2, 0), (5, 5, 0), (1, 1, 1), (2, 9, 0), (5, 6, 0), (4, 5, 0)]
        {
            front.offer(&point(a, b, infeasibility));
        }
        assert_eq!(front.points(), [point(2, 9, 0), point(4, 5, 0), point(7, 2, 0)]);
        assert_eq!(front.revision(), 4);
    }

    #[test]
    fn without_metrics_it_wants_nothing() {
        assert!(!Front::default().wants(&point(1, 1, 0).measures));
    }
}
