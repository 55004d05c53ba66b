//! The answers of a what-if, as plain data.

use std::sync::Arc;

use crate::report::document::ReportElement;
use crate::report::figures::routing_number_json;
use crate::report::orders::OrderTotals;
use crate::shop::{Metric, Schedule, Shop, ShopFeature, ShopFeatures};

#[derive(Clone, Debug)]
pub struct WhatIfComparison {
    /// The objective's first expression, whose value each [`ScoredPlan`] has.
    pub objective: String,
    /// The plan that the questions are about.
    pub baseline: ScoredPlan,
    /// The unchanged shop, replanned with the same effort. Its shop has the what-if's `now`.
    pub control: ScoredPlan,
    /// The edits of the control, such as actual progress, which hold in every scenario.
    pub premises: Vec<String>,
    pub scenarios: Vec<ScenarioResult>,
    /// How the input was read: labels, each with its lines of text.
    pub account: Vec<[String; 2]>,
    /// Whole sentences on what limits these answers.
    pub warnings: Vec<String>,
    /// What the scenarios come to, such as the cheapest remedy among them.
    pub conclusion: Vec<ReportElement>,
}

/// A valid schedule with the shop that it is of.
///
/// The shops of a comparison share their unit and their time 0. They may differ in all else, even
/// in the length of a tick, so jobs and machines are matched by name.
#[derive(Clone, Debug)]
pub struct ScoredPlan {
    pub shop: Arc<Shop>,
    pub schedule: Schedule,
    pub objective: f64,
    /// How much lower the objective might be after another search of the same shop.
    pub scatter: f64,
}

impl ScoredPlan {
    /// Whether one of the two is worse by more than the luck of its search.
    pub fn differs_clearly_from(&self, other: &Self) -> bool {
        let is_worse = |one: &Self, other: &Self| one.objective - one.scatter > other.objective;
        is_worse(self, other) || is_worse(other, self)
    }

    pub(super) fn has_rates(&self) -> bool {
        ShopFeatures::of(&self.shop).has(ShopFeature::Rates)
    }

    pub(super) fn orders(&self) -> OrderTotals {
        OrderTotals::new(&self.shop, &self.schedule)
    }

    /// What its work costs at the shop's rates.
    pub(super) fn money(&self) -> f64 {
        self.schedule.metrics(&self.shop)[Metric::Cost]
    }
}

#[derive(Clone, Debug)]
pub struct ScenarioResult {
    pub name: String,
    /// What was changed, a phrase for each edit: `Lathe 1 is down from Tue 5 Jan 10:00 for 6h`.
    pub edits: Vec<String>,
    /// The error says why the scenario is impossible.
    pub outcome: Result<ScenarioOutcome, String>,
}

/// Two plans of a scenario's edited shop.
#[derive(Clone, Debug)]
pub struct ScenarioOutcome {
    /// With the baseline's machines and order, only delayed.
    pub pushed: ScoredPlan,
    pub replanned: ScoredPlan,
    pub broken_pins: Vec<BrokenPin>,
}

/// A pin, or begun work, that an edit made impossible and so released.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct BrokenPin {
    pub job: String,
    /// From 1 within its job.
    pub operation: usize,
    /// Its number in the routing.
    #[serde(serialize_with = "serialize_number")]
    pub number: String,
    /// A phrase: `it cannot pause, and Oven goes down while it runs`.
    pub cause: String,
}

impl BrokenPin {
    pub fn sentence(&self) -> String {
        format!("Released {} operation {}: {}", self.job, self.number, self.cause)
    }
}

fn serialize_number<S: serde::Serializer>(number: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&routing_number_json(number), serializer)
}
