//! How good the runs were at each moment, had they been stopped there.

use serde::Serialize;

use crate::study::statistics::{SampleSummary, rounded};
use crate::study::{Improvement, RunRow, StudyDescription};

const MOMENTS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum EffortMeasure {
    Evaluations,
    Seconds,
}

/// The runs of a config at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct CurvePoint {
    pub effort: f64,
    pub lower_quartile: f64,
    pub median: f64,
    pub upper_quartile: f64,
}

impl CurvePoint {
    pub(super) fn of(moment: f64, values: Vec<f64>) -> Option<Self> {
        let SampleSummary { lower_quartile, median, upper_quartile, .. } =
            SampleSummary::of(values)?;
        Some(Self { effort: rounded(moment), lower_quartile, median, upper_quartile })
    }
}

impl EffortMeasure {
    /// Evaluations, unless the runs share a budget that is not counted.
    pub fn of(description: &StudyDescription) -> Self {
        if description.is_timed { Self::Seconds } else { Self::Evaluations }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Evaluations => "evaluations",
            Self::Seconds => "seconds",
        }
    }

    fn at(self, point: &Improvement) -> f64 {
        self.pick(point.evaluations, point.seconds)
    }

    pub fn pick(self, evaluations: u64, seconds: f64) -> f64 {
        match self {
            Self::Evaluations => evaluations as f64,
            Self::Seconds => seconds,
        }
    }

    /// From the first result of any run to the end of the longest, evenly on a logarithmic scale.
    pub(super) fn moments(self, runs: &[&RunRow]) -> Vec<f64> {
        let traced = || runs.iter().filter(|row| !row.curve.is_empty());
        let points = traced().flat_map(|row| &row.curve).map(|point| self.at(point));
        let ends = traced().map(|row| self.pick(row.evaluations, row.seconds));
        let efforts = SampleSummary::of(points.chain(ends).filter(|&effort| effort > 0.0));
        let Some(SampleSummary { least, most, .. }) = efforts else { return Vec::new() };
        let moment = |index| least * (most / least).powf(index as f64 / MOMENTS as f64);
        let mut moments = Vec::from_iter((0..MOMENTS).map(moment).chain([most]));
        moments.dedup();
        moments
    }
}

/// It begins when every run has a result, and is empty for rows without curves. A failed run is
/// worse than any other at every moment, so there is no curve if the median run has failed.
pub fn curve(runs: &[&RunRow], effort: EffortMeasure, moments: &[f64]) -> Vec<CurvePoint> {
    let finished = Vec::from_iter(runs.iter().filter(|row| row.objective.is_some()));
    let stage = |&moment: &f64| {
        let best = |row: &&&RunRow| {
            let passed = row.curve.partition_point(|point| effort.at(point) <= moment);
            Some(row.curve[..passed].last()?.objective)
        };
        let mut values = finished.iter().map(best).collect::<Option<Vec<_>>>()?;
        values.resize(runs.len(), values.iter().copied().reduce(f64::max)?);
        CurvePoint::of(moment, values)
    };
    let is_traced = |row: &&&RunRow| row.curve.last().is_some_and(|point| effort.at(point) > 0.0);
    if 2 * finished.len() <= runs.len() || !finished.iter().all(is_traced) {
        return Vec::new();
    }
    moments.iter().filter_map(stage).collect()
}
