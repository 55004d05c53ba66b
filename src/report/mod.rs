//! Schedules laid out for people.

mod export;
pub mod figures;
mod front;
mod gantt;
mod ink;
mod page;

pub use export::Export;
pub use front::front_table;
pub use gantt::Gantt;
pub use ink::{Ink, Line, clipped};
pub use page::{headline_metrics, page};
