//! Parts that the reports of schedules and of what-ifs share.

use super::capacity::{CapacityLoad, LoadPeriod};
use super::document::{ReportElement, first};
use super::svg_gantt::SvgGantt;
use super::table::Table;
use super::timeline::IndexedSchedule;
use super::why::WhyLate;
use crate::shop::Shop;

/// The most orders, edits or pins that a page lists in one place.
pub const MOST_EXPLAINED: usize = 30;
/// The most rows of a table on a page.
pub const MOST_ROWS: usize = 500;
/// The most lanes of a chart on a page.
const MOST_LANES: usize = 200;

/// How many jobs each of so many `parts` of a report explains. Every job takes a dozen timings of
/// the whole shop, so a large shop or many scenarios have fewer.
pub fn most_explained(shop: &Shop, parts: usize) -> usize {
    const JOBS_TIMES_OPERATIONS: usize = 30_000;
    (JOBS_TIMES_OPERATIONS / (parts * shop.operations.len()).max(1)).clamp(1, MOST_EXPLAINED)
}

/// The first `most` rows, and how many more there are.
pub fn shortened(
    table: &Table,
    most: usize,
    noun: &str,
) -> impl Iterator<Item = ReportElement> + use<> {
    let more = ReportElement::and_more(table.rows().len(), most, noun);
    [ReportElement::Table(table.part(0..most))].into_iter().chain(more)
}

pub fn chart(mut drawing: SvgGantt) -> impl Iterator<Item = ReportElement> + use<> {
    let more = ReportElement::and_more(drawing.lanes.len(), MOST_LANES, drawing.by.noun());
    drawing.lanes.truncate(MOST_LANES);
    [ReportElement::SvgChart(drawing.svg())].into_iter().chain(more)
}

/// The load in the first weeks and the first days, or whatever parts the schedule has.
pub fn load(shop: &Shop, timeline: &IndexedSchedule) -> Vec<ReportElement> {
    const WEEKS: usize = 7;
    const DAYS: usize = 10;
    let usual = CapacityLoad::new(shop, timeline, None);
    let mut blocks = Vec::new();
    let mut add = |load: &CapacityLoad, most: usize, noun: &str| {
        blocks.extend(shortened(&load.table(0..most), MOST_ROWS, "row"));
        blocks.extend(ReportElement::and_more(load.periods.len(), most, noun));
    };
    if usual.period == Some(LoadPeriod::Week) {
        add(&usual, WEEKS, "week");
        add(&CapacityLoad::new(shop, timeline, Some(LoadPeriod::Day)), DAYS, "day");
    } else {
        add(&usual, DAYS, "day");
    }
    blocks.push(ReportElement::note(
        "Work and setups as a share of the working time. Work waits: the working time that \
         operations spend in its queue.",
    ));
    blocks
}

/// How late a job is and the main causes, which unfold to all causes.
pub fn explanation(why: &WhyLate) -> ReportElement {
    const ROWS: usize = 60;
    let tables = [why.totals_table(), why.chain_table()];
    let tables = tables.iter().flat_map(|table| shortened(table, ROWS, "row")).collect();
    let account = [ReportElement::text(why.allowance()), ReportElement::Beside(tables)];
    let causes = Some(why.causes_table()).filter(|it| !it.is_empty()).map(ReportElement::Table);
    ReportElement::Folded(why.verdict(), why.gist(), causes.into_iter().chain(account).collect())
}

/// What the actuals say that the shop's rules would not allow.
pub fn oddities(shop: &Shop, most: usize) -> Option<ReportElement> {
    let list = [ReportElement::List(first(&shop.oddities, most).into())].into_iter();
    let blocks = list.chain(ReportElement::and_more(shop.oddities.len(), most, "report"));
    (!shop.oddities.is_empty())
        .then(|| ReportElement::section("Odd in the actuals, and taken as it is", blocks))
}

/// What was made of the input's tables: labels, each with its lines of text.
pub fn input_account(account: &[[String; 2]]) -> Option<ReportElement> {
    let mut table = Table::default().words(["", "read as"]);
    for [label, text] in first(account, MOST_ROWS) {
        let labels = [label.as_str()].into_iter().chain(std::iter::repeat(""));
        labels.zip(text.lines()).for_each(|(label, line)| table.push([label, line]));
    }
    (!table.is_empty()).then(|| {
        ReportElement::section("How the input was read", shortened(&table, MOST_ROWS, "line"))
    })
}
