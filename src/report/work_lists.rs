//! The lists for the shop floor. They are the workbook's own tables, so the two cannot differ.

use super::document::ReportElement;
use super::figures::{day, significant};
use super::line::TextStyle;
use super::svg_gantt::SvgGantt;
use super::table::Table;
use crate::formats::{OutputCell, OutputTable, handouts};
use crate::shop::{Clock, Schedule, Shop};

/// A section for each kind of list, with a page for each machine or person.
pub fn sections(shop: &Shop, schedule: &Schedule, days: Option<u32>) -> Vec<ReportElement> {
    let section = |list: OutputTable| {
        let heading = match list.title.as_str() {
            "Dispatch" => "Dispatch lists",
            "Work lists" => "Work lists",
            "Loads" => "Load lists",
            // The page has its own table of the orders.
            _ => return None,
        };
        if list.rows.len() > SvgGantt::MOST_DETAILED {
            let note =
                "These are too long for a page. Export the schedule as .xlsx, or give --days.";
            return Some(ReportElement::section(heading, [ReportElement::note(note)]));
        }
        let edges =
            Vec::from_iter([0].into_iter().chain(list.breaks.clone()).chain([list.rows.len()]));
        let pages = edges.windows(2).filter(|it| it[0] < it[1]);
        let pages = Vec::from_iter(pages.map(|it| page(&shop.clock, &list, it[0]..it[1])));
        (!pages.is_empty()).then(|| ReportElement::section(heading, pages))
    };
    handouts(shop, schedule, days).into_iter().filter_map(section).collect()
}

/// The first column is the same in all of these rows, and becomes the heading.
fn page(clock: &Clock, list: &OutputTable, rows: std::ops::Range<usize>) -> ReportElement {
    let cells = |column: usize| list.rows[rows.clone()].iter().map(move |row| &row[column]);
    let is_used = |&column: &usize| cells(column).any(|cell| *cell != OutputCell::Blank);
    let columns = Vec::from_iter((1..list.headings.len()).filter(is_used));
    let mut table = columns.iter().fold(Table::default(), |table, &column| {
        match cells(column).any(|cell| matches!(cell, OutputCell::Text(_))) {
            true => table.words([&list.headings[column]]),
            false => table.figures([&list.headings[column]]),
        }
    });
    for row in rows.clone() {
        let is_late = list.alarms.binary_search(&row).is_ok();
        let style = if is_late { TextStyle::Alert } else { TextStyle::Plain };
        table.push(columns.iter().map(|&column| style.of(text(clock, &list.rows[row][column]))));
    }
    ReportElement::Handout(text(clock, &list.rows[rows.start][0]), table)
}

fn text(clock: &Clock, cell: &OutputCell) -> String {
    match cell {
        OutputCell::Blank => String::new(),
        OutputCell::Text(text) => text.clone(),
        OutputCell::Number(number) => significant(*number, if number.abs() < 1.0 { 3 } else { 5 }),
        OutputCell::Date(date) if date.has_time => {
            format!("{} {}", day(clock, date.at.date()), date.at.strftime("%R"))
        }
        OutputCell::Date(date) => day(clock, date.at.date()),
    }
}
