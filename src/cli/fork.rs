//! `fork`: branch a new run from another's latest checkpoint.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use super::launching::{Launch, Placement};
use super::limits::LimitFlags;
use super::{output, steering, summary};
use crate::error::Result;
use crate::pipeline::Command;
use crate::run::{Folder, Fork, Manifest, Run, Upkeep};

#[derive(clap::Args)]
pub struct Args {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten, next_help_heading = "Limits (from the checkpoint on)")]
    more: LimitFlags,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    launch: Launch,
}

#[derive(clap::Args)]
#[command(next_help_heading = "What differs (the rest is the original's)")]
struct Changes {
    /// Another pipeline, which begins from the checkpoint's solutions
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
    /// How many threads search
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let (original, location) = (Folder::find(args.run.as_deref())?, args.placement.location());
    let Manifest { upkeep: before, mut read_from, .. } = Manifest::read(&original)?;
    read_from.extend(before.outputs.clone());
    args.launch.check_output(Some(&location), &read_from)?;
    let upkeep = args.launch.upkeep(Upkeep { outputs: Vec::new(), watch: false, ..before })?;
    if original.status()?.state.is_live()
        && let Err(error) = steering::ask(&original, Command::Checkpoint)
    {
        output::note(format!("There is no fresh checkpoint, so the last one will do: {error}."));
    }

    let (began, Changes { config, overrides, objective, pareto, seed, threads }) =
        (Instant::now(), args.changes);
    let fork = Fork { config, overrides, objective, pareto, seed, threads, more: args.more.into() };
    let (inputs, notes) = fork.inputs(&original)?;
    notes.iter().for_each(|note| output::note(summary::sentence(note)));
    args.launch.go(Run::create(&location, inputs, upkeep, began)?)
}
