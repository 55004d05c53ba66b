//! A shop as tables: a CSV file, the sheets of a workbook, or a folder of either.
//!
//! The tables become the nodes of a shop file, each standing in the cell that it came from. So a
//! shop has one reader and one set of checks, and their errors point at cells.

mod book;
mod calendars;
pub mod layouts;
mod names;
mod orders;
mod plant;
mod route;
mod setups;
mod template;
mod values;
mod write;

use jiff::civil::DateTime;

use self::book::Book;
pub use self::book::{files_of_folder, sheets_of_folder};
use self::layouts::{
    LAYOUTS, NOW, OPERATIONS, QUANTITY, RELEASE, SETTINGS, SETUP, SHOP_NAME, START, UNIT,
};
use self::names::Spellings;
use self::orders::Orders;
use self::plant::Plant;
pub use self::template::{EXAMPLE, TEMPLATE};
use self::values::{Fields, time_node};
pub use self::write::{pages, single_page};
use super::document::{Node, Value};
use super::table::{Cell, Mapping, Moment, Notation, Sheet, Vocabulary};
use super::times::parse_unit;
use super::{Opened, Reading, shop_file};
use crate::error::{Error, Result};
use crate::shop::Unit;

pub fn vocabulary(mappings: &[Mapping]) -> Vocabulary<'_> {
    Vocabulary { layouts: &LAYOUTS, mappings }
}

/// `file` is what holds the sheets. The shop is called `unnamed` unless a table names it.
pub fn read(sheets: &[Sheet], file: &str, unnamed: &str, reading: &Reading) -> Result<Opened> {
    let book = Book::of(sheets, file, reading)?;
    let setting = |field| book.tables(&SETTINGS).find_map(|table| table.cells(field).next());
    let unit = reading.notation.unit.or(setting(&UNIT).map(unit_in).transpose()?);
    let notation = Notation { unit, ..reading.notation }.settled_by(book.all());
    let mut is_dated = false;
    for table in book.all() {
        is_dated |= table.check_times(notation, reading.notation.unit.is_some())?;
    }

    let (mut plant, mut families) = (Plant::of(&book, notation)?, Spellings::default());
    let jobs = Orders::of(&book, notation)?.nodes(&mut plant, &mut families)?;
    is_dated |= calendars::read(&book, notation, &mut plant)?;
    setups::read(&book, notation, &mut plant, &mut families)?;
    let zero = time_zero(&book, notation, reading.start, setting(&START), is_dated)?;

    let tables =
        book.all().map(|table| [table.layout.name.into(), table.account(notation).join("\n")]);
    let remarks = [
        ("durations", Vec::from_iter(formula(&book))),
        ("machine names", vec![plant.roll()]),
        ("not read", book.unread()),
        ("spellings", plant.respelled().chain(families.respelled()).collect()),
        (
            "time 0",
            Vec::from_iter(zero.map(|(at, why)| format!("{}, {why}", at.strftime("%F %R")))),
        ),
    ];
    let remarks = remarks.into_iter().filter(|(_, lines)| !lines.is_empty());
    let account =
        tables.chain(remarks.map(|(label, lines)| [label.into(), lines.join("\n")])).collect();

    let anchor = book.first_cell(&OPERATIONS)?;
    let text = |text: String| anchor.node(Value::Text(text.into()));
    let root = Fields::at(anchor)
        .with("name", setting(&SHOP_NAME).map(|name| text(name.text().into())))
        .with("start", zero.map(|(at, _)| text(at.to_string())))
        .with("unit", unit.map(|unit| text(unit.name().into())))
        .with("now", setting(&NOW).map(|now| time_node(now, notation.time(now)?)).transpose()?)
        .list("machines", plant.nodes())
        .list("jobs", jobs);
    Ok(Opened { shop: shop_file::read(&Node::from(root), unnamed)?, account })
}

/// How long an operation takes, where that is more than its duration.
fn formula(book: &Book) -> Option<String> {
    let terms = [(&QUANTITY, " × quantity"), (&SETUP, " + setup")];
    let is_given = |field| book.all().any(|table| table.cells(field).next().is_some());
    let terms =
        String::from_iter(terms.into_iter().filter(|(it, _)| is_given(it)).map(|(_, term)| term));
    (!terms.is_empty()).then(|| format!("an operation takes duration{terms}"))
}

fn unit_in(cell: Cell) -> Result<Unit> {
    parse_unit(cell.text()).ok_or_else(|| cell.expected("a unit", "second, minute, hour or day"))
}

/// The date of time 0 and the reason for it, in a dated shop.
fn time_zero(
    book: &Book,
    notation: Notation,
    flag: Option<DateTime>,
    setting: Option<Cell>,
    is_dated: bool,
) -> Result<Option<(DateTime, &'static str)>> {
    let date_in = |cell: Cell| match notation.time(cell)? {
        Moment::On(date) => Ok::<_, Error>(Some(date.at)),
        Moment::After(_) => Ok(None),
    };
    if let Some(at) = flag {
        return Ok(Some((at, "from --start")));
    }
    if let Some(cell) = setting {
        let at = date_in(cell)?.ok_or_else(|| cell.expected("a date", "2027-01-04 06:00"))?;
        return Ok(Some((at, "as the table `shop` says")));
    }
    let mut releases = Vec::from_iter(book.all().flat_map(|table| table.cells(&RELEASE)));
    releases.dedup_by_key(|cell| cell.text());
    let releases = releases.into_iter().map(date_in);
    let earliest = releases.collect::<Result<Vec<_>>>()?.into_iter().flatten().min();
    Ok(match earliest {
        Some(at) => Some((at.start_of_day(), "the day of the earliest release; --start moves it")),
        None if is_dated => {
            let today = jiff::ZonedDateTime::now().datetime().start_of_day();
            Some((today, "today, as no job has a release date; --start fixes it"))
        }
        None => None,
    })
}
