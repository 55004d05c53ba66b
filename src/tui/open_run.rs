//! A snapshot of the run that is open, with what is worked out from it before any key needs it.

use std::sync::Arc;

use crate::report::{GanttRows, IndexedSchedule};
use crate::run::{RunFolder, RunSnapshot};

#[derive(Clone)]
pub struct OpenRun {
    pub folder: RunFolder,
    pub snapshot: RunSnapshot,
    /// Of the best schedule.
    pub timeline: Option<Arc<IndexedSchedule>>,
}

impl OpenRun {
    /// The lanes of its chart by machine.
    pub fn lane_count(&self) -> usize {
        let shop = &self.snapshot.shop;
        let lanes =
            self.timeline.as_ref().map(|timeline| timeline.lane_count(shop, GanttRows::Machine));
        lanes.unwrap_or(shop.machines.len() + shop.resources.len())
    }

    /// Indexes the best schedule, unless it is still the one of `before`.
    pub fn new(folder: RunFolder, snapshot: RunSnapshot, before: Option<&Self>) -> Self {
        let timeline = snapshot.best.as_ref().map(|best| {
            let same = before.filter(|before| {
                before.snapshot.best.as_ref().is_some_and(|old| Arc::ptr_eq(old, best))
            });
            let kept = same.and_then(|before| before.timeline.clone());
            kept.unwrap_or_else(|| Arc::new(IndexedSchedule::new(&snapshot.shop, best)))
        });
        Self { folder, snapshot, timeline }
    }

    /// What stands in the place of a schedule while there is none.
    pub fn why_no_schedule(&self) -> &'static str {
        match self.snapshot.status.state.has_ended() {
            true => "The run has found no schedule.",
            false => "Waiting for the first schedule…",
        }
    }
}
