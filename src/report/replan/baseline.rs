//! What a replan is compared with.

use serde::{Deserialize, Serialize};

use crate::formats::EarlierPlan;
use crate::shop::{Shop, Ticks};

/// All that is known of a replan before its search.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ReplanBaseline {
    pub earlier: EarlierPlan,
    /// Each job's completion if the earlier plan is only delayed; none if that breaks a rule.
    pub delayed: Option<Vec<Ticks>>,
    /// A sentence for each pin that was released.
    pub broken_pins: Vec<String>,
    /// Whether the floor is taken to have followed the plan, since no actuals are known.
    pub is_assumed: bool,
}

impl ReplanBaseline {
    /// Whether it has an entry for each job and each operation of the shop.
    pub fn is_for(&self, shop: &Shop) -> bool {
        let EarlierPlan { starts, jobs, .. } = &self.earlier;
        (starts.len(), jobs.len()) == (shop.operations.len(), shop.jobs.len())
            && self.delayed.as_ref().is_none_or(|ends| ends.len() == jobs.len())
    }
}
