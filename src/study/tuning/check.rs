//! The winner against the untuned config, on runs that the search has not seen.

use std::sync::Arc;

use crate::error::Result;
use crate::formats::Setting;
use crate::formats::shop_json;
use crate::shop::Shop;
use crate::study::analysis::{AnalysisOptions, StudyAnalysis};
use crate::study::{
    ConfigVariant, RunRow, Study, StudyDescription, StudyFile, StudyScope, StudyShop,
    StudySnapshot, TuningRoundRunner,
};

pub struct WinnerCheck {
    /// Of the untuned config.
    study: Study,
    /// Its configs are the winner and the untuned one.
    description: StudyDescription,
    has_own_shops: bool,
}

impl WinnerCheck {
    /// Without `shops` of its own it has those of the tuning, and at least new seeds.
    pub fn new(tuning: &Study, shops: Vec<Arc<StudyShop>>) -> Result<Self> {
        let has_own_shops = !shops.is_empty();
        let study = if has_own_shops {
            Study { shops, ..tuning.clone() }
        } else {
            let first = tuning.seeds.iter().max().map_or(1, |last| last + 1);
            Study { seeds: (first..).take(tuning.seeds.len()).collect(), ..tuning.clone() }
        };
        let label = &study.variants[0].label;
        let configs = vec![format!("{label}-tuned"), label.clone()];
        let compiled = study.compile()?;
        let mut description = StudyDescription { configs, ..study.description()? };
        compiled.describe_budget(&mut description);
        Ok(Self { study, description, has_own_shops })
    }

    pub fn runs(&self) -> usize {
        2 * self.study.shops.len() * self.study.seeds.len()
    }

    pub fn run(
        &self,
        winner: Arc<ConfigVariant>,
        runner: &mut dyn TuningRoundRunner,
    ) -> Result<Vec<RunRow>> {
        let tuned = Study { variants: vec![winner], ..self.study.clone() };
        let renamed = |row| RunRow { config: self.description.configs[0].clone(), ..row };
        let mut rows = Vec::from_iter(runner.run(&tuned.planned_runs())?.into_iter().map(renamed));
        rows.extend(runner.run(&self.study.planned_runs())?);
        Ok(rows)
    }

    pub fn analyse(&self, rows: Vec<RunRow>, options: &AnalysisOptions) -> Result<StudyAnalysis> {
        let baseline = options.baseline.as_ref().or(self.description.configs.first()).cloned();
        let shops = self.study.shops.iter().map(|shop| shop.path()).collect();
        let options =
            AnalysisOptions { baseline, shops, is_of_some_shops: true, ..options.clone() };
        let (description, total) = (self.description.clone(), rows.len());
        let snapshot = StudySnapshot { description, total, rows, ..StudySnapshot::default() };
        let mut analysis = StudyAnalysis::of(&snapshot, &options)?;
        let seen = "The winner was checked on the shops that it was tuned on, with new seeds. \
                    For a fairer check, name others in `test`.";
        analysis.warnings.extend((!self.has_own_shops).then(|| seen.into()));
        Ok(analysis)
    }
}

type Shops = Vec<Arc<StudyShop>>;

/// The shops for tuning, and those under `test`. Without these, `keeps_some` takes every third.
pub fn divide_shops(
    section: &Setting,
    keeps_some: bool,
    file: &StudyFile,
    study: &Study,
    scope: &StudyScope,
) -> Result<(Shops, Shops)> {
    let Some(listed) = section.table()?.get("test") else {
        if !keeps_some {
            return Ok((study.shops.clone(), Vec::new()));
        }
        if study.shops.len() < 2 {
            let error = section.place.error("there is no shop left to check the winner on");
            return Err(error.help(r#"add more `shops`, or `test = ["other/*.fjs"]` here"#));
        }
        let part = |is_kept| {
            let shops = study.shops.iter().enumerate().filter(|(at, _)| (at % 3 == 1) == is_kept);
            shops.map(|(_, shop)| Arc::clone(shop)).collect()
        };
        return Ok((part(false), part(true)));
    };
    if listed.list()?.is_empty() {
        return Err(listed.place.error("`test` names no shop").help("name some, or remove it"));
    }
    let everything = StudyScope { shops: Vec::new(), ..scope.clone() };
    let kept = file.instances(listed.list()?, &everything, &study.common, &study.variants[0])?;
    let contents =
        |it: &StudyShop| shop_json(&Shop { name: String::new(), ..Shop::clone(&it.shop) });
    let seen = Vec::from_iter(study.shops.iter().map(|shop| contents(shop)));
    for shop in &kept {
        let name = &shop.name;
        if seen.contains(&contents(shop)) {
            let error =
                listed.place.error(format!("`{name}` is among the shops that are tuned on"));
            return Err(error.help("a fair check needs other shops: take it out of one list"));
        }
        if study.shops.iter().any(|other| other.name == *name) {
            let error = listed.place.error(format!("two shops are called `{name}`"));
            return Err(error.help(r#"tell them apart: `{ file = "…", name = "…" }`"#));
        }
    }
    Ok((study.shops.clone(), kept))
}
