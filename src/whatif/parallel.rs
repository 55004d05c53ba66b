//! Work on plain threads. A rayon worker that waits for a solve's pool would begin another solve.

use std::sync::Mutex;
use std::{panic, thread};

/// As much as a main thread has: a config's metrics are scripts, and Rhai recurses.
const STACK_BYTES: usize = 8 << 20;

/// Does `work` on each item, `threads` at a time, and gives the results in order.
pub fn map<T: Send, R: Send>(
    threads: usize,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let items = Vec::from_iter(items);
    let helpers = threads.min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.into_iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let drain = || Vec::from_iter(std::iter::from_fn(next).map(|(at, item)| (at, work(item))));
    let mut done = thread::scope(|scope| {
        // A thread that cannot be started leaves its part to the others.
        let start = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain);
        let helpers = Vec::from_iter((0..helpers).flat_map(start));
        let mut done = drain();
        for helper in helpers {
            done.extend(helper.join().unwrap_or_else(|fault| panic::resume_unwind(fault)));
        }
        done
    });
    done.sort_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, result)| result).collect()
}
