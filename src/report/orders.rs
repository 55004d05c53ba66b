//! A schedule in orders, days and money, as the planner's boss wants it.

use std::cmp::Reverse;

use super::figures::{brief_moment, due, length, money, number, round_duration};
use super::line::TextStyle;
use super::table::{Cell, Table};
use super::timeline::IndexedSchedule;
use crate::shop::{Job, JobId, Schedule, Shop, Ticks};

/// The late orders of a schedule. Those of two shops can be compared, whatever their ticks.
#[derive(Clone, Debug, Default)]
pub struct OrderTotals {
    /// The latest first.
    pub late: Vec<JobId>,
    /// The sum over them.
    pub seconds_late: f64,
    /// What they are worth, if the shop has order values.
    pub value: Option<f64>,
}

impl OrderTotals {
    pub fn new(shop: &Shop, schedule: &Schedule) -> Self {
        let ends = schedule.completions(shop);
        let lateness = |job: JobId| shop[job].due.map_or(0, |due| ends[job.index()] - due);
        let mut late = Vec::from_iter(shop.job_ids().filter(|&job| lateness(job) > 0));
        late.sort_by_key(|&job| Reverse(lateness(job)));
        let has_values = shop.jobs.iter().any(|job| job.value.is_some());
        Self {
            seconds_late: late.iter().map(|&job| shop.clock.in_seconds(lateness(job))).sum(),
            value: has_values.then(|| late.iter().filter_map(|&job| shop[job].value).sum()),
            late,
        }
    }

    /// `3 orders are late, by 2d03h in all, worth 4,632`.
    pub fn phrase(&self) -> String {
        self.against(self)
    }

    /// The same, with each change if any order was late `before`:
    /// `3 orders are late (+2), by 2d03h in all (+1d)`.
    pub fn against(&self, before: &Self) -> String {
        let change = |now: f64, then: f64, size: fn(f64) -> String| match now - then {
            _ if before.late.is_empty() => String::new(),
            more if more >= 0.5 => format!(" (+{})", size(more)),
            less if less <= -0.5 => format!(" (-{})", size(-less)),
            _ => String::new(),
        };
        let more = change(self.late.len() as f64, before.late.len() as f64, number);
        let (count, in_all) = match self.late.len() {
            0 => return format!("no order is late{more}"),
            1 => ("1 order is".into(), ""),
            count => (format!("{count} orders are"), " in all"),
        };
        let longer = change(self.seconds_late, before.seconds_late, round_duration);
        let worth = self.value.map(|value| {
            let dearer = change(value, before.value.unwrap_or(0.0), whole_money);
            format!(", worth {}{dearer}", whole_money(value))
        });
        let by = round_duration(self.seconds_late);
        format!("{count} late{more}, by {by}{in_all}{longer}{}", worth.unwrap_or_default())
    }
}

/// A total, in which cents would only distract.
pub fn whole_money(value: f64) -> String {
    money(value.round())
}

/// What a shop's jobs are called: a shop with dates is a real one, and has orders.
pub fn job_noun(shop: &Shop) -> &'static str {
    if shop.clock.start.is_some() { "order" } else { "job" }
}

/// The part, the quantity, the customer and the value, as far as any job of a shop has them.
pub struct OrderColumns(Vec<OrderColumn>);

/// A heading, whether it has figures, and a job's text.
type OrderColumn = (&'static str, bool, fn(&Job) -> Option<String>);

impl OrderColumns {
    /// A narrow screen drops these columns first, from the right.
    const DROP_ORDER: u8 = 2;

    pub fn of(shop: &Shop) -> Self {
        let all: [OrderColumn; 4] = [
            ("part", false, |job| job.part.clone()),
            ("quantity", true, |job| job.quantity.map(number)),
            ("customer", false, |job| job.customer.clone()),
            ("value", true, |job| job.value.map(whole_money)),
        ];
        let is_known = |(_, _, text): &OrderColumn| shop.jobs.iter().any(|job| text(job).is_some());
        Self(all.into_iter().filter(is_known).collect())
    }

    pub fn add_to(&self, table: Table) -> Table {
        let before = table.headings().count();
        let add = |table: Table, &(heading, has_figures, _): &OrderColumn| match has_figures {
            true => table.figures([heading]),
            false => table.words([heading]),
        };
        let orders = std::iter::repeat_n(0, before).chain(std::iter::repeat(Self::DROP_ORDER));
        self.0.iter().fold(table, add).drop_order(orders)
    }

    pub fn cells(&self, job: &Job) -> impl Iterator<Item = Cell> {
        self.0.iter().map(|(_, _, text)| text(job).unwrap_or_default().into())
    }
}

/// A row for each of `jobs`: what it is, when it runs, and how late it is.
pub fn table(shop: &Shop, timeline: &IndexedSchedule, jobs: &[JobId]) -> Table {
    let (clock, columns) = (&shop.clock, OrderColumns::of(shop));
    let has_due_dates = shop.has_due_dates();
    let has_weights = shop.jobs.iter().any(|job| job.weight != shop.unit_weight);
    let has_deadlines = shop.jobs.iter().any(|job| job.deadline.is_some());
    let mut table = columns
        .add_to(Table::default().words([job_noun(shop)]))
        .figures(["released", "starts", "complete"])
        .figures(["due", "lateness"].into_iter().filter(|_| has_due_dates))
        .figures(has_weights.then_some("weight"))
        .figures(has_deadlines.then_some("deadline"));
    for &id in jobs {
        let job = &shop[id];
        let times = [job.release, timeline.slot(job.first()).start, timeline.completion(shop, id)];
        let date = |time: Option<Ticks>| time.map(|it| due(clock, it)).unwrap_or_default().into();
        let lateness = match timeline.lateness(shop, id) {
            Some(late @ 1..) => TextStyle::Alert.of(format!("{} late", length(clock, late))),
            Some(early @ ..0) => TextStyle::Faint.of(format!("{} early", length(clock, -early))),
            Some(0) => TextStyle::Faint.of("just on time"),
            None => Cell::default(),
        };
        let weight = number(job.weight as f64 / shop.unit_weight as f64).into();
        let cells = [Cell::from(&job.name)].into_iter().chain(columns.cells(job));
        let cells = cells.chain(times.map(|time| brief_moment(clock, time).into()));
        let dates = [date(job.due), lateness].into_iter().filter(|_| has_due_dates);
        table.push(
            cells.chain(dates).chain(has_weights.then_some(weight)).chain([date(job.deadline)]),
        );
    }
    table
}
