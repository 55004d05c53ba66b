//! A shop or a schedule in a line or a few figures.

use super::capacity::CapacityLoad;
use super::figures::{brief_moment, counted, hours, length, listed, round_duration};
use super::orders::{OrderTotals, job_noun, whole_money};
use super::timeline::IndexedSchedule;
use crate::shop::{Metric, Metrics, Schedule, Shop, ShopFeature, ShopFeatures};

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
    let done = format!("All work is done by {}.", brief_moment(&shop.clock, end));
    let (late, noun) = (timeline.late_jobs(shop), job_noun(shop));
    let Some(&latest) = late.first() else {
        return if shop.has_due_dates() { format!("No {noun} is late. {done}") } else { done };
    };
    let by = length(&shop.clock, timeline.lateness(shop, latest).unwrap_or(0));
    let (name, all) = (&shop[latest].name, shop.jobs.len());
    match late.len() {
        1 => format!("Only {name} is late, by {by}. {done}"),
        count => format!("{count} of {all} {noun}s are late, {name} the most, by {by}. {done}"),
    }
}

/// A schedule of a dated shop in orders, days and money, each figure with its name.
pub fn order_figures(shop: &Shop, schedule: &Schedule, metrics: &Metrics) -> Vec<[String; 2]> {
    let (clock, totals) = (&shop.clock, OrderTotals::new(shop, schedule));
    let (all, late) = (shop.jobs.len(), totals.late.len());
    let end = schedule.placements.iter().map(|it| it.end).max().unwrap_or(0);
    let overtime = metrics[Metric::Overtime] * clock.ticks_per_unit as f64;
    let has_rates = ShopFeatures::of(shop).has(ShopFeature::Rates);
    let figures = [
        ("orders on time", shop.has_due_dates().then(|| format!("{} of {all}", all - late))),
        ("late in all", (late > 0).then(|| round_duration(totals.seconds_late))),
        ("value of late orders", totals.value.map(whole_money)),
        ("cost of the work", has_rates.then(|| whole_money(metrics[Metric::Cost]))),
        ("overtime", (overtime > 0.0).then(|| hours(clock, overtime))),
        ("all done", Some(brief_moment(clock, end))),
    ];
    figures.into_iter().filter_map(|(name, value)| Some([name.into(), value?])).collect()
}

/// The same for a terminal, in rows with short labels. A shop without dates has none.
pub fn overview(shop: &Shop, schedule: &Schedule) -> Vec<[String; 2]> {
    if shop.clock.start.is_none() {
        return Vec::new();
    }
    let (timeline, totals) =
        (IndexedSchedule::new(shop, schedule), OrderTotals::new(shop, schedule));
    let latest = totals.late.iter().map(|&job| {
        let late = length(&shop.clock, timeline.lateness(shop, job).unwrap_or(0));
        format!("{} ({late})", shop[job].name)
    });
    let latest = Vec::from_iter(latest);
    let has_rates = ShopFeatures::of(shop).has(ShopFeature::Rates);
    let rows = [
        ("orders", shop.has_due_dates().then(|| totals.phrase())),
        ("late", Some(listed(&Vec::from_iter(latest.iter().map(String::as_str)), 3))),
        ("all done", Some(brief_moment(&shop.clock, timeline.extent.end))),
        ("cost", has_rates.then(|| whole_money(timeline.metrics[Metric::Cost]))),
        ("bottleneck", CapacityLoad::new(shop, &timeline, None).bottleneck_phrase()),
    ];
    let rows = rows.into_iter().filter_map(|(label, text)| Some([label.into(), text?]));
    rows.filter(|[_, text]| !text.is_empty()).collect()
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
