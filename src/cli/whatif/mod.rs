//! `whatif`: run scenarios against a plan.

mod outputs;
mod progress;

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use self::outputs::WhatIfOutputFlags;
pub use self::outputs::adopt;
pub use self::progress::WhatIfProgress;
use super::output;
use super::plan::{OpenedPlan, PlanFlags};
use super::runs::launch::LimitFlags;
use super::search::SearchFlags;
use crate::error::Result;
use crate::run::stop_on_signals;
use crate::text::printable;
use crate::whatif::{ScenarioSolver, WhatIfScript};

const LIMITS: &str = "Limits (each applies to one solve; without any, all solves share 25 s)";

#[derive(clap::Args)]
pub struct WhatIfArgs {
    #[command(flatten)]
    subject: PlanFlags,
    /// A scenario script, or the name of a built-in example
    script: String,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten, next_help_heading = LIMITS)]
    limits: LimitFlags,
    #[command(flatten)]
    outputs: WhatIfOutputFlags,
}

pub fn execute(args: WhatIfArgs) -> Result<ExitCode> {
    let mut began = Instant::now();
    let OpenedPlan { input, plan, account, files, .. } = args.subject.open(&mut began)?;
    let script = WhatIfScript::load(&args.script)?;
    let (stop, bar) = (stop_on_signals()?, Arc::new(WhatIfProgress::new(args.outputs.is_json())));
    let request = args.search.request(args.limits);
    let solver = ScenarioSolver::new(&request, &input.shop, began, Arc::clone(&stop), bar.clone())?;

    // Mistakes in the script and the outputs are found before any time is spent on solving.
    let documents = [script.documents(), solver.spec().documents()].concat();
    let scripts = documents.iter().filter(|it| !it.built_in).map(|it| Path::new(&it.path));
    let files = Vec::from_iter(scripts.chain(files.iter().map(PathBuf::as_path)));
    let seed = solver.spec().seed();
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
