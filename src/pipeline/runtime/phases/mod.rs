//! Phases while they run.

mod island;
mod islands;
mod running;
mod script;
mod sequence;

use self::islands::Islands;
use self::running::PhaseWork;
pub use self::running::{CallBudget, RunningPhase, add_seeds};
use self::script::ScriptPhase;
use self::sequence::PhaseSequence;
use super::checkpoint::{SavedPhase, SavedWork};
use crate::error::Result;
use crate::pipeline::config::{CompiledConfig, PhaseBudget, PhaseKind};

/// Starts a phase, or restores it. Its limits are not saved but worked out afresh, so that an edit
/// of its `until` applies at once.
pub fn start_phase(
    config: &CompiledConfig,
    budget: PhaseBudget,
    saved: Option<&SavedPhase>,
) -> Result<RunningPhase> {
    let work: Box<dyn PhaseWork> = match saved.map(|saved| &saved.work) {
        Some(SavedWork::Script(saved)) => Box::new(ScriptPhase::restore(config, budget, saved)?),
        Some(SavedWork::Group(saved)) => {
            Box::new(PhaseSequence::restore(config, budget, saved, start_phase)?)
        }
        Some(SavedWork::Islands(saved)) => {
            Box::new(Islands::new(config, budget, Some(saved), start_phase)?)
        }
        None => match config.phases[budget.phase].body {
            PhaseKind::Script(_) => Box::new(ScriptPhase::new(config, budget)),
            PhaseKind::Sequence { .. } => {
                Box::new(PhaseSequence::new(config, budget, 0, budget.began, start_phase)?)
            }
            PhaseKind::Islands(_) => Box::new(Islands::new(config, budget, None, start_phase)?),
        },
    };
    Ok(RunningPhase::new(config, budget, work, saved))
}
