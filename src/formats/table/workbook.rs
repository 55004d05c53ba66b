//! The sheets of a workbook (XLSX, XLS or ODS), with each cell as the text that it shows.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets, Xlsx};

use super::formatting::{CellPosition, SheetFormatting};
use super::heading::{ColumnHeading, UnitOfMeasure};
use super::sheet::{CellKind, Sheet, SheetCell, SheetRow, is_error_value, tidy};
use crate::error::{Error, Result, SourceText};
use crate::formats::limits::SizeLimit;

const MAX_SHEETS: usize = 100;
const MAX_ROWS: u32 = 1 << 20;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";
const DAYS_FROM_1900_TO_1904: f64 = 1_462.0;

type WorkbookBytes<'a> = Cursor<&'a [u8]>;
type CellsByPosition = BTreeMap<CellPosition, (String, CellKind)>;

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub fn parse(name: &str, bytes: &[u8]) -> Result<Vec<Sheet>> {
    if bytes.starts_with(ZIP) {
        check_unpacked_size(name, bytes)?;
    }
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes))
        .map_err(|_| broken(name, "it is damaged, or has a password"))?;
    let listed = workbook.sheets_metadata().to_vec();
    if listed.len() > MAX_SHEETS {
        return Err(Error::input(format!("`{name}` has more than {MAX_SHEETS} sheets"))
            .help("copy the shop's sheets to a workbook of their own"));
    }
    let (appearances, counts_from_1904) = match &workbook {
        Sheets::Xlsx(book) => (SheetFormatting::of_xlsx(bytes), book.has_1904_epoch()),
        Sheets::Xls(book) => (SheetFormatting::of_xls(bytes), book.has_1904_epoch()),
        Sheets::Ods(_) => (SheetFormatting::of_ods(bytes), false),
        Sheets::Xlsb(_) => (None, false),
    };
    let appearances = appearances.filter(|all| all.len() == listed.len());
    let appearances =
        appearances.ok_or_else(|| broken(name, "its kind of workbook is not known"))?;
    let serial_offset = if counts_from_1904 { DAYS_FROM_1900_TO_1904 } else { 0.0 };
    let mut reader = CellReader { name, bytes: 0 };
    let worksheets =
        listed.into_iter().zip(appearances).filter(|it| it.0.typ == SheetType::WorkSheet);
    let sheets = worksheets.map(|(listed, appearance)| {
        let cells = reader.cells(&mut workbook, &listed.name, &appearance)?;
        let (source, rows) = spelled_out(format!("{name}[{}]", listed.name), cells, &appearance);
        let is_hidden = listed.visible != SheetVisible::Visible;
        Ok(Sheet { title: listed.name, source, separator: None, is_hidden, serial_offset, rows })
    });
    sheets.collect()
}

fn broken(name: &str, error: impl Display) -> Error {
    Error::input(format!("`{name}` is not a readable workbook: {error}")).help(
        "open it in a spreadsheet program, and save it as .xlsx without a password, or as CSV",
    )
}

fn check_unpacked(name: &str, bytes: u64) -> Result<()> {
    let checked = SizeLimit::UNPACKED.check(name, bytes.try_into().unwrap_or(usize::MAX));
    checked.map_err(|error| error.during("once unpacked"))
}

/// An archive may understate its sizes, so the bytes are counted too.
fn check_unpacked_size(name: &str, bytes: &[u8]) -> Result<()> {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| broken(name, error))?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| broken(name, error))?;
        check_unpacked(name, total.saturating_add(part.size()))?;
        let mut part = part.take(SizeLimit::UNPACKED.most as u64 + 1 - total);
        total += io::copy(&mut part, &mut io::sink()).map_err(|error| broken(name, error))?;
        check_unpacked(name, total)?;
    }
    Ok(())
}

/// Counts the text of all sheets, since many cells can share one long string.
struct CellReader<'a> {
    name: &'a str,
    bytes: u64,
}

