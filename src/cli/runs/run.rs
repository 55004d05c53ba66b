//! `run`: solve a shop.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use super::launch::{LIMITS, LaunchFlags, LimitFlags, LocationFlags};
use crate::cli::output;
use crate::cli::reading::ShopFlags;
use crate::cli::search::SearchFlags;
use crate::error::Result;
use crate::formats::{OpenedShop, ScheduleFile, match_plan, read_source};
use crate::pipeline::{RunRequest, RunSpec};
use crate::report::figures::counted;
use crate::run::{Run, RunInputs, RunOptions, WarmStart, plan_file};
use crate::shop::{Schedule, Shop};
use crate::text::printable;
use crate::whatif::WhatIfInput;

#[derive(clap::Args)]
pub struct RunArgs {
    /// A shop file, tables, or the name of a built-in shop
    #[arg(default_value = "sample")]
    shop: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,

    #[command(flatten)]
    search: SearchFlags,
    /// Keep the Pareto front of these metrics, as in `makespan,total_workload`
    #[arg(long, value_name = "METRIC,METRIC…", help_heading = "Search")]
    pareto: Option<String>,
    /// Start from this schedule or run, which may come from a slightly different shop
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
        let plan = self.start_from.as_deref().map(plan_file).transpose()?;
        let OpenedShop { shop, account, files, progress, .. } =
            self.reading.open_to_plan(&self.shop, plan.as_deref(), began)?;
        let notation = self.reading.reading()?.with_file_of(&self.shop)?.notation;
        let file =
            plan.as_ref().map(|path| ScheduleFile::read(path, &shop, notation)).transpose()?;
        let mut input = WhatIfInput::of(shop);
        if let Some(file) = &file {
            let mut records = match_plan(&file.json, &input.shop)?.records;
            // An export's own rows have the last word on what is finished.
            records.finished.retain(|_| progress.is_none());
            input.records = records.into();
        }
        let shop = with_records(input)?;
        let request =
            RunRequest { pareto: self.pareto.clone(), ..self.search.request(self.limits) };
        let recipe = RunSpec::resolve(&request, &shop, &read_source)?;
        let start_from = file.map(|file| WarmStart::matching(file.json, &shop)).transpose()?;
        if let Some(dropped @ 1..) = start_from.as_ref().map(|start| start.dropped) {
            let dropped = counted(dropped, "operation");
            output::note(format!(
                "The --start-from schedule has {dropped} that this shop does not, which will be ignored."
            ));
        }
        let mut inputs = RunInputs::new(shop, recipe);
        inputs.start_from = start_from;
        inputs.read_from = plan.iter().chain([&self.shop]).chain(&files).cloned().collect();
        inputs.account = account;
        self.launch.check_outputs(Some(&self.location.location()), &inputs.files())?;
        inputs.adopt_plan()?;
        Ok(inputs)
    }
}

/// The shop with the pins and the finished work that its warm start records. Unlike a replan, a
/// run does not assume that the rest of that schedule has been followed.
fn with_records(input: WhatIfInput) -> Result<Arc<Shop>> {
    if input.records.is_empty() {
        return Ok(input.shop);
    }
    let (pushed, _) = input.edited(&Schedule::default(), input.now())?.attempt_push()?;
    pushed
        .broken_pins
        .iter()
        .for_each(|pin| output::note(printable(&format!("{}.", pin.sentence()))));
    let mut shop = Arc::unwrap_or_clone(pushed.shop);
    shop.coarsen_clock();
    Ok(shop.into())
}
