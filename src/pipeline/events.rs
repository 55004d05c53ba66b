//! What a running pipeline tells the world.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::search::{Problem, Solution};
use crate::shop::{Metrics, Schedule};

/// Called on the solver's thread between two steps, so it must not block.
pub trait Observer: Send {
    fn notice(&mut self, event: Event);
}

pub enum Event {
    /// Sent at most every few milliseconds, and whenever a phase begins or the run ends.
    Progress(Progress),
    /// The run has a new best valid schedule.
    Improved(Finding),
    /// A line that a script printed, or a note of the host's.
    Log(String),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// The spent share of the run's budget; none without one.
    pub share: Option<f64>,
    /// The first level of the run's objective, for the best valid schedule so far.
    pub best: Option<f64>,
    /// The same for what the search is looking at now.
    pub current: Option<f64>,
    /// No valid schedule is below this on that level; none if the objective has no known bound.
    pub lower_bound: Option<f64>,
    pub phases: Vec<PhaseProgress>,
    /// The latest value of each `run.plot`.
    pub plots: Vec<(String, f64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PhaseProgress {
    pub name: String,
    pub state: PhaseState,
    /// From 0 to 1.
    pub progress: f64,
    pub iterations: u64,
    pub evaluations: u64,
    pub seconds: f64,
    /// The run's best when the phase ended, or now.
    pub best: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PhaseState {
    Waiting,
    Running,
    Done,
}

/// A best schedule and when it was found. Cheap to clone: the schedule is laid out on demand.
#[derive(Clone)]
pub struct Finding {
    pub objective: f64,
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
