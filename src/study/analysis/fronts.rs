//! The quality of Pareto fronts.

use serde::Serialize;

use crate::search::StopSignal;
use crate::search::archive::{self, hypervolume};
use crate::study::RunRow;
use crate::study::statistics::{SampleSummary, igd_plus};

/// Each coordinate of the scaled point that bounds the hypervolume.
const CORNER: f64 = 1.1;
/// Values that differ by less than this share are the same.
const NOISE: f64 = 1e-10;

/// What the fronts of one shop are measured against.
#[derive(Clone, Debug, Serialize)]
pub struct ReferenceFront {
    /// Whether `points` is the true front. If not, it is the best that all runs found together.
    pub is_true: bool,
    pub points: Vec<Vec<f64>>,
    /// Each metric is scaled so that this is 0.
    pub least: Vec<f64>,
    /// And this is 1.
    #[serde(rename = "greatest")]
    pub most: Vec<f64>,
    pub hypervolume: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct FrontFigures {
    pub hypervolume: SampleSummary,
    /// In percent of the reference front's.
    pub hypervolume_share: SampleSummary,
    pub igd_plus: SampleSummary,
    /// How many of the reference front's points a run found.
    pub found: SampleSummary,
    pub found_by_all_runs: usize,
    /// Run by run.
    #[serde(skip)]
    pub volumes: Vec<f64>,
}

impl ReferenceFront {
    pub fn new(true_front: Vec<Vec<f64>>, runs: &[&RunRow]) -> Self {
        let all = || runs.iter().flat_map(|row| &row.front).chain(&true_front);
        let extreme = |pick: fn(f64, f64) -> f64| {
            let both =
                |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| pick(*a, b)).collect();
            all().cloned().reduce(both).unwrap_or_default()
        };
        let (least, most, is_true) = (extreme(f64::min), extreme(f64::max), !true_front.is_empty());
        let points = if is_true { true_front } else { undominated(all().collect()) };
        let unmeasured = Self { is_true, points, least, most, hypervolume: 0.0 };
        Self { hypervolume: unmeasured.volume(&unmeasured.points), ..unmeasured }
    }

    /// None if no run has a point.
    pub(super) fn measure(&self, runs: &[&RunRow]) -> Option<FrontFigures> {
        let fronts = || runs.iter().map(|row| row.front.as_slice());
        let volumes = Vec::from_iter(fronts().map(|front| self.volume(front)));
        let wanted = self.scaled(&self.points);
        let distances = fronts().map(|front| igd_plus(&self.scaled(front), &wanted));
        let shares = volumes.iter().map(|volume| 100.0 * volume / self.hypervolume);
        Some(FrontFigures {
            hypervolume: SampleSummary::of(volumes.iter().copied())?,
            hypervolume_share: SampleSummary::of(shares)?,
            igd_plus: SampleSummary::of(distances.filter(|distance| distance.is_finite()))?,
            found: SampleSummary::of(fronts().map(|front| self.found(front) as f64))?,
            found_by_all_runs: self.found(&Vec::from_iter(fronts().flatten().cloned())),
            volumes,
        })
    }

    pub fn volume(&self, front: &[Vec<f64>]) -> f64 {
        hypervolume(self.scaled(front), &vec![CORNER; self.least.len()], &StopSignal::default())
    }

    fn found(&self, front: &[Vec<f64>]) -> usize {
        self.points.iter().filter(|wanted| front.iter().any(|point| covers(point, wanted))).count()
    }

    fn scaled(&self, front: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let scale = |(value, (least, most)): (&f64, (&f64, &f64))| match most > least {
            true => (value - least) / (most - least),
            false => 0.0,
        };
        let ranges = || self.least.iter().zip(&self.most);
        front.iter().map(|point| point.iter().zip(ranges()).map(scale).collect()).collect()
    }
}

fn covers(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).all(|(&one, &other)| one <= other + NOISE * other.abs())
}

fn undominated(points: Vec<&Vec<f64>>) -> Vec<Vec<f64>> {
    archive::undominated(points, |point| point, covers).into_iter().cloned().collect()
}
