//! A run's result: its best schedule, once the verifier has passed it.

use std::io::Write;
use std::path::PathBuf;

use super::contender::Contender;
use super::{Folder, Manifest, Run, Status};
use crate::error::Result;
use crate::formats::{OutputFile, RunFacts, result_json, write_atomically};
use crate::report::{Export, RunNotes, headline_metrics};
use crate::shop::{Schedule, Shop};

pub struct Best {
    schedule: Schedule,
    pub json: String,
}

impl Best {
    /// Also tells the status of it.
    pub(super) fn new(run: &Run, mut contender: Contender, status: &mut Status) -> Self {
        let (shop, pareto) = (&run.inputs.shop, run.manifest.pareto_metrics());
        contender.tidy_front(shop, &pareto);
        let Contender { score, mark, schedule, front } = contender;
        status.saved_objective = Some(score[0]);
        let metrics = headline_metrics(shop, &schedule.metrics(shop));
        status.metrics = metrics.map(|(metric, value)| (metric.name().into(), value)).collect();
        let points = front.iter().map(|point| point.metrics(shop));
        status.front = points.map(|point| pareto.iter().map(|&of| point[of]).collect()).collect();

        let progress = &status.progress;
        let facts = RunFacts {
            config: run.manifest.config.clone(),
            seed: run.manifest.seed,
            objective: score[0],
            tie_breakers: score[1..].into(),
            lower_bound: progress.lower_bound,
            iterations: progress.iterations.max(mark.iterations),
            evaluations: progress.evaluations.max(mark.evaluations),
            seconds: progress.seconds.max(mark.seconds),
            pareto,
            front,
        };
        Self { json: result_json(shop, &schedule, &facts), schedule }
    }

    pub(super) fn save(&self, folder: &Folder) -> Result<()> {
        write_atomically(&folder.best_file(), &self.json)
    }

    /// Writes the final result to the folder and to each `-o`, each whatever befalls the
    /// others. An error says where the result is to be found instead.
    pub(super) fn deliver(
        &self,
        shop: &Shop,
        manifest: &Manifest,
        folder: &Folder,
        notes: RunNotes,
    ) -> Result<()> {
        let export = |output: &PathBuf| {
            let export = Export::new(output, Export::WIDTH)?.of_run(Some(notes.clone()));
            let bytes = export.render(shop, &self.schedule, || Ok(self.json.clone()))?;
            OutputFile::named(output, &manifest.read_from)?.write(bytes).map(drop)
        };
        let exports = Vec::from_iter(manifest.upkeep.outputs.iter().map(export));
        let exported: Result<()> = exports.into_iter().collect();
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
