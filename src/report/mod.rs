//! Schedules laid out for people.

mod export;
pub mod figures;
mod gantt;
mod ink;
mod page;

pub use export::Export;
pub use gantt::Gantt;
pub use ink::{Ink, Line, clipped};
pub use page::{headline_metrics, page};
