//! Phases while they run.

mod island;
mod islands;
mod running;
mod script;
mod sequence;

use self::islands::Islands;
use self::running::PhaseKindState;
pub use self::running::{CallBudget, RunningPhase, add_seeds};
use self::script::ScriptPhase;
use self::sequence::PhaseSequence;
use super::checkpoint::{SavedPhase, SavedPhaseKindState};
use crate::error::Result;
use crate::pipeline::config::{CompiledConfig, PhaseBudget, ScriptOrPhaseGroup};

/// Starts a phase, or restores it. Its limits are not saved but worked out afresh, so that an edit
/// of its `until` applies at once.
pub fn start_phase(
    config: &CompiledConfig,
    budget: PhaseBudget,
    saved: Option<&SavedPhase>,
) -> Result<RunningPhase> {
    let work: Box<dyn PhaseKindState> = match saved.map(|saved| &saved.work) {
        Some(SavedPhaseKindState::Script(saved)) => {
            Box::new(ScriptPhase::restore(config, budget, saved)?)
        }
        Some(SavedPhaseKindState::Group(saved)) => {
            Box::new(PhaseSequence::restore(config, budget, saved, start_phase)?)
        }
        Some(SavedPhaseKindState::Islands(saved)) => {
            Box::new(Islands::new(config, budget, Some(saved), start_phase)?)
        }
        None => match config.phases[budget.phase].body {
            ScriptOrPhaseGroup::Script(_) => Box::new(ScriptPhase::new(config, budget)),
            ScriptOrPhaseGroup::Sequence { .. } => {
                Box::new(PhaseSequence::new(config, budget, 0, budget.began, start_phase)?)
            }
            ScriptOrPhaseGroup::Islands(_) => {
                Box::new(Islands::new(config, budget, None, start_phase)?)
            }
        },
    };
    Ok(RunningPhase::new(config, budget, work, saved))
}
