//! `study`: many runs under one objective.

pub mod inspect;
mod progress;
mod reporting;

pub mod dashboard;

use std::ffi::OsString;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use self::progress::ProgressDisplay;
use self::reporting::ReportRequest;
use crate::error::{Error, Result};
use crate::run::stop_on_signals;
use crate::study::{
    ExecutionOptions, Shard, SlurmArraySize, SlurmSubmission, StaleRunPolicy, Study, StudyExecutor,
    StudyFile, StudyScope,
};

const PART: &str = "A part of the study";
const WORK: &str = "Where the runs are made";

#[derive(clap::Args)]
pub struct StudyArgs {
    /// A study file, or the name of a built-in study
    file: PathBuf,
    /// The folder for its results [default: studies/NAME]
    #[arg(long, value_name = "FOLDER")]
    dir: Option<PathBuf>,
    /// Look for its shops, bounds and fronts in this folder
    #[arg(long, value_name = "FOLDER")]
    instances: Option<PathBuf>,
    /// What to do with rows whose config, script or shop has changed [default: stop and name the changes]
    #[arg(long, value_name = "WHAT")]
    changed: Option<StaleRunPolicy>,
    /// Repeat the runs that have failed
    #[arg(long)]
    retry: bool,
    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,

    /// Only these shops, by name or pattern
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', help_heading = PART)]
    shops: Vec<String>,
    /// This many seeds, in place of the file's
    #[arg(long, value_name = "N", help_heading = PART)]
    seeds: Option<NonZeroU64>,

    /// How many cores to use [default: all; with --shard, as many as one run needs]
    #[arg(long, value_name = "N", help_heading = WORK)]
    cores: Option<NonZeroUsize>,
    /// Make only this part of the runs, such as `2/8`, so that several processes can share a study
    #[arg(long, value_name = "K/N", help_heading = WORK)]
    shard: Option<Shard>,
    /// Submit the runs to Slurm as a job array, and follow it
    #[arg(long, conflicts_with_all = ["shard", "cores"], help_heading = WORK)]
    slurm: bool,
    /// The size of the array; `100%10` runs ten tasks at a time
    #[arg(long, value_name = "N", default_value = "100", requires = "slurm", help_heading = WORK)]
    tasks: SlurmArraySize,
    /// Options for sbatch, as in `-- --partition=short --time=2:00:00`
    #[arg(last = true, value_name = "SBATCH OPTION", requires = "slurm", help_heading = WORK)]
    sbatch: Vec<OsString>,
    #[arg(long, hide = true)]
    digest: Option<String>,

    #[command(flatten)]
    report: reporting::ReportFlags,
    #[command(flatten)]
    dashboard: dashboard::StudyDashboardFlags,
}

pub fn execute(args: StudyArgs) -> Result<ExitCode> {
    let (file, scope) = (StudyFile::open(&args.file)?, args.scope());
    let study = file.read(&scope)?;
    let reporting = ReportRequest::read(&args.report, &file, &study, &scope)?;
    let runs = reporting.planned_runs(&study, args.slurm || args.shard.is_some())?;
    let folder = args.dir.clone().unwrap_or_else(|| Path::new("studies").join(&study.name));
    let options = args.options([&file.inputs(&scope)?, reporting.inputs()].concat())?;
    let mut progress = ProgressDisplay::new(args.dashboard.view(&folder, &options.stop)?);
    let mut executor = StudyExecutor::open(&study, &folder, options, &mut progress)?;
    let own_folder = executor.folder().clone();
    reporting.check_files(&own_folder)?;
    let own = if args.slurm {
        executor.complete_on_slurm(&runs, &args.submission(&study, &folder)?)?
    } else {
        executor.complete(&runs)?
    };
    let report =
        args.shard.is_none().then(|| reporting.report(&mut executor, &own_folder)).transpose()?;
    let (whole, uncounted_rows) = (executor.counts(), executor.uncounted_rows());
    let edited_tables = executor.edited_tables().to_vec();
    drop(executor);

    let outcome = reporting::StudyOutcome {
        folder,
        whole,
        uncounted_rows,
        edited_tables,
        made: progress.finish(),
    };
    outcome.print(args.shard, report.as_ref(), args.json)?;
    Ok(if own.finished == own.total { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl StudyArgs {
    fn scope(&self) -> StudyScope {
        let seeds = self.seeds.map(u64::from);
        StudyScope { instances: self.instances.clone(), shops: self.shops.clone(), seeds }
    }

    fn options(&self, inputs: Vec<PathBuf>) -> Result<ExecutionOptions> {
        Ok(ExecutionOptions {
            shard: self.shard,
            cores: self.cores.map(usize::from),
            on_change: self.changed,
            retry: self.retry,
            digest: self.digest.clone(),
            inputs,
            stop: stop_on_signals()?,
        })
    }

    /// The tasks run this same command without the flags for Slurm and the report. The answer to
    /// `--changed` is stored in the folder by then.
    fn submission(&self, study: &Study, folder: &Path) -> Result<SlurmSubmission> {
        let lost = |error| Error::failure(format!("cannot find the path of this program: {error}"));
        // With `=` and `./`, no name is taken for a flag.
        let flag = |name: &str, value: &std::ffi::OsStr| {
            OsString::from_iter([format!("--{name}=").as_ref(), value])
        };
        let is_dashed = self.file.as_os_str().as_encoded_bytes().starts_with(b"-");
        let file = Path::new(if is_dashed { "." } else { "" }).join(&self.file);
        let program = std::env::current_exe().map_err(lost)?;
        let mut command = vec![program.into(), "study".into(), file.into()];
        command.push(flag("dir", folder.as_ref()));
        command.extend(self.instances.iter().map(|folder| flag("instances", folder.as_ref())));
        command.extend(self.shops.iter().map(|name| flag("shops", name.as_ref())));
        command.extend(self.seeds.map(|count| flag("seeds", count.to_string().as_ref())));
        command.extend(self.retry.then(|| "--retry".into()));
        Ok(SlurmSubmission {
            command,
            directory: std::env::current_dir().map_err(lost)?,
            threads: study.common.threads,
            tasks: self.tasks,
            options: self.sbatch.clone(),
        })
    }
}
