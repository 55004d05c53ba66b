//! The cells of a text file or a worksheet, before anything is known of their meaning.

use std::ops::Range;

use crate::error::{Error, SourceText};

pub struct Sheet {
    /// The worksheet's name, or the file's without its extension.
    pub title: String,
    /// What errors point into. A worksheet is spelled out, a line for each row.
    pub source: SourceText,
    /// None in a worksheet.
    pub separator: Option<u8>,
    pub is_hidden: bool,
    /// What a count of days lacks if the workbook counts from 1904.
    pub serial_offset: f64,
    /// Those that hold something.
    pub rows: Vec<SheetRow>,
}

#[derive(Clone)]
pub struct SheetRow {
    /// As a spreadsheet or an editor counts it.
    pub number: usize,
    /// How many cells it has, empty ones included.
    pub width: usize,
    pub is_hidden: bool,
    /// Those that hold something, from left to right; at least one.
    pub cells: Vec<SheetCell>,
}

#[derive(Clone)]
pub struct SheetCell {
    pub column: usize,
    pub text: String,
    pub kind: CellKind,
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellKind {
    Text,
    /// A worksheet's number, whose text has a decimal point in every locale.
    Number,
    /// A formula that failed, or was never worked out.
    Fault,
}

impl SheetRow {
    pub fn at(&self, column: usize) -> Option<&SheetCell> {
        let index = self.cells.binary_search_by_key(&column, |cell| cell.column).ok()?;
        Some(&self.cells[index])
    }

    pub fn span(&self) -> Range<usize> {
        self.cells[0].span.start..self.cells[self.cells.len() - 1].span.end
    }
}

impl Sheet {
    pub fn refuse(&self, row: &SheetRow, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        Error::input(cause).help(remedy).at(&self.source, row.span())
    }
}

/// What people and databases write for nothing.
const NOTHING: [&str; 9] = ["-", "--", "–", "—", "n/a", "null", "(null)", "nat", "\\n"];

pub fn says_nothing(text: &str) -> bool {
    NOTHING.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// How far down a sheet its headings are looked for.
pub const MAX_TITLE_ROWS: usize = 50;

/// Whether the text is a spreadsheet's error value in any language, as `#REF!` and `#NV` are.
pub fn is_error_value(text: &str) -> bool {
    let is_code = |code: &str| code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_digit());
    let is_worded = |word: &str| {
        let is_capital = |c: char| (c.is_alphabetic() && !c.is_lowercase()) || "/_#".contains(c);
        word.chars().count() > 1 && (word.ends_with(['!', '?']) || word.chars().all(is_capital))
    };
    text.strip_prefix('#').is_some_and(|word| !word.contains(' ') && is_worded(word))
        || ["Err:", "Fehler:"].iter().any(|it| text.strip_prefix(it).is_some_and(is_code))
}

/// A cell's text without the spaces, seen or unseen, that come with pasting.
pub fn tidy(text: &str) -> String {
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    crate::formats::source::composed(text.trim_matches(is_space)).into_owned()
}
