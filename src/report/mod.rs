//! Schedules laid out for people.

mod comparison;
mod critical;
mod drawing;
mod export;
pub mod figures;
mod front;
mod gantt;
mod gist;
mod html;
mod ink;
pub mod markup;
mod names;
mod page;
mod table;
#[cfg(test)]
pub mod testing;
mod timeline;
mod why;

pub use comparison::{BrokenPin, Case, Comparison, Outcome, Plan, Scenario};
pub use critical::Cause;
pub use export::Export;
pub use front::front_table;
pub use gantt::{Gantt, View};
pub use gist::sizes;
pub use html::RunNotes;
pub use ink::{Hue, Ink, Line, clipped, padded, wrapped};
pub use page::{headline_metrics, page};
pub use table::{Cell, Table, Tone};
pub use timeline::{By, Slot, Timeline};
pub use why::Why;
