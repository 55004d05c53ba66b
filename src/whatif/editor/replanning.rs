//! Letting the solver replan around the pins, on a thread of its own.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::{PlanEditor, PlanVersion};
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
pub(super) struct BackgroundSearch {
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

impl PlanEditor {
    /// Any other step, or an undo, abandons the search.
    pub fn start_replanning(&mut self) -> Result<()> {
        let (shop, plan, stop) = (Arc::clone(self.shop()), self.schedule(), StopOnDrop::default());
        let (mut request, flag) = (self.request.clone(), Arc::clone(&stop.0));
        if request.limits.is_unbounded() {
            request.limits.time = Some(TimeLimit::After(DEFAULT_TIME));
        }
        let thread = thread::Builder::new().stack_size(STACK_BYTES);
        let thread = thread.spawn(move || replan(shop, plan, &request, flag));
        let thread =
            thread.map_err(|error| Error::failure(format!("cannot start a thread: {error}")))?;
        self.search = Some(BackgroundSearch { thread, stop, began: Instant::now() });
        Ok(())
    }

    /// For how long the solver has been at work, if it is.
    pub fn replanning_time(&self) -> Option<Duration> {
        self.search.as_ref().map(|search| search.began.elapsed())
    }

    /// Has the search end with its best plan so far.
    pub fn stop_replanning(&self) {
        self.search.iter().for_each(|search| search.stop.0.store(true, Ordering::Relaxed));
    }

    /// Once the search has ended, takes its plan as a step and tells whether that is a new one.
    pub fn take_replanned(&mut self) -> Option<Result<bool>> {
        let search = self.search.take_if(|search| search.thread.is_finished())?;
        let found =
            search.thread.join().unwrap_or_else(|_| Err(Error::failure("the solver crashed")));
        Some(found.map(|PushedPlan { shop, schedule, broken_pins }| {
            let description = "The solver has replanned around the pins".into();
            let version = PlanVersion::new(shop, schedule, description, Some(self.version()));
            let is_new = !version.changes.moved.is_empty();
            if is_new {
                self.add(PlanVersion { broken_pins, ..version });
            }
            is_new
        }))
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
