//! The Rhai engine and what scripts see of a run, and the expressions of configs.

mod api;
mod arguments;
mod bindings;
mod borrowed;
mod checks;
mod expression;
mod faults;
mod handle;
mod host;
mod imports;
mod library;
mod natives;
mod numbers;
mod place;
mod program;
mod runtime;
mod saved_state;
mod state;
mod strategy;
mod variables;
mod watchdog;

pub use borrowed::Function;
pub use expression::{Expression, Kind, Vocabulary};
pub use host::{Host, SavedHost};
pub use library::{Document, Library, Reader, Shelf};
pub use numbers::whole_if_possible;
pub use place::Place;
pub use program::{Called, Hook, Script};
pub use runtime::Runtime;
pub use saved_state::SavedState;
pub use state::{Glance, State};
pub use strategy::Strategy;
pub use variables::{Pace, Variables};
