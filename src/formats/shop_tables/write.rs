//! A shop as tables that read back as the same shop.

use std::collections::HashMap;

use super::details::NOTE;
use super::names::SEPARATORS;
use super::step_number::StepNumber;
use crate::error::{Error, Result};
use crate::formats::shifts::shift_texts;
use crate::formats::table::{OutputCell, OutputTable, is_plain_name};
use crate::formats::times::{Date, today};
use crate::shop::{
    Alternative, Amount, Calendar, FamilyId, Machine, Need, ONE, OperationId, Shop, ShopFeatures,
    Span, Ticks, amount_as_number,
};
use crate::text::fold;

/// Every table that has something to say.
pub fn pages(shop: &Shop) -> Result<Vec<OutputTable>> {
    check_names(shop)?;
    let writer = ShopTableWriter::of(shop);
    let pages = [
        writer.operations(),
        writer.machines(),
        writer.periods("Down time", Calendar::down),
        writer.periods("Overtime", Calendar::extra),
        writer.setups(),
        writer.people(),
        writer.transport(),
        writer.settings(),
    ];
    Ok(pages
        .into_iter()
        .filter(|page| !page.rows.is_empty())
        .map(OutputTable::without_empty_columns)
        .collect())
}

/// The table of operations alone, if the shop needs no other.
pub fn single_page(shop: &Shop) -> Result<OutputTable> {
    check_names(shop)?;
    let (writer, machines) = (ShopTableWriter::of(shop), || shop.machines.iter());
    let earliest = shop.jobs.iter().map(|job| job.release).min().and_then(|it| shop.clock.date(it));
    let today = today()?;
    let implied_start =
        earliest.filter(|_| writer.has_dates).map(|at| at.max(today).start_of_day());
    let beyond = ShopFeatures::of(shop).names(|feature| feature.format() > 1);
    let needs = [
        (machines().any(|it| !it.calendar.always_works()), "calendars"),
        (machines().any(|it| !it.setups.rules.is_empty()), "setups"),
        (
            machines().any(|it| SEPARATORS.iter().any(|link| it.name.contains(link))),
            "machines whose names read as lists",
        ),
        (shop.clock.start != implied_start, "start"),
        (shop.clock.unit != crate::shop::Unit::default(), "unit"),
        (shop.now != 0, "`now`"),
        (!beyond.is_empty(), &beyond),
    ];
    let lost =
        Vec::from_iter(needs.into_iter().filter_map(|(is_needed, what)| is_needed.then_some(what)));
    if !lost.is_empty() {
        return Err(Error::input(format!(
            "one table has no room for this shop's {}",
            lost.join(", ")
        ))
        .help("write a workbook (.xlsx), or a folder of tables (a name that ends in /)"));
    }
    Ok(writer.operations().without_empty_columns())
}

/// Refuses the names that the reader of tables would tidy, merge or split.
fn check_names(shop: &Shop) -> Result<()> {
    let refuse = |cause| Err(Error::input(cause).help("rename it, or write .toml or .json"));
    let members =
        shop.resources.iter().flat_map(|it| &it.members).filter_map(|it| it.name.as_deref());
    let people = Vec::from_iter(shop.resources.iter().map(|it| it.name.as_str()).chain(members));
    let is_list = |name: &&&str| {
        name.contains([';', '+', ','])
            || [" or ", " x ", " for "].iter().any(|it| name.contains(it))
    };
    if let Some(name) = people.iter().find(is_list) {
        return refuse(format!("a table cannot list `{name}` under `needs`"));
    }
    let machines = Vec::from_iter(shop.machine_names().chain(people));
    for names in
        [shop.job_names().collect(), machines, shop.families.iter().map(String::as_str).collect()]
    {
        let mut seen = HashMap::new();
        for name in names {
            if !is_plain_name(name) {
                return refuse(format!("a table cannot hold the name `{name}` as it is"));
            }
            if let Some(other) = seen.insert(fold(name), name) {
                return refuse(format!("a table cannot tell `{name}` from `{other}`"));
            }
        }
    }
    let lists = shop.jobs.iter().filter(|job| job.after.len() > 1).flat_map(|job| &job.after);
    match lists.map(|&part| &shop[part].name).find(|name| name.contains(';')) {
        Some(name) => refuse(format!("a table cannot list `{name}` under `after`")),
        None => Ok(()),
    }
}

struct ShopTableWriter<'a> {
    shop: &'a Shop,
    /// Whether dates can say the shop's times exactly.
    has_dates: bool,
    /// The headings of the jobs' further columns.
    details: Vec<&'a str>,
}

