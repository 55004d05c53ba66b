//! `whatif`: run scenarios against a plan.

mod outputs;
mod plan;
mod progress;

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use self::outputs::WhatIfOutputFlags;
use self::progress::WhatIfProgress;
use super::output;
use super::reading::{ShopFlags, describe};
use super::runs::launch::LimitFlags;
use crate::error::Result;
use crate::formats::{OpenedShop, ReportedOperationProgress, read_progress};
use crate::pipeline::RunRequest;
use crate::run::stop_on_signals;
use crate::shop::{Schedule, Shop};
use crate::text::printable;
use crate::whatif::{ScenarioSolver, WhatIfInput, WhatIfScript};

const SEARCH: &str = "Search";
const LIMITS: &str = "Limits (each applies to one solve; without any, all solves share 25 s)";

#[derive(clap::Args)]
pub struct WhatIfArgs {
    /// A shop file, a table or a workbook, or the name of a built-in shop
    shop: PathBuf,
    /// A scenario script, or the name of a built-in example
    script: String,
    /// The schedule that the shop is working to [default: one is solved first]
    #[arg(long, value_name = "SCHEDULE")]
    plan: Option<PathBuf>,
    /// A table of all actual progress: job, operation, and started, finished or left
    #[arg(long, value_name = "TABLE")]
    progress: Option<PathBuf>,

    /// The pipeline: a built-in config's name, or a file
    #[arg(short, long, value_name = "NAME|FILE", default_value = "default", help_heading = SEARCH)]
    config: String,
    /// Override one setting of the config; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE", help_heading = SEARCH)]
    overrides: Vec<String>,
    /// What to minimise; `moved` breaks ties unless it is named
    #[arg(long, value_name = "EXPR[, EXPR…]", allow_hyphen_values = true, help_heading = SEARCH)]
    objective: Option<String>,
    /// The seed of the searches and of the script's draws [default: a fresh one]
    #[arg(long, value_name = "N", help_heading = SEARCH)]
    seed: Option<u64>,
    /// How many threads the scenarios share [default: every core]
    #[arg(long, value_name = "N", help_heading = SEARCH)]
    threads: Option<usize>,

    #[command(flatten, next_help_heading = LIMITS)]
    limits: LimitFlags,
    #[command(flatten)]
    outputs: WhatIfOutputFlags,
    #[command(flatten)]
    reading: ShopFlags,
}

pub fn execute(args: WhatIfArgs) -> Result<ExitCode> {
    let mut began = Instant::now();
    let (OpenedShop { shop, mut account, files: reading_files, .. }, plan) =
        args.shop_and_plan(&mut began)?;
    let progress = args.progress(&shop, &mut account)?;
    let script = WhatIfScript::load(&args.script)?;
    let (stop, bar) = (stop_on_signals()?, Arc::new(WhatIfProgress::new(args.outputs.is_json())));
    let solver =
        ScenarioSolver::new(&args.request(), &shop, began, Arc::clone(&stop), bar.clone())?;

    // Mistakes in the script and the outputs are found before any time is spent on solving.
    let documents = [script.documents(), solver.spec().documents()].concat();
    let scripts = documents.iter().filter(|it| !it.built_in).map(|it| Path::new(&it.path));
    let reading_files = reading_files.iter().map(PathBuf::as_path);
    let files = [Some(&*args.shop), args.plan.as_deref(), args.progress.as_deref()];
    let files = Vec::from_iter(scripts.chain(reading_files).chain(files.into_iter().flatten()));
    let (input, seed) = (WhatIfInput { shop: shop.into(), progress }, solver.spec().seed());
    let (names, are_all) = script.rehearse(&input, seed, stop)?;
    args.outputs.check(&files, are_all.then_some(&names))?;

    let (script_name, shop_name) = (printable(&args.script), printable(&input.shop.name));
    output::note(format!("Running {script_name} on {shop_name}, with seed {seed}."));
    let results = script.run(input, plan, solver).and_then(|output| {
        let needs_results = !output.is_only_printed() || args.outputs.wants_files();
        needs_results.then(|| output.into_results()).transpose()
    });
    bar.clear();
    let Some(mut results) = results? else { return Ok(ExitCode::SUCCESS) };
    results.comparison.account = account;
    // Freeing a hundred large shops would delay the exit by most of a second.
    args.outputs.write(&ManuallyDrop::new(results), &files)
}

impl WhatIfArgs {
    fn request(&self) -> RunRequest {
        RunRequest {
            config: self.config.clone(),
            overrides: self.overrides.clone(),
            objective: self.objective.clone(),
            pareto: None,
            limits: self.limits.into(),
            seed: self.seed,
            threads: self.threads,
        }
    }

    /// Reads the progress table, and adds the columns that it does not use to the `account`.
    fn progress(
        &self,
        shop: &Shop,
        account: &mut Vec<[String; 2]>,
    ) -> Result<Option<Arc<[ReportedOperationProgress]>>> {
        let Some(path) = &self.progress else { return Ok(None) };
        let reading = self.reading.reading()?.with_file_of(&self.shop)?;
        let (reports, unread) = read_progress(path, shop, &reading)?;
        if !unread.is_empty() {
            let (label, columns) = (format!("Not read in {}", path.display()), unread.join(", "));
            output::note(printable(&format!("{label}: {columns}")));
            account.push([label, columns]);
        }
        Ok(Some(reports.into()))
    }

    fn shop_and_plan(&self, began: &mut Instant) -> Result<(OpenedShop, Option<Schedule>)> {
        let Some(path) = &self.plan else {
            let opened = self.reading.open_to_plan(&self.shop, self.progress.is_some(), began)?;
            return Ok((opened, None));
        };
        let (opened, json) = self.reading.open_with_schedule(&self.shop, path)?;
        describe(&opened);
        let (shop, plan) = plan::read(path, &json, &opened, &self.shop)?;
        Ok((OpenedShop { shop, ..opened }, Some(plan)))
    }
}
