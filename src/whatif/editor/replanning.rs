//! Letting the solver replan around the pins, on a thread of its own.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::pipeline::{RunRequest, TimeLimit};
use crate::shop::{Schedule, Shop};
use crate::whatif::budget::WhatIfSolveStep;
use crate::whatif::edited_shop::PushedPlan;
use crate::whatif::scenarios::ScenarioSet;
use crate::whatif::solver::STACK_BYTES;
use crate::whatif::{ProgressListener, ScenarioSolver, WhatIfInput};

/// Someone is waiting at the screen.
const DEFAULT_TIME: Duration = Duration::from_secs(5);

/// It stops when it is dropped.
pub struct BackgroundSearch {
    thread: JoinHandle<Result<PushedPlan>>,
    stop: StopOnDrop,
    began: Instant,
}

#[derive(Default)]
struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl BackgroundSearch {
    pub(super) fn start(shop: Arc<Shop>, plan: Schedule, mut request: RunRequest) -> Result<Self> {
        if request.limits.is_unbounded() {
            request.limits.time = Some(TimeLimit::After(DEFAULT_TIME));
        }
        let stop = StopOnDrop::default();
        let (flag, thread) = (Arc::clone(&stop.0), thread::Builder::new().stack_size(STACK_BYTES));
        let thread = thread.spawn(move || replan(shop, plan, &request, flag));
        let thread =
            thread.map_err(|error| Error::failure(format!("cannot start a thread: {error}")))?;
        Ok(Self { thread, stop, began: Instant::now() })
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    /// Has it end with its best plan so far.
    pub fn stop(&self) {
        self.stop.0.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    pub(super) fn into_plan(self) -> Result<PushedPlan> {
        self.thread.join().unwrap_or_else(|_| Err(Error::failure("the solver crashed")))
    }
}

fn replan(
    shop: Arc<Shop>,
    plan: Schedule,
    request: &RunRequest,
    stop: Arc<AtomicBool>,
) -> Result<PushedPlan> {
    let solver =
        Rc::new(ScenarioSolver::new(request, &shop, Instant::now(), stop, Arc::new(Unheard))?);
    let mut set = ScenarioSet::new(WhatIfInput::of(shop), plan, Some(Rc::clone(&solver)));
    set.solve(&solver, &[], WhatIfSolveStep::AfterScript)?;
    let control = set.searches.pop();
    let control = control.ok_or_else(|| Error::failure("stopped before the search began"))?;
    Ok(PushedPlan { schedule: control.best, ..control.pushed })
}

struct Unheard;

impl ProgressListener for Unheard {
    fn print(&self, _: &str) {}

    fn begin(&self, _: &str, _: usize) {}

    fn advance(&self) {}
}
