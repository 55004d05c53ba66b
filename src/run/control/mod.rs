//! Starting, resuming and forking runs.

mod fork;
mod resume;

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

pub use self::fork::ForkChanges;
pub use self::resume::ResumeOptions;
use super::store::checkpoint::CheckpointLookup;
use super::store::folder::RunFolder;
use super::store::inbox;
use super::store::inputs::RunInputs;
use super::store::location::RunLocation;
use super::store::manifest::RunOptions;
use super::store::run::Run;
use super::store::sources::SourceWatcher;
use super::store::status::SolverState;
use super::worker::SolverProcess;
use crate::error::{Error, Result};
use crate::formats::{ReadOptions, read_source};
use crate::pipeline::{Limits, RunCommand, RunRequest, RunSpec};

/// What `swarmshop run SHOP -c CONFIG --detach` does. Limits, if any, replace the config's.
pub fn start(shop: &Path, config: &str, limits: Limits) -> Result<RunFolder> {
    let reading = ReadOptions { plans_from_now: true, ..ReadOptions::default() };
    let (began, opened) = (Instant::now(), reading.open(shop)?);
    let request = RunRequest { config: config.into(), limits, ..RunRequest::default() };
    let recipe = RunSpec::resolve(&request, &opened.shop, &read_source)?;
    let mut inputs = RunInputs::new(Arc::new(opened.shop), recipe);
    (inputs.read_from, inputs.account) =
        ([vec![shop.into()], opened.files].concat(), opened.account);
    let run = Run::create(&RunLocation::Numbered, inputs, RunOptions::default(), &[], began)?;
    let folder = run.folder.clone();
    SolverProcess::spawn(run)?.detach();
    Ok(folder)
}

/// What `swarmshop resume RUN --detach` does, for a paused run and for one that has ended.
pub fn resume(folder: &RunFolder, more: Limits) -> Result<()> {
    if folder.status()?.state == SolverState::Paused {
        return inbox::send(folder, RunCommand::Resume(more))?.wait(|_| {}).map(drop);
    }
    let (run, _) = Run::resume(folder, ResumeOptions { more, ..ResumeOptions::default() })?;
    SolverProcess::spawn(run).map(SolverProcess::detach)
}

/// Checks a `set` or a `reload` for a run that has no solver, and leaves it for the next one.
pub fn postpone(folder: &RunFolder, command: RunCommand) -> Result<()> {
    let inputs = RunInputs::load(folder, CheckpointLookup::of(folder)?)?;
    let request = inputs.recipe.request();
    match &command {
        RunCommand::Set(assignments) => {
            inputs.changed_recipe(&request.with(assignments)?)?;
        }
        RunCommand::Reload => {
            let watcher = SourceWatcher::new(&inputs.home, &inputs.recipe);
            RunSpec::resolve(&request, &inputs.shop, &|path| watcher.read(path))?;
        }
        _ => {
            let (name, state) = (folder.name(), folder.status()?.state);
            return Err(Error::input(format!("the run `{name}` is not running: it is {state}"))
                .help(format!("continue it with `{}`", folder.command("resume"))));
        }
    }
    inbox::create_if_missing(folder);
    inbox::send(folder, command).map(drop)
}
