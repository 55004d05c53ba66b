//! The figures of each config on each shop.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::curves::{self, CurvePoint, EffortMeasure};
use super::fronts::{FrontFigures, ReferenceFront};
use super::options::AnalysisOptions;
use super::recorded::{self, RecordedFigure};
use crate::study::statistics::{SampleSummary, mean, rounded};
use crate::study::{KnownResults, RunRow, StudyDescription};

#[derive(Clone, Debug, Serialize)]
pub struct ShopResults {
    pub shop: String,
    pub best_known: Option<f64>,
    /// By any run of the study.
    pub best_found: f64,
    pub target: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub front: Option<ReferenceFront>,
    /// Those with a run that has ended, in the study's order.
    pub configs: Vec<ConfigResults>,
    pub tests: Vec<ShopRankSumTest>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ConfigResults {
    pub config: String,
    /// Those that ended with a result.
    pub runs: usize,
    pub failed: usize,
    /// None if every run failed.
    pub objective: Option<SampleSummary>,
    /// Of the best run, in percent above the best known, or else the best found.
    pub best_gap: Option<f64>,
    pub mean_gap: Option<f64>,
    /// The mean of a run; none if the rows do not say.
    pub evaluations: Option<f64>,
    pub seconds: Option<f64>,
    pub processor_seconds: Option<f64>,
    /// How many runs reached the target.
    pub reached: usize,
    /// The mean of the runs that reached it.
    pub evaluations_to_target: Option<f64>,
    pub seconds_to_target: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub front: Option<FrontFigures>,
    pub curve: Vec<CurvePoint>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<String, RecordedFigure>,
    /// For the tests: each run's objective or negated hypervolume, and infinity if it failed.
    #[serde(skip)]
    pub scores: Vec<f64>,
    #[serde(skip)]
    pub score: ConfigScoreOnShop,
}

/// How a config did on a shop. Less is better, and fewer failures count before a better mean.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct ConfigScoreOnShop {
    pub failed_share: f64,
    /// Of the runs that finished, or 0 if none did.
    pub mean: f64,
}

impl ConfigScoreOnShop {
    /// Of runs with these values, in which infinity stands for a failure.
    pub fn of(values: &[f64]) -> Self {
        let finished = SampleSummary::of(values.iter().copied().filter(|value| value.is_finite()));
        Self {
            failed_share: rounded(mean(values.iter().map(|value| f64::from(value.is_infinite())))),
            mean: finished.map_or(0.0, |finished| rounded(finished.mean)),
        }
    }

    /// How far it is ahead of `other`, from -1 to 1, so that every shop weighs alike.
    pub fn lead_over(self, other: Self) -> f64 {
        if self.failed_share != other.failed_share || self == other {
            return rounded(other.failed_share - self.failed_share);
        }
        rounded((other.mean - self.mean) / self.mean.abs().max(other.mean.abs()))
    }
}

/// For each shop on which a run has finished.
pub fn by_shop(
    description: &StudyDescription,
    configs: &[String],
    rows: &[&RunRow],
    options: &AnalysisOptions,
    effort: EffortMeasure,
) -> Vec<ShopResults> {
    let grouped = grouped(rows);
    let results = |shop: &String| {
        let keys = configs.iter().map(|config| (shop.as_str(), config.as_str()));
        let groups = Vec::from_iter(keys.filter_map(|key| grouped.get(&key)));
        let all = Vec::from_iter(groups.iter().copied().flatten().copied());
        let KnownResults { upper, front, .. } =
            description.references.get(shop).cloned().unwrap_or_default();
        let best_found = all.iter().filter_map(|row| row.objective).reduce(f64::min)?;
        let mut results = ShopResults {
            shop: shop.clone(),
            best_known: upper,
            best_found,
            target: options.target.for_shop(shop, upper.unwrap_or(best_found)),
            front: (!description.pareto.is_empty()).then(|| ReferenceFront::new(front, &all)),
            configs: Vec::new(),
            tests: Vec::new(),
        };
        let moments = effort.moments(&all);
        let figures = |runs| ConfigResults::of(runs, &results, effort, &moments);
        results.configs = groups.into_iter().map(Vec::as_slice).map(figures).collect();
        Some(results)
    };
    description.shops.iter().filter_map(results).collect()
}

