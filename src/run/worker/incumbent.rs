//! Saves the best schedule so far. `best.json` never gets worse, even while a resumed search
//! repeats the work that a kill has lost.

use std::cmp::Ordering;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::formats::{OutputFile, RunFacts, result_json, write_atomically};
use crate::pipeline::FoundSchedule;
use crate::report::{
    ReplanChanges, ReportElement, ResultExport, RunNotes, headline_metrics, overview,
};
use crate::run::store::best::ResultCandidate;
use crate::run::store::folder::RunFolder;
use crate::run::store::manifest::RunManifest;
use crate::run::store::run::Run;
use crate::run::store::status::RunStatus;
use crate::shop::{Schedule, Shop};

pub struct IncumbentWriter<'a> {
    run: &'a Run,
    /// An earlier solver's result, until this one has matched it. The search never sees it.
    earlier: Option<ResultCandidate>,
    finding: Option<FoundSchedule>,
    front: Vec<FoundSchedule>,
    is_saved: bool,
    /// Why the last attempt to save failed.
    pub error: Option<Error>,
    next_save: Instant,
}

impl<'a> IncumbentWriter<'a> {
    pub fn new(run: &'a Run, earlier: Option<ResultCandidate>) -> Self {
        let (front, next_save) = (Vec::new(), Instant::now());
        Self { run, earlier, finding: None, front, is_saved: true, error: None, next_save }
    }

    /// Takes the search's latest results. The status never shows a worse objective than the file.
    pub fn update(
        &mut self,
        best: Option<FoundSchedule>,
        front: Option<Vec<FoundSchedule>>,
        status: &mut RunStatus,
    ) {
        self.is_saved &= best.is_none() && front.is_none();
        self.finding = best.or(self.finding.take());
        if let Some(front) = front {
            self.front = front;
        }
        let earlier = self.earlier.as_ref().map(|earlier| earlier.score[0]);
        status.progress.best = status.progress.best.into_iter().chain(earlier).reduce(f64::min);
    }

    /// At most once a second, and for a huge shop so seldom that it takes 2% of a core.
    pub fn save_if_due(&mut self, status: &mut RunStatus) {
        let began = Instant::now();
        if self.is_saved || began < self.next_save {
            return;
        }
        let Some(improved) = self.improvement(status, false).transpose() else { return };
        let result = improved.map(|candidate| RunResult::new(self.run, candidate, status));
        let rest = (began.elapsed() * 50).clamp(Duration::from_secs(1), Duration::from_secs(15));
        self.error = result.and_then(|result| result.save(&self.run.folder)).err();
        (self.is_saved, self.next_save) = (self.error.is_none(), Instant::now() + rest);
    }

    pub fn final_result(&mut self, status: &mut RunStatus, is_finished: bool) -> Result<RunResult> {
        let candidate = self.improvement(status, is_finished)?.or(self.earlier.take());
        let none = || Error::failure("the run ended before it had a schedule");
        Ok(RunResult::new(self.run, candidate.ok_or_else(none)?, status))
    }

    /// What should replace the saved result, if anything.
    ///
    /// Once the search has caught up it wins ties, so that it ends as an uninterrupted run does.
    fn improvement(
        &mut self,
        status: &RunStatus,
        is_finished: bool,
    ) -> Result<Option<ResultCandidate>> {
        let (Some(finding), shop) = (&self.finding, &self.run.inputs.shop) else { return Ok(None) };
        let found = || ResultCandidate::found(shop, finding, &self.front);
        let Some(earlier) = &self.earlier else { return found().map(Some) };
        let has_caught_up =
            is_finished || status.progress.evaluations >= earlier.counters.evaluations;
        match (earlier.compare(finding), has_caught_up) {
            (Ordering::Less, _) | (Ordering::Equal, true) => {
                self.earlier = None;
                found().map(Some)
            }
            // A run with a time limit may never find the lost best again, but its front improves.
            (Ordering::Greater, true) if !self.front.is_empty() => {
                let front = [earlier.front.clone(), found()?.front].concat();
                Ok(Some(ResultCandidate { front, ..earlier.clone() }))
            }
            _ => Ok(None),
        }
    }
}

