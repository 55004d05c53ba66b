//! Schedules laid out for people.

mod critical;
mod export;
pub mod figures;
mod front;
mod gantt;
mod ink;
mod names;
mod page;
mod timeline;

pub use critical::Cause;
pub use export::Export;
pub use front::front_table;
pub use gantt::{Gantt, View};
pub use ink::{Ink, Line, clipped, padded};
pub use page::{headline_metrics, page};
pub use timeline::{By, Slot, Timeline};
