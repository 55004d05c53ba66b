//! `fork`: branch a new run from another's latest checkpoint.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use super::launch::{LaunchFlags, LimitFlags, LocationFlags};
use super::{steer, summary};
use crate::cli::output;
use crate::error::Result;
use crate::pipeline::RunCommand;
use crate::run::{ForkChanges, Run, RunFolder, RunManifest, RunOptions};

#[derive(clap::Args)]
pub struct ForkArgs {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    #[command(flatten)]
    changes: ChangeFlags,
    #[command(flatten, next_help_heading = "Limits (from the checkpoint on)")]
    more: LimitFlags,
    #[command(flatten)]
    location: LocationFlags,
    #[command(flatten)]
    launch: LaunchFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Changes (everything else stays as in the original)")]
struct ChangeFlags {
    /// Another config, which starts from the checkpoint's solutions
    #[arg(short, long, value_name = "NAME|FILE")]
    config: Option<String>,
    /// Override one setting, as in `pso.inertia=0.5`; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// What to minimise; later expressions break ties
    #[arg(long, value_name = "EXPR[, EXPR…]", allow_hyphen_values = true)]
    objective: Option<String>,
    /// Keep the Pareto front of these metrics
    #[arg(long, value_name = "METRIC,METRIC…")]
    pareto: Option<String>,
    /// The seed of all random draws from the checkpoint on
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many threads to search with
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub fn execute(args: ForkArgs) -> Result<ExitCode> {
    let (original, location) = (RunFolder::find(args.run.as_deref())?, args.location.location());
    let manifest = RunManifest::read(&original)?;
    let outputs = manifest.outputs.iter().map(|output| original.file(output));
    let protected = Vec::from_iter(outputs.chain(manifest.input_files(&original)));
    args.launch.check_outputs(Some(&location), &protected)?;
    let options = args.launch.options(RunOptions { watch: false, ..manifest.options })?;
    if original.status()?.state.is_live()
        && let Err(error) = steer::ask(&original, RunCommand::Checkpoint)
    {
        output::note(format!(
            "No new checkpoint could be taken, so the fork uses the last one: {error}."
        ));
    }

    let (began, ChangeFlags { config, overrides, objective, pareto, seed, threads }) =
        (Instant::now(), args.changes);
    let fork =
        ForkChanges { config, overrides, objective, pareto, seed, threads, more: args.more.into() };
    let (inputs, notes) = fork.inputs(&original)?;
    notes.iter().for_each(|note| output::note(summary::sentence(note)));
    args.launch.start(Run::create(&location, inputs, options, &args.launch.output, began)?)
}
