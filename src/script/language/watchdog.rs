//! Ends a call that runs past its budget, or that would never return.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::search::Budget;

/// Rhai's operations in one call. In machine code, one stands for many passes through a loop.
pub const MAX_OPERATIONS: u64 = 20_000_000;
/// How long a step may take to wind up after a stop or a deadline.
pub const GRACE: Duration = Duration::from_millis(100);
/// The same when the evaluations are spent; counted, so that such runs repeat.
const GRACE_OPERATIONS: u64 = 10_000;
/// The passes through compiled loops that count as one operation.
const PASSES_FOR_AN_OPERATION: i64 = 64;
/// The operations between two looks at the evaluations.
const LOOK_EVERY: u64 = 32;
const TICK: Duration = Duration::from_millis(10);

/// Says when a few milliseconds have passed, for far less than a reading of the clock costs. One
/// operation of a script may be a long native call, so a count of operations cannot say that.
pub struct CoarseClock {
    ticks: Arc<AtomicU64>,
    seen: Cell<u64>,
}

impl CoarseClock {
    /// All tickers share one thread, which ends with the last of them.
    pub fn new() -> Self {
        static SHARED: Mutex<Weak<AtomicU64>> = Mutex::new(Weak::new());
        let mut shared = SHARED.lock().expect("nothing panics under this lock");
        let ticks = shared.upgrade().unwrap_or_else(|| {
            let ticks = Arc::new(AtomicU64::new(0));
            *shared = Arc::downgrade(&ticks);
            let counted = shared.clone();
            std::thread::spawn(move || {
                while counted.upgrade().map(|it| it.fetch_add(1, Ordering::Relaxed)).is_some() {
                    std::thread::sleep(TICK);
                }
            });
            ticks
        });
        Self { ticks, seen: Cell::new(u64::MAX) }
    }

    pub fn has_ticked(&self) -> bool {
        let now = self.ticks.load(Ordering::Relaxed);
        self.seen.replace(now) != now
    }
}

/// Why a call was ended from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AbortReason {
    /// The phase's budget is spent or the run was stopped, and the call went on.
    OutOfBudget,
    Endless,
}

/// Ends a call that would not end by itself.
#[derive(Default)]
pub struct Watchdog(RefCell<CallCounts>);

#[derive(Default)]
pub struct CallCounts {
    operations: u64,
    interrupted_at: Option<Instant>,
    /// The operation at which the evaluations were found spent.
    exhausted_at: Option<u64>,
    aborted: Option<AbortReason>,
}

impl Watchdog {
    /// Gives the counts of the call that makes this one, if a script is stepping another.
    pub fn begin_call(&self) -> CallCounts {
        self.0.take()
    }

    pub fn end_call(&self, caller: CallCounts) -> Option<AbortReason> {
        self.0.replace(caller).aborted
    }

    /// Ends the call, because a part of it on another thread was ended.
    pub fn abort(&self, reason: AbortReason) {
        self.0.borrow_mut().aborted.get_or_insert(reason);
    }

    /// How long machine code may go on before it counts the next operation. Once the evaluations are
    /// spent, it gets no more work done than the interpreter would.
    pub fn free_passes(&self) -> i64 {
        if self.0.borrow().exhausted_at.is_some() { 0 } else { PASSES_FOR_AN_OPERATION }
    }

    /// Counts one operation, and says whether to end the call. It reads the clock only if that
    /// `has_ticked`.
    pub fn must_abort(&self, budget: &Budget, has_ticked: bool) -> bool {
        let call = &mut *self.0.borrow_mut();
        call.operations += 1;
        if has_ticked
            && budget.interrupt.is_due()
            && call.interrupted_at.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            call.aborted.get_or_insert(AbortReason::OutOfBudget);
        }
        if call.operations.is_multiple_of(LOOK_EVERY) {
            if budget.limit.is_some_and(|limit| budget.spent() >= limit)
                && call.operations - *call.exhausted_at.get_or_insert(call.operations)
                    > GRACE_OPERATIONS
            {
                call.aborted.get_or_insert(AbortReason::OutOfBudget);
            } else if call.operations > MAX_OPERATIONS {
                call.aborted.get_or_insert(AbortReason::Endless);
            }
        }
        call.aborted.is_some()
    }
}

pub fn endless_call() -> Error {
    Error::input(format!("this call has not returned after {MAX_OPERATIONS} operations"))
        .help("`step` is one iteration: return, and it will be called again")
}
