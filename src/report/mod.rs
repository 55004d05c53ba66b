//! Schedules, runs and what-ifs laid out for people, and the parts that any report is made of.

mod axis;
mod capacity;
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
mod orders;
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
mod utilisation;
mod why;
mod work_lists;

pub use crate::timing::StartTimeCause;
pub use axis::Axis;
pub use capacity::{CapacityLoad, LoadPeriod};
pub use comparison::{
    BrokenPin, PlanChanges, ScenarioDetail, ScenarioOutcome, ScenarioResult, ScoredPlan,
    WhatIfComparison,
};
pub use document::{Document, ReportElement, ReportMedium};
pub use export::ResultExport;
pub use gantt::{GanttView, TextGantt};
pub use lanes::{GanttRows, LaneOwner};
pub use line::{Line, TextStyle, clipped, padded, wrapped, wrapping};
pub use orders::OrderTotals;
pub use replan::{ReplanBaseline, ReplanChanges};
pub use run::{RunNotes, front_table};
pub use schedule::page;
pub use sections::input_account;
pub use summary::{headline_metrics, overview, sizes};
pub use table::{Cell, Table};
pub use timeline::{IndexedSchedule, Slot};
pub use why::WhyLate;
