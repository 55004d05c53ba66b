//! Limits on the size of scripts and their data.
//!
//! Rhai limits each array and string, but not how many there are, and it counts a matrix or a block
//! as nothing. So the memory of the whole process is measured too.

use std::sync::LazyLock;

use rhai::{Engine, ImmutableString};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::arguments::ScriptResult;
use crate::error::{Error, Result};

/// Low enough for the 2 MiB stack of an ordinary thread, on which `params` may run.
pub const MAX_CALL_DEPTH: usize = 64;
const MAX_EXPRESSION_DEPTH: usize = 128;
/// Rhai counts an array's items again at each of its method calls, so long ones are slow anyway.
pub const MAX_ITEMS: usize = 250_000;
pub const MAX_TEXT_BYTES: usize = 1 << 20;
const MAX_NAMES: usize = 10_000;

const VARIABLE: &str = "SWARMSHOP_MEMORY";

/// In megabytes: the user's choice, or half of what the machine, container or cluster job has.
static LIMIT: LazyLock<u64> = LazyLock::new(|| {
    let chosen = std::env::var(VARIABLE).ok().and_then(|megabytes| megabytes.parse().ok());
    chosen.or_else(|| Some(available()? / 2 / (1 << 20))).unwrap_or(u64::MAX)
});

fn available() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    let nothing = ProcessRefreshKind::nothing();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let group = system.process(own).and_then(sysinfo::Process::cgroup_limits);
    Some(group.map_or(system.total_memory(), |limits| limits.total_memory)).filter(|&all| all > 0)
}

pub fn check_memory() -> Result<()> {
    let used = memory_stats::memory_stats().map_or(0, |used| used.physical_mem as u64 >> 20);
    if used <= *LIMIT {
        return Ok(());
    }
    Err(Error::input(format!("the run uses more than {} MB of memory", *LIMIT))
        .help(format!("keep fewer matrices and blocks, or raise `{VARIABLE}`, in MB")))
}

pub fn too_large() -> Error {
    Error::input("this value is too large").help(format!(
        "arrays and maps hold up to {MAX_ITEMS} items, and strings {MAX_TEXT_BYTES} bytes"
    ))
}

pub fn register(engine: &mut Engine) {
    bound_replace(engine);
    engine
        .set_max_call_levels(MAX_CALL_DEPTH)
        .set_max_expr_depths(MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_DEPTH)
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_string_size(MAX_TEXT_BYTES)
        .set_max_variables(MAX_NAMES)
        .set_max_functions(MAX_NAMES)
        .set_max_modules(MAX_NAMES);
}

/// Rhai's own `replace` looks at the size afterwards, when a megabyte may have become a terabyte.
fn bound_replace(engine: &mut Engine) {
    fn replace(text: &mut ImmutableString, old: &str, new: &str) -> ScriptResult<()> {
        let count = text.matches(old).count();
        if text.len() - count * old.len() + count * new.len() > MAX_TEXT_BYTES {
            return Err(too_large().into());
        }
        *text = text.replace(old, new).into();
        Ok(())
    }
    engine.register_fn("replace", replace);
    engine.register_fn("replace", |text: &mut ImmutableString, old: char, new: &str| {
        replace(text, &old.to_string(), new)
    });
}
