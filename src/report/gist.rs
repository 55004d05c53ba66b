//! A shop or a schedule in one line.

use super::Timeline;
use super::figures::{counted, length, moment};
use crate::shop::Shop;

/// `40 jobs, 9 machines, 163 operations`
pub fn sizes(shop: &Shop) -> String {
    let counts = [shop.jobs.len(), shop.machines.len(), shop.operations.len()];
    let sizes = counts.into_iter().zip(["job", "machine", "operation"]);
    Vec::from_iter(sizes.map(|(count, noun)| counted(count, noun))).join(", ")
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
