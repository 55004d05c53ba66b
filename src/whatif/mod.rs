//! What-if analysis: a script edits copies of a shop, and each is replanned and compared with the
//! unchanged shop, which is called the control.
//!
//! A scenario is an [edited shop](edited_shop::EditedShop). The plan is first pushed through it, which only
//! delays work and needs no search. Then the [solver](solver) searches it within its
//! [budget](budget), and the scenarios [exchange](exchange) the best orders that they have found.

mod bindings;
mod budget;
mod decoding;
mod edited_shop;
mod editor;
mod exchange;
mod input;
mod order;
mod questions;
mod results;
mod scenarios;
mod script;
mod solver;
#[cfg(test)]
mod tests;

pub use bindings::{QuestionKind, ask};
pub use edited_shop::PushedPlan;
pub use editor::{PeriodKind, PlanEditor};
pub use input::WhatIfInput;
pub use questions::Answer;
pub use results::{WhatIfResults, unknown_scenario};
pub use scenarios::CONTROL;
pub use script::WhatIfScript;
pub use solver::{ProgressListener, ScenarioSolver};