impl<'a> ShopTableWriter<'a> {
    fn of(shop: &'a Shop) -> Self {
        let clock = &shop.clock;
        let members = shop.resources.iter().flat_map(|it| &it.members).map(|it| &it.calendar);
        let calendars = shop.machines.iter().map(|it| &it.calendar).chain(members);
        let spans = calendars.flat_map(|it| it.down().iter().chain(it.extra()));
        let of_jobs = shop.jobs.iter().flat_map(|job| [Some(job.release), job.due, job.deadline]);
        let of_pins = shop.operations.iter().flat_map(|it| [it.pin.start, it.pin.end, it.release]);
        let mut times = (of_jobs.chain(of_pins).flatten().chain([shop.now]))
            .chain(spans.flat_map(|span| [span.start, span.end]));
        let is_a_date = |time| matches!(OutputCell::date(clock, time), Some(OutputCell::Date(it)) if Some(it.at) == clock.date(time));
        Self { shop, has_dates: times.all(is_a_date), details: shop.detail_headings() }
    }

    fn operations(&self) -> OutputTable {
        let mut page =
            OutputTable::new("Operations", ["Job", "Operation", "Description", "Machine"]);
        page.headings.extend([self.in_units("Duration"), self.timed("Release"), self.timed("Due")]);
        page.headings.extend(["Weight".into(), "Family".into(), self.in_units("Wait")]);
        page.headings.extend(["Pausable", "After", "Pinned machine"].map(String::from));
        page.headings.extend([self.timed("Pinned start"), self.timed("Pinned end")]);
        page.headings.extend(
            ["Pinned resources", "Needs", "Size in load", "Blocking", "Transfer share"]
                .map(String::from),
        );
        page.headings.extend([
            self.in_units("Max wait"),
            self.timed("Operation release"),
            "Operation after".into(),
        ]);
        page.headings.extend([
            self.timed("Hard deadline"),
            "Earliness weight".into(),
            "Done by".into(),
        ]);
        page.headings.extend(["Of which fixed", "One piece takes"].map(|it| self.in_units(it)));
        let labels = ["Pieces in duration", "Pieces in cycle", "Pieces in order"];
        page.headings.extend(
            labels.into_iter().chain(["Part", "Customer", "Order value"]).map(String::from),
        );
        page.headings.extend(self.details.iter().map(|it| format!("{NOTE}{it}")));
        page.rows = self.shop.operation_ids().flat_map(|id| self.options(id)).collect();
        page
    }

    fn options(&self, id: OperationId) -> impl Iterator<Item = Vec<OutputCell>> {
        let (shop, operation) = (self.shop, &self.shop[id]);
        let job = &shop[operation.job];

        let time = |time: Option<Ticks>| time.map_or(OutputCell::Blank, |time| self.time(time));
        // A blank would stand for the family of the job's other operations.
        let has_family = job.operation_ids().any(|other| shop[other].family.is_some());

        let details = [
            only_if(job.release != 0 || self.has_dates, self.time(job.release)),
            job.due.map_or(OutputCell::Blank, |due| self.due(due)),
            only_if(
                job.weight != shop.unit_weight,
                OutputCell::Number(job.weight as f64 / shop.unit_weight as f64),
            ),
            only_if(has_family, self.family(operation.family, "-")),
            only_if(operation.wait != 0, self.length(operation.wait)),
            only_if(!operation.pausable, OutputCell::text("no")),
            list(job.after.iter().map(|&part| shop[part].name.clone())),
            operation
                .pin
                .machine
                .map_or(OutputCell::Blank, |machine| OutputCell::text(&shop[machine].name)),
            time(operation.pin.start),
            time(operation.pin.end),
            list(operation.pinned_resources.iter().map(|&it| shop[it].name.clone())),
            self.needs(&operation.needs),
            only_if(operation.size != ONE, amount(operation.size)),
            only_if(operation.blocking, OutputCell::text("yes")),
            operation.transfer.map_or(OutputCell::Blank, amount),
            operation.max_wait.map_or(OutputCell::Blank, |it| self.length(it)),
            time(operation.release),
            list(operation.after.iter().map(|&it| shop[it].name.clone())),
            job.deadline.map_or(OutputCell::Blank, |it| self.due(it)),
            only_if(
                job.earliness_weight != shop.unit_weight,
                OutputCell::Number(job.earliness_weight as f64 / shop.unit_weight as f64),
            ),
        ];
        let options = operation.on.iter().flat_map(|on| match operation.durations_on(on.machine) {
            [] => vec![(*on, None)],
            all => all
                .iter()
                .map(|it| (Alternative { duration: it.duration, ..*on }, Some(it.resource)))
                .collect(),
        });
        let count = |count: Option<f64>| count.map_or(OutputCell::Blank, OutputCell::Number);
        let pieces = &operation.pieces;
        let mut labels = [pieces.count, pieces.per_cycle, job.quantity].map(count).to_vec();
        labels.extend([list(job.part.clone()), list(job.customer.clone()), count(job.value)]);
        labels.extend(self.details.iter().map(|&it| list(job.detail(it).map(String::from))));
        // The reader takes the order of the operations from their numbers.
        let numbers =
            Vec::from_iter(job.operation_ids().map(|id| StepNumber::parse(&shop.number(id))));
        let keeps_numbers = numbers.iter().all(Option::is_some)
            && numbers.iter().flatten().is_sorted_by(|one, other| one.by_outline(other).is_lt());
        options.map(move |(on, worker)| {
            let name = list(operation.description().map(String::from));
            let (fixed, machine) = (shop.fixed_time(id, on.machine), &shop[on.machine].name);
            let times = [(fixed > 0.0).then_some(fixed), pieces.per_piece.on(machine)].map(count);
            let (number, machine) = (
                if keeps_numbers {
                    OutputCell::name_or_number(&shop.number(id))
                } else {
                    OutputCell::Number(shop.place(id) as f64)
                },
                OutputCell::text(&shop[on.machine].name),
            );
            [
                &[OutputCell::text(&job.name), number, name, machine, self.length(on.duration)][..],
                &details,
                &[list(worker.map(|it| shop[it].name.clone()))],
                &times,
                &labels,
            ]
            .concat()
        })
    }

