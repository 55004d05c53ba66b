//! A shop as a shop file, which leaves out whatever is the default.

use std::borrow::Cow;

use super::read::WILDCARD;
use crate::formats::quoted;
use crate::formats::shifts::shift_texts;
use crate::shop::{
    Actual, Alternative, Amount, Calendar, FamilyId, Job, JobId, Machine, Member, Need, ONE,
    Operation, Pin, Resource, ResourceId, Shop, ShopFeatures, Span, Ticks, TimeByMachine, Unit,
    amount_as_number,
};

/// Every time is a plain number, so that other programs need not read dates.
pub fn shop_json(shop: &Shop) -> String {
    let writer = ShopFileWriter { shop, syntax: ShopFileSyntax::Json };
    let machines = shop.machines.iter().map(|machine| writer.table(writer.machine(machine)));
    let jobs = shop.jobs.iter().map(|job| writer.table(writer.job(job)));
    let resources = shop.resources.iter().map(|it| writer.table(writer.resource(it)));
    let routings = |it: &Shop| tall_list(it.jobs.iter().map(|job| job_json(it, job)), "  ");
    let lists = [
        ("resources", (resources.len() > 0).then(|| tall_list(resources, "  "))),
        ("machines", Some(tall_list(machines, "  "))),
        ("jobs", Some(tall_list(jobs, "  "))),
        ("routings", shop.routings.as_deref().map(routings)),
    ];
    let fields = writer.header().into_iter().chain(lists);
    format!("{{\n  {}\n}}\n", writer.join(fields, ",\n  "))
}

pub(super) fn job_json(shop: &Shop, job: &Job) -> String {
    let writer = ShopFileWriter { shop, syntax: ShopFileSyntax::Json };
    writer.table(writer.job(job))
}

/// In a dated shop times are dates, as people write them.
pub fn shop_toml(shop: &Shop) -> String {
    let writer = ShopFileWriter { shop, syntax: ShopFileSyntax::Toml };
    let resources = shop.resources.iter().map(|it| ("resources", writer.resource(it)));
    let machines = shop.machines.iter().map(|machine| ("machines", writer.machine(machine)));
    let jobs = shop.jobs.iter().map(|job| ("jobs", writer.job(job)));
    let mut text = writer.join(writer.header(), "\n") + "\n";
    for (list, fields) in resources.chain(machines).chain(jobs) {
        text += &format!("\n[[{list}]]\n{}\n", writer.join(fields, "\n"));
    }
    if let Some(shop) = shop.routings.as_deref() {
        let writer = ShopFileWriter { shop, syntax: ShopFileSyntax::Toml };
        for job in &shop.jobs {
            text += &format!("\n[[routings]]\n{}\n", writer.join(writer.job(job), "\n"));
        }
    }
    text
}

#[derive(Clone, Copy, PartialEq)]
enum ShopFileSyntax {
    Json,
    Toml,
}

/// A key, and its value as text if it has one.
type KeyValue<'a> = (&'a str, Option<String>);

struct ShopFileWriter<'a> {
    shop: &'a Shop,
    syntax: ShopFileSyntax,
}

