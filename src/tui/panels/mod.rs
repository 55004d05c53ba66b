//! A file for each panel, with one `render`.

pub mod blocks;
pub mod chart;
pub mod convergence;
pub mod curves;
pub mod digest;
pub mod figures;
pub mod header;
pub mod key_bar;
pub mod listing;
pub mod log;
pub mod notice;
pub mod operation;
pub mod outline;
pub mod parameters;
pub mod phases;
pub mod scatter;
pub mod tabs;
pub mod trends;
