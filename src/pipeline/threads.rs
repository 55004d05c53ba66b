//! The threads that scripts and blocks run on.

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
