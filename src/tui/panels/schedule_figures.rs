//! A schedule in figures: its metrics, its busiest machines and resources, and its latest jobs.

use ratatui::text::{Line, Span};

use crate::report::figures::{metric_value, percent, signed_length};
use crate::report::{IndexedSchedule, LaneOwner, clipped, headline_metrics};
use crate::shop::Shop;
use crate::tui::widgets::{Canvas, labelled, row_of, rows_of};

/// More than any line has room for.
const MOST: usize = 24;

pub fn render(canvas: &mut Canvas, shop: &Shop, timeline: &IndexedSchedule) {
    let (theme, width) = (canvas.theme, canvas.width());
    let entry =
        |name: &str, value: String, style| labelled(&clipped(name, 20), &value, style, theme);
    let heading = |text| Line::from(Span::raw(format!("{text:<7}")));

    let busy = |owner| Some((timeline.utilisation(shop, owner, timeline.extent)?, owner));
    let machines = shop.machine_ids().filter(|&machine| !shop[machine].unlimited);
    let mut loads = Vec::from_iter(machines.map(LaneOwner::Machine).filter_map(busy));
    let mean = loads.iter().map(|(busy, _)| busy).sum::<f64>() / loads.len().max(1) as f64;
    loads.extend(shop.resource_ids().map(LaneOwner::Resource).filter_map(busy));
    loads.sort_by(|one, other| other.0.total_cmp(&one.0));
    let busiest = loads.iter().take(MOST);
    let busiest = busiest.map(|&(busy, of)| entry(of.name(shop), percent(busy), theme.plain));
    let mut lists =
        vec![row_of([heading("busiest")].into_iter().chain(busiest), "   ", theme.plain, width)];

    let jobs = timeline.late_jobs(shop);
    if !jobs.is_empty() {
        let latest = jobs.iter().take(MOST).map(|&job| {
            let late = timeline.lateness(shop, job).unwrap_or(0);
            entry(&shop[job].name, signed_length(&shop.clock, late), theme.bad)
        });
        lists.push(row_of([heading("late")].into_iter().chain(latest), "   ", theme.plain, width));
    }

    canvas.rule("Figures", [entry("utilisation", percent(mean), theme.plain)], "");
    let metrics = headline_metrics(shop, &timeline.metrics);
    let metrics = metrics
        .map(|(metric, value)| entry(metric.name(), metric_value(metric, value), theme.plain));
    let metrics = rows_of(metrics, "   ", theme.plain, width);
    let room = canvas.height().saturating_sub(lists.len());
    metrics.into_iter().take(room).chain(lists).for_each(|line| canvas.line(line));
}
