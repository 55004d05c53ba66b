//! Setting a run going: what `run`, `resume` and `fork` share.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;

use super::narrator::Narrator;
use super::viewing::Viewing;
use super::{output, summary, watching};
use crate::error::{Error, Result};
use crate::pipeline::TimeLimit;
use crate::report::Export;
use crate::run::{
    Bulletin, Conclusion, Location, Run, Upkeep, Worker, check_output, stop_on_signals,
};
use crate::tui::Signals;

/// Where a new run goes.
#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Placement {
    /// The run's name in `$SWARMSHOP_RUNS`, else in `runs/` [default: the shop's, numbered]
    #[arg(long)]
    name: Option<String>,
    /// The run's folder, which must be new or empty
    #[arg(long, value_name = "FOLDER", conflicts_with = "name")]
    dir: Option<PathBuf>,
}

impl Placement {
    pub fn location(&self) -> Location {
        match (&self.dir, &self.name) {
            (Some(folder), _) => Location::Folder(folder.clone()),
            (None, Some(name)) => Location::Named(name.clone()),
            (None, None) => Location::Numbered,
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Launch {
    /// Also write the result: `.json` as data, `.html` as a report, `.svg` or `.txt` as a chart,
    /// `.csv` or `.xlsx` as a dispatch list; may be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// No dashboard: progress on stderr, then a summary
    #[arg(long)]
    pub plain: bool,
    /// Like --plain, with the result as JSON on stdout
    #[arg(long)]
    pub json: bool,
    /// Solve in the background, and return at once
    #[arg(long, conflicts_with_all = ["plain", "json"])]
    detach: bool,
    /// How much work a kill may lose [default: 30s]
    #[arg(long, value_name = "TIME")]
    checkpoint_every: Option<TimeLimit>,
    /// Reload the config and the scripts whenever one is saved
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    viewing: Viewing,
}

impl Launch {
    /// Refuses an output that cannot be written, or would replace one of the `inputs`. One in a
    /// folder that a new run will make is checked once that is there.
    pub fn check_output(&self, location: Option<&Location>, inputs: &[PathBuf]) -> Result<()> {
        for output in &self.output {
            Export::new(output, Export::WIDTH)?;
            if !location.is_some_and(|location| location.will_hold(output)) {
                check_output(output, inputs.iter().map(PathBuf::as_path))?;
            }
        }
        Ok(())
    }

    /// What the flags say, and for the rest what held `before`.
    pub fn upkeep(&self, before: Upkeep) -> Result<Upkeep> {
        let every = self.checkpoint_every.map(|every| every.duration());
        if every.flatten().is_some_and(|every| every.is_zero()) {
            return Err(Error::input("checkpoints need some time between them")
                .help("give --checkpoint-every a time such as 100ms, 30s or 10m"));
        }
        let absolute = |path: &PathBuf| std::path::absolute(path).unwrap_or_else(|_| path.clone());
        let outputs = Vec::from_iter(self.output.iter().map(absolute));
        Ok(Upkeep {
            outputs: if outputs.is_empty() { before.outputs } else { outputs },
            checkpoint_every: every
                .map_or(before.checkpoint_every, |every| Some(every?.as_secs_f64())),
            watch: self.watch || before.watch,
        })
    }

    /// Solves in the background, in the foreground or under the dashboard.
    pub fn go(&self, mut run: Run) -> Result<ExitCode> {
        if self.watch && run.inputs.recipe.documents().iter().all(|document| document.built_in) {
            output::note("--watch has no file to watch: the config and its scripts are built in.");
        }
        let (folder, opening) =
            (run.folder.clone(), summary::opening(&run.manifest, &run.inputs.shop));
        if self.detach {
            Worker::spawn(run)?;
            output::print(format!("{opening}\n{}", summary::way_back(&folder, false)))?;
            Ok(ExitCode::SUCCESS)
        } else if self.plain || self.json || !watching::has_terminal() {
            output::note(opening);
            in_the_foreground(&mut run, self.json)
        } else {
            let signals = Signals::catch()?;
            watching::on_dashboard(&folder, Some(Worker::spawn(run)?), self.viewing, signals)
        }
    }
}

fn in_the_foreground(run: &mut Run, as_json: bool) -> Result<ExitCode> {
    let (stop, (watcher, bulletins)) = (stop_on_signals()?, mpsc::sync_channel(1_024));
    let Conclusion { status, best, error } = thread::scope(|scope| {
        scope.spawn(|| {
            let mut narrator = Narrator::default();
            for bulletin in bulletins {
                match bulletin {
                    Bulletin::Status(status) => narrator.follow(&status),
                    Bulletin::Log(line) => output::note(line),
                }
            }
        });
        run.solve(Some(watcher), stop)
    });

    if let Some(best) = best {
        let summary = summary::closing(&run.folder, &run.manifest, &status);
        summary::deliver(&summary, as_json.then_some(&best.json))?;
    }
    Ok(error.map_or(ExitCode::SUCCESS, |error| {
        output::error(&error);
        ExitCode::FAILURE
    }))
}
