//! What the rows of a study show: figures for each shop and config, tests, and a verdict.

mod anytime;
mod duels;
mod fronts;
mod inquiry;
mod outline;
mod outside;
mod pairs;
mod results;
mod standings;
#[cfg(test)]
pub mod tests;
mod verdict;
mod warnings;

use serde::Serialize;

pub use self::anytime::{Effort, Stage, curve};
pub use self::duels::{Duel, Outcome};
pub use self::fronts::Yardstick;
pub use self::inquiry::Inquiry;
pub use self::pairs::Pair;
pub use self::results::{Figures, Score, ShopResults};
pub use self::standings::{Ranking, Standing};
pub use self::verdict::p_value;
use super::Snapshot;
use crate::error::Result;

#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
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
    pub effort: Effort,
    pub ranking: Ranking,
    pub pairs: Vec<Pair>,
    pub shops: Vec<ShopResults>,
}

impl Analysis {
    /// Fails only if the inquiry is at fault: by its files of rows, or by a name.
    pub fn of(snapshot: &Snapshot, inquiry: &Inquiry) -> Result<Self> {
        let outside = outside::read(inquiry, &snapshot.outline)?;
        let outline = &snapshot.outline;
        let configs = Vec::from_iter(outline.configs.iter().chain(&outside.configs).cloned());
        inquiry.check(&outline.shops, &configs)?;
        let (starved, rows): (Vec<_>, Vec<_>) =
            snapshot.rows.iter().chain(&outside.rows).partition(|row| row.is_starved);

        let effort = inquiry.curves.unwrap_or_else(|| Effort::of(outline));
        let mut shops = results::by_shop(outline, &configs, &rows, inquiry, effort);
        let ranking = Ranking::of(&shops, &configs, &rows, effort);
        let matches = ranking.matches(inquiry.baseline.as_deref());
        duels::hold(&mut shops, &matches, inquiry.level);
        let figures = || shops.iter().flat_map(|shop| &shop.configs);
        let mut analysis = Self {
            name: outline.name.clone(),
            about: outline.about.clone(),
            objective: outline.objective.clone(),
            pareto: outline.pareto.clone(),
            budget: outline.budget.clone(),
            runs: figures().map(|figures| figures.runs).sum(),
            failed: rows.iter().filter(|row| row.objective.is_none()).count(),
            starved: starved.len(),
            level: inquiry.level,
            baseline: inquiry.baseline.clone(),
            verdict: String::new(),
            warnings: outside.warnings,
            effort,
            pairs: pairs::compare(&shops, &matches, inquiry.level),
            ranking,
            shops,
        };
        analysis.verdict = verdict::sentence(&analysis);
        analysis.warnings.splice(..0, warnings::about(&analysis, snapshot));
        Ok(analysis)
    }

    /// The config that the verdict is about: the baseline, or else the first in the ranking.
    pub fn subject(&self) -> Option<&str> {
        self.baseline.as_deref().or(Some(self.ranking.configs.first()?.config.as_str()))
    }

    /// Shop by shop.
    pub fn figures(&self) -> impl Iterator<Item = (&ShopResults, &Figures)> {
        self.shops.iter().flat_map(|shop| shop.configs.iter().map(move |figures| (shop, figures)))
    }

    /// Whether runs are judged by the hypervolume of their fronts, and not by their objective.
    pub fn is_of_fronts(&self) -> bool {
        !self.pareto.is_empty()
    }
}
