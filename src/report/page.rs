//! A schedule on one page of text: a title, the Gantt chart and the metrics.

use super::figures::{counted, number};
use super::{Gantt, Ink, Line, clipped};
use crate::shop::{Metric, Metrics, Schedule, Shop};

/// The page for a valid schedule, `width` columns wide.
pub fn page(shop: &Shop, schedule: &Schedule, width: usize) -> Vec<Line> {
    let sizes = [
        counted(shop.jobs.len(), "job"),
        counted(shop.machines.len(), "machine"),
        counted(shop.operations.len(), "operation"),
    ];
    let mut title = vec![Line::of(&clipped(&shop.name, width), Ink::Plain)];
    title.extend(sizes.map(|size| Line::of(&size, Ink::Faint)));

    let metrics = headline_metrics(shop, &schedule.metrics(shop)).map(|(metric, value)| {
        let mut line = Line::of(metric.name(), Ink::Faint);
        line.push(&format!(" {}", number(value)), Ink::Plain);
        line
    });

    let Gantt { lanes, axis, legend, .. } = Gantt::new(shop, schedule, width);
    let mut page = flowed(title, width);
    page.push(Line::default());
    page.extend(lanes);
    page.extend(axis);
    page.extend(flowed(legend, width));
    page.push(Line::default());
    page.extend(flowed(metrics, width));
    page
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

/// The items side by side, on as many lines as they need.
fn flowed(items: impl IntoIterator<Item = Line>, width: usize) -> Vec<Line> {
    const GAP: &str = "   ";
    let mut lines: Vec<Line> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.width() + GAP.len() + item.width() <= width => {
                line.push(GAP, Ink::Plain);
                item.pieces().for_each(|(text, ink)| line.push(text, ink));
            }
            _ => lines.push(item),
        }
    }
    lines
}
