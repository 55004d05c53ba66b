//! Tests against the real binary. They share one crate, so that they are linked once.

mod support;
mod usage;
