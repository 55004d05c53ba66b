//! The shop that a what-if or a replan is about, with what has happened in it.

use std::collections::HashSet;
use std::sync::Arc;

use super::edited_shop::EditedShop;
use crate::error::Result;
use crate::formats::{BegunJob, PlanPinsAndProgress, PlannedPin};
use crate::shop::{OperationId, ReportedProgress, Schedule, Shop};

#[derive(Clone)]
pub struct WhatIfInput {
    pub shop: Arc<Shop>,
    /// All actual progress, if any is known. Otherwise the floor is taken to follow the plan.
    pub progress: Option<Arc<[ReportedProgress]>>,
    /// The time that the user has given, in the shop's unit.
    pub now: Option<f64>,
    pub records: Arc<PlanPinsAndProgress>,
}

impl WhatIfInput {
    /// A shop of which nothing more is known.
    pub fn of(shop: impl Into<Arc<Shop>>) -> Self {
        Self { shop: shop.into(), progress: None, now: None, records: Arc::default() }
    }

    /// The time that was given, else the latest in the shop, the plan's records or the progress.
    pub fn now(&self) -> f64 {
        let rows = self.progress.iter().flat_map(|table| table.iter());
        let reported = rows.filter_map(ReportedProgress::latest);
        let known = reported.chain(self.records.now);
        self.now.unwrap_or_else(|| known.fold(self.shop.clock.in_units(self.shop.now), f64::max))
    }

    /// The shop at `now`, with its progress and the plan's pins. The plan may lack operations, and
    /// need not be valid.
    pub fn edited(&self, plan: &Schedule, now: f64) -> Result<EditedShop> {
        let Self { shop, progress, records, .. } = self;
        let mut edited = EditedShop::new(shop, plan, now)?;
        let finished = records.finished.iter().map(ReportedProgress::from);
        match progress {
            Some(table) => {
                let reported: HashSet<_> = table.iter().map(|row| row.operation).collect();
                let others = finished.filter(|row| !reported.contains(&row.operation));
                let all = Vec::from_iter(others.chain(table.iter().cloned()));
                edited.report_all(&all, shop)?;
            }
            None => edited.report_from_plan(finished, records)?,
        }
        let is_now_known = progress.is_some() || now > shop.clock.in_units(shop.now);
        for job in &records.begun_jobs {
            if let Some(operation) = same_operation(shop, job.operation, edited.shop()) {
                edited.hold_begun_job(BegunJob { operation, ..*job }, is_now_known)?;
            }
        }
        for pin in &records.pins {
            if let Some(operation) = same_operation(shop, pin.operation, edited.shop()) {
                edited.keep_pin(&PlannedPin { operation, ..pin.clone() })?;
            }
        }
        Ok(edited)
    }
}

/// Progress may reorder a job's operations and cancel jobs, which changes their ids.
fn same_operation(before: &Shop, id: OperationId, after: &Shop) -> Option<OperationId> {
    let name = &before[before[id].job].name;
    after.numbered(after.job_ids().find(|&job| after[job].name == *name)?, &before.number(id))
}
