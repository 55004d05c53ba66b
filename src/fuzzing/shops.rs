//! Any bytes as a shop, or as one value in a shop.

use std::path::Path;

use serde_json::json;

use crate::cli::output;
use crate::error::{Result, SourceText};
use crate::formats::table::{DateNotation, KnownHeadings, TableNotation, sheets_in};
use crate::formats::{OpenedShop, ReadOptions, ShopFormat, parse_shop, shop_json, shop_text};
use crate::pipeline::TimeLimit;
use crate::report::page;
use crate::shop::Shop;
use crate::{Options, solve};

pub fn benchmark_text(bytes: &[u8]) {
    examine(ReadOptions::default().parse(Path::new("fuzz.txt"), bytes.into()), bytes);
}

pub fn shop_file(bytes: &[u8]) {
    examine(ReadOptions::default().parse(Path::new("fuzz.toml"), bytes.into()), bytes);
}

/// A form feed begins another sheet, whose first line is its title.
pub fn tables(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    match text.contains('\x0c') {
        true => examine(book(&text, None), bytes),
        false => examine(reading(None).parse(Path::new("fuzz.csv"), bytes.into()), bytes),
    }
}

pub fn date(bytes: &[u8]) {
    let (text, cell) = as_text_and_cell(bytes);
    let jobs = format!("job,operation,machine,duration,due\nA,1,M,5,{cell}");
    let machines = format!("\x0cmachines\nmachine,down\nM,{cell}");
    let order = [None, Some(DateNotation::Mdy), Some(DateNotation::Serial)][bytes.len() % 3];
    examine(book(&format!("jobs\n{jobs}"), order), bytes);
    examine(
        book(&format!("jobs\njob,operation,machine,duration\nA,1,M,5{machines}"), order),
        bytes,
    );
    in_shop_file(json!({ "name": "M" }), json!(5), json!(text), bytes);
}

pub fn duration(bytes: &[u8]) {
    let (text, cell) = as_text_and_cell(bytes);
    let jobs = format!("jobs\njob,operation,machine,duration (h),quantity\nA,1,M,{cell},7");
    examine(book(&jobs, None), bytes);
    in_shop_file(json!({ "name": "M" }), json!(text), json!(0), bytes);
    if let Some(limit) = accepted(text.parse::<TimeLimit>()) {
        limit.to_string().parse::<TimeLimit>().unwrap();
    }
}

pub fn shift(bytes: &[u8]) {
    let (text, cell) = as_text_and_cell(bytes);
    let machines = format!("\x0cmachines\nmachine,shifts\nM,{cell}");
    examine(
        book(&format!("jobs\njob,operation,machine,duration\nA,1,M,500{machines}"), None),
        bytes,
    );
    let shifts = Vec::from_iter(text.split(';'));
    in_shop_file(json!({ "name": "M", "shifts": shifts }), json!(500), json!(0), bytes);
}

fn as_text_and_cell(bytes: &[u8]) -> (String, String) {
    let text = String::from_utf8_lossy(bytes);
    let cell = format!("\"{}\"", text.replace('"', "\"\""));
    (text.into(), cell)
}

fn reading(dates: Option<DateNotation>) -> ReadOptions {
    let start = Some(jiff::civil::datetime(2027, 1, 6, 7, 30, 0, 0));
    ReadOptions {
        start,
        notation: TableNotation { dates, ..TableNotation::default() },
        ..ReadOptions::default()
    }
}

fn book(text: &str, dates: Option<DateNotation>) -> Result<OpenedShop> {
    let mut sheets = Vec::new();
    for (title, table) in text.split('\x0c').filter_map(|sheet| sheet.split_once('\n')) {
        let (file, vocabulary) =
            (format!("{title:.20}.csv"), KnownHeadings { layouts: &[], mappings: &[] });
        sheets.extend(sheets_in(Path::new(&file), table.into(), vocabulary)?);
    }
    reading(dates).tables(Path::new("fuzz"), &sheets)
}

type Json = serde_json::Value;

fn in_shop_file(machine: Json, duration: Json, release: Json, bytes: &[u8]) {
    let job =
        json!({ "name": "A", "release": release, "operations": [{ "on": { "M": duration } }] });
    let shop = json!({ "start": "2027-01-06 07:30", "machines": [machine], "jobs": [job] });
    examine(ReadOptions::default().parse(Path::new("fuzz.json"), shop.to_string().into()), bytes);
}

/// A shop that is accepted can be written and read again, and solved.
fn examine(opened: Result<OpenedShop>, bytes: &[u8]) {
    let Some(OpenedShop { shop, .. }) = accepted(opened) else { return };
    // A few bytes can stand for so much that one input would take seconds.
    if shop.machines.len() > 200 || shop.operations.len() > 200 {
        return;
    }
    shop.doubts();
    for format in [ShopFormat::Json, ShopFormat::Toml] {
        let source = SourceText::new("again", shop_text(&shop, format).unwrap());
        assert_eq!(shop_json(&parse_shop(&source, Some(format)).unwrap()), shop_json(&shop));
    }
    // Solving takes a hundred times as long as reading, so a fuzzer does it seldom.
    if crc32fast::hash(bytes).is_multiple_of(if cfg!(test) { 16 } else { 256 }) {
        solve_briefly(&shop);
    }
}

fn solve_briefly(shop: &Shop) {
    match solve(shop, &Options::default().evaluations(20).seed(1).threads(1)) {
        Ok(solved) => drop(page(shop, &solved.schedule, 80)),
        // Pins and work that cannot pause may leave no schedule.
        Err(error) => assert!(!error.to_string().contains("not valid"), "{error}"),
    }
}

/// A refusal must be brief, and safe to print.
pub(super) fn accepted<T>(result: Result<T>) -> Option<T> {
    let check = |error: &crate::Error| {
        let drawn = output::render_error(error, false);
        assert!(
            drawn.chars().count() < 3_000 + 300 * error.choices().len()
                && drawn.lines().count() < 11 + error.choices().len(),
            "{drawn}"
        );
        assert!(!drawn.contains(|c: char| c.is_control() && c != '\n'), "{drawn:?}");
    };
    result.inspect_err(check).ok()
}
