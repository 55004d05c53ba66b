//! A run's result: its best schedule, once the verifier has passed it.

use std::io::Write;
use std::path::PathBuf;

use super::{Folder, Manifest};
use crate::error::{Error, Result};
use crate::formats::{RunFacts, result_json, write_atomically};
use crate::pipeline::{Finding, Progress};
use crate::report::Export;
use crate::shop::{Schedule, Shop, verify};

pub struct Best {
    pub schedule: Schedule,
    pub json: String,
}

impl Best {
    pub(super) fn verified(
        shop: &Shop,
        manifest: &Manifest,
        finding: &Finding,
        progress: &Progress,
    ) -> Result<Self> {
        let schedule = finding.schedule();
        let violation = verify(shop, &schedule).first().map(ToString::to_string);
        let mismeasured = || {
            (schedule.metrics(shop) != finding.metrics).then(|| "its metrics are wrong".to_owned())
        };
        if let Some(fault) = violation.or_else(mismeasured) {
            return Err(Error::failure(format!("the solver's schedule is invalid: {fault}"))
                .help("this is a bug in swarmshop; please report it with the run's folder"));
        }
        let facts = RunFacts {
            config: manifest.config.clone(),
            seed: manifest.seed,
            objective: finding.objective,
            lower_bound: progress.lower_bound,
            iterations: progress.iterations.max(finding.iterations),
            evaluations: progress.evaluations.max(finding.evaluations),
            seconds: progress.seconds.max(finding.seconds),
            ..RunFacts::default()
        };
        Ok(Self { json: result_json(shop, &schedule, &facts), schedule })
    }

    pub(super) fn save(&self, folder: &Folder) -> Result<()> {
        write_atomically(&folder.best_file(), &self.json)
    }

    /// Writes the final result to the folder and to the run's `-o`, each whatever befalls the
    /// other. An error says where the result is to be found instead.
    pub(super) fn deliver(&self, shop: &Shop, manifest: &Manifest, folder: &Folder) -> Result<()> {
        let exported = manifest.upkeep.output.as_ref().map_or(Ok(()), |output| {
            Export::new(output, Export::WIDTH)?
                .write(shop, &self.schedule, || Ok(self.json.clone()))
        });
        let (error, refuge) = match (self.save(folder), exported) {
            (Ok(()), Ok(())) => return Ok(()),
            (Ok(()), Err(error)) => (error, Some(folder.best_file())),
            (Err(error), _) => (error, self.rescue()),
        };
        Err(match refuge {
            Some(path) => error.help(format!("the result is in `{}`", path.display())),
            None => error,
        })
    }

    fn rescue(&self) -> Option<PathBuf> {
        let mut file =
            tempfile::Builder::new().prefix("swarmshop-").suffix(".json").tempfile().ok()?;
        file.write_all(self.json.as_bytes()).ok()?;
        file.keep().ok().map(|(_, path)| path)
    }
}
