//! Ends a script that would fill the machine's memory.
//!
//! Rhai limits each array and string, but not how many there are, and counts a matrix or a block
//! as nothing. So the process is measured instead.

use std::cell::Cell;
use std::fs;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use rhai::{Dynamic, Engine, ImmutableString};

use super::arguments::Fallible;
use super::faults;
use super::runtime::MAX_TEXT_BYTES;
use crate::error::Error;

const VARIABLE: &str = "SWARMSHOP_MEMORY";
/// Where the system does not tell how much there is.
const USUAL_LIMIT: usize = 8 << 30;
const LOOK_EVERY: u64 = 32;
/// A measurement is a system call, and little can be allocated in this time.
const MEASURE_EVERY: Duration = Duration::from_millis(10);

static LIMIT: LazyLock<usize> = LazyLock::new(|| {
    let asked = std::env::var(VARIABLE).ok().and_then(|megabytes| megabytes.parse::<usize>().ok());
    let half = || [installed(), allowed()].into_iter().flatten().min().map(|bytes| bytes / 2);
    asked.map(|megabytes| megabytes.saturating_mul(1 << 20)).or_else(half).unwrap_or(USUAL_LIMIT)
});

fn installed() -> Option<usize> {
    let report = fs::read_to_string("/proc/meminfo").ok()?;
    let kilobytes = report.strip_prefix("MemTotal:")?.split_whitespace().next()?;
    kilobytes.parse::<usize>().ok()?.checked_mul(1 << 10)
}

/// What a container or a cluster's scheduler grants.
fn allowed() -> Option<usize> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let group = groups.lines().find_map(|line| line.strip_prefix("0::/"))?;
    let limits = std::path::Path::new(group).ancestors().filter_map(|group| {
        let file = format!("/sys/fs/cgroup/{}/memory.max", group.display());
        fs::read_to_string(file).ok()?.trim().parse().ok()
    });
    limits.min()
}

#[derive(Default)]
pub struct Gauge {
    operations: Cell<u64>,
    /// When the memory was last found to suffice.
    passed: Cell<Option<Instant>>,
}

impl Gauge {
    /// Counts one operation. It gives the error that ends the script, if that holds too much.
    pub fn tick(&self) -> Option<Dynamic> {
        self.operations.update(|count| count + 1);
        if !self.operations.get().is_multiple_of(LOOK_EVERY)
            || self.passed.get().is_some_and(|passed| passed.elapsed() < MEASURE_EVERY)
        {
            return None;
        }
        if memory_stats::memory_stats().is_none_or(|used| used.physical_mem <= *LIMIT) {
            self.passed.set(Some(Instant::now()));
            return None;
        }
        let error = Error::input(format!("the run holds more than {} MB of memory", *LIMIT >> 20));
        let remedy = format!("keep fewer matrices and blocks, or raise `{VARIABLE}`, in MB");
        Some(Dynamic::from(error.help(remedy)))
    }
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
