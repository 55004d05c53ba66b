//! Searching for a config's best settings, and checking them on runs that the search has not seen.

mod candidates;
mod check;
mod race;

mod taguchi;
mod winner;

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use self::candidates::variant_with;
use self::check::WinnerCheck;
pub use self::race::RacingResult;
use self::race::RacingTuner;
use self::taguchi::Taguchi;
pub use self::taguchi::{MainEffect, TaguchiResult};
use super::analysis::{AnalysisOptions, StudyAnalysis};
use super::compiled::CompiledConfigs;
use super::{
    ConfigVariant, PlannedRun, Study, StudyFile, StudyFolder, StudyScope, StudyShop,
    TuningRoundRunner,
};
use crate::error::{Error, Result};
use crate::formats::Setting;
use crate::report::figures::counted;
use crate::script::SourceFile;

/// The `[taguchi]` or `[race]` of a study file.
pub struct TuningPlan {
    method: TuningMethod,
    /// The study, less the shops that are kept for the check.
    study: Study,
    check: WinnerCheck,
    /// The config and its scripts, as they were when the study began.
    documents: Vec<SourceFile>,
}

enum TuningMethod {
    Taguchi(Taguchi),
    Race(RacingTuner),
}

#[derive(Clone, Debug, Serialize)]
pub struct TuningResult {
    #[serde(flatten)]
    pub search: TuningMethodResult,
    /// The winner's, each as `--set` takes it.
    pub settings: Vec<String>,
    /// The file that holds the winner.
    pub config: PathBuf,
    /// Of the winner against the untuned config.
    pub check: StudyAnalysis,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum TuningMethodResult {
    Taguchi(TaguchiResult),
    Race(RacingResult),
}

impl TuningPlan {
    /// None if the study tunes nothing.
    pub fn read(file: &StudyFile, study: &Study, scope: &StudyScope) -> Result<Option<Self>> {
        let (taguchi, race) = (file.table.get("taguchi"), file.table.get("race"));
        let Some(section) = race.or(taguchi) else { return Ok(None) };
        if taguchi.and(race).is_some() {
            let error = section.place.error("a study has `[taguchi]` or `[race]`, not both");
            return Err(error.help("put each in a study of its own"));
        }
        let [base] = study.variants.as_slice() else {
            let cause = format!("a study tunes one config, not {}", study.variants.len());
            return Err(section
                .place
                .error(cause)
                .help("keep one config in `configs`, without a grid"));
        };
        let compiled = |variant: Arc<ConfigVariant>, shop: &Arc<StudyShop>| {
            CompiledConfigs::new(&study.common).compile(&PlannedRun {
                shop: Arc::clone(shop),
                variant,
                seed: 0,
            })
        };
        let documents = compiled(Arc::clone(base), &study.shops[0])?.spec.documents().to_vec();
        let check_value = |key: &str, value: &str, given: &Setting| {
            if ["objective", "pareto", "stop", "metrics"]
                .contains(&key.split('.').next().unwrap_or(key))
            {
                let error = given.place.error(format!("`{key}` cannot be tuned"));
                return Err(
                    error.help("all candidates need the same objective and the same budget")
                );
            }
            let variant = variant_with(base, &[format!("{key}={value}")]);
            compiled(variant, &study.shops[0]).map(drop).map_err(|error| given.place.mark(error))
        };
        let method = match race {
            Some(_) => TuningMethod::Race(RacingTuner::read(section, &check_value)?),
            None => TuningMethod::Taguchi(Taguchi::read(section, &check_value)?),
        };
        let (shops, test_shops) = check::divide_shops(section, race.is_some(), file, study, scope)?;
        let check = WinnerCheck::new(study, test_shops)?;
        Ok(Some(Self { method, study: Study { shops, ..study.clone() }, check, documents }))
    }

    /// The runs that depend on no other. A race has none, and so cannot be `shared` out.
    pub fn planned_runs(&self, shared: bool) -> Result<Vec<PlannedRun>> {
        match &self.method {
            TuningMethod::Taguchi(taguchi) => Ok(taguchi.planned_runs(&self.study)),
            TuningMethod::Race(_) if !shared => Ok(Vec::new()),
            TuningMethod::Race(_) => Err(Error::input(
                "a race cannot be split into shards or tasks",
            )
            .help("each step depends on the one before: run it on one machine, or in one job")),
        }
    }

    /// Finds the faults of the options with which the check will be analysed.
    pub fn check_options(&self, options: &AnalysisOptions) -> Result<()> {
        self.check.analyse(Vec::new(), options).map(drop)
    }

    /// Searches, writes the winner into the study's `folder`, and checks it.
    pub fn run(
        &self,
        runner: &mut dyn TuningRoundRunner,
        folder: &StudyFolder,
        options: &AnalysisOptions,
    ) -> Result<TuningResult> {
        let Self { study, .. } = self;
        let base = &study.variants[0];
        let (search, settings, failed) = match &self.method {
            TuningMethod::Taguchi(taguchi) => {
                runner.expect_runs(taguchi.planned_runs(study).len() + self.check.runs());
                let screening = taguchi.screen(study, runner)?;
                let (settings, failed) = (screening.best(), screening.failed);
                (TuningMethodResult::Taguchi(screening), settings, failed)
            }
            TuningMethod::Race(race) => {
                runner.expect_runs(race.runs + self.check.runs());
                let racing = race.run(base, &study.shops, runner)?;
                runner.expect_runs(racing.runs + self.check.runs());
                let (settings, failed) = (racing.elites[0].clone(), racing.failed);
                (TuningMethodResult::Race(racing), settings, failed)
            }
        };
        let winner = variant_with(base, &settings);
        let about = format!("{}, as tuned by the study {}.", base.label, study.name);
        let config = winner::write(&self.documents, &winner.set, &study.common, &about, folder)?;

        let mut check = self.check.analyse(self.check.run(winner, runner)?, options)?;
        if settings.is_empty() {
            check.verdict = format!("No candidate beat the untuned {}.", base.label);
            check.warnings.clear();
        }
        let failures = format!("In the tuning, {} failed and came last.", counted(failed, "run"));
        check.warnings.extend((failed > 0).then_some(failures));
        Ok(TuningResult { search, settings, config, check })
    }
}
