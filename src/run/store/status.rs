//! `status.json`: how far the run has come, and a heartbeat.

use std::fmt;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::history::HistorySample;
use crate::error::{Error, SourceExcerpt};
use crate::pipeline::{Checkpoint, EndReason, RunProgress, named};
use crate::report::Table;
use crate::report::figures::duration;
use crate::script::script_profile;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunStatus {
    pub state: SolverState,
    /// Why a finished run finished.
    pub reason: Option<FinishReason>,
    /// Why the run failed, or which broken edit has paused it.
    pub failure: Option<StoredError>,
    /// Why the folder is not up to date, while it is not.
    pub warning: Option<String>,
    /// For display only: no command sends a signal to it.
    pub pid: u32,
    pub host: String,
    /// When this was written, in seconds since 1970.
    pub heartbeat: f64,
    /// The objective of `best.json`, which may lag behind the search.
    pub saved_objective: Option<f64>,
    /// The main metrics of `best.json`.
    #[serde(with = "named")]
    pub metrics: Vec<(String, f64)>,
    /// Labelled rows on its orders, days and money, if the shop has dates.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub overview: Vec<[String; 2]>,
    /// The points of its front, each as the values of the run's Pareto metrics.
    pub front: Vec<Vec<f64>>,
    /// The latest checkpoint on the disk.
    pub checkpoint: Option<RunEffort>,
    #[serde(flatten)]
    pub progress: RunProgress,
}

/// How much time, and how many iterations and evaluations, a run had used at some moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunEffort {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
}

impl RunEffort {
    pub fn of(&Checkpoint { seconds, iterations, evaluations, .. }: &Checkpoint) -> Self {
        Self { seconds, iterations, evaluations }
    }