impl CellReader<'_> {
    fn cells(
        &mut self,
        workbook: &mut Sheets<WorkbookBytes>,
        title: &str,
        appearance: &SheetFormatting,
    ) -> Result<CellsByPosition> {
        let (name, mut cells) = (self.name, CellsByPosition::new());
        let mut merged = appearance.merged.clone();
        if let Sheets::Xlsx(book) = workbook {
            self.read_xlsx(book, title, appearance.wants_recalculation, &mut cells)?;
        } else {
            let range = workbook.worksheet_range(title).map_err(|error| broken(name, error))?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                let position = (top + row as u32, left + column as u32);
                let format = appearance.formats.get(&position).map_or("", String::as_str);
                self.insert(&mut cells, position, shown(value, format))?;
            }
        }
        match workbook {
            Sheets::Xlsx(book) => {
                merged.extend(book.merge_cells_by_sheet_name(title).unwrap_or_default())
            }
            Sheets::Xls(book) => {
                merged.extend(book.merge_cells_by_sheet_name(title).unwrap_or_default())
            }
            _ => {}
        }
        // A merged cell holds for each of its rows that has anything else in it.
        for area in merged {
            let Some(value) = cells.get(&area.start).cloned() else { continue };
            let below =
                cells.range((area.start.0 + 1, 0)..).take_while(|(at, _)| at.0 <= area.end.0);
            let mut rows = Vec::from_iter(below.map(|(at, _)| at.0));
            rows.dedup();
            for row in rows {
                self.insert(&mut cells, (row, area.start.1), value.clone())?;
            }
        }
        Ok(cells)
    }

    fn insert(
        &mut self,
        cells: &mut CellsByPosition,
        position: CellPosition,
        cell: (String, CellKind),
    ) -> Result<()> {
        if position.0 >= MAX_ROWS {
            return Err(broken(self.name, "it has a row past the last"));
        }
        self.bytes += cell.0.len() as u64;
        cells.extend((!cell.0.is_empty()).then_some((position, cell)));
        check_unpacked(self.name, self.bytes)
    }

    /// Read one by one, since a grid out to a stray cell at XFD1048576 would fill the memory.
    fn read_xlsx(
        &mut self,
        book: &mut Xlsx<WorkbookBytes>,
        title: &str,
        wants_recalculation: bool,
        cells: &mut CellsByPosition,
    ) -> Result<()> {
        let name = self.name;
        let broken = |error| broken(name, error);
        let mut reader = book.worksheet_cells_reader(title).map_err(broken)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
            let format = reader.styles().get(style).and_then(|it| it.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            self.insert(
                cells,
                cell.get_position(),
                shown(&cell.get_value().clone().into(), format),
            )?;
        }
        drop(reader);

        let (mut without_value, mut zeros, mut has_results) = (Vec::new(), Vec::new(), false);
        let mut reader = book.worksheet_cells_reader(title).map_err(broken)?;
        while let Some(cell) = reader.next_cell_with_formula().map_err(broken)? {
            let Some(formula) = cell.formula else { continue };
            let fault = (cell.pos, (format!("={formula:.40}"), CellKind::Fault));
            match Data::from(cell.value) {
                Data::Empty => without_value.push(fault),
                Data::Float(0.0) | Data::Int(0) => zeros.push(fault),
                Data::DateTime(time) if time.as_f64() == 0.0 => zeros.push(fault),
                _ => has_results = true,
            }
        }
        // A library that writes formulas saves zeros for them, and asks for a recalculation.
        cells.extend(zeros.into_iter().filter(|_| wants_recalculation && !has_results));
        cells.extend(without_value);
        Ok(())
    }
}

fn shown(value: &Data, format: &str) -> (String, CellKind) {
    match value {
        Data::Empty => (String::new(), CellKind::Text),
        Data::Int(number) => (number_text(*number as f64, format), CellKind::Number),
        Data::Float(number) => (number_text(*number, format), CellKind::Number),
        Data::Bool(flag) => (flag.to_string(), CellKind::Text),
        Data::DateTime(time) => (date_or_duration(time, format), CellKind::Text),
        Data::DurationIso(text) => (iso_duration(text), CellKind::Text),
        Data::String(text) if is_error_value(text) => (text.clone(), CellKind::Fault),
        Data::String(text) | Data::DateTimeIso(text) => (tidy(text), CellKind::Text),
        Data::Error(error) => (error.to_string(), CellKind::Fault),
    }
}

