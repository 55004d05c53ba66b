//! The report of one schedule: a page of text, or a page of HTML with much more.

use super::document::{Document, ReportElement, first};
use super::figures::{
    counted, length, metric_value, moment, number, operation, resource_list, signed_length,
};
use super::gantt::TextGantt;
use super::lanes::LaneOwner;
use super::line::{Line, TextStyle, clipped, side_by_side};
use super::run::RunNotes;
use super::sections::{MOST_EXPLAINED, MOST_ROWS, chart, explanation, input_account};
use super::summary::{each_size, headline_metrics, verdict};
use super::svg_gantt::SvgGantt;
use super::table::{Cell, Table};
use super::timeline::{IndexedSchedule, Slot};
use super::why::WhyLate;
use super::work_lists;
use crate::shop::{JobId, MachineId, Metric, OperationId, Schedule, Shop, ShopFeatures, Ticks};

/// The Gantt chart and the metrics of a valid schedule, `width` columns wide.
pub fn page(shop: &Shop, schedule: &Schedule, width: usize) -> Vec<Line> {
    let TextGantt { lanes, axis, legend, .. } = TextGantt::new(shop, schedule, width);
    let chart = [lanes, axis.into(), side_by_side(legend, width)].concat();
    let metrics = headline_metrics(shop, &schedule.metrics(shop));
    let metrics = metrics
        .map(|(metric, value)| [metric.name().into(), metric_value(metric, value)])
        .collect();
    let blocks = vec![ReportElement::TextChart(chart), ReportElement::KeyFigures(metrics)];
    Document { title: clipped(&shop.name, width), subtitle: each_size(shop), blocks }.lines(width)
}

/// The report of a valid schedule, with the run that found it and how its shop was read.
pub fn html(
    shop: &Shop,
    schedule: &Schedule,
    run: Option<&RunNotes>,
    account: &[[String; 2]],
) -> String {
    let timeline = IndexedSchedule::new(shop, schedule);
    let report = ScheduleReport { shop, timeline: &timeline };
    let blocks = [
        Some(ReportElement::Verdict(vec![verdict(shop, &timeline)])),
        Some(report.key_figures()),
        Some(report.machine_chart()),
        report.late_jobs(),
        Some(report.jobs()),
        Some(report.machines()),
        work_lists::batches(shop, &timeline),
        work_lists::resources(shop, &timeline),
        run.map(RunNotes::section),
        input_account(account),
    ];
    let mut subtitle = each_size(shop);
    let start = shop.clock.date(timeline.extent.start);
    subtitle.extend(start.map(|date| date.strftime("from %-d %B %Y").to_string()));
    Document { title: shop.name.clone(), subtitle, blocks: blocks.into_iter().flatten().collect() }
        .html()
}

struct ScheduleReport<'a> {
    shop: &'a Shop,
    timeline: &'a IndexedSchedule,
}

