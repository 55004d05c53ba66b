//! The threads that scripts and blocks run on.

use rustix::time::{ClockId, clock_gettime};

use crate::error::{Error, Result};

/// Scripts run on a thread of the pool, and Rhai recurses. Only what is touched costs memory.
const STACK_BYTES: usize = 64 << 20;
pub const MAX_THREADS: usize = 1_024;

pub fn check_threads(threads: usize) -> Result<()> {
    if (1..=MAX_THREADS).contains(&threads) {
        return Ok(());
    }
    Err(Error::input(format!(
        "the number of threads must be from 1 to {MAX_THREADS}, not {threads}"
    )))
}

pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    check_threads(threads)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| Error::failure(format!("cannot start {threads} threads: {error}")))
}

/// The processor time that the threads of the caller's pool have had so far.
pub fn processor_seconds() -> f64 {
    let times = rayon::broadcast(|_| clock_gettime(ClockId::ThreadCPUTime));
    times.iter().map(|time| time.tv_sec as f64 + time.tv_nsec as f64 / 1e9).sum()
}
