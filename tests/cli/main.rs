//! Tests against the real binary. They share one crate, so that they are linked once.

mod bad_shops;
mod cases;
mod convert;
mod generate;
mod support;
mod usage;
mod verify;
