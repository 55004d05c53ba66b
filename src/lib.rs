//! Flexible job shop and hybrid flow shop scheduling.

#[doc(hidden)]
pub mod cli;
mod error;
mod formats;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod library;
mod pipeline;
mod report;
mod run;
mod script;
mod search;
mod shop;
mod solve;
mod study;
mod text;
mod tui;
mod whatif;
mod workbench;

pub use error::Error;
pub use library::Scheduled;
pub use shop::{Schedule, Shop, Violation, verify};
pub use solve::{Options, Solved, solve};
