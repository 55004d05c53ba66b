//! Reading a config, compiling its scripts, and checking all that can be checked before a run.

mod budget;
mod compiled;
mod dry_run;
pub mod metrics;
mod objective;
pub mod overrides;
mod params;
mod phase;
mod resolve;
mod scripted;
mod spec;
mod until;

pub use self::budget::{
    ConfigRound, GroupPass, MAX_SEEDS, MigrationTiming, NextBudgetRound, PhaseBudget,
};
pub use self::compiled::{CompiledConfig, ROOT};
pub use self::objective::calm_objective;
pub use self::params::ScriptParameters;
pub use self::phase::{ConfigPhase, PhaseId, ScriptOrPhaseGroup};
pub use self::resolve::{ScheduleScorer, by_hand, check_alone};
pub use self::scripted::{ConfiguredScript, PhaseTrigger};
pub use self::spec::{RunRequest, RunSpec};