    pub fn covers(&self, sample: &HistorySample) -> bool {
        sample.seconds <= self.seconds && sample.evaluations <= self.evaluations
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SolverState {
    #[default]
    Running,
    Paused,
    Stopped,
    Finished,
    Failed,
    /// The solver was killed or crashed. Only a reader sets this state.
    Dead,
    /// The solver is on another host, and has stopped reporting. Only a reader sets this state.
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FinishReason {
    Optimal,
    Target,
    Limit,
}

impl RunStatus {
    /// The status of a run that this process is about to solve.
    pub fn starting() -> Self {
        Self::default().taken_over()
    }

    /// The same figures, for a run that this process is about to resume.
    pub fn taken_over(self) -> Self {
        let (pid, host, heartbeat) = (std::process::id(), this_host(), unix_time());
        let (state, reason, failure, warning) = (SolverState::Running, None, None, None);
        Self { state, reason, failure, warning, pid, host, heartbeat, ..self }
    }

    /// Whether its solver is, or was, on this host.
    pub fn is_local(&self) -> bool {
        self.host == this_host()
    }

    /// Sets the counters back to a checkpoint's, or to zero.
    pub fn rewind(&mut self, checkpoint: Option<RunEffort>) {
        let RunEffort { seconds, iterations, evaluations } = checkpoint.unwrap_or_default();
        self.progress = RunProgress { seconds, iterations, evaluations, ..self.progress.clone() };
        self.checkpoint = checkpoint;
    }

    /// Where the time of the scripts has gone, by function.
    pub fn profile(&self) -> Table {
        let functions = &self.progress.functions;
        let total: f64 = functions.iter().map(|it| it.seconds).sum();
        let table =
            Table::default().words(["Functions", "script", "code"]).figures(["time", "share"]);
        let mut table = table.drop_order([0, 1, 2, 3, 0]);
        for it in functions {
            let script = it.script.rsplit('/').next().unwrap_or_default();
            let code = if it.is_compiled { "compiled" } else { "interpreted" };
            let share = format!("{:.0}%", 100.0 * it.seconds / total);
            table.push([&it.function, script, code, &duration(it.seconds), &share]);
        }
        table
    }

    /// Takes the pipeline's latest progress, without the infinities that JSON cannot hold.
    pub fn advance(&mut self, mut progress: RunProgress) {
        progress.functions = script_profile();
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

    pub fn end(&mut self, ending: &EndReason) {
        self.failure = None;
        (self.state, self.reason) = match ending {
            EndReason::Optimal => (SolverState::Finished, Some(FinishReason::Optimal)),
            EndReason::Target => (SolverState::Finished, Some(FinishReason::Target)),
            EndReason::Spent => (SolverState::Finished, Some(FinishReason::Limit)),
            EndReason::Stopped => (SolverState::Stopped, None),
            EndReason::Failed(error) => {
                self.failure = Some(error.into());
                (SolverState::Failed, None)
            }
        };
    }

    /// What went wrong with the run, if anything did. A paused run may have a broken edit.
    pub fn error(&self) -> Option<Error> {
        let Self { pid, host, .. } = self;
        match self.state {
            SolverState::Dead => Some(
                Error::failure(format!("the solver (process {pid}) died before the run had ended"))
                    .help("`swarmshop resume` continues from its last checkpoint"),
            ),
            SolverState::Unreachable => Some(
                Error::failure(format!(
                    "the solver (process {pid} on {host}) has stopped responding"
                ))
                .help(format!(
                    "check it on {host}, or take the run over with `swarmshop resume --force`"
                )),
            ),
            _ => self.failure.as_ref().map(StoredError::error),
        }
    }

    /// The state, with the reason for it unless that is just a limit: `finished: optimal`.
    pub fn verdict(&self) -> String {
        match self.reason {
            Some(FinishReason::Optimal) => format!("{}: optimal", self.state),
            Some(FinishReason::Target) => format!("{}: target met", self.state),
            Some(FinishReason::Limit) | None => self.state.to_string(),
        }
    }
}

impl SolverState {
    /// Whether there is a solver to take commands.
    pub fn is_live(self) -> bool {
        matches!(self, Self::Running | Self::Paused)
    }

    /// Whether the solver is known to be gone.
    pub fn has_ended(self) -> bool {
        !self.is_live() && self != Self::Unreachable
    }
}

impl fmt::Display for SolverState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// The wall clock, in seconds since 1970.
pub fn unix_time() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

pub fn this_host() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// An error as a run folder keeps it, for another process to show.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoredError {
    /// One line, which begins with `file:line:column` if there is a place.
    pub cause: String,
    pub help: Option<String>,
    pub place: Option<SourceExcerpt>,
}

impl From<&Error> for StoredError {
    fn from(error: &Error) -> Self {
        let (help, place) = (error.remedy().map(String::from), error.excerpt().cloned());
        Self { cause: error.to_string(), help, place }
    }
}

impl StoredError {
    /// The error again, with its excerpt and its remedy.
    pub fn error(&self) -> Error {
        self.restored(Error::failure)
    }

    /// The same, as an error in the user's input.
    pub fn input_error(&self) -> Error {
        self.restored(Error::input)
    }

    fn restored<'a>(&'a self, kind: fn(&'a str) -> Error) -> Error {
        let placed = self.place.as_ref().and_then(|place| {
            let SourceExcerpt { file, line, column, .. } = place;
            let cause = self.cause.strip_prefix(&format!("{file}:{line}:{column}: "))?;
            Some(kind(cause).at_excerpt(place.clone()))
        });
        self.help.iter().fold(placed.unwrap_or_else(|| kind(&self.cause)), Error::help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::SourceText;

    #[test]
    fn an_error_keeps_its_place_and_remedy_even_far_along_a_line() {
        for indent in [0, 3, 200] {
            let lead = format!("é = 1\n{}", "x".repeat(indent));
            let source = SourceText::new("my.toml", format!("{lead}inerta = 2\n"));
            let error =
                Error::input("unknown").at(&source, lead.len()..lead.len() + 6).help("mend");
            let failure = StoredError::from(&error);
            let place = failure.place.as_ref().unwrap();
            assert_eq!((place.line, &place.text[place.marked.clone()]), (2, "inerta"));
            assert_eq!(StoredError::from(&failure.error()), failure);
        }
    }

    #[test]
    fn a_damaged_place_is_left_out() {
        for (line, marked) in [(usize::MAX, 0..1), (0, 0..1), (1, 0..usize::MAX), (1, 1..2)] {
            let place =
                SourceExcerpt { file: "a".into(), line, column: 1, text: "é ".into(), marked };
            let failure =
                StoredError { cause: format!("a:{line}:1: bad"), help: None, place: Some(place) };
            assert_eq!(failure.error().to_string(), "bad");
        }
    }
}
