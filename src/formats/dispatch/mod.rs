//! A schedule as lists for the shop floor: each machine's work in order, the jobs, each person's
//! work and each oven's loads.

mod cells;
mod list;
mod sheets;

use self::list::{DispatchList, Listed};
use super::shop_checksum;
use super::table::{OutputCell, OutputTable, csv_bytes, workbook_bytes};
use crate::error::Result;
use crate::shop::{Schedule, Shop};

/// The work that is not finished, and begins within so many `days` if they are given.
pub fn dispatch_csv(
    shop: &Shop,
    schedule: &Schedule,
    separator: u8,
    days: Option<u32>,
) -> Result<Vec<u8>> {
    let list = DispatchList::of(shop, schedule, days);
    let mut table = list.operations(Listed::Yes);
    for (heading, mut fact) in list.facts() {
        table.headings.push(heading.into());
        table.rows.iter_mut().for_each(|row| row.push(std::mem::take(&mut fact)));
    }
    csv_bytes(&table, separator)
}

/// The lists, and on a hidden sheet the work that they leave out, so that it is a whole plan.
pub fn dispatch_workbook(shop: &Shop, schedule: &Schedule, days: Option<u32>) -> Result<Vec<u8>> {
    let list = DispatchList::of(shop, schedule, days);
    let mut tables = list.sheets();
    let (headings, facts): (Vec<_>, Vec<_>) = list.facts().into_iter().unzip();
    if !facts.is_empty() {
        tables.push(OutputTable { rows: vec![facts], ..OutputTable::new("Plan", headings) });
    }
    let rest = list.operations(Listed::No);
    if !rest.rows.is_empty() {
        tables.push(OutputTable { title: "Not listed".into(), is_hidden: true, ..rest });
    }
    workbook_bytes(&tables)
}

/// What the workbook prints, for a page that shows the same.
pub fn handouts(shop: &Shop, schedule: &Schedule, days: Option<u32>) -> Vec<OutputTable> {
    let mut tables = DispatchList::of(shop, schedule, days).sheets();
    for table in &mut tables {
        let printed = table.printed.unwrap_or(table.headings.len());
        table.headings.truncate(printed);
        table.rows.iter_mut().for_each(|row| row.truncate(printed));
    }
    tables
}

impl DispatchList<'_> {
    fn sheets(&self) -> Vec<OutputTable> {
        let others = [self.jobs(), self.work_lists(), self.loads()];
        let others = others.into_iter().filter(|table| !table.rows.is_empty());
        [self.operations(Listed::Yes)].into_iter().chain(others).collect()
    }

    /// What a replan must know of the whole plan. Its times are text, which no spreadsheet turns
    /// into its own order of day and month.
    fn facts(&self) -> Vec<(&'static str, OutputCell)> {
        let now = Some(self.shop.now).filter(|&now| now > 0);
        let times = [("Time 0", Some(0)), ("Now", now), ("Listed until", self.until)];
        let date =
            |time: Option<_>| Some(OutputCell::text(self.shop.clock.date(time?)?.to_string()));
        let times = times.into_iter().filter_map(|(heading, time)| Some((heading, date(time)?)));
        let checksum = shop_checksum(self.shop).map(|it| ("Shop checksum", OutputCell::Text(it)));
        times.chain(checksum).collect()
    }
}
