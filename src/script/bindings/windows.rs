//! Searching a large shop one window of its schedule at a time.

use std::sync::Arc;

use rhai::Map;

use super::walk::tabu_settings;
use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{OptionMap, ScriptResult};
use crate::search::{self, Solution, SweepSettings};

const OPTIONS: &[&str] =
    &["size", "moves", "parts", "windows", "tolerance", "tenure", "machine_tenure", "thrift"];
const ANY: usize = 1_000_000_000;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Windows",
        "For the makespan of a large [plain](search.md) shop.",
    )
    .function(
        "run.sweep(start: Solution, options: map) -> Solution",
        "Tabu search in windows of `size` (2,000) operations that follow each other in time, with \
         `moves` (3,000) in each. The schedule is cut into `parts` (2), which are searched side by \
         side, and at most `windows` (8) of each part are taken. The makespan does not rise, but \
         for the `tolerance` (0) of each window, a share of the mean duration. `tenure`, \
         `machine_tenure` and `thrift` are as for `tabu`.",
        sweep,
    )
    .options(OPTIONS);
}

fn sweep(run: RunHandle, start: Arc<Solution>, options: Map) -> ScriptResult<Arc<Solution>> {
    let options = OptionMap::new(options, OPTIONS)?;
    if !run.context().problem.is_plain() {
        let cause =
            "`sweep` needs a plain shop, in which work waits only for its job and its machine";
        let remedy = "ask `run.estimable` first; `run.anneal` takes any shop";
        return Err(Error::input(cause).help(remedy).into());
    }
    let sweep = SweepSettings {
        size: options.count("size", 2..=ANY)?.unwrap_or(2_000),
        moves: options.count("moves", 1..=ANY)?.unwrap_or(3_000) as u64,
        parts: options.count("parts", 1..=1_024)?.unwrap_or(2),
        windows: options.count("windows", 1..=ANY)?.unwrap_or(8),
        tolerance: options.number("tolerance", 0.0..=1.0)?.unwrap_or(0.0),
        tabu: tabu_settings(&options)?,
    };
    let swept = search::sweep(&mut run.context(), &start, &sweep);
    run.show_current(swept.measures);
    Ok(swept)
}