    fn machines(&self) -> OutputTable {
        // In a table, a work centre hides a machine of its name.
        let can_list = |centre: &str, member: &Machine| {
            let names = || self.shop.machine_names().chain(self.shop.resource_names());
            let is_taken = names().any(|name| fold(name) == fold(centre));
            let mut members =
                self.shop.machines.iter().filter(|it| it.centres.iter().any(|it| it == centre));
            (!is_taken || (member.name == centre && members.nth(1).is_none()))
                && !SEPARATORS.iter().any(|it| centre.contains(it))
        };
        let rows = self.shop.machines.iter().map(|machine| {
            vec![
                OutputCell::text(&machine.name),
                list(machine.centres.iter().filter(|it| can_list(it, machine)).cloned()),
                self.shifts(&machine.calendar),
                machine.setups.initial.map_or(OutputCell::Blank, |it| self.family(Some(it), "")),
                self.needs(&machine.needs),
                self.needs(&machine.setup_needs),
                machine.batch.map_or(OutputCell::Blank, amount),
                only_if(machine.unlimited, OutputCell::text("yes")),
                list(machine.place.clone()),
                only_if(machine.rate != 0.0, OutputCell::Number(machine.rate)),
                only_if(
                    machine.overtime_rate != machine.rate,
                    OutputCell::Number(machine.overtime_rate),
                ),
            ]
        });
        let headings = [
            "Machine",
            "Work centre",
            "Shifts",
            "Family",
            "Needs",
            "Setup needs",
            "Batch capacity",
            "Unlimited",
            "Place",
            "Rate",
            "Overtime rate",
        ];
        OutputTable { rows: rows.collect(), ..OutputTable::new("Machines", headings) }
    }

    fn people(&self) -> OutputTable {
        let clock = &self.shop.clock;
        let time = |it| {
            clock
                .date_text(it)
                .filter(|_| self.has_dates)
                .unwrap_or_else(|| clock.in_units(it).to_string())
        };
        let periods = |spans: &[Span]| {
            list(spans.iter().map(|it| format!("{} to {}", time(it.start), time(it.end))))
        };
        let members = self
            .shop
            .resources
            .iter()
            .flat_map(|pool| pool.members.iter().map(move |it| (pool, it)));
        let rows = members.map(|(pool, member)| {
            vec![
                OutputCell::text(&pool.name),
                list(member.name.clone()),
                amount(member.count),
                self.shifts(&member.calendar),
                periods(member.calendar.down()),
                periods(member.calendar.extra()),
                OutputCell::text(if pool.held { "yes" } else { "no" }),
                only_if(pool.rate != 0.0, OutputCell::Number(pool.rate)),
            ]
        });
        let headings = ["Pool", "Name", "Count", "Shifts", "Down", "Overtime", "Held", "Rate"];
        OutputTable { rows: rows.collect(), ..OutputTable::new("People and tools", headings) }
    }

