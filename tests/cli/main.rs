//! Tests against the real binary. They share one crate, so that they are linked once.

mod bad_shops;
mod cases;
mod convert;
mod dashboard;
mod dashboard_bytes;
mod dashboard_steering;
mod editing;
mod forking;
mod full_disk;
mod generate;
mod kills;
mod listing;
mod live;
mod pareto;
mod pipelines;
mod resuming;
mod run;
mod show;
mod ssh;
mod steering;
mod stop;
mod support;
mod terminal;
mod usage;
mod verify;
