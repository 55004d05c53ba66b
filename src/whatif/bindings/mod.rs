//! The native types and functions of scenario scripts.

mod draws;
mod jobs;
mod machines;
mod outcomes;
mod questions;
mod resources;
mod scenarios;
mod values;

pub use self::questions::{QuestionKind, ask};
use super::scenarios::SharedScenarios;
use crate::script::ApiBuilder;

pub fn register(api: &mut ApiBuilder, scenarios: &SharedScenarios, seed: u64) {
    scenarios::register(api, scenarios);
    machines::register(api);
    resources::register(api);
    jobs::register(api);
    outcomes::register(api, scenarios);
    questions::register(api, scenarios);
    draws::register(api, seed);
}
