//! What a replan has changed since the earlier plan: for people, and as JSON.

mod baseline;
mod causes;

use serde_json::{Value, json};

pub use self::baseline::ReplanBaseline;
use self::causes::MoveCauses;
use super::document::{Document, ReportElement};
use super::figures::{
    brief_moment, counted, due, length, listed, operation, routing_number_json, signed_length,
};
use super::line::{Line, TextStyle};
use super::orders::OrderColumns;
use super::sections::{MOST_EXPLAINED, MOST_ROWS, oddities, shortened};
use super::table::{Cell, Table};
use crate::shop::{JobId, OperationId, Placement, Schedule, Shop, Ticks};

/// The most rows of a table in text.
const TEXT_ROWS: usize = 12;

pub struct ReplanChanges<'a> {
    baseline: &'a ReplanBaseline,
    shop: &'a Shop,
    completions: Vec<Ticks>,
    /// By their new starts.
    moves: Vec<Move<'a>>,
}

struct Move<'a> {
    to: Placement,
    old_machine: &'a str,
    old_start: Ticks,
    cause: String,
}

impl<'a> ReplanChanges<'a> {
    /// The earlier plan must be [set](crate::formats::EarlierPlan::set_as_plan_of) as that of the shop.
    pub fn new(baseline: &'a ReplanBaseline, shop: &'a Shop, schedule: &Schedule) -> Self {
        let causes = MoveCauses::new(baseline, shop, schedule);
        let moved = schedule
            .placements
            .iter()
            .filter(|it| shop[it.operation].is_moved(it.machine, it.start));
        let mut moves = Vec::from_iter(moved.filter_map(|&to| {
            let (old_machine, old_start) =
                baseline.earlier.starts[to.operation.index()].as_ref()?;
            Some(Move {
                to,
                old_machine,
                old_start: *old_start,
                cause: causes.of(to, old_machine)?,
            })
        }));
        moves.sort_by_key(|it| it.to.start);
        Self { baseline, shop, completions: schedule.completions(shop), moves }
    }

    fn lateness(&self, job: JobId) -> Ticks {
        self.shop[job].due.map_or(0, |due| self.completions[job.index()] - due)
    }

    /// The jobs that are late or not as given, now and in the earlier plan; the latest first. A new
    /// job was not late.
    fn jobs(&self, is_late: bool, was_late: bool) -> Vec<JobId> {
        let was = |job: JobId| self.baseline.earlier.jobs[job.index()].is_some_and(|it| it.is_late);
        let is_meant = |&job: &JobId| (self.lateness(job) > 0, was(job)) == (is_late, was_late);
        let mut jobs = Vec::from_iter(self.shop.job_ids().filter(is_meant));
        jobs.sort_by_key(|&job| -self.lateness(job));
        jobs
    }

    fn new_jobs(&self) -> Vec<JobId> {
        self.shop
            .job_ids()
            .filter(|job| self.baseline.earlier.jobs[job.index()].is_none())
            .collect()
    }

    fn late_if_delayed(&self) -> Option<Vec<JobId>> {
        let ends = self.baseline.delayed.as_ref()?;
        let is_late = |job: &JobId| self.shop[*job].due.is_some_and(|due| ends[job.index()] > due);
        Some(self.shop.job_ids().filter(is_late).collect())
    }

