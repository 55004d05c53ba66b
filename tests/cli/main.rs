//! Tests against the real binary. They share one crate, so that they are linked once.

mod bad_shops;
mod cases;
mod convert;
mod dashboard;
mod generate;
mod live;
mod pareto;
mod pipelines;
mod run;
mod show;
mod stop;
mod support;
mod terminal;
mod usage;
mod verify;
