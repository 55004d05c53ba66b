//! The report of one schedule.

use super::{
    EXPLAINED, ROWS, RunNotes, explanation, figure, folded, note, shortened, sizes, strips, verdict,
};
use crate::report::drawing::Drawing;
use crate::report::figures::{counted, length, moment, number, operation, signed_length};
use crate::report::markup::{Element, Markup, cards, html_page, section, tag};
use crate::report::{Cell, Slot, Table, Timeline, Tone, Why, headline_metrics};
use crate::shop::{JobId, MachineId, Metric, OperationId, Schedule, Shop, Ticks};

/// The page of a valid schedule, and of the run that found it if that is known.
pub fn schedule_page(shop: &Shop, schedule: &Schedule, run: Option<&RunNotes>) -> String {
    let timeline = Timeline::new(shop, schedule);
    let report = Report { shop, timeline: &timeline };
    let parts = [
        Some(tag("p").class("verdict").text(verdict(shop, &timeline))),
        Some(report.headlines()),
        Some(report.chart()),
        report.late_jobs(),
        Some(report.jobs()),
        Some(report.machines()),
        run.map(RunNotes::section),
    ];
    let from = shop.clock.date(timeline.extent.start).map(|date| date.strftime(", from %-d %B %Y"));
    let subtitle =
        format!("{}{}", sizes(shop), from.map(|from| from.to_string()).unwrap_or_default());
    html_page(&shop.name, &subtitle, Markup::from_iter(parts.into_iter().flatten()))
}

struct Report<'a> {
    shop: &'a Shop,
    timeline: &'a Timeline,
}

impl Report<'_> {
    /// Lengths of time are written as such, and the rest as the solver counts it.
    fn headlines(&self) -> Element {
        let clock = &self.shop.clock;
        let card = |(metric, value): (Metric, f64)| {
            let value = match metric {
                Metric::LateJobs | Metric::WeightedTardiness => number(value),
                _ => length(clock, (value * clock.ticks_per_unit as f64).round() as Ticks),
            };
            (metric.name().replace('_', " "), value)
        };
        cards(headline_metrics(self.shop, &self.timeline.metrics).take(6).map(card))
    }

    fn chart(&self) -> Element {
        let whole = Drawing::of_machines(self.shop, self.timeline);
        let strips =
            strips(&whole).into_iter().map(|span| figure(&Drawing { span, ..whole.clone() }));
        let enlarged = (strips.len() > 0).then(|| {
            folded(
                tag("span").text(format_args!("Enlarged, in {} parts", strips.len())),
                Markup::from_iter(strips),
            )
        });
        let hint = (self.shop.operations.len() <= Drawing::DETAILED)
            .then(|| note("A job keeps its colour. Point at a bar for its job and times."));
        section("Schedule").child(figure(&whole)).children(hint).children(enlarged)
    }

    fn late_jobs(&self) -> Option<Element> {
        let late = self.timeline.late_jobs(self.shop);
        let shown = &late[..late.len().min(EXPLAINED)];
        let chart = Drawing::of_machines(self.shop, self.timeline).of_jobs(shown);
        let whys = shown.iter().map(|&job| explanation(&Why::new(self.shop, self.timeline, job)));
        (!late.is_empty()).then(|| {
            let section = section("Late jobs, and why").child(figure(&chart)).children(whys);
            section.children(shortened(late.len(), EXPLAINED, "late jobs"))
        })
    }

    fn jobs(&self) -> Element {
        let (shop, timeline, clock) = (self.shop, self.timeline, &self.shop.clock);
        let end = |job: JobId| timeline.slot(shop[job].last()).end;
        let mut jobs = Vec::from_iter(shop.job_ids());
        jobs.sort_by_key(|&job| (std::cmp::Reverse(timeline.lateness(shop, job)), end(job)));
        let dates = ["due", "lateness", "weight"].into_iter().filter(|_| shop.has_due_dates());
        let mut table = Table::default()
            .words(["job"])
            .figures(["released", "starts", "complete"])
            .figures(dates);
        for &id in jobs.iter().take(ROWS) {
            let job = &shop[id];
            let times =
                [Some(job.release), Some(timeline.slot(job.first()).start), Some(end(id)), job.due];
            let times = times.map(|time| time.map(|time| moment(clock, time)).unwrap_or_default());
            let tone = if timeline.is_late(shop, id) { Tone::Bad } else { Tone::Faint };
            let lateness = timeline.lateness(shop, id).map(|late| signed_length(clock, late));
            let weight = number(job.weight as f64 / shop.unit_weight as f64);
            let cells = [job.name.clone()].into_iter().chain(times).map(Cell::from);
            table.push(cells.chain([tone.of(lateness.unwrap_or_default()), weight.into()]));
        }
        let list = tag("div").child(table.html()).children(shortened(jobs.len(), ROWS, "jobs"));
        let is_long = jobs.len() > 40;
        let summary = tag("span").text(counted(jobs.len(), "job"));
        section("Jobs").child(if is_long { folded(summary, list) } else { list })
    }

    fn machines(&self) -> Element {
        let (shop, timeline, clock) = (self.shop, self.timeline, &self.shop.clock);
        let headings = ["operations", "work", "setups", "busy", "free from"];
        let mut table = Table::default().words(["machine"]).figures(headings);
        for machine in shop.machine_ids().take(ROWS) {
            let queue = timeline.queue(machine);
            let sum = |ticks: &dyn Fn(OperationId) -> Ticks| match queue
                .iter()
                .map(|&id| ticks(id))
                .sum()
            {
                0 => String::new(),
                sum => length(clock, sum),
            };
            let busy = timeline.utilisation(shop, machine, timeline.extent).unwrap_or(0.0);
            table.push([
                shop[machine].name.clone(),
                queue.len().to_string(),
                sum(&|id| shop[id].duration_on(machine).unwrap_or(0)),
                sum(&|id| timeline.slot(id).setup),
                format!("{:.0}%", 100.0 * busy),
                queue.last().map(|&id| moment(clock, timeline.slot(id).end)).unwrap_or_default(),
            ]);
        }
        let section = section("Machines").child(table.html());
        let section = section.children(shortened(shop.machines.len(), ROWS, "machines"));
        if shop.operations.len() > Drawing::DETAILED {
            return section
                .child(note("For the dispatch lists, export the schedule as .xlsx or .csv."));
        }
        let busy = shop.machine_ids().filter(|&machine| !timeline.queue(machine).is_empty());
        section
            .child(tag("h3").text("Dispatch lists"))
            .children(busy.map(|machine| self.dispatch_list(machine)))
    }

    fn dispatch_list(&self, machine: MachineId) -> Element {
        let (shop, clock) = (self.shop, &self.shop.clock);
        let has_setups = !shop[machine].setups.rules.is_empty();
        let table = Table::default().words(["operation"]).figures(["start", "end"]);
        let mut table = table.figures(has_setups.then_some("setup from"));
        for &id in self.timeline.queue(machine) {
            let Slot { setup, setup_start, start, end, .. } = *self.timeline.slot(id);
            let setup = if setup > 0 { moment(clock, setup_start) } else { String::new() };
            table.push([operation(shop, id), moment(clock, start), moment(clock, end), setup]);
        }
        folded(tag("span").text(&shop[machine].name), table.html())
    }
}
