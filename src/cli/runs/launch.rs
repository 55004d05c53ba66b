//! The flags and the start of a run, which `run`, `resume` and `fork` share.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;

use super::progress::ProgressPrinter;
use super::{attach, summary};
use crate::cli::output;
use crate::cli::terminal::dashboard::{DashboardFlags, has_terminal};
use crate::error::{Error, Result};
use crate::pipeline::{Limits, TimeLimit};
use crate::report::ResultExport;
use crate::run::{
    Run, RunFolder, RunLocation, RunOptions, RunOutcome, RunUpdate, SolverProcess, named_output,
    stop_on_signals,
};
use crate::tui::SignalCatcher;

pub const LIMITS: &str =
    "Limits (the first one reached ends the run; giving any replaces all of the config's)";

/// Where a new run goes.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct LocationFlags {
    /// The run's name in the runs folder (`$SWARMSHOP_RUNS`, else `runs/`) [default: the shop's name and a number]
    #[arg(long)]
    name: Option<String>,
    /// The run's folder, which must be new or empty
    #[arg(long, value_name = "FOLDER", conflicts_with = "name")]
    dir: Option<PathBuf>,
}

impl LocationFlags {
    pub fn location(&self) -> RunLocation {
        match (&self.dir, &self.name) {
            (Some(folder), _) => RunLocation::Folder(folder.clone()),
            (None, Some(name)) => RunLocation::Named(name.clone()),
            (None, None) => RunLocation::Numbered,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct LaunchFlags {
    /// Also write the result: `.json` as data, `.html` as a report, `.svg` or `.txt` as a chart,
    /// `.csv` or `.xlsx` as a dispatch list; may be repeated
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Cut the lists of -o to the work that begins in the next N days
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=36_500))]
    days: Option<u32>,
    /// Instead of the dashboard, print progress on stderr, then a summary
    #[arg(long)]
    pub plain: bool,
    /// Like --plain, with the result as JSON on stdout
    #[arg(long)]
    pub json: bool,
    /// Solve in the background, and return at once
    #[arg(long, conflicts_with_all = ["plain", "json"])]
    detach: bool,
    /// How often to save the search, which limits the work that a crash can lose [default: 30s]
    #[arg(long, value_name = "TIME")]
    checkpoint_every: Option<TimeLimit>,
    /// Reload the config and the scripts whenever one is saved
    #[arg(long)]
    watch: bool,
    /// Like --plain, and then list the time in each function of the scripts
    #[arg(long, conflicts_with = "detach")]
    profile: bool,
    #[command(flatten)]
    dashboard: DashboardFlags,
}

impl LaunchFlags {
    /// Refuses an output that cannot be written, or would replace one of the `inputs`. One in a
    /// folder that a new run will make is checked once that is there.
    pub fn check_outputs(&self, location: Option<&RunLocation>, inputs: &[PathBuf]) -> Result<()> {
        for output in &self.output {
            ResultExport::new(output, ResultExport::WIDTH)?;
            if !location.is_some_and(|location| location.will_hold(output)) {
                named_output(output, inputs)?;
            }
        }
        Ok(())
    }

    /// The options `before`, changed by the flags that are given.
    pub fn options(&self, before: RunOptions) -> Result<RunOptions> {
        let every = self.checkpoint_every.map(|every| every.duration());
        if every.flatten().is_some_and(|every| every.is_zero()) {
            return Err(Error::input("--checkpoint-every cannot be zero")
                .help("give a time such as 100ms, 30s or 10m"));
        }
        Ok(RunOptions {
            checkpoint_every: every
                .map_or(before.checkpoint_every, |every| Some(every?.as_secs_f64())),
            watch: self.watch || before.watch,
            days: self.days.or(before.days),
        })
    }

    /// Solves in the background, in the foreground or under the dashboard.
    pub fn start(&self, mut run: Run) -> Result<ExitCode> {
        if self.watch && run.inputs.recipe.documents().iter().all(|document| document.built_in) {
            output::note("--watch has no file to watch: the config and its scripts are built in.");
        }
        let (folder, opening) =
            (run.folder.clone(), summary::opening(&run.manifest, &run.inputs.shop));
        if self.detach {
            SolverProcess::spawn(run)?;
            output::print(format!("{opening}\n{}", summary::how_to_return(&folder, false)))?;
            Ok(ExitCode::SUCCESS)
        } else if self.plain || self.json || self.profile || !has_terminal() {
            output::note(opening);
            in_the_foreground(&mut run, self)
        } else {
            let signals = SignalCatcher::catch()?;
            attach::on_dashboard(&folder, Some(SolverProcess::spawn(run)?), self.dashboard, signals)
        }
    }
}

fn in_the_foreground(run: &mut Run, flags: &LaunchFlags) -> Result<ExitCode> {
    let (stop, (sender, updates)) = (stop_on_signals()?, mpsc::sync_channel(1_024));
    let RunOutcome { status, best, error } = thread::scope(|scope| {
        scope.spawn(|| {
            let mut printer = ProgressPrinter::default();
            for update in updates {
                match update {
                    RunUpdate::Status(status) => printer.follow(&status),
                    RunUpdate::Log(line) => output::note(line),
                }
            }
        });
        run.solve(Some(sender), stop)
    });

    if let Some(best) = best {
        let mut summary = summary::closing(&run.folder, &run.manifest, &status);
        if flags.profile {
            summary += &format!("\n  {}\n", summary::table_lines(&status.profile()).join("\n  "));
        }
        output::text_or_json(&summary, flags.json.then_some(&best.json))?;
    }
    Ok(error.map_or(ExitCode::SUCCESS, |error| {
        output::error(&error);
        ExitCode::FAILURE
    }))
}

#[derive(clap::Args)]
pub struct SolverProcessArgs {
    folder: PathBuf,
}

pub fn worker(args: SolverProcessArgs) -> Result<ExitCode> {
    SolverProcess::serve(RunFolder::at(args.folder)).map(|()| ExitCode::SUCCESS)
}

#[derive(clap::Args, Clone, Copy)]
pub struct LimitFlags {
    /// Stop after this much wall time, such as `10s`, `1h30m` or `forever`
    #[arg(long)]
    time: Option<TimeLimit>,
    /// Stop after this many calls of the scripts' `step`
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Stop after evaluating this many schedules
    #[arg(long, value_name = "N")]
    evaluations: Option<u64>,
    /// Stop when the objective reaches this value
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, value_parser = finite)]
    target: Option<f64>,
}

impl From<LimitFlags> for Limits {
    fn from(LimitFlags { time, iterations, evaluations, target }: LimitFlags) -> Self {
        Self { time, iterations, evaluations, target, stall: None }
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or("a target must be a finite number")
}
