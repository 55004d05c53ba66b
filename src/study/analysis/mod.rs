//! What the rows of a study show: figures for each shop and config, tests, and a verdict.

mod added_runs;
mod counts;
mod curves;
mod fronts;
mod model;
mod options;
mod ranking;
mod recorded;
mod results;
mod significance;
#[cfg(test)]
pub mod tests;
mod verdict;

pub use self::curves::{CurvePoint, EffortMeasure, curve};
pub use self::fronts::ReferenceFront;
pub use self::model::StudyAnalysis;
pub use self::options::AnalysisOptions;
pub use self::ranking::RankedConfig;
use self::ranking::Ranking;
pub use self::results::{
    ConfigResults, ConfigScoreOnShop, ShopRankSumTest, ShopResults, TestOutcome,
};
pub use self::verdict::p_value;
use super::{Study, StudySnapshot};
use crate::error::Result;

impl StudyAnalysis {
    /// Finds every fault of the options that can be found before the study has rows.
    pub fn check_options(study: &Study, options: &AnalysisOptions) -> Result<()> {
        Self::of(
            &StudySnapshot { description: study.description()?, ..StudySnapshot::default() },
            options,
        )
        .map(drop)
    }

    /// Fails only if a file of added runs, or a name in the options, is wrong.
    pub fn of(snapshot: &StudySnapshot, options: &AnalysisOptions) -> Result<Self> {
        let added = added_runs::read(options, &snapshot.description)?;
        let description = &snapshot.description;
        let configs = Vec::from_iter(description.configs.iter().chain(&added.configs).cloned());
        options.check(&description.shops, &configs)?;
        let (starved, rows): (Vec<_>, Vec<_>) =
            snapshot.rows.iter().chain(&added.rows).partition(|row| row.is_starved);

        let effort = options.curves.unwrap_or_else(|| EffortMeasure::of(description));
        let mut shops = results::by_shop(description, &configs, &rows, options, effort);
        let mut ranking = Ranking::of(&shops, &configs, &rows, effort);
        let mut pairings = ranking.pairings(options.baseline.as_deref());
        let unequal_counts = counts::set_aside(&mut pairings, &rows, description);
        significance::test_each_shop(&mut shops, &pairings, options.level);
        let pairs = significance::test_across_shops(&shops, &pairings, options.level);
        ranking.friedman = ranking.friedman.filter(|_| unequal_counts.is_empty());
        let figures = || shops.iter().flat_map(|shop| &shop.configs);
        let mut analysis = Self {
            name: description.name.clone(),
            about: description.about.clone(),
            objective: description.objective.clone(),
            pareto: description.pareto.clone(),
            budget: description.budget.clone(),
            runs: figures().map(|figures| figures.runs).sum(),
            failed: rows.iter().filter(|row| row.objective.is_none()).count(),
            starved: starved.len(),
            level: options.level,
            baseline: options.baseline.clone(),
            verdict: String::new(),
            warnings: added.warnings,
            effort,
            pairs,
            unequal_counts,
            ranking,
            shops,
        };
        analysis.verdict = verdict::sentence(&analysis);
        analysis.warnings.splice(..0, verdict::warnings(&analysis, snapshot));
        Ok(analysis)
    }
}
