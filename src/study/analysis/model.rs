//! The findings of an analysis.

use serde::Serialize;

use super::counts::UnequalCounts;
use super::curves::EffortMeasure;
use super::ranking::Ranking;
use super::results::{ConfigResults, ShopResults};
use super::significance::AcrossShopsTest;

#[derive(Clone, Debug, Serialize)]
pub struct StudyAnalysis {
    pub name: String,
    pub about: String,
    pub objective: String,
    pub pareto: Vec<String>,
    pub budget: Option<String>,
    /// Those that ended with a result.
    pub runs: usize,
    pub failed: usize,
    /// Those that are left out because they got too little processor time.
    pub starved: usize,
    pub level: f64,
    pub baseline: Option<String>,
    pub verdict: String,
    pub warnings: Vec<String>,
    /// What the curves are drawn against.
    #[serde(rename = "curves")]
    pub effort: EffortMeasure,
    pub ranking: Ranking,
    pub pairs: Vec<AcrossShopsTest>,
    pub unequal_counts: Vec<UnequalCounts>,
    pub shops: Vec<ShopResults>,
}

impl StudyAnalysis {
    /// The config that the verdict is about: the baseline, or else the first in the ranking.
    pub fn subject(&self) -> Option<&str> {
        self.baseline.as_deref().or(Some(self.ranking.configs.first()?.config.as_str()))
    }

    /// Shop by shop.
    pub fn figures(&self) -> impl Iterator<Item = (&ShopResults, &ConfigResults)> {
        self.shops.iter().flat_map(|shop| shop.configs.iter().map(move |figures| (shop, figures)))
    }

    /// Whether runs are judged by the hypervolume of their fronts, and not by their objective.
    pub fn is_of_fronts(&self) -> bool {
        !self.pareto.is_empty()
    }
}
