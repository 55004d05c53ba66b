//! A shop or a schedule in a line or a few figures.

use super::figures::{counted, length, moment};
use super::timeline::Timeline;
use crate::shop::{Metric, Metrics, Shop};

/// `40 jobs, 9 machines, 163 operations`
pub fn sizes(shop: &Shop) -> String {
    each_size(shop).join(", ")
}

pub fn each_size(shop: &Shop) -> Vec<String> {
    let counts = [shop.jobs.len(), shop.machines.len(), shop.operations.len()];
    let sizes = counts.into_iter().zip(["job", "machine", "operation"]);
    sizes.map(|(count, noun)| counted(count, noun)).collect()
}

/// Who is late, and when all is done.
pub fn verdict(shop: &Shop, timeline: &Timeline) -> String {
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
    let mut chosen = vec![Makespan];
    if shop.has_due_dates() {
        chosen.extend([LateJobs, WeightedTardiness, Tardiness, MaxTardiness]);
    }
    if shop.machines.iter().any(|machine| !machine.setups.rules.is_empty()) {
        chosen.push(SetupTime);
    }
    chosen.extend([TotalWorkload, MaxWorkload, Flowtime, MachineFlowtime]);
    let metrics = *metrics;
    chosen.into_iter().map(move |metric| (metric, metrics[metric]))
}
