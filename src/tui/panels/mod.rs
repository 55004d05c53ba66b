//! A file for each panel, with one `render`.

pub mod blocks;
pub mod convergence;
pub mod curves;
pub mod gantt;
pub mod header;
pub mod schedule_figures;
pub mod search_figures;

pub mod log;
pub mod notice;
pub mod operation;
pub mod parameters;
pub mod phase_costs;
pub mod phases;
pub mod run_list;
pub mod scatter;

pub mod trends;