impl ScheduleReport<'_> {
    /// Lengths of time are written as such, and the rest as the solver counts it.
    fn key_figures(&self) -> ReportElement {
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

    fn machine_chart(&self) -> ReportElement {
        let whole = SvgGantt::of_machines(self.shop, self.timeline);
        let mut blocks = Vec::from_iter(chart(whole.clone()));
        let hint = "A job keeps its colour. Point at a bar for its job and times.";
        blocks.extend(whole.is_detailed.then(|| ReportElement::note(hint)));
        // The enlarged parts draw every bar a second time.
        let spans = whole.enlarged_spans();
        if !spans.is_empty() && 2 * self.shop.operations.len() <= SvgGantt::MOST_DETAILED {
            let charts = spans.iter().flat_map(|&span| chart(SvgGantt { span, ..whole.clone() }));
            blocks
                .push(ReportElement::folded(format!("Enlarged, in {} parts", spans.len()), charts));
        }
        ReportElement::section("Schedule", blocks)
    }

    fn late_jobs(&self) -> Option<ReportElement> {
        let late = self.timeline.late_jobs(self.shop);
        let shown = first(&late, MOST_EXPLAINED);
        (!late.is_empty()).then(|| {
            let chart = chart(SvgGantt::of_machines(self.shop, self.timeline).of_jobs(shown));
            let causes =
                shown.iter().map(|&job| explanation(&WhyLate::new(self.shop, self.timeline, job)));
            let more = ReportElement::and_more(late.len(), MOST_EXPLAINED, "late job");
            ReportElement::section("Late jobs, and why", chart.chain(causes).chain(more))
        })
    }

    fn jobs(&self) -> ReportElement {
        let (shop, timeline, clock) = (self.shop, self.timeline, &self.shop.clock);
        let end = |job: JobId| timeline.slot(shop[job].last()).end;
        let mut jobs = Vec::from_iter(shop.job_ids());
        jobs.sort_by_key(|&job| (std::cmp::Reverse(timeline.lateness(shop, job)), end(job)));
        let has_due_dates = shop.has_due_dates();
        let has_deadlines = shop.jobs.iter().any(|job| job.deadline.is_some());
        let dates = ["due", "lateness", "weight"].into_iter().filter(|_| has_due_dates);
        let mut table = Table::default()
            .words(["job"])
            .figures(["released", "starts", "complete"])
            .figures(dates)
            .figures(has_deadlines.then_some("deadline"));
        for &id in jobs.iter().take(MOST_ROWS) {
            let job = &shop[id];
            let times = [job.release, timeline.slot(job.first()).start, end(id)];
            let times = times.map(|time| moment(clock, time));
            let [due, deadline] = [job.due, job.deadline]
                .map(|time| Cell::from(time.map(|time| moment(clock, time)).unwrap_or_default()));
            let style =
                if timeline.is_late(shop, id) { TextStyle::Alert } else { TextStyle::Faint };
            let lateness = timeline.lateness(shop, id).map(|late| signed_length(clock, late));
            let weight = number(job.weight as f64 / shop.unit_weight as f64);
            let cells = [job.name.clone()].into_iter().chain(times).map(Cell::from);
            let dates = [due, style.of(lateness.unwrap_or_default()), weight.into()];
            let dates = dates.into_iter().filter(|_| has_due_dates);
            table.push(cells.chain(dates).chain([deadline]));
        }
        let list = [ReportElement::Table(table)].into_iter().chain(ReportElement::and_more(
            jobs.len(),
            MOST_ROWS,
            "job",
        ));
        match jobs.len() {
            ..=40 => ReportElement::section("Jobs", list),
            count => {
                ReportElement::section("Jobs", [ReportElement::folded(counted(count, "job"), list)])
            }
        }
    }

    fn machines(&self) -> ReportElement {
        let (shop, timeline, clock) = (self.shop, self.timeline, &self.shop.clock);
        let headings = ["operations", "work", "setups", "busy", "free from"];
        let has_blocking = shop.operations.iter().any(|operation| operation.blocking);
        let table = Table::default().words(["machine"]).figures(headings);
        let mut table = table.figures(has_blocking.then_some("blocked"));
        for machine in shop.machine_ids().take(MOST_ROWS) {
            let queue = timeline.queue(machine);
            // The time of a batch counts once.
            let turns = timeline.turns(machine);
            let sum = |ticks: &dyn Fn(OperationId) -> Ticks| {
                let sum = turns.clone().map(ticks).sum();
                if sum == 0 { String::new() } else { length(clock, sum) }
            };
            let busy = timeline.load_figure(shop, LaneOwner::Machine(machine), timeline.extent);
            let free = turns.clone().map(|id| timeline.machine_free(id)).max();
            table.push([
                shop[machine].name.clone(),
                queue.len().to_string(),
                sum(&|id| timeline.machine_work(id)),
                sum(&|id| timeline.slot(id).setup),
                busy.unwrap_or_else(|| "0%".into()),
                free.map(|free| moment(clock, free)).unwrap_or_default(),
                sum(&|id| timeline.machine_free(id) - timeline.slot(id).end),
            ]);
        }
        let mut blocks = vec![ReportElement::Table(table)];
        blocks.extend(ReportElement::and_more(shop.machines.len(), MOST_ROWS, "machine"));
        let busy = shop.machine_ids().filter(|&machine| !timeline.queue(machine).is_empty());
        blocks.push(match shop.operations.len() {
            ..=SvgGantt::MOST_DETAILED => ReportElement::section(
                "Dispatch lists",
                busy.map(|machine| self.dispatch_list(machine)),
            ),
            _ => {
                ReportElement::note("For the dispatch lists, export the schedule as .xlsx or .csv.")
            }
        });
        ReportElement::section("Machines", blocks)
    }

    fn dispatch_list(&self, machine: MachineId) -> ReportElement {
        let (shop, clock) = (self.shop, &self.shop.clock);
        let has_setups = !shop[machine].setups.rules.is_empty();
        let table = Table::default().words(["operation"]).figures(["start", "end"]);
        let (timeline, queue) = (self.timeline, self.timeline.queue(machine));
        let has_resources = queue.iter().any(|&id| !timeline.allocation(id).resources.is_empty());
        let has_setters = has_setups && !shop[machine].setup_needs.is_empty();
        let mut table = table
            .words(has_resources.then_some("with"))
            .figures(has_setups.then_some("setup from"))
            .words(has_setters.then_some("set up by"));
        for &id in queue {
            let Slot { setup, setup_start, start, end, .. } = *timeline.slot(id);
            let setup = if setup > 0 { moment(clock, setup_start) } else { String::new() };
            let cells = [operation(shop, id), moment(clock, start), moment(clock, end)];
            let resources = has_resources.then(|| timeline.resource_names(shop, id));
            let setters = resource_list(shop, &timeline.allocation(id).setup_resources);
            table.push(cells.into_iter().chain(resources).chain([setup, setters]));
        }
        ReportElement::folded(&shop[machine].name, [ReportElement::Table(table)])
    }
}
