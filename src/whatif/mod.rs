//! Scenarios: questions about a plan, asked by a script and answered against a control.
//!
//! A script edits [drafts](draft::Draft) of the shop. Settling a draft pushes the plan through it,
//! which needs no search. A settled draft that is replanned is a [case](case::Case), and all cases
//! [share](sharing) the orders that they find.

mod answers;
mod bindings;
mod case;
mod draft;
mod effort;
mod inquiry;
mod order;
mod parallel;
mod questions;
mod sharing;
mod solver;
#[cfg(test)]
mod tests;

pub use answers::{Answers, CONTROL};
pub use questions::{Questions, Subject};
pub use solver::{Solver, Watcher};
