//! The Rhai engine, what scripts see of a run, and the expressions of configs.
//!
//! Each module uses only those before it: `sources`, `language`, `compiler`, `expression`, `api`, `bindings`,
//! `checks`, `engine`.

mod api;
mod bindings;
mod checks;
mod compiler;
mod engine;
mod expression;
mod language;
mod sources;

pub use api::{
    ApiBuilder, ApiEntry, ApiReference, ApiTopic, RunHandle, SavedRunHandle, ScriptHook, Signature,
    SteppedStrategy, set_named,
};
pub use bindings::ScheduleView;
pub use compiler::{CompilerVerdict, FunctionTime, script_profile};
pub use engine::{
    CallResult, MetricScript, ReplSession, SavedState, ScenarioScript, Script, ScriptEngine,
    ScriptState, SearchComponentFigures, cut_short,
};
pub use expression::{AllowedNames, Expression, ExpressionKind, RunVariables, VariableUpdateRate};
pub use language::{arguments, is_in_name, names_in, whole_if_possible};
pub use sources::{BuiltInFiles, FileReader, SourceFile, SourceLoader};
