//! A shop or a schedule in a line or a few figures.

use super::figures::{counted, length, moment};
use super::timeline::IndexedSchedule;
use crate::shop::{Metric, Metrics, Shop, ShopFeature, ShopFeatures};

/// `40 jobs, 9 machines, 163 operations`
pub fn sizes(shop: &Shop) -> String {
    each_size(shop).join(", ")
}

pub fn each_size(shop: &Shop) -> Vec<String> {
    let sizes = [
        Some((shop.jobs.len(), "job")),
        Some((shop.machines.len(), "machine")),
        (!shop.resources.is_empty()).then_some((shop.resources.len(), "resource")),
        Some((shop.operations.len(), "operation")),
    ];
    sizes.into_iter().flatten().map(|(count, noun)| counted(count, noun)).collect()
}

/// Who is late, and when all is done.
pub fn verdict(shop: &Shop, timeline: &IndexedSchedule) -> String {
    let end = shop.operation_ids().map(|id| timeline.slot(id).end).max().unwrap_or(0);
    let done = format!("All work is done by {}.", moment(&shop.clock, end));
    let late = timeline.late_jobs(shop);
    let Some(&latest) = late.first() else {
        return if shop.has_due_dates() { format!("No job is late. {done}") } else { done };
    };
    let by = length(&shop.clock, timeline.lateness(shop, latest).unwrap_or(0));
    let (name, all) = (&shop[latest].name, shop.jobs.len());
    match late.len() {
        1 => format!("Only {name} is late, by {by}. {done}"),
        count => format!("{count} of {all} jobs are late, {name} the most, by {by}. {done}"),
    }
}

/// The metrics that say something about this shop, the most telling first.
pub fn headline_metrics(
    shop: &Shop,
    metrics: &Metrics,
) -> impl Iterator<Item = (Metric, f64)> + use<> {
    use Metric::*;
    let features = ShopFeatures::of(shop);
    let has_due_dates = features.has(ShopFeature::DueDates);
    let is_whole_shop = features.format() > 1;
    let has_extra_hours = shop.machines.iter().any(|machine| !machine.calendar.extra().is_empty());
    let weighs_earliness = has_due_dates && features.has(ShopFeature::EarlinessWeights);
    let shown = [
        (Makespan, true),
        (LateJobs, has_due_dates),
        (WeightedTardiness, has_due_dates),
        (Cost, features.has(ShopFeature::Rates)),
        (Risk, has_due_dates && features.has(ShopFeature::Margin)),
        (WeightedEarliness, weighs_earliness),
        (Tardiness, has_due_dates),
        (MaxTardiness, has_due_dates),
        (Overtime, is_whole_shop && has_extra_hours),
        (SetupTime, features.has(ShopFeature::Setups)),
        (LeadTime, is_whole_shop),
        (Earliness, weighs_earliness),
        (TotalWorkload, true),
        (MaxWorkload, true),
        (Flowtime, true),
        (MachineFlowtime, true),
    ];
    let metrics = *metrics;
    shown
        .into_iter()
        .filter(|&(_, is_shown)| is_shown)
        .map(move |(metric, _)| (metric, metrics[metric]))
}
