//! The shop that a what-if or a replan is about, with what has happened in it.

use std::sync::Arc;

use super::edited_shop::EditedShop;
use crate::error::Result;
use crate::formats::PlanRecords;
use crate::shop::{ReportedProgress, Schedule, Shop};

#[derive(Clone)]
pub struct WhatIfInput {
    pub shop: Arc<Shop>,
    /// All actual progress, if any is known. Otherwise the floor is taken to follow the plan.
    pub progress: Option<Arc<[ReportedProgress]>>,
    /// The time that the user has given, in the shop's unit.
    pub now: Option<f64>,
    pub records: Arc<PlanRecords>,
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
                let is_new =
                    |row: &ReportedProgress| table.iter().all(|it| it.operation != row.operation);
                let all = Vec::from_iter(finished.filter(is_new).chain(table.iter().cloned()));
                edited.report_all(&all, shop)?;
            }
            None => edited.report_from_plan(finished, records)?,
        }
        edited.hold_begun_jobs(&records.begun_jobs, now > shop.clock.in_units(shop.now))?;
        records.pins.iter().try_for_each(|pin| edited.keep_pin(pin))?;
        Ok(edited)
    }
}
