//! `status.json`: how far the run has come, and a heartbeat.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::manifest::unix_time;
use super::{Failure, Sample};
use crate::error::Error;
use crate::pipeline::{Checkpoint, Ending, Progress, named};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub state: State,
    /// Why a finished run finished.
    pub reason: Option<Reason>,
    /// Why the run failed, or which broken edit has paused it.
    pub failure: Option<Failure>,
    /// Why the folder is not up to date, while it is not.
    pub warning: Option<String>,
    /// For people only: no process is ever signalled on the strength of it.
    pub pid: u32,
    pub host: String,
    /// When this was written, in seconds since 1970.
    pub heartbeat: f64,
    /// The objective of `best.json`, which may lag behind the search.
    pub saved_objective: Option<f64>,
    /// The most telling metrics of `best.json`.
    #[serde(with = "named")]
    pub metrics: Vec<(String, f64)>,
    /// The points of its front, each as the values of the run's Pareto metrics.
    pub front: Vec<Vec<f64>>,
    /// The latest checkpoint on the disk.
    pub checkpoint: Option<Mark>,
    #[serde(flatten)]
    pub progress: Progress,
}

/// A moment of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
}

impl Mark {
    pub(super) fn of(&Checkpoint { seconds, iterations, evaluations, .. }: &Checkpoint) -> Self {
        Self { seconds, iterations, evaluations }
    }

    pub(super) fn covers(&self, sample: &Sample) -> bool {
        sample.seconds <= self.seconds && sample.evaluations <= self.evaluations
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    #[default]
    Running,
    Paused,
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

impl Status {
    /// The status of a run that this process is about to solve.
    pub(super) fn starting() -> Self {
        Self::default().taken_over()
    }

    /// The same figures, of a run that this process is about to go on with.
    pub(super) fn taken_over(self) -> Self {
        let (pid, host, heartbeat) = (std::process::id(), this_host(), unix_time());
        let (state, reason, failure, warning) = (State::Running, None, None, None);
        Self { state, reason, failure, warning, pid, host, heartbeat, ..self }
    }

    /// Whether its solver is, or was, on this host.
    pub fn is_local(&self) -> bool {
        self.host == this_host()
    }

    /// Sets the counts back to a checkpoint's, or to nothing.
    pub(super) fn wind_back(&mut self, checkpoint: Option<Mark>) {
        let Mark { seconds, iterations, evaluations } = checkpoint.unwrap_or_default();
        self.progress = Progress { seconds, iterations, evaluations, ..self.progress.clone() };
        self.checkpoint = checkpoint;
    }

    /// Takes the pipeline's latest word, less the infinities that JSON cannot hold.
    pub(super) fn advance(&mut self, mut progress: Progress) {
        let figures = progress.blocks.iter_mut().map(|block| &mut block.figures);
        for values in figures.chain([&mut progress.plots, &mut progress.weights]) {
            values.retain(|(_, value)| value.is_finite());
        }
        for phase in &mut progress.phases {
            let gains = phase.rules.iter_mut().map(|rule| &mut rule.gain).chain([&mut phase.gain]);
            gains.filter(|gain| !gain.is_finite()).for_each(|gain| *gain = 0.0);
        }
        progress.current = progress.current.filter(|value| value.is_finite());
        self.progress = progress;
    }

    pub fn end(&mut self, ending: &Ending) {
        self.failure = None;
        (self.state, self.reason) = match ending {
            Ending::Optimal => (State::Finished, Some(Reason::Optimal)),
            Ending::Target => (State::Finished, Some(Reason::Target)),
            Ending::Spent => (State::Finished, Some(Reason::Limit)),
            Ending::Stopped => (State::Stopped, None),
            Ending::Failed(error) => {
                self.failure = Some(error.into());
                (State::Failed, None)
            }
        };
    }

    /// What went wrong with the run, if anything did. A paused run may have a broken edit.
    pub fn error(&self) -> Option<Error> {
        let Self { pid, host, .. } = self;
        match self.state {
            State::Dead => Some(
                Error::failure(format!("the solver (process {pid}) died before the run had ended"))
                    .help("`swarmshop resume` goes on from its last checkpoint"),
            ),
            State::Unreachable => Some(
                Error::failure(format!("the solver (process {pid} on {host}) has fallen silent"))
                    .help(format!(
                        "look from {host}, or take over with `swarmshop resume --force`"
                    )),
            ),
            _ => self.failure.as_ref().map(Failure::error),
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
    /// Whether there is a solver to take commands.
    pub fn is_live(self) -> bool {
        matches!(self, Self::Running | Self::Paused)
    }

    /// Whether the solver is known to be gone.
    pub fn has_ended(self) -> bool {
        !self.is_live() && self != Self::Unreachable
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

pub fn this_host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}
