//! Mistakes that Rhai would find only on reaching them, perhaps hours into a run.
//!
//! A false alarm would keep a sound script from running, so whatever is in doubt passes.

mod calls;
mod data_flow;
mod lost_edits;
mod properties;
mod structure;
mod types;

pub use self::calls::{calls, with_usages};
pub use self::lost_edits::lost_edits;
pub use self::properties::{CheckedScript, properties, unknown_property};
pub use self::structure::{hook_names, layout, near_properties};
