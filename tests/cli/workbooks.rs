//! What only a workbook can hold: typed cells, formulas, and more than its size lets on.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use serde_json::json;

use crate::support::{Ran, Sandbox};

fn convert(bytes: &[u8]) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("a.xlsx", bytes);
    sandbox.swarmshop(&["convert", "a.xlsx", "-"])
}

/// A workbook with the job `A` of one operation, and whatever `edit` does to that.
fn edited(edit: impl FnOnce(&mut Worksheet)) -> Ran {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["Job", "Op", "Machine", "Run Time", "Release", "Due"]).unwrap();
    sheet.write_row(1, 0, ["A", "1", "M", "5", "2027-01-04"]).unwrap();
    edit(sheet);
    convert(&workbook.save_to_buffer().unwrap())
}

fn with_number(column: u16, number: f64, format: &str) -> serde_json::Value {
    let format = match format.parse() {
        Ok(built_in @ 1..) => Format::new().set_num_format_index(built_in),
        _ => Format::new().set_num_format(format),
    };
    let ran = edited(|sheet| _ = sheet.write_with_format(1, column, number, &format).unwrap());
    ran.exits(0).json()["jobs"][0].take()
}

#[test]
fn a_cell_means_what_its_format_shows() {
    for (number, format, minutes) in [
        (0.0625, "h:mm", 90.0),
        (1.5, "[h]:mm:ss", 2160.0),
        (0.008_680_6, "21", 12.5),
        (0.1 + 0.2, "General", 0.3),
        (1.234, "0.0", 1.234),
    ] {
        assert_eq!(with_number(3, number, format)["operations"][0]["on"]["M"], minutes, "{format}");
    }
    for (number, format, due) in [
        (46_392.0, "14", 2880),
        (46_392.0, "dd.mm.yyyy", 2880),
        (46_392.0, "22", 2880),
        (46_392.583_333_33, "14", 2280),
        (46_391.999_999_999, "yyyy-mm-dd hh:mm", 2880),
    ] {
        assert_eq!(with_number(5, number, format)["due"], due, "{number} {format}");
    }
    assert_eq!(with_number(0, 7.0, "000")["name"], json!("007"));
}

#[test]
fn a_formula_counts_by_its_value_and_is_refused_without_one() {
    let with_result = |result| {
        edited(|sheet| _ = sheet.write(1, 3, Formula::new("=2*3").set_result(result)).unwrap())
    };
    with_result("6").exits(0).prints("\"M\": 6");
    with_result("#DIV/0!").exits(2).notes("a.xlsx[Sheet1]:2:").notes("`#DIV/0!`");
}

#[test]
fn a_stray_cell_in_the_far_corner_costs_nothing() {
    edited(|sheet| _ = sheet.write(1_048_575, 16_383, "a note").unwrap()).exits(0);
}

#[test]
fn what_is_no_workbook_or_unpacks_to_too_much_is_refused() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default()).unwrap();
    (0..257).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());
    let bomb = archive.finish().unwrap().into_inner();
    convert(&bomb).exits(2).notes("once unpacked: `a.xlsx` takes more than 256 MB");
    convert(&bomb[..100]).exits(2).notes("not a readable workbook");
    convert(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1").exits(2).notes("has a password");
}