/// The rows by shop and config.
pub fn grouped<'a>(rows: &[&'a RunRow]) -> HashMap<(&'a str, &'a str), Vec<&'a RunRow>> {
    let mut groups = HashMap::<_, Vec<_>>::new();
    for &row in rows {
        groups.entry((row.shop.as_str(), row.config.as_str())).or_default().push(row);
    }
    // Sums must not depend on the order in which the runs ended.
    groups.values_mut().for_each(|runs| runs.sort_by_key(|row| row.seed));
    groups
}

impl ShopResults {
    pub fn of(&self, config: &str) -> Option<&ConfigResults> {
        self.configs.iter().find(|figures| figures.config == config)
    }

    /// In percent above the best known, or else the best found. Of a best of zero there is none.
    pub fn gap(&self, value: f64) -> Option<f64> {
        let best = self.best_known.unwrap_or(self.best_found);
        if rounded(value) == rounded(best) {
            return Some(0.0);
        }
        (best != 0.0).then(|| 100.0 * (value - best) / best.abs())
    }
}

impl ConfigResults {
    fn of(all: &[&RunRow], shop: &ShopResults, effort: EffortMeasure, moments: &[f64]) -> Self {
        let runs = &Vec::from_iter(all.iter().copied().filter(|row| row.objective.is_some()));
        let objectives = Vec::from_iter(runs.iter().filter_map(|row| row.objective));
        let objective = SampleSummary::of(objectives.iter().copied());
        let reaches = |value: f64| rounded(value) <= rounded(shop.target);
        let arrivals = || {
            runs.iter().filter_map(|row| row.curve.iter().find(|point| reaches(point.objective)))
        };
        let front = shop.front.as_ref().and_then(|reference| reference.measure(runs));
        let mut scores: Vec<f64> = match &front {
            Some(front) => front.volumes.iter().map(|volume| -rounded(*volume)).collect(),
            None => objectives.iter().copied().map(rounded).collect(),
        };
        scores.resize(all.len(), f64::INFINITY);
        Self {
            config: all[0].config.clone(),
            runs: runs.len(),
            failed: all.len() - runs.len(),
            objective,
            best_gap: objective.and_then(|objective| shop.gap(objective.least)),
            mean_gap: objective.and_then(|objective| shop.gap(objective.mean)),
            evaluations: stated_mean(runs.iter().map(|row| row.evaluations as f64)),
            seconds: stated_mean(runs.iter().map(|row| row.seconds)),
            processor_seconds: stated_mean(runs.iter().filter_map(|row| row.processor_seconds)),
            reached: objectives.iter().filter(|&&value| reaches(value)).count(),
            evaluations_to_target: stated_mean(arrivals().map(|point| point.evaluations as f64)),
            seconds_to_target: stated_mean(arrivals().map(|point| point.seconds)),
            front,
            curve: curves::curve(all, effort, moments),
            figures: recorded::by_name(runs, effort, moments),
            score: ConfigScoreOnShop::of(&scores),
            scores,
        }
    }
}

/// A row of another solver has zero for what its file does not state.
fn stated_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    Some(mean(values.filter(|&value| value > 0.0))).filter(|mean| mean.is_finite())
}

/// The rank-sum test of two configs' runs on one shop.
#[derive(Clone, Debug, Serialize)]
pub struct ShopRankSumTest {
    pub config: String,
    pub against: String,
    /// The chance that a run of `config` beats a run of `against`, a tie counting half.
    pub effect: f64,
    pub p: f64,
    pub holm_p: f64,
    pub outcome: TestOutcome,
}

/// What a test says of the first of two configs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum TestOutcome {
    Better,
    Worse,
    Undecided,
}

impl TestOutcome {
    pub(super) fn of(is_significant: bool, is_ahead: bool) -> Self {
        match (is_significant, is_ahead) {
            (false, _) => Self::Undecided,
            (true, true) => Self::Better,
            (true, false) => Self::Worse,
        }
    }
}

impl ShopResults {
    pub fn shop_test(&self, config: &str, against: &str) -> Option<&ShopRankSumTest> {
        self.tests.iter().find(|test| test.config == config && test.against == against)
    }
}
