//! `status.json`: how far the run has come, and a heartbeat.

use std::fmt;

use miette::Diagnostic;
use serde::{Deserialize, Serialize};

use super::manifest::unix_time;
use crate::error::Error;
use crate::pipeline::{Ending, Progress};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub state: State,
    /// Why a finished run finished.
    pub reason: Option<Reason>,
    pub failure: Option<Failure>,
    /// Why the folder is not up to date, while it is not.
    pub warning: Option<String>,
    /// For people only: no process is ever signalled on the strength of it.
    pub pid: u32,
    pub host: String,
    /// When this was written, in seconds since 1970.
    pub heartbeat: f64,
    pub objective: Option<f64>,
    #[serde(flatten)]
    pub progress: Progress,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    #[default]
    Running,
    Stopped,
    Finished,
    Failed,
    /// The solver went without a word. Only a reader can conclude this.
    Dead,
    /// The solver is on another host, and has been silent for long. Only a reader concludes this.
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Optimal,
    Target,
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub cause: String,
    pub help: Option<String>,
}

impl Status {
    /// The status of a run that this process is about to solve.
    pub(super) fn starting() -> Self {
        Self {
            pid: std::process::id(),
            host: this_host(),
            heartbeat: unix_time(),
            ..Self::default()
        }
    }

    /// Takes the pipeline's latest word, less the infinities that JSON cannot hold.
    pub(super) fn advance(&mut self, mut progress: Progress) {
        progress.plots.retain(|(_, value)| value.is_finite());
        progress.current = progress.current.filter(|value| value.is_finite());
        self.objective = progress.best;
        self.progress = progress;
    }

    pub fn end(&mut self, ending: &Ending) {
        (self.state, self.reason) = match ending {
            Ending::Optimal => (State::Finished, Some(Reason::Optimal)),
            Ending::Target => (State::Finished, Some(Reason::Target)),
            Ending::Spent => (State::Finished, Some(Reason::Limit)),
            Ending::Stopped => (State::Stopped, None),
            Ending::Failed(error) => {
                let help = Diagnostic::help(error).map(|help| help.to_string());
                self.failure = Some(Failure { cause: error.to_string(), help });
                (State::Failed, None)
            }
        };
    }

    /// What went wrong with the run, if anything did.
    pub fn error(&self) -> Option<Error> {
        let Self { pid, host, .. } = self;
        match (self.state, &self.failure) {
            (_, Some(Failure { cause, help: Some(help) })) => {
                Some(Error::failure(cause).help(help))
            }
            (_, Some(Failure { cause, help: None })) => Some(Error::failure(cause)),
            (State::Dead, None) => Some(
                Error::failure(format!("the solver (process {pid}) died before the run had ended"))
                    .help("give the run's best.json to --start-from to go on from there"),
            ),
            (State::Unreachable, None) => Some(
                Error::failure(format!("the solver (process {pid} on {host}) has fallen silent"))
                    .help(format!("look at the run from {host}")),
            ),
            _ => None,
        }
    }

    /// The state, with the reason for it where that is news: `finished: optimal`.
    pub fn verdict(&self) -> String {
        match self.reason {
            Some(Reason::Optimal) => format!("{}: optimal", self.state),
            Some(Reason::Target) => format!("{}: target met", self.state),
            Some(Reason::Limit) | None => self.state.to_string(),
        }
    }
}

impl State {
    /// Whether the solver is known to be gone.
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Running | Self::Unreachable)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

pub(super) fn this_host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
