//! The commands that steer a run and print its answer: `pause`, `set`, `reload`, `fire`, `skip`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::{output, summary};
use crate::error::{Error, Result};
use crate::pipeline::Command;
use crate::run::inbox::{self, Ticket};
use crate::run::{Folder, State};
use crate::text::printable;

#[derive(clap::Args)]
pub struct Subject {
    /// A run's name or folder [default: the newest run]
    run: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Set {
    /// A run's name or folder
    run: PathBuf,
    /// As `run --set` takes them, such as `pso.inertia=0.5`; all or none take effect
    #[arg(required = true, value_name = "KEY=VALUE")]
    assignments: Vec<String>,
}

#[derive(clap::Args)]
pub struct Fire {
    /// A run's name or folder
    run: PathBuf,
    /// The name of a rule of the running phase
    rule: String,
}

impl Subject {
    pub fn steer(self, command: Command) -> Result<ExitCode> {
        steer(self.run.as_deref(), command)
    }
}

impl Set {
    pub fn execute(self) -> Result<ExitCode> {
        steer(Some(&self.run), Command::Set(self.assignments))
    }
}

impl Fire {
    pub fn execute(self) -> Result<ExitCode> {
        steer(Some(&self.run), Command::Fire(self.rule))
    }
}

fn steer(run: Option<&Path>, command: Command) -> Result<ExitCode> {
    let folder = Folder::find(run)?;
    let (name, status) = (folder.name(), folder.status()?);
    let answer = match status.state {
        State::Unreachable => return Err(status.error().unwrap_or_else(|| Error::failure(name))),
        state if state.is_live() => {
            let was_paused = state == State::Paused;
            let answer = ask(&folder, command).inspect_err(|_| {
                if !was_paused && folder.status().is_ok_and(|now| now.state == State::Paused) {
                    output::note(summary::way_back(&folder, true));
                }
            })?;
            format!("Run {name}: {answer}.")
        }
        state => {
            folder.postpone(command)?;
            format!("Run {name} is {state}. This takes effect with `{}`.", folder.command("resume"))
        }
    };
    output::print(printable(&answer)).map(|()| ExitCode::SUCCESS)
}

/// Sends a command to a live run, and waits for what comes of it.
pub fn ask(folder: &Folder, command: Command) -> Result<String> {
    inbox::send(folder, command)?.wait(reassurance())
}

/// Says once, if an answer is long in coming, what it is waiting for.
pub fn reassurance() -> impl FnMut(&Ticket) {
    let mut due = Some(Instant::now() + Duration::from_secs(3));
    move |ticket| {
        if due.take_if(|time| Instant::now() >= *time).is_some() {
            output::note(match ticket.is_taken() {
                true => "The solver is finishing its step.",
                false => "The solver has yet to read the command, which stands if you leave.",
            });
        }
    }
}
