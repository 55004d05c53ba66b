//! `run`: solve a shop.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Instant;

use super::narrator::Narrator;
use super::{output, summary, watching};
use crate::error::Result;
use crate::formats::{Format, check_output, open_shop, read_source};
use crate::pipeline::{Limits, Recipe, Request, TimeLimit};
use crate::report::Export;
use crate::report::figures::counted;
use crate::run::{Bulletin, Conclusion, Inputs, Location, Run, Upkeep, WarmStart, Worker};
use crate::shop::Shop;
use crate::tui::Signals;

const LIMITS: &str = "Limits (the first one reached ends the run; any replaces the config's)";

#[derive(clap::Args)]
pub struct Args {
    /// A shop file, or the name of a built-in shop
    #[arg(default_value = "sample")]
    shop: PathBuf,
    /// The shop's format, where its content is ambiguous
    #[arg(long)]
    format: Option<Format>,

    /// The pipeline: a built-in config's name, or a file
    #[arg(
        short,
        long,
        value_name = "NAME|FILE",
        default_value = "default",
        help_heading = "Search"
    )]
    config: String,
    /// Override one setting, as in `pso.size=40`; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", help_heading = "Search")]
    overrides: Vec<String>,
    /// What to minimise; later expressions break ties
    #[arg(long, value_name = "EXPR[, EXPR…]", allow_hyphen_values = true, help_heading = "Search")]
    objective: Option<String>,
    /// The seed of all random draws [default: a fresh one]
    #[arg(long, value_name = "N", help_heading = "Search")]
    seed: Option<u64>,
    /// How many threads search [default: every core]
    #[arg(long, value_name = "N", help_heading = "Search")]
    threads: Option<usize>,
    /// Begin from this schedule, which may be of a slightly different shop
    #[arg(long, value_name = "SCHEDULE", help_heading = "Search")]
    start_from: Option<PathBuf>,

    /// Wall time, such as `10s`, `1h30m` or `forever`
    #[arg(long, help_heading = LIMITS)]
    time: Option<TimeLimit>,
    /// Steps of the scripts
    #[arg(long, value_name = "N", help_heading = LIMITS)]
    iterations: Option<u64>,
    /// Timings of a whole schedule
    #[arg(long, value_name = "N", help_heading = LIMITS)]
    evaluations: Option<u64>,
    /// A value of the objective that is good enough
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, help_heading = LIMITS)]
    target: Option<f64>,

    /// The run's name in `$SWARMSHOP_RUNS`, else in `runs/` [default: the shop's, numbered]
    #[arg(long, help_heading = "Output")]
    name: Option<String>,
    /// The run's folder, which must be new or empty
    #[arg(long, value_name = "FOLDER", conflicts_with = "name", help_heading = "Output")]
    dir: Option<PathBuf>,
    /// Also write the result: `.json` as data, `.txt` as a chart
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// No dashboard: progress on stderr, then a summary
    #[arg(long, help_heading = "Output")]
    plain: bool,
    /// Like --plain, with the result as JSON on stdout
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Solve in the background, and return at once
    #[arg(long, conflicts_with_all = ["plain", "json"], help_heading = "Output")]
    detach: bool,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let began = Instant::now();
    let inputs = args.checked_inputs()?;
    let output = args.output.as_deref().and_then(|path| std::path::absolute(path).ok());
    let mut run =
        Run::create(&args.location(), inputs, Upkeep { output, ..Upkeep::default() }, began)?;
    if args.detach {
        in_the_background(run)
    } else if args.plain || args.json || !watching::has_terminal() {
        in_the_foreground(&mut run, args.json)
    } else {
        let (folder, signals) = (run.folder.clone(), Signals::catch()?);
        watching::on_dashboard(&folder, Some(Worker::spawn(run)?), signals)
    }
}

impl Args {
    /// Finds every mistake that can be found before a folder is made or time is spent.
    fn checked_inputs(&self) -> Result<Inputs> {
        self.output.as_ref().map(|path| Export::new(path, Export::WIDTH)).transpose()?;
        let shop = open_shop(&self.shop, self.format)?;
        let files =
            RefCell::new(Vec::from_iter(self.start_from.iter().chain([&self.shop]).cloned()));
        let read = |path: &Path| {
            files.borrow_mut().push(path.into());
            read_source(path)
        };
        let recipe = Recipe::resolve(&self.request(), &shop, &read)?;
        let start_from =
            self.start_from.as_ref().map(|path| warm_start(path, &shop)).transpose()?;

        // An output in a folder that the run will make is checked once that is there.
        let awaits_folder = |output: &Path| self.location().will_hold(output);
        if let Some(output) = self.output.as_deref().filter(|output| !awaits_folder(output)) {
            check_output(output, files.borrow().iter().map(PathBuf::as_path))?;
        }
        let mut inputs = Inputs::new(Arc::new(shop), recipe);
        inputs.start_from = start_from;
        Ok(inputs)
    }

    fn request(&self) -> Request {
        let Self { time, iterations, evaluations, target, seed, threads, .. } = *self;
        Request {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: self.objective.clone(),
            pareto: None,
            limits: Limits { time, iterations, evaluations, target },
            seed,
            threads,
        }
    }

    fn location(&self) -> Location {
        match (&self.dir, &self.name) {
            (Some(folder), _) => Location::Folder(folder.clone()),
            (None, Some(name)) => Location::Named(name.clone()),
            (None, None) => Location::Numbered,
        }
    }
}

fn warm_start(path: &Path, shop: &Shop) -> Result<WarmStart> {
    let start = WarmStart::read(path, shop)?;
    if start.dropped > 0 {
        let dropped = counted(start.dropped, "operation");
        output::note(format!("The start has {dropped} that this shop has no place for."));
    }
    Ok(start)
}

fn in_the_background(run: Run) -> Result<ExitCode> {
    let (folder, opening) = (run.folder.clone(), summary::opening(&run.manifest, &run.inputs.shop));
    Worker::spawn(run)?;
    output::print(format!("{opening}\n{}", summary::way_back(&folder)))?;
    Ok(ExitCode::SUCCESS)
}

fn in_the_foreground(run: &mut Run, as_json: bool) -> Result<ExitCode> {
    output::note(summary::opening(&run.manifest, &run.inputs.shop));
    let (watcher, bulletins) = mpsc::sync_channel(1_024);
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
        run.solve(Some(watcher))
    })?;

    if let Some(best) = best {
        let shop = &run.inputs.shop;
        let summary = summary::closing(&run.folder, &run.manifest, &status, shop, &best.schedule);
        if as_json {
            output::note(summary);
            output::print(best.json)?;
        } else {
            output::print(summary)?;
        }
    }
    Ok(error.map_or(ExitCode::SUCCESS, |error| {
        output::error(&error);
        ExitCode::FAILURE
    }))
}
