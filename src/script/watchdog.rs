//! Ends a call that would not end by itself.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use super::Host;

/// Rhai's operations in one call. Native blocks do the heavy work, so a step needs far fewer.
pub const MAX_OPERATIONS: u64 = 20_000_000;
/// How long a step may take to wind up after a stop or a deadline.
const GRACE: Duration = Duration::from_millis(100);
/// The same when the evaluations are spent; counted, so that such runs repeat.
const GRACE_OPERATIONS: u64 = 10_000;
/// The operations between two looks at the evaluations.
const LOOK_EVERY: u64 = 32;
const TICK: Duration = Duration::from_millis(10);

/// Says when a few milliseconds have passed, for far less than a reading of the clock costs. One
/// operation of a script may be a long native call, so a count of operations cannot say that.
pub struct Ticker {
    ticks: Arc<AtomicU64>,
    seen: Cell<u64>,
}

impl Ticker {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The phase is over, and the call is still going.
    Overdue,
    Endless,
}

/// Counts the operations of one call, and remembers why it ended that call.
#[derive(Default)]
pub struct Watchdog {
    operations: Cell<u64>,
    interrupted_at: Cell<Option<Instant>>,
    exhausted_at: Cell<Option<u64>>,
    verdict: Cell<Option<Verdict>>,
}

impl Watchdog {
    /// Gives the counts of the call that makes this one, if a script is stepping another.
    pub fn begin_call(&self) -> Self {
        let caller = Self::default();
        self.swap(&caller);
        caller
    }

    pub fn end_call(&self, caller: Self) -> Option<Verdict> {
        self.swap(&caller);
        caller.verdict()
    }

    fn swap(&self, other: &Self) {
        self.operations.swap(&other.operations);
        self.interrupted_at.swap(&other.interrupted_at);
        self.exhausted_at.swap(&other.exhausted_at);
        self.verdict.swap(&other.verdict);
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict.get()
    }

    /// Counts one operation. The clock is read only if it `has_ticked`.
    pub fn count(&self, host: &Host, has_ticked: bool) -> Option<Verdict> {
        self.operations.update(|count| count + 1);
        if has_ticked && self.verdict().is_none() {
            self.verdict.set(self.check_time(host));
        }
        if self.operations.get().is_multiple_of(LOOK_EVERY) && self.verdict().is_none() {
            self.verdict.set(self.check_counts(host));
        }
        self.verdict()
    }

    fn check_time(&self, host: &Host) -> Option<Verdict> {
        if host.context().budget.interrupt.is_due() {
            self.interrupted_at.update(|since| since.or_else(|| Some(Instant::now())));
        }
        self.interrupted_at.get().filter(|since| since.elapsed() > GRACE).map(|_| Verdict::Overdue)
    }

    fn check_counts(&self, host: &Host) -> Option<Verdict> {
        let (budget, operations) = (&host.context().budget, self.operations.get());
        if budget.limit.is_some_and(|limit| budget.spent() >= limit) {
            self.exhausted_at.update(|since| since.or(Some(operations)));
        }
        if self.exhausted_at.get().is_some_and(|since| operations - since > GRACE_OPERATIONS) {
            return Some(Verdict::Overdue);
        }
        (operations > MAX_OPERATIONS).then_some(Verdict::Endless)
    }
}
