//! The sheets of an XLSX workbook, with each cell as the text that it shows.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx};

use super::sheet::{Content, Kind, Row, Sheet, tidy};
use crate::error::{Error, Result, Source};
use crate::formats::limits::Limit;

const MAX_SHEETS: usize = 100;
const MAX_ROWS: u32 = 1 << 20;
const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// A row and a column, from 0.
type Position = (u32, u32);

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub fn parse(name: &str, bytes: &[u8]) -> Result<Vec<Sheet>> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Err(Error::input(format!("`{name}` is an old .xls workbook, or has a password"))
            .help("save it as .xlsx without a password, or as CSV"));
    }
    check_unpacked_size(name, bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| broken(name, error))?;
    let sheets = workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    let titles = Vec::from_iter(sheets.map(|sheet| sheet.name.clone()));
    if titles.len() > MAX_SHEETS {
        return Err(Error::input(format!("`{name}` has more than {MAX_SHEETS} sheets"))
            .help("copy the shop's sheets to a workbook of their own"));
    }
    let mut reading = Reading { name, bytes: 0 };
    let sheet = |title: String| {
        let cells = reading.cells(&mut workbook, &title)?;
        Ok(spelled_out(format!("{name}[{title}]"), title, cells))
    };
    titles.into_iter().map(sheet).collect()
}

fn broken(name: &str, error: impl Display) -> Error {
    Error::input(format!("`{name}` is not a readable XLSX workbook: {error}"))
        .help("open it in a spreadsheet program, and save it as .xlsx or as CSV")
}

fn check_unpacked(name: &str, bytes: u64) -> Result<()> {
    let checked = Limit::UNPACKED.check(name, bytes.try_into().unwrap_or(usize::MAX));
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
        let mut part = part.take(Limit::UNPACKED.most as u64 + 1 - total);
        total += io::copy(&mut part, &mut io::sink()).map_err(|error| broken(name, error))?;
        check_unpacked(name, total)?;
    }
    Ok(())
}

/// What the sheets so far have come to. Many cells can share one long text.
struct Reading<'a> {
    name: &'a str,
    bytes: u64,
}

impl Reading<'_> {
    /// Read one by one, since a grid out to a stray cell at XFD1048576 would fill the memory.
    fn cells(&mut self, book: &mut Workbook, title: &str) -> Result<Vec<(Position, String, Kind)>> {
        let broken = |error| broken(self.name, error);
        let (mut cells, mut empty) = (Vec::new(), Vec::new());
        let mut reader = book.worksheet_cells_reader(title).map_err(broken)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
            let format = reader.styles().get(style).and_then(|it| it.number_format.as_ref());
            match shown(cell.get_value(), format.map_or("", |format| &format.format_code)) {
                Some((text, kind)) => {
                    self.bytes += text.len() as u64;
                    cells.push((cell.get_position(), text, kind));
                }
                None => empty.push(cell.get_position()),
            }
            check_unpacked(self.name, self.bytes)?;
            if cell.get_position().0 >= MAX_ROWS {
                return Err(self::broken(self.name, "it has a row past the last"));
            }
        }
        drop(reader);
        if !empty.is_empty() {
            empty.sort_unstable();
            let mut reader = book.worksheet_cells_reader(title).map_err(broken)?;
            while let Some(cell) = reader.next_formula().map_err(broken)? {
                if !cell.get_value().is_empty() && empty.binary_search(&cell.get_position()).is_ok()
                {
                    cells.push((
                        cell.get_position(),
                        format!("={:.40}", cell.get_value()),
                        Kind::Fault,
                    ));
                }
            }
        }
        cells.retain(|(_, text, _)| !text.is_empty());
        cells.sort_by_key(|&(position, ..)| position);
        Ok(cells)
    }
}

fn shown(value: &DataRef, format: &str) -> Option<(String, Kind)> {
    // The format `0000` is how an order keeps its leading zeros.
    let digits = if format.bytes().all(|byte| byte == b'0') { format.len() } else { 0 };
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => (format!("{number:0digits$}"), Kind::Number),
        DataRef::Float(number) => (format!("{number:0digits$}"), Kind::Number),
        DataRef::Bool(flag) => (flag.to_string(), Kind::Text),
        DataRef::DateTime(time) => (date_or_duration(time, format), Kind::Text),
        DataRef::SharedString(text) => (tidy(text), Kind::Text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (tidy(text), Kind::Text)
        }
        DataRef::Error(error) => (error.to_string(), Kind::Fault),
    })
}

/// To the second. A midnight that the format hides is a date without a time.
fn date_or_duration(time: &ExcelDateTime, format: &str) -> String {
    let seconds = (time.as_f64() * 86_400.0).round() as i64;
    // A duration that is formatted as a time of day lies in the calendar's first year.
    if time.is_duration() || !(366.0..3e6).contains(&time.as_f64()) {
        let (sign, all) = (if seconds < 0 { "-" } else { "" }, seconds.unsigned_abs());
        return format!("{sign}{}:{:02}:{:02}", all / 3_600, all / 60 % 60, all % 60);
    }
    let (year, month, day, hour, ..) = time.to_ymd_hms_milli();
    let rounds_to_next_day = hour == 23 && seconds % 86_400 == 0;
    let date = jiff::civil::Date::new(year as i16, month as i8, day as i8)
        .and_then(|date| if rounds_to_next_day { date.tomorrow() } else { Ok(date) });
    let Ok(date) = date else { return time.as_f64().to_string() };
    match seconds % 86_400 {
        0 if !format.contains(':') => date.to_string(),
        time => format!("{date} {:02}:{:02}:{:02}", time / 3_600, time / 60 % 60, time % 60),
    }
}

fn spelled_out(name: String, title: String, cells: Vec<(Position, String, Kind)>) -> Sheet {
    let (mut lines, mut rows) = (String::new(), Vec::<Row>::new());
    for ((row, column), text, kind) in cells {
        let (number, column) = (row as usize + 1, column as usize);
        let last = rows.last().map(|row| row.number);
        if last == Some(number) {
            lines.push_str(" | ");
        } else {
            lines.extend(std::iter::repeat_n('\n', number - last.unwrap_or(1)));
            rows.push(Row { number, width: 0, cells: Vec::new() });
        }
        let span = lines.len()..lines.len() + text.len();
        lines.push_str(&text.replace('\n', " "));
        if let Some(row) = rows.last_mut() {
            row.width = column + 1;
            row.cells.push(Content { column, text, kind, span });
        }
    }
    Sheet { title, source: Source::new(name, lines), separator: None, rows }
}
