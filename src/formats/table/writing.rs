//! Writing tables, in which text stays text.

use jiff::civil;
use rust_xlsxwriter::{
    Color, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder, Workbook, Worksheet,
    XlsxError,
};
use unicode_width::UnicodeWidthStr;

use super::DecimalMark;
use super::escaping::guarded;
use crate::error::{Error, Result};
use crate::formats::times::Date;
use crate::shop::{Clock, Ticks, Unit};

/// A table to write.
#[derive(Default)]
pub struct OutputTable {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<OutputCell>>,
    /// The rows that begin a printed page, in order.
    pub breaks: Vec<usize>,
    /// The rows to be shown in red, in order.
    pub alarms: Vec<usize>,
    /// Of a list for the shop floor: how many of its columns are printed.
    pub printed: Option<usize>,
    pub is_hidden: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum OutputCell {
    #[default]
    Blank,
    Text(String),
    Number(f64),
    Date(Date),
}

impl OutputCell {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    /// A number where that shows the text as it is: 20, but not `0020`, `1.10` or `10A`.
    pub fn name_or_number(text: &str) -> Self {
        let number = text.parse::<u32>().ok().filter(|number| number.to_string() == text);
        number.map_or_else(|| Self::text(text), |number| Self::Number(number.into()))
    }

    /// The date of a time, to the second, if a spreadsheet can hold it.
    pub fn date(clock: &Clock, time: Ticks) -> Option<Self> {
        let at = clock.date(time)?.round(jiff::Unit::Second).ok().filter(|at| at.year() > 1900)?;
        Some(Self::Date(Date { at, has_time: true }))
    }

    fn spelled(&self) -> String {
        match self {
            Self::Blank => String::new(),
            Self::Text(text) => guarded(&without_controls(text)).into(),
            Self::Number(number) => match number.to_string() {
                // 1.125 could be taken for 1125.
                text if text.contains('.') && DecimalMark::shown_by(&text).is_none() => text + "0",
                text => text,
            },
            Self::Date(Date { at, has_time: false }) => at.date().to_string(),
            Self::Date(Date { at, .. }) => {
                at.strftime(if at.second() == 0 { "%F %R" } else { "%F %T" }).to_string()
            }
        }
    }
}

impl OutputTable {
    pub fn new(title: &str, headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let headings = headings.into_iter().map(Into::into).collect();
        Self { title: title.into(), headings, ..Self::default() }
    }

    /// As in `Setup (min)`.
    pub fn heading_in(name: &str, unit: Unit) -> String {
        let symbol = match unit {
            Unit::Second => "s",
            Unit::Minute => "min",
            Unit::Hour => "h",
            Unit::Day => "days",
        };
        format!("{name} ({symbol})")
    }

    #[must_use]
    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.headings.len()).rev() {
            if self.rows.iter().all(|row| row[column] == OutputCell::Blank) {
                self.headings.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }
}

/// A table is read in terminals too, and a NUL would make it no text file.
fn without_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !"\t\n".contains(c), "\u{fffd}")
}

/// UTF-8, with the mark that Excel needs to see that it is.
pub fn csv_bytes(page: &OutputTable, separator: u8) -> Result<Vec<u8>> {
    let failed =
        |error: &dyn std::error::Error| Error::failure(format!("cannot write CSV: {error}"));
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    let rows = page.rows.iter().map(|row| Vec::from_iter(row.iter().map(OutputCell::spelled)));
    for row in [page.headings.clone()].into_iter().chain(rows) {
        writer.write_record(row).map_err(|error| failed(&error))?;
    }
    let bytes = writer.into_inner().map_err(|error| failed(&error))?;
    Ok(if bytes.is_ascii() { bytes } else { ["\u{feff}".as_bytes(), &bytes].concat() })
}

pub fn workbook_bytes(pages: &[OutputTable]) -> Result<Vec<u8>> {
    let write = || {
        let mut workbook = Workbook::new();
        // Without the time of day in it, the same tables give the same file.
        let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
        workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
        for page in pages {
            fill(workbook.add_worksheet(), page)?;
        }
        workbook.save_to_buffer()
    };
    write().map_err(|error| {
        Error::failure(format!("cannot write the workbook: {error}")).help("write CSV instead")
    })
}

