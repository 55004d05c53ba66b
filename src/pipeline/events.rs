//! What a running pipeline tells the world.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Answer, Checkpoint, named};
use crate::error::Error;
use crate::script::BlockSummary;
use crate::search::{Problem, Solution};
use crate::shop::{Metrics, Schedule};

/// Called on the solver's thread between two steps, so it must not block.
pub trait Observer: Send {
    fn notice(&mut self, event: Event);
}

pub enum Event {
    /// Sent a few dozen times a second at most, with each checkpoint, and when the run ends.
    Progress(Progress),
    /// The run has a new best valid schedule.
    Improved(Finding),
    /// A line that a script printed, or a note of the host's.
    Log(String),
    /// The whole Pareto front, best by the first metric first. Sent when it has changed, at most a
    /// few times a second, and before each checkpoint and the end.
    Front(Vec<Finding>),
    /// Sent by the clock, around each command, and when the run ends on a whole step.
    Checkpoint(Box<Checkpoint>),
    Answered(Answer),
    /// The search waits for an order, with the error that an edit caused if there is one.
    Paused(Option<Error>),
    Resumed,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// The spent share of the run's budget; none without one.
    #[serde(rename = "progress")]
    pub share: Option<f64>,
    /// The first level of the run's objective, for the best valid schedule so far.
    #[serde(rename = "objective")]
    pub best: Option<f64>,
    /// The same for what the search is looking at now.
    pub current: Option<f64>,
    /// No valid schedule is below this on that level; none if the objective has no known bound.
    pub lower_bound: Option<f64>,
    pub phases: Vec<PhaseProgress>,
    /// The latest value of each `run.plot`.
    #[serde(with = "named")]
    pub plots: Vec<(String, f64)>,
    /// The weights of the phase's objective and the parameters that move, as they are now.
    #[serde(with = "named")]
    pub weights: Vec<(String, f64)>,
    /// What the running phase keeps in `this`.
    #[serde(default)]
    pub blocks: Vec<BlockProgress>,
    /// How often any rule has fired in the whole run.
    #[serde(default)]
    pub firings: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BlockProgress {
    /// Where the script keeps it, as in `swarms[2]`, behind the name of its island or strategy.
    pub path: String,
    pub kind: String,
    #[serde(with = "named")]
    pub figures: Vec<(String, f64)>,
}

impl BlockProgress {
    pub(super) fn within(self, holder: &str) -> Self {
        Self { path: format!("{holder}: {}", self.path), ..self }
    }
}

impl From<BlockSummary> for BlockProgress {
    fn from(BlockSummary { path, kind, figures }: BlockSummary) -> Self {
        let finite = figures.into_iter().filter(|(_, value)| value.is_finite());
        Self {
            path,
            kind: kind.into(),
            figures: finite.map(|(name, value)| (name.into(), value)).collect(),
        }
    }
}

/// A row of the pipeline's outline. A group's phases, islands and strategies follow it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PhaseProgress {
    /// How many groups it lies in.
    pub depth: usize,
    pub name: String,
    pub state: PhaseState,
    /// From 0 to 1.
    pub progress: f64,
    pub iterations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// The run's best when the phase ended, or now.
    #[serde(rename = "objective")]
    pub best: Option<f64>,
    /// How far it has lowered the run's best, with its rules and members.
    pub gain: f64,
    pub parameters: Vec<Parameter>,
    pub rules: Vec<RuleProgress>,
}

impl PhaseProgress {
    /// What sets its row off from its group's. A damaged status may claim any depth.
    pub fn indent(&self) -> String {
        "  ".repeat(self.depth.min(32))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RuleProgress {
    pub name: String,
    pub firings: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// How far the run's best fell while it fired, and in the step after.
    pub gain: f64,
    pub parameters: Vec<Parameter>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameter {
    /// What `set` calls it, as in `pso.shake.eta`.
    pub key: String,
    /// As `set` would take it: a value or an expression.
    pub written: String,
    /// What an expression came to at the last call.
    pub value: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PhaseState {
    #[default]
    Waiting,
    Running,
    Done,
}

/// A best schedule and when it was found. Cheap to clone: the schedule is laid out on demand.
#[derive(Clone)]
pub struct Finding {
    pub objective: f64,
    /// The values of the objective's later expressions.
    pub tie_breakers: Vec<f64>,
    pub metrics: Metrics,
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    pub(super) found: Found,
}

#[derive(Clone)]
pub(super) enum Found {
    Searched(Arc<Problem>, Arc<Solution>),
    /// The warm start, exactly as it was given.
    Given(Arc<Schedule>),
}

impl Finding {
    pub fn schedule(&self) -> Schedule {
        match &self.found {
            Found::Searched(problem, solution) => solution.schedule(problem),
            Found::Given(schedule) => Schedule::clone(schedule),
        }
    }
}

pub struct Outcome {
    pub ending: Ending,
    /// None only if the run failed before it had a valid schedule.
    pub best: Option<Finding>,
    pub progress: Progress,
}

#[derive(Clone, Debug)]
pub enum Ending {
    /// The best schedule meets the lower bound.
    Optimal,
    Target,
    /// A limit was reached, or the last phase ended.
    Spent,
    Stopped,
    Failed(Error),
}
