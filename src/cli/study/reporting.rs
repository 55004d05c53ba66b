//! What is made of a study's rows: the analysis or the tuning, and its reports.

use std::io;
use std::path::PathBuf;

use serde::Serialize;

use crate::cli::output;
use crate::error::Result;
use crate::report::figures::counted;
use crate::text::printable;

use crate::report::{Line, ResultExport};

use crate::study::analysis::{AnalysisOptions, StudyAnalysis};
use crate::study::report::{ReportWriter, StudyReport};
use crate::study::tuning::TuningPlan;
use crate::study::{
    FAILURES, FORMAT, PlannedRun, RUNS, RunRow, Shard, Study, StudyDescription, StudyFile,
    StudyFolder, StudyReader, StudyRunTally, StudyScope, TuningRoundRunner,
};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "The report")]
pub struct ReportFlags {
    /// Also write the report to this file, by extension: .html, .md, .tex, .csv, .json or .txt
    #[arg(short, long, value_name = "FILE", conflicts_with = "shard")]
    output: Vec<PathBuf>,
    /// Test this config against the others, in place of all pairs
    #[arg(long, value_name = "CONFIG", conflicts_with = "shard")]
    baseline: Option<String>,
    /// Add another solver's runs from a CSV file
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    add: Vec<PathBuf>,
}

pub struct ReportRequest {
    options: AnalysisOptions,
    tuning: Option<TuningPlan>,
    files: Vec<(PathBuf, ReportWriter)>,
}

impl ReportRequest {
    /// Bad input ends here, before any run is made.
    pub fn read(
        flags: &ReportFlags,
        file: &StudyFile,
        study: &Study,
        scope: &StudyScope,
    ) -> Result<Self> {
        let files = flags
            .output
            .iter()
            .map(|path| Ok((path.clone(), StudyReport::writer_for(path)?)))
            .collect::<Result<_>>()?;
        let mut options = AnalysisOptions::read(&file.table, file.folder())?;
        options.rows.extend_from_slice(&flags.add);
        options.shops = study.shops.iter().map(|shop| shop.path()).collect();
        options.baseline = flags.baseline.clone().or(options.baseline);
        options.is_of_some_shops = !scope.shops.is_empty();
        let tuning = TuningPlan::read(file, study, scope)?;
        match &tuning {
            Some(tuning) => tuning.check_options(&options)?,
            None => StudyAnalysis::check_options(study, &options)?,
        }
        Ok(Self { options, tuning, files })
    }

    /// The files with the runs of other solvers.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.options.rows
    }

    /// Refuses a file that cannot be written, or that the study needs.
    pub fn check_files(&self, folder: &StudyFolder) -> Result<()> {
        self.files.iter().try_for_each(|(path, _)| folder.named_output(path).map(drop))
    }

    /// The runs that are known beforehand. A race has none, and so cannot be `shared` out.
    pub fn planned_runs(&self, study: &Study, shared: bool) -> Result<Vec<PlannedRun>> {
        self.tuning
            .as_ref()
            .map_or_else(|| Ok(study.planned_runs()), |tuning| tuning.planned_runs(shared))
    }

    /// A tuning makes its further runs here.
    pub fn report(
        &self,
        runner: &mut dyn TuningRoundRunner,
        folder: &StudyFolder,
    ) -> Result<StudyReport> {
        let report = match &self.tuning {
            Some(tuning) => {
                StudyReport::Tuning(Box::new(tuning.run(runner, folder, &self.options)?))
            }
            None => StudyReport::Comparison(Box::new(StudyAnalysis::of(
                StudyReader::open(folder.path())?.snapshot()?,
                &self.options,
            )?)),
        };
        for (path, writer) in &self.files {
            folder.named_output(path)?.write(writer(&report))?;
        }
        Ok(report)
    }
}

/// What a study says when its work is done.
pub struct StudyOutcome {
    pub folder: PathBuf,
    /// Of all shards.
    pub whole: StudyRunTally,
    /// The runs that this command has seen made.
    pub made: usize,
    pub uncounted_rows: usize,
    /// Where tables that the user had edited were moved.
    pub edited_tables: Vec<PathBuf>,
}

#[derive(Serialize)]
struct StudyJson<'a> {
    format: u32,
    #[serde(flatten)]
    description: &'a StudyDescription,
    folder: &'a str,
    total: usize,
    finished: usize,
    failed: usize,
    starved: usize,
    made: usize,
    runs: &'a [RunRow],
    /// None for a shard.
    report: Option<serde_json::Value>,
}

impl StudyOutcome {
    pub fn print(
        &self,
        shard: Option<Shard>,
        report: Option<&StudyReport>,
        as_json: bool,
    ) -> Result<()> {
        self.lines(shard).iter().for_each(|line| output::note(printable(line)));
        if !as_json {
            return report.map_or(Ok(()), print);
        }
        let mut reader = StudyReader::open(&self.folder)?;
        let (snapshot, StudyRunTally { total, finished, failed, starved, .. }) =
            (reader.snapshot()?, self.whole);
        output::json(&StudyJson {
            format: FORMAT,
            description: &snapshot.description,
            folder: &self.folder.to_string_lossy(),
            total,
            finished,
            failed,
            starved,
            made: self.made,
            runs: &snapshot.rows,
            report: report.map(StudyReport::json),
        })
    }

    fn lines(&self, shard: Option<Shard>) -> Vec<String> {
        let StudyRunTally { total, finished, failed, starved, .. } = self.whole;
        let [runs, failures] = [RUNS, FAILURES].map(|name| self.folder.join(name));
        let who = shard.map_or("Made".into(), |shard| format!("Shard {shard} made"));
        let made = counted(self.made, "run");
        let mut lines =
            vec![format!("{who} {made}; {} has {finished} of {total}.", runs.display())];
        if failed > 0 {
            let failed = counted(failed, "run");
            lines.push(format!(
                "{failed} failed: see {}; --retry repeats them.",
                failures.display()
            ));
        }
        if starved > 0 {
            lines.push(format!(
                "Left out {} that got too little processor time. To repeat them, run the \
                 study again when the machine is less busy, or with fewer --cores.",
                counted(starved, "run")
            ));
        }
        let kept =
            |path: &PathBuf| format!("A table had been edited. It is kept as {}.", path.display());
        lines.extend(self.edited_tables.iter().map(kept));
        if self.uncounted_rows > 0 {
            let rows = counted(self.uncounted_rows, "row");
            lines.push(format!("The folder also keeps {rows} of other shops, seeds or inputs."));
        }
        lines
    }
}

fn print(report: &StudyReport) -> Result<()> {
    let paint = if output::takes_colour(&io::stdout()) { Line::coloured } else { Line::to_string };
    let lines = report.lines(output::terminal_width().unwrap_or(ResultExport::WIDTH));
    output::print(Vec::from_iter(lines.iter().map(paint)).join("\n"))
}
