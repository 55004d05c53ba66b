//! The columns of a list, each with the cell that it has for a row.

use unicode_width::UnicodeWidthStr;

use crate::formats::table::{OutputCell, OutputTable, is_among, squeeze};
use crate::formats::times::Date;
use crate::shop::{JobId, OperationId, ResourceId, Shop, Ticks};

/// The characters that a printed page has room for in the jobs' details.
const DETAILS_WIDTH: usize = 20;
/// The headings that a list has or that its reader knows, which no detail may take.
const TAKEN: &str = "machine position job operation description part quantity piecesleft customer \
    status family with setupwith resources setupresources setupfrom start end starttime endtime \
    changeover work duration time previousmachine nextmachine jobdue joblateby pinned ordervalue \
    notbefore asplanned exactstart time0 now listeduntil shopchecksum complete due lateby earlyby";

/// Builds a table column by column, with a row for each item.
pub struct Columns<'a, T> {
    shop: &'a Shop,
    items: &'a [T],
    table: OutputTable,
}

impl<'a, T: Copy> Columns<'a, T> {
    pub fn new(title: &str, shop: &'a Shop, items: &'a [T]) -> Self {
        let rows = vec![Vec::new(); items.len()];
        Self {
            shop,
            items,
            table: OutputTable { title: title.into(), rows, ..OutputTable::default() },
        }
    }

    /// A column that is there even if it is empty.
    pub fn always(&mut self, heading: &str, cell: impl Fn(T) -> OutputCell) {
        self.table.headings.push(heading.into());
        self.table.rows.iter_mut().zip(self.items).for_each(|(row, &item)| row.push(cell(item)));
    }

    pub fn add(&mut self, heading: &str, cell: impl Fn(T) -> Option<OutputCell>) {
        if self.items.iter().any(|&item| cell(item).is_some()) {
            self.always(heading, |item| cell(item).unwrap_or_default());
        }
    }

    pub fn text<S: Into<String>>(&mut self, heading: &str, text: impl Fn(T) -> Option<S>) {
        self.add(heading, |item| text(item).map(OutputCell::text));
    }

    pub fn number(&mut self, heading: &str, number: impl Fn(T) -> Option<f64>) {
        self.add(heading, |item| number(item).map(OutputCell::Number));
    }

    pub fn resources<'r>(&mut self, heading: &str, resources: impl Fn(T) -> &'r [ResourceId]) {
        let shop = self.shop;
        let names = |item| Vec::from_iter(resources(item).iter().map(|&id| &*shop[id].name));
        self.text(heading, |item| Some(names(item).join("; ")).filter(|it| !it.is_empty()));
    }

    /// A number of the shop's unit. In a dated shop, where it is only read by people, it is rounded.
    pub fn length(&mut self, name: &str, ticks: impl Fn(T) -> Option<Ticks>) {
        let clock = self.shop.clock;
        let shown = |length: f64| clock.start.map_or(length, |_| (length * 100.0).round() / 100.0);
        let heading = OutputTable::heading_in(name, clock.unit);
        self.number(&heading, |item| ticks(item).map(|ticks| shown(clock.in_units(ticks))));
    }

    /// In days and hours, if the shop is dated.
    pub fn lateness(&mut self, name: &str, ticks: impl Fn(T) -> Option<Ticks>) {
        let clock = self.shop.clock;
        match clock.start {
            Some(_) => self.text(name, |item| clock.days_and_hours(ticks(item)?)),
            None => self.length(name, ticks),
        }
    }

    pub fn time(&mut self, name: &str, time: impl Fn(T) -> Option<Ticks>) {
        self.dated(name, time, |_| None);
    }

    pub fn due(&mut self, name: &str, due: impl Fn(T) -> Option<Ticks>) {
        let clock = self.shop.clock;
        self.dated(name, due, |due| Some(Date { at: clock.due_day(due)?.into(), has_time: false }));
    }

    fn dated(
        &mut self,
        name: &str,
        time: impl Fn(T) -> Option<Ticks>,
        day: impl Fn(Ticks) -> Option<Date>,
    ) {
        let clock = self.shop.clock;
        if clock.start.is_none() {
            return self.length(name, time);
        }
        self.add(name, |item| {
            let time = time(item)?;
            Some(match OutputCell::date(&clock, time) {
                Some(date) => day(time).map_or(date, OutputCell::Date),
                None => OutputCell::Number(clock.in_units(time)),
            })
        });
    }

    /// The operation's job, number and description, and what the job makes for whom.
    pub fn operation(&mut self, id: impl Fn(T) -> OperationId) {
        let shop = self.shop;
        self.always("Job", |item| OutputCell::text(&shop[shop[id(item)].job].name));
        self.always("Operation", |item| OutputCell::name_or_number(&shop.number(id(item))));
        self.text("Description", |item| shop[id(item)].description());
        self.order(|item| shop[id(item)].job);
    }

    pub fn order(&mut self, job: impl Fn(T) -> JobId) {
        let shop = self.shop;
        self.text("Part", |item| shop[job(item)].part.as_deref());
        self.number("Quantity", |item| shop[job(item)].quantity);
        self.text("Customer", |item| shop[job(item)].customer.as_deref());
    }

    pub fn details(&mut self, headings: &[&str], job: impl Fn(T) -> JobId) {
        let shop = self.shop;
        for &heading in headings {
            let is_taken = is_among(&squeeze(heading.split('(').next().unwrap_or(heading)), TAKEN);
            let shown = if is_taken {
                format!("Order's {}", heading.to_lowercase())
            } else {
                heading.into()
            };
            self.add(&shown, |item| {
                shop[job(item)].detail(heading).map(OutputCell::name_or_number)
            });
        }
    }

    /// The columns that are added after this lie beside the printed page.
    pub fn end_page(&mut self) {
        self.table.printed = Some(self.table.headings.len());
    }

    /// The table with the rows that are kept, a new page for each `page`, and the late ones in red.
    pub fn finish<P: PartialEq>(
        self,
        keeps: impl Fn(T) -> bool,
        page: impl Fn(T) -> P,
        is_late: impl Fn(T) -> bool,
    ) -> OutputTable {
        let mut table = self.table;
        let rows = std::mem::take(&mut table.rows).into_iter().zip(self.items.iter().copied());
        let (rows, items): (Vec<_>, Vec<T>) = rows.filter(|&(_, item)| keeps(item)).unzip();
        OutputTable {
            rows,
            breaks: (1..items.len()).filter(|&at| page(items[at]) != page(items[at - 1])).collect(),
            alarms: (0..items.len()).filter(|&at| is_late(items[at])).collect(),
            printed: table.printed.or(Some(table.headings.len())),
            ..table
        }
    }
}

/// The headings of the jobs' details: those that fit on a printed page, and the others.
pub fn detail_headings(shop: &Shop) -> (Vec<&str>, Vec<&str>) {
    let mut room = DETAILS_WIDTH;
    shop.detail_headings().into_iter().partition(|heading| {
        let texts = shop.jobs.iter().filter_map(|job| job.detail(heading));
        let width = texts.chain(heading.split(' ')).map(UnicodeWidthStr::width).max().unwrap_or(0);
        room.checked_sub(width).inspect(|&left| room = left).is_some()
    })
}
