//! A shop as a shop file, which leaves out whatever is the default.

use std::borrow::Cow;

use super::read::ANY_FAMILY;
use crate::formats::quoted;
use crate::formats::shifts::shift_texts;
use crate::shop::{
    Alternative, FamilyId, Features, Job, Machine, Operation, Pin, Shop, Span, Ticks, Unit,
};

/// Every time is a plain number, so that other programs need not read dates.
pub fn shop_json(shop: &Shop) -> String {
    let writer = ShopFileWriter { shop, syntax: ShopFileSyntax::Json };
    let machines = shop.machines.iter().map(|machine| writer.table(writer.machine(machine)));
    let jobs = shop.jobs.iter().map(|job| writer.table(writer.job(job)));
    let lists =
        [("machines", Some(tall_list(machines, "  "))), ("jobs", Some(tall_list(jobs, "  ")))];
    let fields = writer.header().into_iter().chain(lists);
    format!("{{\n  {}\n}}\n", writer.join(fields, ",\n  "))
}

/// In a dated shop times are dates, as people write them.
pub fn shop_toml(shop: &Shop) -> String {
    let writer = ShopFileWriter { shop, syntax: ShopFileSyntax::Toml };
    let machines = shop.machines.iter().map(|machine| ("machines", writer.machine(machine)));
    let jobs = shop.jobs.iter().map(|job| ("jobs", writer.job(job)));
    let mut text = writer.join(writer.header(), "\n") + "\n";
    for (list, fields) in machines.chain(jobs) {
        text += &format!("\n[[{list}]]\n{}\n", writer.join(fields, "\n"));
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
        let Shop { name, clock, now, .. } = self.shop;
        let names_unit = clock.start.is_some() || clock.unit != Unit::default();
        vec![
            ("format", Some(Features::of(self.shop).format().to_string())),
            ("name", Some(quoted(name))),
            ("start", clock.date_text(0).as_deref().map(quoted)),
            ("unit", names_unit.then(|| quoted(clock.unit.name()))),
            ("now", (*now != 0).then(|| self.time(*now))),
        ]
    }

    fn machine(&self, Machine { name, calendar, setups, .. }: &Machine) -> Vec<KeyValue<'static>> {
        let shifts = shift_texts(calendar.shifts(), calendar.week(), &self.shop.clock);
        let span = |span: &Span| format!("[{}, {}]", self.time(span.start), self.time(span.end));
        let pattern = |family| self.family(family).or_else(|| Some(quoted(ANY_FAMILY)));
        let rules = setups.rules.iter().map(|rule| {
            let time = Some(self.duration(rule.time));
            self.table([("from", pattern(rule.from)), ("to", pattern(rule.to)), ("time", time)])
        });
        vec![
            ("name", Some(quoted(name))),
            ("shifts", list(shifts.iter().map(|shift| quoted(shift)))),
            ("extra", list(calendar.extra().iter().map(span))),
            ("down", list(calendar.down().iter().map(span))),
            ("family", self.family(setups.initial)),
            ("setups", self.list_of_tables(rules)),
        ]
    }

    fn job(&self, job: &Job) -> Vec<KeyValue<'static>> {
        let (shop, operations) = (self.shop, &self.shop.operations[job.operations.clone()]);
        let shared = (operations[0].family)
            .filter(|&family| operations.iter().all(|operation| operation.family == Some(family)));
        let weight = job.weight as f64 / shop.unit_weight as f64;
        vec![
            ("name", Some(quoted(&job.name))),
            ("release", (job.release != 0).then(|| self.time(job.release))),
            ("due", job.due.map(|due| self.time(due))),
            ("weight", (job.weight != shop.unit_weight).then(|| weight.to_string())),
            ("family", self.family(shared)),
            ("after", list(job.after.iter().map(|&part| quoted(&shop[part].name)))),
            (
                "operations",
                self.list_of_tables(operations.iter().map(|step| self.operation(step, shared))),
            ),
        ]
    }

    fn operation(&self, operation: &Operation, job_family: Option<FamilyId>) -> String {
        let Operation { name, on, family, release, wait, pausable, pin, .. } = operation;
        let alternative =
            |on: &Alternative| (&*self.shop[on.machine].name, Some(self.duration(on.duration)));
        self.table([
            ("name", name.as_deref().map(quoted)),
            ("on", Some(self.table(on.iter().map(alternative)))),
            ("family", self.family(family.filter(|_| job_family.is_none()))),
            ("release", release.map(|release| self.time(release))),
            ("wait", (*wait != 0).then(|| self.duration(*wait))),
            ("pausable", (!pausable).then(|| false.to_string())),
            ("pin", (*pin != Pin::default()).then(|| self.pin(pin))),
        ])
    }

    fn pin(&self, pin: &Pin) -> String {
        self.table([
            ("machine", pin.machine.map(|machine| quoted(&self.shop[machine].name))),
            ("start", pin.start.map(|start| self.time(start))),
            ("end", pin.end.map(|end| self.time(end))),
        ])
    }

    fn family(&self, family: Option<FamilyId>) -> Option<String> {
        family.map(|family| quoted(&self.shop.families[family.index()]))
    }

    fn duration(&self, ticks: Ticks) -> String {
        self.shop.clock.in_units(ticks).to_string()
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
