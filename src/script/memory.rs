//! Ends a script that would fill the machine's memory.
//!
//! Rhai limits each array and string, but not how many there are, and counts a matrix or a block
//! as nothing. So the process is measured instead.

use std::sync::LazyLock;

use rhai::{Engine, ImmutableString};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::arguments::Fallible;
use super::faults;
use super::runtime::MAX_TEXT_BYTES;
use crate::error::{Error, Result};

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

pub fn check() -> Result<()> {
    let used = memory_stats::memory_stats().map_or(0, |used| used.physical_mem as u64 >> 20);
    if used <= *LIMIT {
        return Ok(());
    }
    Err(Error::input(format!("the run holds more than {} MB of memory", *LIMIT))
        .help(format!("keep fewer matrices and blocks, or raise `{VARIABLE}`, in MB")))
}

/// Rhai's own `replace` looks at the size afterwards, when a megabyte may have become a terabyte.
pub fn bound_replace(engine: &mut Engine) {
    fn replace(text: &mut ImmutableString, old: &str, new: &str) -> Fallible<()> {
        let count = text.matches(old).count();
        if text.len() - count * old.len() + count * new.len() > MAX_TEXT_BYTES {
            return Err(faults::too_large().into());
        }
        *text = text.replace(old, new).into();
        Ok(())
    }
    engine.register_fn("replace", replace);
    engine.register_fn("replace", |text: &mut ImmutableString, old: char, new: &str| {
        replace(text, &old.to_string(), new)
    });
}