fn fill(sheet: &mut Worksheet, page: &OutputTable) -> Result<(), XlsxError> {
    const MAX_BREAKS: usize = 1_000;
    /// In points.
    const LINE_HEIGHT: u32 = 15;
    let (is_list, last_row) = (page.printed.is_some(), page.rows.len() as u32);
    let printed = page.printed.unwrap_or(page.headings.len());
    let mut plain = Format::new().set_align(FormatAlign::Left).set_align(FormatAlign::Top);
    if is_list {
        plain = plain
            .set_text_wrap()
            .set_border_bottom(FormatBorder::Thin)
            .set_border_bottom_color(Color::Silver);
    }
    let heading = plain.clone().set_bold().set_background_color(Color::RGB(0x00dd_e5ee));
    let heading = if is_list { heading.set_font_size(9) } else { heading };
    sheet.set_name(&page.title)?.set_hidden(page.is_hidden);
    sheet.write_row_with_format(0, 0, &page.headings, &heading)?;
    for (index, data) in page.rows.iter().enumerate() {
        let mut format = plain.clone();
        if page.alarms.binary_search(&index).is_ok() {
            format = format.set_font_color(Color::RGB(0x00b0_0020));
        }
        if page.breaks.binary_search(&index).is_ok() {
            format = format.set_border_top(FormatBorder::Thin);
        }
        for (column, datum) in data.iter().enumerate() {
            let format = match column < printed {
                true => format.clone(),
                false => Format::new().set_align(FormatAlign::Top).set_font_color(Color::Gray),
            };
            write_cell(sheet, (index as u32 + 1, column as u16), datum, format, is_list)?;
        }
    }
    let widths = Vec::from_iter((0..page.headings.len()).map(|it| column_width(page, it)));
    for (column, &width) in (0..).zip(&widths) {
        let padded = if is_list { width + width / 12 + 1 } else { width * 9 / 8 + 2 };
        sheet.set_column_width(column, padded as u32)?;
    }
    if is_list {
        // Not every program makes a row higher for the text that wraps in it.
        sheet.set_row_height(0, 2 * LINE_HEIGHT)?;
        for (row, cells) in (1..).zip(&page.rows) {
            let lines = cells.iter().zip(&widths).take(printed).map(|(cell, &width)| match cell {
                OutputCell::Text(text) => textwrap::wrap(text, width.max(1)).len(),
                _ => 1,
            });
            sheet.set_row_height(row, lines.fold(1, usize::max).min(8) as u32 * LINE_HEIGHT + 3)?;
        }
    }
    let breaks = Vec::from_iter(page.breaks.iter().take(MAX_BREAKS).map(|&row| row as u32 + 1));
    sheet.autofilter(0, 0, last_row, page.headings.len().saturating_sub(1) as u16)?;
    sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?.set_page_breaks(&breaks)?;
    // LibreOffice prints even a hidden sheet, if it has a print area.
    if printed < page.headings.len() && !page.is_hidden {
        sheet.set_print_area(0, 0, last_row, printed.saturating_sub(1) as u16)?;
    }
    sheet.set_landscape().set_print_fit_to_pages(1, 0).set_margins(0.4, 0.4, 0.5, 0.7, 0.3, 0.3);
    sheet.set_footer("&L&F: &A&RPage &P of &N");
    Ok(())
}

/// In characters. A list is kept narrow for printing: its headings and long texts wrap.
fn column_width(page: &OutputTable, column: usize) -> usize {
    const WRAPS_AT: usize = 12;
    let heading = &page.headings[column];
    let cells = page.rows.iter().filter_map(|row| row.get(column));
    let width = |cell: &OutputCell| match cell {
        OutputCell::Date(_) => cell.spelled().len() + "Mon ".len(),
        _ => cell.spelled().width(),
    };
    if page.printed.is_none_or(|printed| column >= printed) {
        // The heading shares its cell with the filter's button.
        return cells.map(width).fold(heading.width() + 2, usize::max).min(100);
    }
    // Codes such as `CMM-01` are wider than words.
    let word_width = |word: &str| word.width() + word.matches(char::is_uppercase).count() / 2;
    let longest_word = |text: &str| text.split(' ').map(word_width).max().unwrap_or(0);
    let widths = cells.map(|cell| match cell {
        // Digits are narrower than the mean letter.
        OutputCell::Date(Date { has_time, .. }) => {
            if *has_time {
                18
            } else {
                13
            }
        }
        OutputCell::Text(text) => {
            text.width().min(WRAPS_AT.max(text.width() / 3)).max(longest_word(text))
        }
        _ => width(cell),
    });
    widths
        .fold(longest_word(heading).saturating_sub(1).max(heading.width() / 2), usize::max)
        .min(30)
}

fn write_cell(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    datum: &OutputCell,
    format: Format,
    hides_seconds: bool,
) -> Result<(), XlsxError> {
    match datum {
        OutputCell::Blank => sheet.write_blank(row, column, &format),
        OutputCell::Number(number) => sheet.write_number_with_format(row, column, *number, &format),
        // As text, the cell stays what it is when somebody edits it.
        OutputCell::Text(text) => sheet.write_string_with_format(
            row,
            column,
            without_controls(text),
            &format.set_num_format("@"),
        ),
        OutputCell::Date(Date { at, has_time }) => {
            let shown = match (has_time, if hides_seconds { 0 } else { at.second() }) {
                (false, _) => "ddd yyyy-mm-dd",
                (true, 0) => "ddd yyyy-mm-dd hh:mm",
                (true, _) => "ddd yyyy-mm-dd hh:mm:ss",
            };
            let seconds = at.duration_since(civil::date(1899, 12, 30).into()).as_secs_f64();
            sheet.write_number_with_format(
                row,
                column,
                seconds / 86_400.0,
                &format.set_num_format(shown),
            )
        }
    }
    .map(drop)
}