impl ShopFileWriter<'_> {
    fn header(&self) -> Vec<KeyValue<'static>> {
        let Shop { name, clock, now, margin, transport, oddities, .. } = self.shop;
        let rules =
            transport.iter().map(|it| self.rule([&it.from, &it.to].map(Option::as_deref), it.time));
        let names_unit = clock.start.is_some() || clock.unit != Unit::default();
        vec![
            ("format", Some(ShopFeatures::of(self.shop).format().to_string())),
            ("name", Some(quoted(name))),
            ("start", clock.date_text(0).as_deref().map(quoted)),
            ("unit", names_unit.then(|| quoted(clock.unit.name()))),
            ("now", (*now != 0).then(|| self.time(*now))),
            ("margin", (*margin != 0).then(|| self.duration(*margin))),
            ("transport", self.list_of_tables(rules)),
            ("oddities", self.list_of_tables(oddities.iter().map(|it| quoted(it)))),
        ]
    }

    /// A setup rule or a transport rule.
    fn rule(&self, ends: [Option<&str>; 2], time: Ticks) -> String {
        let [from, to] = ends.map(|name| Some(quoted(name.unwrap_or(WILDCARD))));
        self.table([("from", from), ("to", to), ("time", Some(self.duration(time)))])
    }

    fn calendar(&self, calendar: &Calendar) -> [KeyValue<'static>; 3] {
        let shifts = shift_texts(calendar.shifts(), calendar.week(), &self.shop.clock);
        let span = |span: &Span| format!("[{}, {}]", self.time(span.start), self.time(span.end));
        [
            ("shifts", list(shifts.iter().map(|shift| quoted(shift)))),
            ("extra", list(calendar.extra().iter().map(span))),
            ("down", list(calendar.down().iter().map(span))),
        ]
    }

    fn resource(
        &self,
        Resource { name, members, held, rate }: &Resource,
    ) -> Vec<KeyValue<'static>> {
        let member = |Member { name, count, calendar }: &Member| {
            let own = [("name", name.as_deref().map(quoted)), ("count", unless_one(*count))];
            own.into_iter().chain(self.calendar(calendar))
        };
        let mut fields = vec![
            ("name", Some(quoted(name))),
            ("held", held.then(|| true.to_string())),
            ("rate", (*rate != 0.0).then(|| rate.to_string())),
        ];
        match &members[..] {
            [only @ Member { name: None, .. }] => fields.extend(member(only)),
            _ => {
                let tables = members.iter().map(|it| self.table(member(it)));
                fields.push(("members", self.list_of_tables(tables)));
            }
        }
        fields
    }

    fn needs(&self, needs: &[Need]) -> Option<String> {
        list(needs.iter().map(|Need { any_of, amount, first }| {
            let resource = match any_of[..] {
                [only] if *amount == ONE && first.is_none() => {
                    return quoted(&self.shop[only].name);
                }
                [only] => Some(quoted(&self.shop[only].name)),
                _ => self.resources(any_of),
            };
            let first = first.map(|first| self.duration(first));
            self.table([("resource", resource), ("amount", unless_one(*amount)), ("first", first)])
        }))
    }

    fn resources(&self, resources: &[ResourceId]) -> Option<String> {
        list(resources.iter().map(|&id| quoted(&self.shop[id].name)))
    }

    fn machine(&self, machine: &Machine) -> Vec<KeyValue<'static>> {
        let Machine {
            name,
            centres,
            calendar,
            setups,
            needs,
            setup_needs,
            batch,
            unlimited,
            place,
            rate,
            overtime_rate,
        } = machine;
        let family = |id: Option<FamilyId>| id.map(|id| &*self.shop.families[id.index()]);
        let rules = setups.rules.iter().map(|it| self.rule([it.from, it.to].map(family), it.time));
        let mut fields = vec![
            ("name", Some(quoted(name))),
            ("centres", list(centres.iter().map(|it| quoted(it)))),
        ];
        fields.extend(self.calendar(calendar));
        fields.extend([
            ("family", self.family(setups.initial)),
            ("setups", self.list_of_tables(rules)),
            ("setup_needs", self.needs(setup_needs)),
            ("needs", self.needs(needs)),
            ("batch", batch.map(amount_text)),
            ("unlimited", unlimited.then(|| true.to_string())),
            ("place", place.as_deref().map(quoted)),
            ("rate", (*rate != 0.0).then(|| rate.to_string())),
            ("overtime_rate", (overtime_rate != rate).then(|| overtime_rate.to_string())),
        ]);
        fields
    }

    fn job(&self, job: &Job) -> Vec<KeyValue<'static>> {
        let Job {
            name, release, due, deadline, weight, earliness_weight, after, operations, ..
        } = job;
        let (unit, operations) = (self.shop.unit_weight, &self.shop.operations[operations.clone()]);
        // What all its operations share is written once.
        let family = operations[0]
            .family
            .filter(|&it| operations.iter().all(|other| other.family == Some(it)));
        let size =
            Some(operations[0].size).filter(|&it| operations.iter().all(|other| other.size == it));
        let weight_text =
            |weight| (weight != unit).then(|| (weight as f64 / unit as f64).to_string());
        let operations = operations
            .iter()
            .zip(1..operations.len() + 1)
            .map(|(it, place)| self.operation(it, place, family.is_none(), size.is_none()));
        let details = job.details.iter().map(|it| (it.0.as_str(), Some(quoted(&it.1))));
        vec![
            ("name", Some(quoted(name))),
            ("part", job.part.as_deref().map(quoted)),
            ("quantity", job.quantity.map(|it| it.to_string())),
            ("customer", job.customer.as_deref().map(quoted)),
            ("value", job.value.map(|it| it.to_string())),
            ("details", (!job.details.is_empty()).then(|| self.table(details))),
            ("release", (*release != 0).then(|| self.time(*release))),
            ("due", due.map(|due| self.due(due))),
            ("deadline", deadline.map(|deadline| self.due(deadline))),
            ("weight", weight_text(*weight)),
            ("earliness_weight", weight_text(*earliness_weight)),
            ("family", self.family(family)),
            ("size", size.and_then(unless_one)),
            ("after", self.parts(after)),
            ("operations", self.list_of_tables(operations)),
        ]
    }

    fn parts(&self, after: &[JobId]) -> Option<String> {
        list(after.iter().map(|&part| quoted(&self.shop[part].name)))
    }

    fn operation(
        &self,
        operation: &Operation,
        place: usize,
        with_family: bool,
        with_size: bool,
    ) -> String {
        let Operation {
            number,
            name,
            pieces,
            on,
            needs,
            size,
            family,
            release,
            after,
            wait,
            max_wait,
            blocking,
            transfer,
            pausable,
            pin,
            pinned_by_hand,
            pinned_resources,
            actual,
            by_resource: _,
            job,
            planned: _,
        } = operation;
        let alternative = |on: &Alternative| {
            let duration =
                match operation.durations_on(on.machine) {
                    [] => self.duration(on.duration),
                    durations => self.table(durations.iter().map(|by| {
                        (&*self.shop[by.resource].name, Some(self.duration(by.duration)))
                    })),
                };
            (&*self.shop[on.machine].name, Some(duration))
        };
        let is_pinned = *pin != Pin::default() || !pinned_resources.is_empty();
        // Without numbers, the reader would take the 5 of `5 axis milling` for one.
        let job = &self.shop[*job];
        let first_name = self.shop[job.first()].name.as_deref();
        let needs_place = first_name.is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()));
        let number = number.clone().or_else(|| needs_place.then(|| place.to_string()));
        let quantity = pieces.count.filter(|_| pieces.count != job.quantity);
        self.table([
            ("number", number.as_deref().map(quoted)),
            ("name", name.as_deref().map(quoted)),
            ("on", Some(self.table(on.iter().map(alternative)))),
            ("quantity", quantity.map(|it| it.to_string())),
            ("fixed", self.time_by_machine(&pieces.fixed)),
            ("per_piece", self.time_by_machine(&pieces.per_piece)),
            ("per_cycle", pieces.per_cycle.map(|it| it.to_string())),
            ("needs", self.needs(needs)),
            ("family", self.family(family.filter(|_| with_family))),
            ("size", unless_one(*size).filter(|_| with_size)),
            ("release", release.map(|release| self.time(release))),
            ("after", self.parts(after)),
            ("wait", (*wait != 0).then(|| self.duration(*wait))),
            ("max_wait", max_wait.map(|limit| self.duration(limit))),
            ("blocking", blocking.then(|| true.to_string())),
            ("transfer", transfer.map(amount_text)),
            ("pausable", (!pausable).then(|| false.to_string())),
            ("pin", is_pinned.then(|| self.pin(pin, pinned_resources, *pinned_by_hand))),
            ("actual", actual.map(|actual| self.actual(actual))),
        ])
    }

    fn actual(
        &self,
        Actual { machine, start, end, is_finished, expected, idle }: Actual,
    ) -> String {
        self.table([
            ("machine", Some(quoted(&self.shop[machine].name))),
            ("start", start.map(|start| self.time(start))),
            ("end", end.map(|end| self.time(end))),
            ("finished", is_finished.then(|| true.to_string())),
            ("expected", Some(self.duration(expected))),
            ("idle", (idle != 0).then(|| self.duration(idle))),
        ])
    }

    fn time_by_machine(&self, times: &TimeByMachine) -> Option<String> {
        match &times.0[..] {
            [] => None,
            [(machine, time)] if machine == WILDCARD => Some(time.to_string()),
            all => Some(self.table(all.iter().map(|it| (it.0.as_str(), Some(it.1.to_string()))))),
        }
    }

    fn pin(&self, pin: &Pin, resources: &[ResourceId], by_hand: bool) -> String {
        self.table([
            ("machine", pin.machine.map(|machine| quoted(&self.shop[machine].name))),
            ("resources", self.resources(resources)),
            ("start", pin.start.map(|start| self.time(start))),
            ("end", pin.end.map(|end| self.time(end))),
            ("by_hand", by_hand.then(|| true.to_string())),
        ])
    }

    fn family(&self, family: Option<FamilyId>) -> Option<String> {
        family.map(|family| quoted(&self.shop.families[family.index()]))
    }

    fn duration(&self, ticks: Ticks) -> String {
        self.shop.clock.in_units(ticks).to_string()
    }

    fn due(&self, ticks: Ticks) -> String {
        let day = self.shop.clock.due_day(ticks).filter(|day| day.year() > 0);
        let day = day.filter(|_| self.syntax == ShopFileSyntax::Toml);
        day.map_or_else(|| self.time(ticks), |day| quoted(&day.to_string()))
    }

    fn time(&self, ticks: Ticks) -> String {
        let clock = &self.shop.clock;
        let seconds = i128::from(ticks) * i128::from(clock.unit.seconds());
        let is_whole_seconds = seconds % i128::from(clock.ticks_per_unit) == 0;
        let date = (self.syntax == ShopFileSyntax::Toml && is_whole_seconds)
            .then(|| clock.date_text(ticks));
        // A year before 1 has no usual spelling.
        let date = date.flatten().filter(|date| !date.starts_with('-'));
        date.map_or_else(|| self.duration(ticks), |date| quoted(&date))
    }

    fn table<'k>(&self, fields: impl IntoIterator<Item = KeyValue<'k>>) -> String {
        match self.syntax {
            ShopFileSyntax::Json => ["{", &self.join(fields, ", "), "}"].concat(),
            ShopFileSyntax::Toml => format!("{{ {} }}", self.join(fields, ", ")),
        }
    }

    fn list_of_tables(&self, tables: impl ExactSizeIterator<Item = String>) -> Option<String> {
        if self.syntax == ShopFileSyntax::Toml && tables.len() > 1 {
            Some(tall_list(tables, ""))
        } else {
            list(tables)
        }
    }

    fn join<'k>(&self, fields: impl IntoIterator<Item = KeyValue<'k>>, separator: &str) -> String {
        let is_bare =
            |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        let mut text = String::with_capacity(64);
        for (key, value) in fields.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            let separator = if text.is_empty() { "" } else { separator };
            let quote = if is_bare(key) && self.syntax == ShopFileSyntax::Json { "\"" } else { "" };
            let key = if is_bare(key) { Cow::from(key) } else { quoted(key).into() };
            let sign = if self.syntax == ShopFileSyntax::Json { ": " } else { " = " };
            text.extend([separator, quote, &key, quote, sign, &value]);
        }
        text
    }
}

fn amount_text(amount: Amount) -> String {
    amount_as_number(amount).to_string()
}

fn unless_one(amount: Amount) -> Option<String> {
    (amount != ONE).then(|| amount_text(amount))
}

/// A list on one line; none if it is empty.
fn list(items: impl Iterator<Item = String>) -> Option<String> {
    let items: Vec<String> = items.collect();
    (!items.is_empty()).then(|| format!("[{}]", items.join(", ")))
}

/// A list with a line for each item.
fn tall_list(items: impl Iterator<Item = String>, indent: &str) -> String {
    let lines: Vec<String> = items.map(|item| format!("{indent}  {item}")).collect();
    format!("[\n{}\n{indent}]", lines.join(",\n"))
}
