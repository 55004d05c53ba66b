//! One model of a report, and a writer for each form.

mod html;
mod latex;
mod markdown;
mod model;
mod text;

pub use model::{Document, ReportElement, ReportMedium, first};