    fn transport(&self) -> OutputTable {
        let rows = self.shop.transport.iter().map(|rule| {
            let [from, to] =
                [&rule.from, &rule.to].map(|it| OutputCell::text(it.as_deref().unwrap_or("*")));
            vec![from, to, self.length(rule.time)]
        });
        OutputTable {
            rows: rows.collect(),
            ..OutputTable::new("Transport", ["From", "To", &self.in_units("Time")])
        }
    }

    fn shifts(&self, calendar: &Calendar) -> OutputCell {
        list(shift_texts(calendar.shifts(), calendar.week(), &self.shop.clock))
    }

    fn needs(&self, needs: &[Need]) -> OutputCell {
        list(needs.iter().map(|Need { any_of, amount, first }| {
            let names = Vec::from_iter(any_of.iter().map(|&it| &*self.shop[it].name)).join(" or ");
            let amount = (*amount != ONE).then(|| format!(" x {}", amount_as_number(*amount)));
            let first = first.map(|first| format!(" for {}", self.shop.clock.in_units(first)));
            [Some(names), amount, first].into_iter().flatten().collect()
        }))
    }

    fn periods(&self, title: &str, spans: fn(&Calendar) -> &[Span]) -> OutputTable {
        let rows = self.shop.machines.iter().flat_map(|machine| {
            let row = |span: &Span| {
                vec![OutputCell::text(&machine.name), self.time(span.start), self.time(span.end)]
            };
            spans(&machine.calendar).iter().map(row)
        });
        OutputTable {
            rows: rows.collect(),
            ..OutputTable::new(title, ["Machine".into(), self.timed("From"), self.timed("To")])
        }
    }

    fn setups(&self) -> OutputTable {
        let rows = self.shop.machines.iter().flat_map(|machine| {
            machine.setups.rules.iter().map(|rule| {
                let [from, to] = [rule.from, rule.to].map(|family| self.family(family, "*"));
                vec![OutputCell::text(&machine.name), from, to, self.length(rule.time)]
            })
        });
        OutputTable {
            rows: rows.collect(),
            ..OutputTable::new("Setups", ["Machine", "From", "To", &self.in_units("Time")])
        }
    }

    fn settings(&self) -> OutputTable {
        let Shop { name, clock, now, margin, .. } = self.shop;
        let now = if *now == 0 { OutputCell::Blank } else { self.time(*now) };
        let row = vec![
            OutputCell::text(name),
            OutputCell::date(clock, 0).unwrap_or_default(),
            OutputCell::text(clock.unit.name()),
            now,
            only_if(*margin != 0, self.length(*margin)),
        ];
        OutputTable {
            rows: vec![row],
            ..OutputTable::new(
                "Shop",
                ["Name", "Start", "Unit", &self.timed("Now"), &self.in_units("Margin")],
            )
        }
    }

    fn family(&self, family: Option<FamilyId>, none: &str) -> OutputCell {
        OutputCell::text(family.map_or(none, |family| &self.shop.families[family.index()]))
    }

    fn length(&self, ticks: Ticks) -> OutputCell {
        OutputCell::Number(self.shop.clock.in_units(ticks))
    }

    fn time(&self, ticks: Ticks) -> OutputCell {
        OutputCell::date(&self.shop.clock, ticks)
            .filter(|_| self.has_dates)
            .unwrap_or_else(|| self.length(ticks))
    }

    /// A midnight as the day that it ends. Its `00:00` could get lost, and the job gain a day.
    fn due(&self, ticks: Ticks) -> OutputCell {
        match self.shop.clock.due_day(ticks).filter(|_| self.has_dates) {
            Some(day) => OutputCell::Date(Date { at: day.into(), has_time: false }),
            None => self.time(ticks),
        }
    }

    fn in_units(&self, name: &str) -> String {
        OutputTable::heading_in(name, self.shop.clock.unit)
    }

    fn timed(&self, name: &str) -> String {
        if self.has_dates { name.into() } else { self.in_units(name) }
    }
}

fn only_if(is_needed: bool, cell: OutputCell) -> OutputCell {
    if is_needed { cell } else { OutputCell::Blank }
}

fn list(items: impl IntoIterator<Item = String>) -> OutputCell {
    let text = Vec::from_iter(items).join("; ");
    only_if(!text.is_empty(), OutputCell::Text(text))
}

fn amount(amount: Amount) -> OutputCell {
    OutputCell::Number(amount_as_number(amount))
}
