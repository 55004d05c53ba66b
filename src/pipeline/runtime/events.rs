//! What a running pipeline reports, and the commands that it takes.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::checkpoint::Checkpoint;
use crate::error::{Error, Result, SourceText};
use crate::pipeline::limits::Limits;
use crate::pipeline::progress::RunProgress;
use crate::search::{Problem, Solution};
use crate::shop::{Metrics, Schedule};

/// Called on the solver's thread between two steps, so it must not block.
pub trait RunObserver: Send {
    fn notice(&mut self, event: RunEvent);
}

pub enum RunEvent {
    /// Sent a few dozen times a second at most, with each checkpoint, and when the run ends.
    Progress(RunProgress),
    /// The run has a new best valid schedule.
    Improved(FoundSchedule),
    /// The values that the objective fell to during the last step. It comes before `Improved`.
    Descent(Vec<TimedValue>),
    /// What the scripts have recorded so far. Sent whenever the work has grown by a fifth, and at
    /// the end.
    Recorded(Vec<(String, TimedValue)>),
    /// A line that a script printed, or a note from the pipeline.
    Log(String),
    /// The whole Pareto front, best by the first metric first. Sent when it has changed, at most a
    /// few times a second, and before each checkpoint and the end.
    Front(Vec<FoundSchedule>),
    /// Sent by the clock, around each command, and when the run ends on a whole step.
    Checkpoint(Box<Checkpoint>),
    Answered(CommandReply),
    /// The search waits for a command, with the error that an edit caused if there is one.
    Paused(Option<Error>),
    Resumed,
}

/// A value, and the work that had been done when the run came to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TimedValue {
    pub evaluations: u64,
    pub seconds: f64,
    pub value: f64,
}

/// A best schedule, and when its `objective` was first reached.
/// Cheap to clone: the schedule is laid out on demand.
#[derive(Clone)]
pub struct FoundSchedule {
    pub objective: f64,
    /// The values of the objective's later expressions.
    pub tie_breakers: Vec<f64>,
    pub metrics: Metrics,
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    pub(super) found: ScheduleSource,
}

#[derive(Clone)]
pub(super) enum ScheduleSource {
    Searched(Arc<Problem>, Arc<Solution>),
    /// The warm start, exactly as it was given.
    Given(Arc<Schedule>),
}

impl FoundSchedule {
    pub fn schedule(&self) -> Schedule {
        match &self.found {
            ScheduleSource::Searched(problem, solution) => solution.schedule(problem),
            ScheduleSource::Given(schedule) => Schedule::clone(schedule),
        }
    }
}

pub struct SolveOutcome {
    pub ending: EndReason,
    /// None only if the run failed before it had a valid schedule.
    pub best: Option<FoundSchedule>,
    pub progress: RunProgress,
    /// The evaluations that each weighed a whole neighbourhood. This and the processor time count
    /// only for a run that was neither resumed nor edited.
    pub neighbourhoods: u64,
    pub processor_seconds: f64,
}

#[derive(Clone, Debug)]
pub enum EndReason {
    /// The best schedule meets the lower bound.
    Optimal,
    Target,
    /// A limit was reached, or the last phase ended.
    Spent,
    Stopped,
    Failed(Error),
}

/// How a run is resumed, commanded and saved. The default is a fresh run that takes no commands
/// and leaves no checkpoints.
#[derive(Default)]
pub struct RunControl {
    pub origin: Option<ResumePoint>,
    pub orders: Option<Receiver<QueuedCommand>>,
    pub checkpoint_every: Option<Duration>,
    /// Gives the files of the config and the scripts as they are now.
    pub read: Option<Box<ReloadFile>>,
}

pub type ReloadFile = dyn Fn(&Path) -> Result<SourceText> + Send;

/// Where a run goes on from. Under the checkpoint's own spec it goes on exactly. Under other
/// parameters or another seed it keeps its state, and under another config only its solutions.
pub struct ResumePoint {
    pub checkpoint: Checkpoint,
    /// If there are any, the run gets this much from here on in place of what it had left.
    pub more: Limits,
}

/// A command, with the id under which its result is reported.
pub struct QueuedCommand {
    pub id: String,
    pub command: RunCommand,
}

/// Each is carried out between two steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RunCommand {
    Pause,
    /// With the limits of [`ResumePoint::more`].
    Resume(Limits),
    Checkpoint,
    /// Assignments as `--set` takes them; all or none take effect.
    Set(Vec<String>),
    /// Reads the config and the scripts again. A broken edit is rolled back and pauses the run,
    /// and the next sound one carries on.
    Reload,
    /// Applies the running phase's rule of this name once.
    Fire(String),
    /// Ends the running phase.
    Skip,
}

pub struct CommandReply {
    pub id: String,
    pub command: RunCommand,
    pub iteration: u64,
    /// What was done, in a few words.
    pub result: Result<String>,
}