/// A run's best schedule, and the result JSON for it.
pub struct RunResult {
    schedule: Schedule,
    /// What a report says of a replan.
    changes: Vec<ReportElement>,
    pub json: String,
}

impl RunResult {
    /// Also puts its figures into the status.
    fn new(run: &Run, mut candidate: ResultCandidate, status: &mut RunStatus) -> Self {
        let (shop, pareto) = (&run.inputs.shop, run.manifest.pareto_metrics());
        candidate.tidy_front(shop, &pareto);
        let ResultCandidate { score, counters, evaluations_to_best, schedule, front } = candidate;
        status.saved_objective = Some(score[0]);
        let metrics = headline_metrics(shop, &schedule.metrics(shop));
        status.metrics = metrics.map(|(metric, value)| (metric.name().into(), value)).collect();
        status.overview = overview(shop, &schedule);
        let points = front.iter().map(|point| point.metrics(shop));
        status.front = points.map(|point| pareto.iter().map(|&of| point[of]).collect()).collect();

        let progress = &status.progress;
        let facts = RunFacts {
            config: run.manifest.config.clone(),
            seed: run.manifest.seed,
            objective: score[0],
            tie_breakers: score[1..].into(),
            lower_bound: progress.lower_bound,
            iterations: progress.iterations.max(counters.iterations),
            evaluations: progress.evaluations.max(counters.evaluations),
            seconds: progress.seconds.max(counters.seconds),
            evaluations_to_best,
            figures: progress.figures.clone(),
            pareto,
            front,
        };
        let mut json = result_json(shop, &schedule, &facts);
        let changes = run.inputs.replan.as_ref().map(|it| ReplanChanges::new(it, shop, &schedule));
        if let Some((changes, fields)) = changes.as_ref().zip(json.strip_suffix("\n}\n")) {
            json = format!("{fields},\n  \"changes\": {}\n}}\n", changes.json());
        }
        Self { json, changes: changes.iter().map(ReplanChanges::section).collect(), schedule }
    }

    fn save(&self, folder: &RunFolder) -> Result<()> {
        write_atomically(&folder.best_file(), &self.json)
    }

    /// Writes `best.json` and each output, even if one of them fails. An error says where the
    /// result can be found instead.
    pub fn write_all(
        &self,
        shop: &Shop,
        manifest: &RunManifest,
        folder: &RunFolder,
        notes: &RunNotes,
    ) -> Result<()> {
        let export = |output: &OutputFile| {
            let export = ResultExport::new(output.path(), ResultExport::WIDTH)?
                .for_days(manifest.options.days);
            let export = export
                .with_changes(self.changes.clone())
                .with_account(manifest.account.clone())
                .of_run(Some(notes.clone()));
            output.write(export.render(shop, &self.schedule, || Ok(self.json.clone()))?).map(drop)
        };
        let exported = manifest.output_files(folder).iter().map(export).fold(Ok(()), Result::and);
        let (error, copy) = match (self.save(folder), exported) {
            (Ok(()), Ok(())) => return Ok(()),
            (Ok(()), Err(error)) => (error, Some(folder.best_file())),
            (Err(error), _) => (error, self.save_to_temporary_file()),
        };
        Err(match copy {
            Some(path) => error.help(format!("the result is in `{}`", path.display())),
            None => error,
        })
    }

    fn save_to_temporary_file(&self) -> Option<PathBuf> {
        let mut file =
            tempfile::Builder::new().prefix("swarmshop-").suffix(".json").tempfile().ok()?;
        file.write_all(self.json.as_bytes()).ok()?;
        file.keep().ok().map(|(_, path)| path)
    }
}
