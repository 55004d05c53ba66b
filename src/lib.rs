//! Flexible job shop and hybrid flow shop scheduling.
//!
//! [`Shop::read`] takes any file that the `swarmshop` command does, and [`solve()`] searches for its
//! best [`Schedule`] with a built-in config or one of your own.
//!
//! ```
//! use swarmshop::{Options, Shop, solve, verify};
//!
//! let shop = Shop::read("instances/machine-shop-small.toml")?;
//! let options = Options::default().objective("weighted_tardiness").evaluations(5_000).seed(1);
//! let schedule = solve(&shop, &options)?.schedule;
//!
//! assert!(verify(&shop, &schedule).is_empty());
//! println!("{} jobs are late", schedule.metric(&shop, "late_jobs")?);
//! for step in schedule.operations(&shop)? {
//!     println!("{}: {} from {} to {}", step.machine, step.job, step.start, step.end);
//! }
//! # Ok::<(), swarmshop::Error>(())
//! ```

mod bounds;
#[doc(hidden)]
pub mod cli;
mod error;
mod formats;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod library;
mod pipeline;
mod progress;
mod report;
mod run;
mod script;
mod search;
mod shop;
mod solve;
mod study;
mod text;
mod timing;
mod tui;
mod whatif;
mod workbench;

pub use error::Error;
pub use library::{Scheduled, ScheduledResources};
pub use shop::{Schedule, Shop, Violation, verify};
pub use solve::{Options, Solved, solve};
