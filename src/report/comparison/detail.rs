//! One plan of a comparison, indexed so that it can be drawn beside the baseline and explained.

use std::sync::Arc;

use super::changes::{PlanChanges, same_jobs};
use super::model::{ScoredPlan, WhatIfComparison};
use crate::report::timeline::IndexedSchedule;
use crate::report::why::WhyLate;
use crate::shop::{JobId, OperationId, Span, Ticks};

pub struct ScenarioDetail {
    /// The baseline.
    pub before: ComparedPlan,
    pub after: ComparedPlan,
    control: ComparedPlan,
    pub changes: PlanChanges,
    /// The jobs that are late or saved, as [`PlanChanges::orders`] gives them.
    pub orders: Vec<JobId>,
    /// Each job in the control.
    same_jobs: Vec<Option<JobId>>,
}

pub struct ComparedPlan {
    pub plan: ScoredPlan,
    pub timeline: Arc<IndexedSchedule>,
    /// For each operation whether it has moved, or is on this side only.
    pub moved: Arc<[bool]>,
}

impl ComparedPlan {
    fn new(
        plan: &ScoredPlan,
        other: &ScoredPlan,
        moves: impl Iterator<Item = OperationId>,
    ) -> Self {
        let (shop, same_jobs) = (&plan.shop, same_jobs(&plan.shop, &other.shop));
        let mut moved =
            Vec::from_iter(shop.operations.iter().map(|of| same_jobs[of.job.index()].is_none()));
        moves.for_each(|operation| moved[operation.index()] = true);
        let timeline = Arc::new(IndexedSchedule::new(shop, &plan.schedule));
        Self { plan: plan.clone(), timeline, moved: moved.into() }
    }
}

impl ScenarioDetail {
    pub fn new(comparison: &WhatIfComparison, plan: &ScoredPlan) -> Self {
        let (WhatIfComparison { baseline, control, .. }, changes) =
            (comparison, comparison.changes(plan));
        Self {
            before: ComparedPlan::new(
                baseline,
                plan,
                changes.moved.iter().map(|moved| moved.from.operation),
            ),
            after: ComparedPlan::new(
                plan,
                baseline,
                changes.moved.iter().map(|moved| moved.to.operation),
            ),
            control: ComparedPlan::new(control, control, std::iter::empty()),
            orders: changes.orders(plan),
            same_jobs: same_jobs(&plan.shop, &control.shop),
            changes,
        }
    }

    pub fn plan(&self) -> &ScoredPlan {
        &self.after.plan
    }

    /// Why a job is complete when it is, compared with the same job in the control.
    pub fn why(&self, job: JobId) -> WhyLate<'_> {
        let why = WhyLate::new(&self.after.plan.shop, &self.after.timeline, job);
        match self.same_jobs[job.index()] {
            Some(same_job) => {
                why.against(WhyLate::new(&self.control.plan.shop, &self.control.timeline, same_job))
            }
            None => why,
        }
    }

    /// The time of both sides, in the ticks of the side after.
    pub fn extent(&self) -> Span {
        let before = rescaled(self.before.timeline.extent, &self.before, &self.after);
        let after = self.after.timeline.extent;
        Span::new(before.start.min(after.start), before.end.max(after.end))
    }

    /// The part of the extent that can change, from a little before `now`.
    pub fn ahead(&self) -> Span {
        let (Span { start, end }, now) = (self.extent(), self.after.plan.shop.now);
        Span::new(if now < end { start.max(now - (end - now) / 25) } else { start }, end)
    }

    /// A `span` of the side after, in the ticks of each side.
    pub fn spans(&self, span: Span) -> [Span; 2] {
        [rescaled(span, &self.after, &self.before), span]
    }
}

fn rescaled(span: Span, from: &ComparedPlan, to: &ComparedPlan) -> Span {
    let [from, to] = [from, to].map(|side| i128::from(side.plan.shop.clock.ticks_per_unit));
    let [start, end] = [span.start, span.end].map(|time| (i128::from(time) * to / from) as Ticks);
    Span::new(start, end.max(start + 1))
}
