//! The report of one schedule: a page of text, or a page of HTML with much more.

use rayon::prelude::*;

use super::capacity::CapacityLoad;
use super::document::{Document, ReportElement, first};
use super::figures::{counted, length, metric_value};
use super::gantt::TextGantt;
use super::line::{Line, clipped, side_by_side};
use super::orders::{self, job_noun};
use super::run::RunNotes;
use super::sections::{
    MOST_EXPLAINED, MOST_ROWS, chart, explanation, input_account, load, most_explained, oddities,
};
use super::summary::{each_size, headline_metrics, order_figures, overview, verdict};
use super::svg_gantt::SvgGantt;
use super::timeline::IndexedSchedule;
use super::why::WhyLate;
use super::{utilisation, work_lists};
use crate::shop::{JobId, Metric, Schedule, Shop, ShopFeatures, Ticks};

/// The Gantt chart and the metrics of a valid schedule, `width` columns wide.
pub fn page(shop: &Shop, schedule: &Schedule, width: usize) -> Vec<Line> {
    let TextGantt { lanes, axis, legend, .. } = TextGantt::new(shop, schedule, width);
    let chart = [lanes, axis.into(), side_by_side(legend, width)].concat();
    let metrics = headline_metrics(shop, &schedule.metrics(shop));
    let metrics = metrics
        .map(|(metric, value)| [metric.name().into(), metric_value(metric, value)])
        .collect();
    let rows = overview(shop, schedule);
    let blocks = vec![
        ReportElement::TextChart(chart),
        ReportElement::Verdict(
            rows.iter().map(|[label, text]| format!("{label}: {text}")).collect(),
        ),
        ReportElement::KeyFigures(metrics),
    ];
    Document { title: clipped(&shop.name, width), subtitle: each_size(shop), blocks }.lines(width)
}

/// What a page tells besides its schedule.
#[derive(Clone, Debug, Default)]
pub struct PageExtras {
    /// The run that found the schedule.
    pub run: Option<RunNotes>,
    /// How the shop was read: labels, each with its lines of text.
    pub account: Vec<[String; 2]>,
    /// What has changed since the last plan.
    pub changes: Vec<ReportElement>,
    /// How many days the lists hold; all if none.
    pub days: Option<u32>,
}

/// The report of a valid schedule: first for the boss, then for the planner, then for the shop floor.
pub fn html(shop: &Shop, schedule: &Schedule, extras: &PageExtras) -> String {
    let timeline = IndexedSchedule::new(shop, schedule);
    let report = ScheduleReport { shop, timeline: &timeline };
    let answers =
        vec![verdict(shop, &timeline), CapacityLoad::new(shop, &timeline, None).verdict()];
    let (figures, metrics) = match shop.clock.start {
        None => (report.metrics(), None),
        Some(_) => {
            let figures =
                ReportElement::KeyFigures(order_figures(shop, schedule, &timeline.metrics));
            (figures, Some(ReportElement::section("Metrics", [report.metrics()])))
        }
    };
    let sections = [
        // What has changed includes them.
        oddities(shop, MOST_ROWS).filter(|_| extras.changes.is_empty()),
        report.late_jobs(),
        Some(ReportElement::section("Load", load(shop, &timeline))),
        Some(ReportElement::section("Schedule", gantt_chart(shop, &timeline))),
        Some(report.jobs()),
        Some(ReportElement::section(
            "Use over the whole plan",
            utilisation::blocks(shop, &timeline),
        )),
        metrics,
        extras.run.as_ref().map(RunNotes::section),
        input_account(&extras.account),
    ];
    let mut blocks = vec![ReportElement::Verdict(answers), figures];
    blocks.extend(extras.changes.iter().cloned());
    blocks.extend(sections.into_iter().flatten());
    blocks.extend(work_lists::sections(shop, schedule, extras.days));
    let mut subtitle = each_size(shop);
    let start = shop.clock.date(timeline.extent.start.max(shop.now));
    subtitle.extend(start.map(|date| date.strftime("from %-d %B %Y").to_string()));
    Document { title: shop.name.clone(), subtitle, blocks }.html()
}

/// The chart by machine, and its enlarged parts.
fn gantt_chart(shop: &Shop, timeline: &IndexedSchedule) -> Vec<ReportElement> {
    let whole = SvgGantt::of_machines(shop, timeline);
    let mut blocks = Vec::from_iter(chart(whole.clone()));
    let hint = "A job keeps its colour. Point at a bar for its job and times.";
    blocks.extend(whole.is_detailed.then(|| ReportElement::note(hint)));
    // The enlarged parts draw every bar a second time.
    let spans = whole.enlarged_spans();
    if !spans.is_empty() && 2 * shop.operations.len() <= SvgGantt::MOST_DETAILED {
        let charts = spans.iter().flat_map(|&span| chart(SvgGantt { span, ..whole.clone() }));
        blocks.push(ReportElement::folded(format!("Enlarged, in {} parts", spans.len()), charts));
    }
    blocks
}

struct ScheduleReport<'a> {
    shop: &'a Shop,
    timeline: &'a IndexedSchedule,
}

impl ScheduleReport<'_> {
    /// Lengths of time are written as such, and the rest as the solver counts it.
    fn metrics(&self) -> ReportElement {
        let clock = &self.shop.clock;
        let figure = |(metric, value): (Metric, f64)| {
            let value = match metric {
                Metric::LateJobs
                | Metric::WeightedTardiness
                | Metric::WeightedEarliness
                | Metric::Risk
                | Metric::Cost => metric_value(metric, value),
                _ => length(clock, (value * clock.ticks_per_unit as f64).round() as Ticks),
            };
            [metric.name().replace('_', " "), value]
        };
        let most = if ShopFeatures::of(self.shop).format() > 1 { 8 } else { 6 };
        let metrics = headline_metrics(self.shop, &self.timeline.metrics);
        ReportElement::KeyFigures(metrics.take(most).map(figure).collect())
    }

    fn late_jobs(&self) -> Option<ReportElement> {
        let (shop, timeline, noun) = (self.shop, self.timeline, job_noun(self.shop));
        let late = Some(timeline.late_jobs(shop)).filter(|late| !late.is_empty())?;
        let listed = first(&late, MOST_EXPLAINED);
        let mut blocks = vec![ReportElement::Table(orders::table(shop, timeline, listed))];
        blocks.extend(ReportElement::and_more(late.len(), MOST_EXPLAINED, &format!("late {noun}")));
        let why = |&job: &JobId| explanation(&WhyLate::new(shop, timeline, job));
        blocks.par_extend(first(&late, most_explained(shop, 1)).par_iter().map(why));
        blocks.extend(chart(SvgGantt::of_machines(shop, timeline).of_jobs(listed)));
        Some(ReportElement::section(format!("Late {noun}s, and why"), blocks))
    }

    fn jobs(&self) -> ReportElement {
        let (shop, timeline, noun) = (self.shop, self.timeline, job_noun(self.shop));
        let mut jobs = Vec::from_iter(shop.job_ids());
        jobs.sort_by_key(|&job| {
            (std::cmp::Reverse(timeline.lateness(shop, job)), timeline.completion(shop, job))
        });
        let table = ReportElement::Table(orders::table(shop, timeline, first(&jobs, MOST_ROWS)));
        let list = [table].into_iter().chain(ReportElement::and_more(jobs.len(), MOST_ROWS, noun));
        let heading = format!("All {noun}s");
        match jobs.len() {
            ..=100 => ReportElement::section(heading, list),
            count => {
                ReportElement::section(heading, [ReportElement::folded(counted(count, noun), list)])
            }
        }
    }
}
