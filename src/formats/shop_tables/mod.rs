//! A shop as tables: a CSV file, the sheets of a workbook, or a folder of either.
//!
//! The tables become the nodes of a shop file, each standing in the cell that it came from. So a
//! shop has one reader and one set of checks, and their errors point at cells.

mod actuals;
mod calendars;
mod details;
mod durations;
pub mod layouts;
mod machines;
mod names;
mod orders;
mod pieces;
mod planned_steps;
mod progress;
mod recognition;
mod resources;
mod route;
mod routings;
mod setups;
mod start;
mod status;
mod step_number;
mod steps;
mod tables;
mod template;
mod values;
mod write;

pub use self::layouts::vocabulary;
use self::layouts::{CLEANUP, EFFICIENCY, MARGIN, NOW, SETUP, SHOP_NAME};
use self::machines::MachineList;
use self::names::NameSpellings;
use self::orders::JobTableRows;
pub use self::progress::{ProgressReader, ProgressRows, share_status};
pub use self::recognition::{files_of_folder, sheets_of_folder};
use self::start::TimeZero;
pub use self::status::job_status;
pub use self::step_number::StepNumber;
use self::tables::ShopTables;
pub use self::template::{EXAMPLE, TEMPLATE};
use self::values::{NodeBuilder, number_node, time_node};
pub use self::write::{pages, single_page};
use super::document::{Node, Value};
use super::table::Sheet;
use super::{OpenedShop, ReadOptions, shop_file};
use crate::error::Result;

/// `file` is what holds the sheets. The shop is called `unnamed` unless a table names it.
pub fn read(
    sheets: &[Sheet],
    file: &str,
    unnamed: &str,
    reading: &ReadOptions,
) -> Result<OpenedShop> {
    let input = ShopTables::of(sheets, file, reading)?;
    let second = resources::second_resources(&input);
    let (mut machine_list, mut families) =
        (MachineList::of(&input, &second)?, NameSpellings::default());
    resources::read_members(&input, &mut machine_list, &second)?;
    resources::read_machine_rules(&input, &mut machine_list)?;
    let orders = JobTableRows::of(&input)?;
    let (jobs, dates) = orders.nodes(&mut machine_list, &mut families)?;
    let routings = orders.routing_nodes(&mut machine_list, &mut families);
    resources::read_skills(&input, &mut machine_list)?;
    let transport = resources::transport_rules(&input, &machine_list)?;
    let has_dated_calendars = calendars::read(&input, &mut machine_list)?;
    setups::read(&input, &mut machine_list, &mut families)?;
    let zero = TimeZero::of(&input, reading, &dates, has_dated_calendars || input.has_dates())?;
    let zero = zero.map(|zero| zero.with_progress(&input, reading, &orders)).transpose()?;

    let date = |at: jiff::civil::DateTime| at.strftime("%F %R").to_string();
    let time_zero = zero.iter().flat_map(|TimeZero { at, reason, now, .. }| {
        let now = now.map(|now| format!("nothing is planned before {}", date(now)));
        [format!("{}, {reason}", date(*at))].into_iter().chain(now)
    });
    let remarks = [
        ("durations", Vec::from_iter(formula(&input))),
        ("machine names", vec![machine_list.described()]),
        ("without shifts", Vec::from_iter(machine_list.always_working())),
        ("finished or cancelled", orders.left_out()),
        ("not read", input.unread()),
        ("spellings", machine_list.respelled().chain(families.respelled()).collect()),
        ("answers", reading.answers.described().collect()),
        ("time 0", time_zero.collect()),
    ];
    let tables = input.all().map(|table| (table.layout.name, table.account(input.notation)));
    let account = tables.chain(remarks).filter(|(_, lines)| !lines.is_empty());
    let account = account.map(|(label, lines)| [label.into(), lines.join("\n")]).collect();

    let anchor = input.first_cell()?;
    let text = |text: String| anchor.node(Value::Text(text.into()));
    let now =
        input.setting(&NOW).map(|now| time_node(now, input.notation.time(now)?)).transpose()?;
    let margin = input.setting(&MARGIN).map(|it| number_node(it, input.notation.duration(it)?));
    let [machines, resources] = machine_list.nodes()?;
    let root = NodeBuilder::at(anchor)
        .with("name", input.setting(&SHOP_NAME).map(|name| text(name.text().into())))
        .with("start", zero.as_ref().map(|zero| text(zero.at.to_string())))
        .with("unit", input.notation.unit.map(|unit| text(unit.name().into())))
        .with("now", now.or(zero.as_ref().and_then(|zero| Some(text(zero.now?.to_string())))))
        .with("margin", margin.transpose()?)
        .list("transport", transport)
        .list("resources", resources)
        .list("machines", machines)
        .list("jobs", jobs)
        .list("routings", routings);
    let root = Node::from(root);
    let mut shop = shop_file::read_without_routings(&root, unnamed)?;
    shop.routings = shop_file::read_routings(&root).unwrap_or_default();
    let progress = actuals::record(&input, &orders, &mut shop)?;
    Ok(OpenedShop {
        shop,
        progress,
        account,
        files: Vec::new(),
        has_default_start: zero.is_some_and(|it| !it.is_stated),
    })
}

/// The lines of an account that tell of an assumption, or of something that was not read.
pub fn brief_account(account: &[[String; 2]]) -> Vec<[String; 2]> {
    let brief = |[label, text]: &[String; 2]| {
        let is_table = text
            .lines()
            .next()
            .is_some_and(|it| it.contains(" row of `") || it.contains(" rows of `"));
        // How a column or a table is read follows its name, behind a comma.
        let is_news =
            |line: &&str| !is_table || line.contains("`, ") || line.starts_with("not read");
        let lines = Vec::from_iter(text.lines().filter(is_news));
        let is_routine = ["durations", "machine names", "answers"].contains(&label.as_str());
        (!is_routine && !lines.is_empty()).then(|| [label.clone(), lines.join("\n")])
    };
    account.iter().filter_map(brief).collect()
}

/// How long an operation takes, where that is more than its duration.
fn formula(input: &ShopTables) -> Option<String> {
    let terms = [
        (input.quantity_field.is_some(), " for the quantity that is left"),
        (input.has_cells(&EFFICIENCY), " ÷ efficiency"),
        (input.has_cells(&SETUP), " + setup"),
        (input.has_cells(&CLEANUP), " + clean-up"),
    ];
    let terms = String::from_iter(terms.into_iter().filter(|term| term.0).map(|term| term.1));
    (!terms.is_empty()).then(|| format!("an operation takes the duration{terms}"))
}
