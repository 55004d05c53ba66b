//! The commands that act on an existing run: `pause`, `set`, `reload`, `fire`, `skip`, `stop` and
//! `remove`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::attach::{print_outcome, slow_answer_notice, stop_and_wait};
use super::summary;
use crate::cli::output;
use crate::error::{Error, Result};
use crate::pipeline::RunCommand;
use crate::run::{RunFolder, RunManifest, SolverState, control, inbox};
use crate::text::printable;

#[derive(clap::Args)]
pub struct RunSelector {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct SetArgs {
    /// A run's name or folder
    run: PathBuf,
    /// Settings as for `run --set`, such as `pso.inertia=0.5`; if one is refused, none is changed
    #[arg(required = true, value_name = "KEY=VALUE")]
    assignments: Vec<String>,
}

#[derive(clap::Args)]
pub struct FireArgs {
    /// A run's name or folder
    run: PathBuf,
    /// The name of a rule of the running phase
    rule: String,
}

impl RunSelector {
    pub fn steer(self, command: RunCommand) -> Result<ExitCode> {
        steer(self.run.as_deref(), command)
    }
}

impl SetArgs {
    pub fn execute(self) -> Result<ExitCode> {
        steer(Some(&self.run), RunCommand::Set(self.assignments))
    }
}

impl FireArgs {
    pub fn execute(self) -> Result<ExitCode> {
        steer(Some(&self.run), RunCommand::Fire(self.rule))
    }
}

fn steer(run: Option<&Path>, command: RunCommand) -> Result<ExitCode> {
    let folder = RunFolder::find(run)?;
    let (name, status) = (folder.name(), folder.status()?);
    let answer = match status.state {
        SolverState::Unreachable => {
            return Err(status.error().unwrap_or_else(|| Error::failure(name)));
        }
        state if state.is_live() => {
            let was_paused = state == SolverState::Paused;
            let answer = ask(&folder, command).inspect_err(|_| {
                if !was_paused && folder.status().is_ok_and(|now| now.state == SolverState::Paused)
                {
                    output::note(summary::how_to_return(&folder, true));
                }
            })?;
            format!("Run {name}: {answer}.")
        }
        state => {
            control::postpone(&folder, command)?;
            format!("Run {name} is {state}. This takes effect with `{}`.", folder.command("resume"))
        }
    };
    output::print(printable(&answer)).map(|()| ExitCode::SUCCESS)
}

/// Sends a command to a live run, and waits for the answer.
pub fn ask(folder: &RunFolder, command: RunCommand) -> Result<String> {
    inbox::send(folder, command)?.wait(slow_answer_notice())
}

pub fn stop(args: RunSelector) -> Result<ExitCode> {
    let folder = RunFolder::find(args.run.as_deref())?;
    let state = folder.status()?.state;
    if state.has_ended() {
        output::print(printable(&format!("Run {} has already ended: {state}.", folder.name())))?;
        return Ok(ExitCode::SUCCESS);
    }
    stop_and_wait(&folder)?;
    print_outcome(&folder, false)
}

#[derive(clap::Args)]
pub struct RemoveArgs {
    /// Names or folders of runs
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// Remove a run even if its solver is on another host and has stopped responding
    #[arg(long)]
    force: bool,
}

pub fn remove(args: RemoveArgs) -> Result<ExitCode> {
    let found = args.runs.iter().map(|run| {
        let folder = RunFolder::find_even_if_damaged(run)?;
        RunManifest::check_format(&folder).map(|()| folder)
    });
    for folder in found.collect::<Result<Vec<_>>>()? {
        let (name, path) = (folder.name(), folder.path().display());
        let rest = match folder.remove(args.force)? {
            true => String::new(),
            false => format!(" `{path}` stays, since it holds files that the run did not write."),
        };
        output::print(printable(&format!("Removed run {name}.{rest}")))?;
    }
    Ok(ExitCode::SUCCESS)
}
