//! Searching for a config's best settings, and checking them on runs that the search has not seen.

mod check;
mod race;
mod scores;
mod settings;
mod shops;
mod taguchi;
mod winner;

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;

use self::check::Check;
use self::race::Race;
pub use self::race::Racing;
use self::settings::entrant_with;
use self::taguchi::Taguchi;
pub use self::taguchi::{Effect, Screening};
use super::analysis::{Analysis, Inquiry};
use super::roster::Roster;
use super::{Entrant, Folder, Instance, Runner, Scope, Study, StudyFile, Trial};
use crate::error::{Error, Result};
use crate::pipeline::Setting;
use crate::report::figures::counted;
use crate::script::Document;

/// The `[taguchi]` or `[race]` of a study file.
pub struct Tuning {
    method: Method,
    /// The study, less the shops that are kept for the check.
    study: Study,
    check: Check,
    /// The config and its scripts, as they were when the study began.
    documents: Vec<Document>,
}

enum Method {
    Taguchi(Taguchi),
    Race(Race),
}

#[derive(Clone, Debug, Serialize)]
pub struct Tuned {
    #[serde(flatten)]
    pub search: Search,
    /// The winner's, each as `--set` takes it.
    pub settings: Vec<String>,
    /// The file that holds the winner.
    pub config: PathBuf,
    /// Of the winner against the untuned config.
    pub check: Analysis,
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Search {
    Taguchi(Screening),
    Race(Racing),
}

impl Tuning {
    /// None if the study tunes nothing.
    pub fn read(file: &StudyFile, study: &Study, scope: &Scope) -> Result<Option<Self>> {
        let (taguchi, race) = (file.table.get("taguchi"), file.table.get("race"));
        let Some(section) = race.or(taguchi) else { return Ok(None) };
        if taguchi.and(race).is_some() {
            let error = section.place.error("a study has `[taguchi]` or `[race]`, not both");
            return Err(error.help("make two studies of it"));
        }
        let [base] = study.entrants.as_slice() else {
            let cause = format!("a study tunes one config, not {}", study.entrants.len());
            return Err(section.place.error(cause).help("keep one in `configs`, without a grid"));
        };
        let compiled = |entrant: Arc<Entrant>, shop: &Arc<Instance>| {
            Roster::new(&study.terms).enter(&Trial { shop: Arc::clone(shop), entrant, seed: 0 })
        };
        let documents = compiled(Arc::clone(base), &study.shops[0])?.recipe.documents().to_vec();
        let probe = |key: &str, value: &str, given: &Setting| {
            if ["objective", "pareto", "stop", "metrics"]
                .contains(&key.split('.').next().unwrap_or(key))
            {
                let error = given.place.error(format!("`{key}` cannot be tuned"));
                return Err(error.help("all candidates need the same aim and the same budget"));
            }
            let entrant = entrant_with(base, &[format!("{key}={value}")]);
            compiled(entrant, &study.shops[0]).map(drop).map_err(|error| given.place.mark(error))
        };
        let method = match race {
            Some(_) => Method::Race(Race::read(section, &probe)?),
            None => Method::Taguchi(Taguchi::read(section, &probe)?),
        };
        let (shops, test_shops) = shops::divide(section, race.is_some(), file, study, scope)?;
        let check = Check::new(study, test_shops)?;
        Ok(Some(Self { method, study: Study { shops, ..study.clone() }, check, documents }))
    }

    /// The runs that depend on no other. A race has none, and so cannot be `shared` out.
    pub fn trials(&self, shared: bool) -> Result<Vec<Trial>> {
        match &self.method {
            Method::Taguchi(taguchi) => Ok(taguchi.trials(&self.study)),
            Method::Race(_) if !shared => Ok(Vec::new()),
            Method::Race(_) => Err(Error::input("a race cannot be split into shards or tasks")
                .help("each heat depends on the one before: run it on one machine, or in one job")),
        }
    }

    /// Finds the faults of an inquiry into the check.
    pub fn rehearse(&self, inquiry: &Inquiry) -> Result<()> {
        self.check.judge(Vec::new(), inquiry).map(drop)
    }

    /// Searches, writes the winner into the study's `folder`, and checks it.
    pub fn run(
        &self,
        runner: &mut dyn Runner,
        folder: &Folder,
        inquiry: &Inquiry,
    ) -> Result<Tuned> {
        let Self { study, .. } = self;
        let base = &study.entrants[0];
        let (search, settings, failed) = match &self.method {
            Method::Taguchi(taguchi) => {
                runner.foresee(taguchi.trials(study).len() + self.check.runs());
                let screening = taguchi.screen(study, runner)?;
                let (settings, failed) = (screening.best(), screening.failed);
                (Search::Taguchi(screening), settings, failed)
            }
            Method::Race(race) => {
                runner.foresee(race.runs + self.check.runs());
                let racing = race.run(base, &study.shops, runner)?;
                runner.foresee(racing.runs + self.check.runs());
                let (settings, failed) = (racing.elites[0].clone(), racing.failed);
                (Search::Race(racing), settings, failed)
            }
        };
        let winner = entrant_with(base, &settings);
        let about = format!("{}, as tuned by the study {}.", base.label, study.name);
        let config = winner::write(&self.documents, &winner.set, &study.terms, &about, folder)?;

        let mut check = self.check.judge(self.check.run(winner, runner)?, inquiry)?;
        if settings.is_empty() {
            check.verdict = format!("No candidate beat {} as it is.", base.label);
            check.warnings.clear();
        }
        let failures = format!("In the tuning, {} failed and came last.", counted(failed, "run"));
        check.warnings.extend((failed > 0).then_some(failures));
        Ok(Tuned { search, settings, config, check })
    }
}