    fn names(&self, jobs: &[JobId]) -> Vec<&'a str> {
        jobs.iter().map(|&job| self.shop[job].name.as_str()).collect()
    }

    /// The pins that the planner has made, on work that is still to come.
    fn pins(&self) -> impl Iterator<Item = OperationId> {
        self.shop.operation_ids().filter(|&id| {
            let operation = &self.shop[id];
            let is_pinned = operation.pin.machine.is_some() || operation.pin.start.is_some();
            operation.pinned_by_hand && is_pinned && operation.planned.is_some()
        })
    }

    fn broken_pins(&self) -> Vec<String> {
        let gone = self.baseline.earlier.gone_pins.iter().map(|[job, number]| {
            format!("Released {job} operation {number}: it is no longer open")
        });
        self.baseline.broken_pins.iter().cloned().chain(gone).collect()
    }

    /// The value of a result's `changes`, with a line for each move.
    pub fn json(&self) -> String {
        let (shop, names) = (self.shop, |jobs: &[JobId]| json!(self.names(jobs)));
        let of = |id: OperationId| {
            (&shop[shop[id].job].name, shop.place(id), routing_number_json(&shop.number(id)))
        };
        let pins = self.pins().map(of).map(|(job, operation, number)| {
            json!({ "job": job, "operation": operation, "number": number })
        });
        let fields = [
            ("plan", json!(self.baseline.earlier.name)),
            ("now", json!(shop.clock.in_units(shop.now))),
            ("now_at", json!(shop.clock.date_text(shop.now))),
            ("newly_late", names(&self.jobs(true, false))),
            ("saved", names(&self.jobs(false, true))),
            ("still_late", names(&self.jobs(true, true))),
            ("late_if_only_delayed", json!(self.late_if_delayed().map(|jobs| names(&jobs)))),
            ("new", names(&self.new_jobs())),
            ("gone", json!(self.baseline.earlier.gone)),
            ("pins", Value::from_iter(pins)),
            ("broken_pins", json!(self.broken_pins())),
            ("oddities", json!(shop.oddities)),
            ("moved", json!(self.moves.len())),
        ];
        let moves = self.moves.iter().map(|Move { to, old_machine, old_start, cause }| {
            let ((job, operation, number), clock) = (of(to.operation), &shop.clock);
            let entry = json!({
                "job": job, "operation": operation, "number": number,
                "machine": shop[to.machine].name, "old_machine": old_machine,
                "start_at": clock.date_text(to.start), "old_start_at": clock.date_text(*old_start),
                "shift": clock.in_units(to.start - old_start), "cause": cause,
            });
            format!("\n      {entry}")
        });
        let fields =
            String::from_iter(fields.map(|(key, value)| format!("\n    \"{key}\": {value},")));
        format!("{{{fields}\n    \"moves\": [{}\n    ]\n  }}", Vec::from_iter(moves).join(","))
    }

    pub fn text(&self, width: usize) -> Vec<Line> {
        let blocks = vec![ReportElement::Indented(self.blocks(TEXT_ROWS))];
        Document { title: self.title(), subtitle: Vec::new(), blocks }.lines(width)
    }

    /// For a page of HTML.
    pub fn section(&self) -> ReportElement {
        ReportElement::section(self.title(), self.blocks(MOST_ROWS))
    }

    fn title(&self) -> String {
        let now = brief_moment(&self.shop.clock, self.shop.now);
        format!("Changes since {}, from {now}", self.baseline.earlier.name)
    }

    fn blocks(&self, most_rows: usize) -> Vec<ReportElement> {
        let mut blocks = Vec::from_iter(self.sentences().into_iter().map(ReportElement::text));
        let broken = self.broken_pins();
        blocks.extend(broken.iter().map(|it| ReportElement::alert(format!("{it}."))));
        for (table, noun) in [(self.orders_table(), "order"), (self.moves_table(), "move")] {
            blocks.extend(shortened(&table, most_rows, noun).filter(|_| !table.is_empty()));
        }
        blocks.extend(oddities(self.shop, MOST_ROWS));
        blocks
    }

    fn sentences(&self) -> Vec<String> {
        let named = |kind: &str, names: &[&str]| {
            (!names.is_empty()).then(|| format!("{kind}: {}.", listed(names, MOST_EXPLAINED)))
        };
        let [newly_late, saved, still_late] = [(true, false), (false, true), (true, true)]
            .map(|(is_late, was_late)| self.names(&self.jobs(is_late, was_late)));
        let none =
            if still_late.is_empty() { "No order is late." } else { "No order is newly late." };
        let gone = Vec::from_iter(self.baseline.earlier.gone.iter().map(String::as_str));
        let late = newly_late.len() + still_late.len();
        let control = self.late_if_delayed().filter(|jobs| jobs.len() > late).map(|jobs| {
            let count = counted(jobs.len(), "order");
            format!("With the old plan only delayed, and new work last, {count} would be late.")
        });
        let pins = Vec::from_iter(self.pins().map(|id| operation(self.shop, id)));
        let assumed = "No actuals are known, so the plan is taken to have been followed until now.";
        let sentences = [
            named("Newly late", &newly_late).or(self.shop.has_due_dates().then(|| none.into())),
            named("Saved", &saved),
            named("Still late", &still_late),
            named("New", &self.names(&self.new_jobs())),
            named("No longer open", &gone),
            Some(self.moves_sentence()),
            control,
            named("Pinned", &Vec::from_iter(pins.iter().map(String::as_str))),
            self.baseline.is_assumed.then(|| assumed.into()),
        ];
        sentences.into_iter().flatten().collect()
    }

    fn moves_sentence(&self) -> String {
        let planned = self.shop.operations.iter().filter(|it| it.planned.is_some()).count();
        let others = self.moves.iter().filter(|it| it.old_machine != self.shop[it.to.machine].name);
        let machines = match others.count() {
            0 => String::new(),
            count => format!(", {count} to another machine"),
        };
        let planned = counted(planned, "planned operation");
        match self.moves.len() {
            0 => "Nothing moves.".into(),
            1 => format!("1 of {planned} moves{machines}."),
            count => format!("{count} of {planned} move{machines}."),
        }
    }

    fn orders_table(&self) -> Table {
        let mut new_jobs = self.new_jobs();
        new_jobs.retain(|&job| self.lateness(job) <= 0);
        let kinds = [
            (TextStyle::Alert.of("newly late"), self.jobs(true, false)),
            (TextStyle::Good.of("saved"), self.jobs(false, true)),
            (TextStyle::Plain.of("new"), new_jobs),
            (TextStyle::Faint.of("still late"), self.jobs(true, true)),
        ];
        let headings = ["due", "was complete", "is complete", "late by"];
        let (columns, clock) = (OrderColumns::of(self.shop), &self.shop.clock);
        let mut table = columns.add_to(Table::default().words(["order", ""])).figures(headings);
        for (kind, job) in
            kinds.iter().flat_map(|(kind, jobs)| jobs.iter().map(move |&job| (kind, job)))
        {
            let was = self.baseline.earlier.jobs[job.index()].and_then(|it| it.completion);
            let late = Some(self.lateness(job)).filter(|&late| late > 0);
            let order = [Cell::from(&self.shop[job].name), kind.clone()].into_iter();
            table.push(order.chain(columns.cells(&self.shop[job])).chain([
                self.shop[job].due.map(|it| due(clock, it)).unwrap_or_default().into(),
                TextStyle::Faint.of(was.map(|it| brief_moment(clock, it)).unwrap_or_default()),
                brief_moment(clock, self.completions[job.index()]).into(),
                late.map(|late| length(clock, late)).unwrap_or_default().into(),
            ]));
        }
        table
    }

    fn moves_table(&self) -> Table {
        let table = Table::default().words(["operation", "machine"]).figures(["starts", "shift"]);
        let (mut table, clock) = (table.words(["why"]), &self.shop.clock);
        for Move { to, old_machine, old_start, cause } in &self.moves {
            let machine = &self.shop[to.machine].name;
            table.push([
                operation(self.shop, to.operation),
                if machine == old_machine {
                    machine.clone()
                } else {
                    format!("{old_machine} → {machine}")
                },
                brief_moment(clock, to.start),
                signed_length(clock, to.start - old_start),
                cause.clone(),
            ]);
        }
        table
    }
}
