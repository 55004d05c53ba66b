//! The figures that a config's scripts have recorded, over its runs on one shop.

use std::collections::BTreeMap;

use serde::Serialize;

use super::curves::{CurvePoint, EffortMeasure};
use crate::pipeline::TimedValue;
use crate::study::RunRow;
use crate::study::statistics::SampleSummary;

#[derive(Clone, Debug, Serialize)]
pub struct RecordedFigure {
    /// How many runs have recorded it.
    pub runs: usize,
    /// Of their last values.
    pub last: SampleSummary,
    /// It begins when all of them have a value.
    pub curve: Vec<CurvePoint>,
}

pub fn by_name(
    runs: &[&RunRow],
    effort: EffortMeasure,
    moments: &[f64],
) -> BTreeMap<String, RecordedFigure> {
    let mut recorded = BTreeMap::<&String, Vec<&[TimedValue]>>::new();
    for (name, values) in runs.iter().flat_map(|row| &row.figures) {
        recorded.entry(name).or_default().push(values);
    }
    let figure = |(name, runs): (&String, Vec<&[TimedValue]>)| {
        let point = |&moment: &f64| {
            let latest = |values: &&[TimedValue]| {
                let is_past = |it: &&TimedValue| effort.pick(it.evaluations, it.seconds) <= moment;
                values.iter().rfind(is_past).map(|it| it.value)
            };
            CurvePoint::of(moment, runs.iter().map(latest).collect::<Option<_>>()?)
        };
        let last = SampleSummary::of(runs.iter().filter_map(|values| Some(values.last()?.value)))?;
        let curve = moments.iter().filter_map(point).collect();
        Some((name.clone(), RecordedFigure { runs: runs.len(), last, curve }))
    };
    recorded.into_iter().filter_map(figure).collect()
}
