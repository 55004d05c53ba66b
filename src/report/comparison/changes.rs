//! What differs between plans whose shops may differ too.

use std::collections::HashMap;

use super::model::{ScoredPlan, WhatIfComparison};
use crate::shop::{JobId, Placement, Shop, Ticks};

#[derive(Clone, Debug)]
pub struct PlanChanges {
    /// The baseline's operations whose machine or start differs, by their new start.
    pub moved: Vec<MovedOperation>,
    /// Late in the plan, and in the control on time or absent. Jobs of the plan's shop.
    pub newly_late: Vec<JobId>,
    /// On time in the plan, and late in the control.
    pub saved: Vec<JobId>,
    /// How much later than in the control each job is complete; none for a new job.
    pub delays: Vec<Option<Ticks>>,
    /// The plan's objective less the control's.
    pub cost: f64,
    /// The plan's `cost` metric and the control's, if either shop has rates.
    pub money: Option<[f64; 2]>,
    pub late_jobs: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct MovedOperation {
    /// In the baseline and its shop.
    pub from: Placement,
    /// In the plan and its shop.
    pub to: Placement,
    /// How much later it starts, in the plan's ticks.
    pub delay: Ticks,
    pub changes_machine: bool,
}

impl WhatIfComparison {
    /// What `plan` changes: operations against the baseline, and orders against the control.
    pub fn changes(&self, plan: &ScoredPlan) -> PlanChanges {
        PlanChanges::new(&self.baseline, &self.control, plan)
    }
}

impl PlanChanges {
    pub fn new(baseline: &ScoredPlan, control: &ScoredPlan, plan: &ScoredPlan) -> Self {
        let (shop, ends) = (&*plan.shop, plan.schedule.completions(&plan.shop));
        let (same_jobs, ends_before) =
            (same_jobs(shop, &control.shop), control.schedule.completions(&control.shop));
        let is_late = |shop: &Shop, ends: &[Ticks], job: JobId| {
            shop[job].due.is_some_and(|due| ends[job.index()] > due)
        };
        let turned = |late: bool| {
            let was_late = |job: JobId| {
                same_jobs[job.index()]
                    .is_some_and(|same_job| is_late(&control.shop, &ends_before, same_job))
            };
            let has_turned =
                |&job: &JobId| is_late(shop, &ends, job) == late && was_late(job) != late;
            shop.job_ids().filter(has_turned).collect()
        };
        let delay = |(same_job, &end): (&Option<JobId>, &Ticks)| {
            Some(since(&control.shop, ends_before[(*same_job)?.index()], shop, end))
        };
        Self {
            moved: moves(baseline, plan),
            newly_late: turned(true),
            saved: turned(false),
            delays: same_jobs.iter().zip(&ends).map(delay).collect(),
            late_jobs: shop.job_ids().filter(|&job| is_late(shop, &ends, job)).count(),
            cost: plan.objective - control.objective,
            money: (plan.has_rates() || control.has_rates())
                .then(|| [plan.money(), control.money()]),
        }
    }
}

/// For each job of `shop`, the job of the same name in `other`.
pub fn same_jobs(shop: &Shop, other: &Shop) -> Vec<Option<JobId>> {
    let named: HashMap<_, _> = other.job_ids().map(|job| (&other[job].name, job)).collect();
    shop.jobs.iter().map(|job| named.get(&job.name).copied()).collect()
}

fn moves(baseline: &ScoredPlan, plan: &ScoredPlan) -> Vec<MovedOperation> {
    let (old, new) = (&*baseline.shop, &*plan.shop);
    let same_jobs = same_jobs(new, old);
    let mut planned = baseline.schedule.placements.clone();
    planned.sort_unstable_by_key(|placement| placement.operation);
    let as_move = |&to: &Placement| {
        let same_job = same_jobs[new[to.operation].job.index()]?;
        let from = planned[old.numbered(same_job, &new.number(to.operation))?.index()];
        // Work that has begun has not moved while it is where it was recorded, or resumes there.
        let operation = &new[to.operation];
        let has_begun = operation.actual.is_some() || since(old, from.start, new, new.now) > 0;
        if has_begun && operation.planned.is_some() && !operation.is_moved(to.machine, to.start) {
            return None;
        }
        let delay = since(old, from.start, new, to.start);
        let changes_machine = old[from.machine].name != new[to.machine].name;
        (delay != 0 || changes_machine).then_some(MovedOperation {
            from,
            to,
            delay,
            changes_machine,
        })
    };
    let mut moves = Vec::from_iter(plan.schedule.placements.iter().filter_map(as_move));
    moves.sort_by_key(|moved| moved.to.start);
    moves
}

/// From `then` in the shop `old` to `time` in `new`, in whole ticks of `new`; 0 only if none.
fn since(old: &Shop, then: Ticks, new: &Shop, time: Ticks) -> Ticks {
    let [per_old, per_new] = [old, new].map(|shop| i128::from(shop.clock.ticks_per_unit));
    let exact = i128::from(time) * per_old - i128::from(then) * per_new;
    (exact.signum() * ((exact.abs() + per_old - 1) / per_old)) as Ticks
}
