//! `run`: solve a shop.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use super::launch::{LaunchFlags, LimitFlags, LocationFlags};
use crate::cli::output;
use crate::cli::reading::ShopFlags;
use crate::error::Result;
use crate::formats::table::TableNotation;
use crate::formats::{OpenedShop, read_source};
use crate::pipeline::{RunRequest, RunSpec};
use crate::report::figures::counted;
use crate::run::{Run, RunInputs, RunOptions, WarmStart};
use crate::shop::Shop;

const LIMITS: &str =
    "Limits (the first one reached ends the run; giving any replaces all of the config's)";

#[derive(clap::Args)]
pub struct RunArgs {
    /// A shop file, tables, or the name of a built-in shop
    #[arg(default_value = "sample")]
    shop: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,

    /// The solver: a built-in config's name, or a file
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
    /// Keep the Pareto front of these metrics, as in `makespan,total_workload`
    #[arg(long, value_name = "METRIC,METRIC…", help_heading = "Search")]
    pareto: Option<String>,
    /// The seed of all random draws [default: a fresh one]
    #[arg(long, value_name = "N", help_heading = "Search")]
    seed: Option<u64>,
    /// How many threads to search with [default: every core]
    #[arg(long, value_name = "N", help_heading = "Search")]
    threads: Option<usize>,
    /// Start from this schedule, which may come from a slightly different shop
    #[arg(long, value_name = "SCHEDULE", help_heading = "Search")]
    start_from: Option<PathBuf>,

    #[command(flatten, next_help_heading = LIMITS)]
    limits: LimitFlags,
    #[command(flatten)]
    location: LocationFlags,
    #[command(flatten)]
    launch: LaunchFlags,
}

pub fn execute(args: RunArgs) -> Result<ExitCode> {
    let mut began = Instant::now();
    let (options, inputs) =
        (args.launch.options(RunOptions::default())?, args.checked_inputs(&mut began)?);
    let run = Run::create(&args.location.location(), inputs, options, &args.launch.output, began)?;
    args.launch.start(run)
}

impl RunArgs {
    /// Finds every mistake that can be found before a folder is made or time is spent.
    fn checked_inputs(&self, began: &mut Instant) -> Result<RunInputs> {
        let OpenedShop { shop, account, files, .. } =
            self.reading.open_to_plan(&self.shop, false, began)?;
        let notation = self.reading.reading()?.with_file_of(&self.shop)?.notation;
        let recipe = RunSpec::resolve(&self.request(), &shop, &read_source)?;
        let start_from =
            self.start_from.as_ref().map(|path| warm_start(path, &shop, notation)).transpose()?;
        let mut inputs = RunInputs::new(Arc::new(shop), recipe);
        inputs.start_from = start_from;
        inputs.read_from =
            self.start_from.iter().chain([&self.shop]).chain(&files).cloned().collect();
        inputs.account = account;
        self.launch.check_outputs(Some(&self.location.location()), &inputs.files())?;
        inputs.adopt_plan()?;
        Ok(inputs)
    }

    fn request(&self) -> RunRequest {
        RunRequest {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: self.objective.clone(),
            pareto: self.pareto.clone(),
            limits: self.limits.into(),
            seed: self.seed,
            threads: self.threads,
        }
    }
}

fn warm_start(path: &Path, shop: &Shop, notation: TableNotation) -> Result<WarmStart> {
    let start = WarmStart::read(path, shop, notation)?;
    if start.dropped > 0 {
        let dropped = counted(start.dropped, "operation");
        output::note(format!(
            "The --start-from schedule has {dropped} that this shop does not, which will be ignored."
        ));
    }
    Ok(start)
}
