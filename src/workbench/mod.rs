//! What helps to write configs and scripts: templates, listings, the reference, editor files.

#[cfg(test)]
pub mod api_page;
pub mod describe;
pub mod editor;
pub mod inspect;
pub mod manual;
pub mod scaffold;

use std::path::Path;

use crate::error::Result;
use crate::formats::open_shop;
use crate::pipeline::{self, RunRequest};
use crate::script::ScriptEngine;
use crate::shop::Shop;

/// The shop that stands in where a config or a script is looked at without one.
pub const SAMPLE: &str = "sample";

fn sample() -> Result<Shop> {
    open_shop(Path::new(SAMPLE), None)
}

/// An engine for looking at scripts and bindings.
pub fn runtime() -> Result<ScriptEngine> {
    Ok(pipeline::by_hand(&RunRequest::default(), &sample()?, &crate::formats::read_source)?.1)
}
