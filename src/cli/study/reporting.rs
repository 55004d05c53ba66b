//! What is made of a study's rows: the analysis or the tuning, and its reports.

use std::io;
use std::path::PathBuf;

use crate::cli::output;
use crate::error::Result;

use crate::report::{Export, Line};

use crate::study::analysis::{Analysis, Inquiry};
use crate::study::report::StudyReport;
use crate::study::tuning::Tuning;
use crate::study::{Folder, Reader, Runner, Scope, Study, StudyFile, Trial};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "The report")]
pub struct Flags {
    /// Also write it, by extension: .html, .md, .tex, .csv, .json or .txt
    #[arg(short, long, value_name = "FILE", conflicts_with = "shard")]
    output: Vec<PathBuf>,
    /// Test this config against the others, in place of all pairs
    #[arg(long, value_name = "CONFIG", conflicts_with = "shard")]
    baseline: Option<String>,
    /// Add another solver's runs from a CSV file
    #[arg(long, value_name = "FILE", conflicts_with = "shard")]
    add: Vec<PathBuf>,
}

pub struct Reporting {
    inquiry: Inquiry,
    tuning: Option<Tuning>,
    files: Vec<(PathBuf, fn(&StudyReport) -> String)>,
}

impl Reporting {
    /// Bad input ends here, before any run is made.
    pub fn read(flags: &Flags, file: &StudyFile, study: &Study, scope: &Scope) -> Result<Self> {
        let files = flags
            .output
            .iter()
            .map(|path| Ok((path.clone(), StudyReport::writer_for(path)?)))
            .collect::<Result<_>>()?;
        let mut inquiry = Inquiry::read(&file.table, file.folder())?;
        inquiry.rows.extend_from_slice(&flags.add);
        inquiry.shops = study.shops.iter().map(|shop| shop.path()).collect();
        inquiry.baseline = flags.baseline.clone().or(inquiry.baseline);
        inquiry.is_of_some_shops = !scope.shops.is_empty();
        let tuning = Tuning::read(file, study, scope)?;
        match &tuning {
            Some(tuning) => tuning.rehearse(&inquiry)?,
            None => inquiry.rehearse(study)?,
        }
        Ok(Self { inquiry, tuning, files })
    }

    /// The files with the runs of other solvers.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inquiry.rows
    }

    /// Refuses a file that cannot be written, or that the study needs.
    pub fn check_files(&self, folder: &Folder) -> Result<()> {
        self.files.iter().try_for_each(|(path, _)| folder.named_output(path).map(drop))
    }

    /// The runs that are known beforehand. A race has none, and so cannot be `shared` out.
    pub fn trials(&self, study: &Study, shared: bool) -> Result<Vec<Trial>> {
        self.tuning.as_ref().map_or_else(|| Ok(study.trials()), |tuning| tuning.trials(shared))
    }

    /// A tuning makes its further runs here.
    pub fn report(&self, runner: &mut dyn Runner, folder: &Folder) -> Result<StudyReport> {
        let report = match &self.tuning {
            Some(tuning) => {
                StudyReport::Tuning(Box::new(tuning.run(runner, folder, &self.inquiry)?))
            }
            None => StudyReport::Comparison(Box::new(Analysis::of(
                Reader::open(folder.path())?.snapshot()?,
                &self.inquiry,
            )?)),
        };
        for (path, writer) in &self.files {
            folder.named_output(path)?.write(writer(&report))?;
        }
        Ok(report)
    }
}

pub fn print(report: &StudyReport) -> Result<()> {
    let paint = if output::takes_colour(&io::stdout()) { Line::coloured } else { Line::to_string };
    let lines = report.lines(output::terminal_width().unwrap_or(Export::WIDTH));
    output::print(Vec::from_iter(lines.iter().map(paint)).join("\n"))
}
