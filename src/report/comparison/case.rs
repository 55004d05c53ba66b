//! One plan of a comparison, indexed so that it can be drawn beside the baseline and explained.

use std::sync::Arc;

use super::changes::{Changes, twins};
use super::model::{Comparison, Plan};
use crate::report::timeline::Timeline;
use crate::report::why::Why;
use crate::shop::{JobId, OperationId, Span, Ticks};

pub struct Case {
    /// The baseline.
    pub before: Side,
    pub after: Side,
    control: Side,
    pub changes: Changes,
    /// The jobs that are late or saved, as [`Changes::orders`] gives them.
    pub orders: Vec<JobId>,
    /// Each job in the control.
    twins: Vec<Option<JobId>>,
}

pub struct Side {
    pub plan: Plan,
    pub timeline: Arc<Timeline>,
    /// For each operation whether it has moved, or is on this side only.
    pub moved: Arc<[bool]>,
}

impl Side {
    fn new(plan: &Plan, other: &Plan, moves: impl Iterator<Item = OperationId>) -> Self {
        let (shop, twins) = (&plan.shop, twins(&plan.shop, &other.shop));
        let mut moved =
            Vec::from_iter(shop.operations.iter().map(|of| twins[of.job.index()].is_none()));
        moves.for_each(|operation| moved[operation.index()] = true);
        let timeline = Arc::new(Timeline::new(shop, &plan.schedule));
        Self { plan: plan.clone(), timeline, moved: moved.into() }
    }
}

impl Case {
    pub fn new(comparison: &Comparison, plan: &Plan) -> Self {
        let (Comparison { baseline, control, .. }, changes) =
            (comparison, comparison.changes(plan));
        Self {
            before: Side::new(
                baseline,
                plan,
                changes.moved.iter().map(|moved| moved.from.operation),
            ),
            after: Side::new(plan, baseline, changes.moved.iter().map(|moved| moved.to.operation)),
            control: Side::new(control, control, std::iter::empty()),
            orders: changes.orders(plan),
            twins: twins(&plan.shop, &control.shop),
            changes,
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.after.plan
    }

    /// Why a job is complete when it is, compared with the same job in the control.
    pub fn why(&self, job: JobId) -> Why<'_> {
        let why = Why::new(&self.after.plan.shop, &self.after.timeline, job);
        match self.twins[job.index()] {
            Some(twin) => {
                why.against(Why::new(&self.control.plan.shop, &self.control.timeline, twin))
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

fn rescaled(span: Span, from: &Side, to: &Side) -> Span {
    let [from, to] = [from, to].map(|side| i128::from(side.plan.shop.clock.ticks_per_unit));
    let [start, end] = [span.start, span.end].map(|time| (i128::from(time) * to / from) as Ticks);
    Span::new(start, end.max(start + 1))
}
