//! Where the process's time goes, by function of a script. A thread looks now and then at which
//! function each other thread is in, so a call costs only two stores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

const INTERVAL: Duration = Duration::from_millis(4);

/// The time in one function and in the native functions that it calls, over all threads.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FunctionTime {
    pub script: String,
    pub function: String,
    pub seconds: f64,
    pub is_compiled: bool,
}

struct Samples {
    /// A function's id is its index plus 1, and 0 stands for none.
    functions: Vec<FunctionTime>,
    threads: Vec<Weak<AtomicUsize>>,
}

fn samples() -> MutexGuard<'static, Samples> {
    static SAMPLES: Mutex<Samples> =
        Mutex::new(Samples { functions: Vec::new(), threads: Vec::new() });
    SAMPLES.lock().expect("nothing panics under this lock")
}

/// The functions that have been seen running, the slowest first.
pub fn script_profile() -> Vec<FunctionTime> {
    let mut seen =
        Vec::from_iter(samples().functions.iter().filter(|it| it.seconds > 0.0).cloned());
    seen.sort_by(|one, other| other.seconds.total_cmp(&one.seconds));
    seen
}

pub fn function_id(script: &str, function: &str) -> usize {
    let functions = &mut samples().functions;
    let known = functions.iter().position(|it| it.script == script && it.function == function);
    1 + known.unwrap_or_else(|| {
        let (script, function) = (script.into(), function.into());
        functions.push(FunctionTime { script, function, seconds: 0.0, is_compiled: false });
        functions.len() - 1
    })
}

pub fn note_compiled(id: usize) {
    samples().functions[id - 1].is_compiled = true;
}

/// The id of the function that this thread is in.
pub fn running_function() -> Arc<AtomicUsize> {
    thread_local!(static RUNNING: Arc<AtomicUsize> = watched());
    RUNNING.with(Arc::clone)
}

fn watched() -> Arc<AtomicUsize> {
    let (running, threads) = (Arc::default(), &mut samples().threads);
    if threads.is_empty() {
        std::thread::spawn(sample_while_threads_last);
    }
    threads.push(Arc::downgrade(&running));
    running
}

fn sample_while_threads_last() {
    loop {
        let before = Instant::now();
        std::thread::sleep(INTERVAL);
        let Samples { functions, threads } = &mut *samples();
        threads.retain(|thread| thread.strong_count() > 0);
        let running = threads.iter().filter_map(Weak::upgrade).map(|it| it.load(Ordering::Relaxed));
        for index in running.filter_map(|id| id.checked_sub(1)) {
            functions[index].seconds += before.elapsed().as_secs_f64();
        }
        if threads.is_empty() {
            return;
        }
    }
}