/// The number, with the leading zeros of the format `0000` or the unit of the format `0.0 "h"`.
fn number_text(number: f64, format: &str) -> String {
    let digits = if format.bytes().all(|byte| byte == b'0') { format.len() } else { 0 };
    let positive = format.split(';').next().unwrap_or_default().replace("General", "0");
    let suffix =
        positive.trim_start_matches(|c: char| c.is_ascii_digit() || "#?.,-_ \u{a0}".contains(c));
    let suffix = suffix.replace(['"', '\\'], "");
    let names_time = ColumnHeading::parse(&suffix).has_any("week wk woche month shift");
    match suffix.trim() {
        "%" => format!("{}%", number * 100.0),
        unit if UnitOfMeasure::of(unit).is_stated() || names_time => format!("{number} {unit}"),
        _ => format!("{number:0digits$}"),
    }
}

fn clock_text(seconds: f64) -> String {
    let micros = (seconds.abs() * 1e6).round() as u64;
    let (sign, all) = (if seconds < 0.0 { "-" } else { "" }, micros / 1_000_000);
    let fraction = format!(".{:06}", micros % 1_000_000);
    let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
    format!("{sign}{}:{:02}:{:02}{fraction}", all / 3_600, all / 60 % 60, all % 60)
}

fn iso_duration(text: &str) -> String {
    text.parse()
        .map_or_else(|_| text.into(), |it: jiff::SignedDuration| clock_text(it.as_secs_f64()))
}

/// A midnight that the format hides is a date without a time.
fn date_or_duration(time: &ExcelDateTime, format: &str) -> String {
    let (days, seconds) = (time.as_f64(), (time.as_f64() * 86_400.0).round() as i64);
    if !time.is_duration() && format.contains(['y', 'Y']) && (days == 0.0 || days == 1.0) {
        return "1900-01-01".into();
    }
    // A duration that is formatted as a time of day lies in the calendar's first year.
    if time.is_duration() || !(366.0..3e6).contains(&days) {
        return clock_text(days * 86_400.0);
    }
    let (year, month, day, hour, ..) = time.to_ymd_hms_milli();
    let rounds_to_next_day = hour == 23 && seconds % 86_400 == 0;
    let date = jiff::civil::Date::new(year as i16, month as i8, day as i8)
        .and_then(|date| if rounds_to_next_day { date.tomorrow() } else { Ok(date) });
    let Ok(date) = date else { return days.to_string() };
    match seconds % 86_400 {
        0 if !format.contains(':') => date.to_string(),
        time => format!("{date} {:02}:{:02}:{:02}", time / 3_600, time / 60 % 60, time % 60),
    }
}

/// The rows, and a text with a line for each, into which errors can point.
fn spelled_out(
    name: String,
    cells: CellsByPosition,
    appearance: &SheetFormatting,
) -> (SourceText, Vec<SheetRow>) {
    let (mut lines, mut rows) = (String::new(), Vec::<SheetRow>::new());
    for ((row, column), (text, kind)) in cells {
        let (number, column) = (row as usize + 1, column as usize);
        let last = rows.last().map(|row| row.number);
        if last == Some(number) {
            lines.push_str(" | ");
        } else {
            lines.extend(std::iter::repeat_n('\n', number - last.unwrap_or(1)));
            let is_hidden = appearance.hides(row);
            rows.push(SheetRow { number, width: 0, is_hidden, cells: Vec::new() });
        }
        let span = lines.len()..lines.len() + text.len();
        lines.push_str(&text.replace('\n', " "));
        if let Some(row) = rows.last_mut() {
            row.width = column + 1;
            row.cells.push(SheetCell { column, text, kind, span });
        }
    }
    (SourceText::new(name, lines), rows)
}
