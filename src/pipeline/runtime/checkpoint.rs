//! A run between two steps, as plain data. Its field names are stored, and must not change.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::pipeline::config::{ConfigRound, PhaseId, RunSpec};
use crate::pipeline::limits::{Limits, UsedBudget};
use crate::pipeline::progress::PhaseTotals;
use crate::script::{SavedRunHandle, SavedState};
use crate::search::Solution;

#[derive(Clone, Serialize, Deserialize)]
pub struct Checkpoint {
    /// With every change that was made while the run went on.
    pub recipe: RunSpec,
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
    /// Whether it can go on only if it is given more.
    pub is_finished: bool,
    /// When the best schedule was found.
    pub(super) found_at: UsedBudget,
    #[serde(rename = "course")]
    pub(super) state: SavedPipelineState,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedPipelineState {
    pub outline: Vec<String>,
    pub limits: Limits,
    pub round: ConfigRound,
    #[serde(rename = "host")]
    pub run: SavedRunHandle,
    #[serde(rename = "ledger")]
    pub totals: Vec<PhaseTotals>,
    #[serde(rename = "stint")]
    pub running: SavedPhase,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedPhase {
    pub phase: PhaseId,
    pub began: UsedBudget,
    pub stall: u64,
    pub skipped: bool,
    pub work: SavedPhaseKindState,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SavedPhaseKindState {
    Script(Box<SavedScriptPhase>),
    Group(Box<SavedPhaseSequence>),
    Islands(SavedIslands),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedScriptPhase {
    #[serde(rename = "standing")]
    pub progress: ScriptPhaseCounters,
    pub state: SavedState,
    pub strategies: Vec<Self>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ScriptPhaseCounters {
    pub started: bool,
    pub finished: bool,
    pub steps: u64,
    pub stall: u64,
    pub idle_steps: u64,
    /// Under its own objective.
    pub best: Option<Arc<Solution>>,
    /// The `progress`, `iteration` and `stall` at which that objective was last worked out.
    pub aimed_at: Option<(f64, u64, u64)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedPhaseSequence {
    pub passes_done: u64,
    pub pass_began: UsedBudget,
    pub current: SavedPhase,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedIslands {
    pub goal: u64,
    /// Each with whether it is over.
    pub islands: Vec<(SavedIsland, bool)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedIsland {
    pub spent: UsedBudget,
    #[serde(rename = "host")]
    pub run: SavedRunHandle,
    #[serde(rename = "stint")]
    pub running: SavedPhase,
}

impl Checkpoint {
    /// MessagePack with named fields.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        rmp_serde::to_vec_named(self).map_err(|error| Error::failure(error.to_string()))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        rmp_serde::from_slice(bytes).map_err(|error| Error::input(error.to_string()))
    }
}

#[cfg(test)]
impl Checkpoint {
    /// All that it holds but for the clock's readings, which differ from run to run.
    pub(in crate::pipeline) fn fingerprint(&self) -> serde_json::Value {
        fn drop_seconds(value: &mut serde_json::Value) {
            value.as_object_mut().map(|fields| fields.remove("seconds"));
            value
                .as_object_mut()
                .into_iter()
                .flat_map(|fields| fields.values_mut())
                .for_each(drop_seconds);
            value.as_array_mut().into_iter().flatten().for_each(drop_seconds);
        }
        let mut state = serde_json::to_value(&self.state).unwrap();
        drop_seconds(&mut state);
        state
    }
}
