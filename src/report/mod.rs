//! Schedules, runs and what-ifs laid out for people, and the parts that any report is made of.

mod axis;
mod comparison;
mod document;
mod export;
pub mod figures;
mod gantt;
mod lane_contents;
mod lanes;
mod line;
mod load;
mod names;
mod replan;
mod run;
mod schedule;
mod sections;
mod summary;
pub mod svg;
mod svg_gantt;
mod table;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod timeline;
mod why;
mod work_lists;

pub use crate::timing::StartTimeCause;
pub use axis::Axis;
pub use comparison::{
    BrokenPin, ScenarioDetail, ScenarioOutcome, ScenarioResult, ScoredPlan, WhatIfComparison,
};
pub use document::{Document, ReportElement, ReportMedium};
pub use export::ResultExport;
pub use gantt::{GanttView, TextGantt};
pub use lanes::{GanttRows, LaneOwner};
pub use line::{Line, TextStyle, clipped, padded, wrapped, wrapping};
pub use replan::{ReplanBaseline, ReplanChanges};
pub use run::{RunNotes, front_table};
pub use schedule::page;
pub use summary::{headline_metrics, sizes};
pub use table::{Cell, Table};
pub use timeline::{IndexedSchedule, Slot};
pub use why::WhyLate;
