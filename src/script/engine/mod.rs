//! Compiling and running scripts: those of a pipeline, of a what-if, and of the repl.

mod errors;
mod imports;
mod parallel;
mod repl;
mod saved_state;
mod scenario;
mod script;
mod setup;
mod state;

pub use self::repl::ReplSession;
pub use self::saved_state::SavedState;
pub use self::scenario::{ScenarioScript, cut_short};
pub use self::script::{CallResult, MetricScript, Script};
pub use self::setup::ScriptEngine;
pub use self::state::{ScriptState, SearchComponentFigures};
