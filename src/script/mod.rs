//! The Rhai engine, what scripts see of a run, and the expressions of configs.
//!
//! Each module uses only those before it: `sources`, `language`, `expression`, `api`, `bindings`,
//! `checks`, `engine`.

mod api;
mod bindings;
mod checks;
mod engine;
mod expression;
mod language;
mod sources;

pub use api::{
    ApiBuilder, ApiEntry, ApiReference, ApiTopic, RunHandle, SavedRunHandle, ScriptHook, Signature,
    SteppedStrategy,
};
pub use bindings::ScheduleView;
pub use engine::{
    BlockSummary, CallResult, MetricScript, ReplSession, SavedState, ScenarioScript, Script,
    ScriptEngine, ScriptState, cut_short,
};
pub use expression::{AllowedNames, ChangeRate, Expression, ExpressionKind, RunVariables};
pub use language::{arguments, is_in_name, names_in, whole_if_possible};
pub use sources::{BuiltInFiles, FileReader, SourceFile, SourceLoader};

// ALIAS: all below
#[allow(unused_imports)]
pub use {
    crate::formats::SourcePlace as Place, AllowedNames as Vocabulary, ApiBuilder as Api,
    ApiEntry as Entry, ApiReference as Reference, ApiTopic as Topic, BuiltInFiles as Shelf,
    ChangeRate as Pace, ExpressionKind as Kind, FileReader as Reader, ReplSession as Session,
    RunHandle as Host, RunVariables as Variables, ScenarioScript as Errand,
    ScriptEngine as Runtime, ScriptHook as Hook, Signature as Usage, SourceFile as Document,
    SourceLoader as Library, SteppedStrategy as Strategy,
};
#[allow(unused_imports)]
mod handle {
    pub use super::api::{BlockHandle as Handle, SearchBlock as Block};
}
