//! Text with a separator between its cells, whichever that is.

use csv::{ReaderBuilder, StringRecord};

use super::KnownHeadings;
use super::escaping::unguarded;
use super::sheet::MAX_TITLE_ROWS;
use super::sheet::{CellKind, Sheet, SheetCell, SheetRow, is_error_value, tidy};
use crate::error::{Error, Result, SourceText};
use crate::formats::limits::SizeLimit;
use crate::formats::stem;

const SEPARATORS: [u8; 4] = *b"|\t;,";

pub fn parse(source: &SourceText, vocabulary: KnownHeadings) -> Result<Sheet> {
    let (_, separator) = sniff(&source.text, vocabulary);
    let cells = source.text.as_bytes().split(|&byte| byte == separator || byte == b'\n');
    // Empty cells cost nothing, and spreadsheets write many.
    SizeLimit::CELLS.check_count(&source.name, cells.filter(|it| !it.is_empty()))?;
    let source = with_quotes_at_separators(source, separator);
    let (mut rows, mut lines, mut counted) = (Vec::new(), 1, 0);
    for record in records(&source.text, separator) {
        let after_last = record.position().map_or(0, |position| position.byte() as usize);
        let rest = source.text.get(after_last..).unwrap_or_default();
        let start = source.text.len() - rest.trim_start_matches('\n').len();
        lines += source.text[counted..start].matches('\n').count();
        counted = start;
        let row = SheetRow {
            number: lines,
            width: record.len(),
            is_hidden: false,
            cells: contents(&source, start, &record),
        };
        if let Some(cell) = row.cells.iter().find(|cell| swallows_rows(cell, separator, row.width))
        {
            let error =
                Error::input("this cell's quote is not closed").help("close it, or remove it");
            return Err(error.at(&source, cell.span.clone()));
        }
        rows.extend(Some(row).filter(|row| !row.cells.is_empty()));
    }
    let (title, separator) = (stem(source.name.as_ref()), Some(separator));
    Ok(Sheet { title, source, separator, is_hidden: false, serial_offset: 0.0, rows })
}

/// Whether text that no extension vouches for is a table.
pub fn has_headings(text: &str, vocabulary: KnownHeadings) -> bool {
    sniff(text, vocabulary).0 >= 3
}

/// The separator that brings out the most known headings in one row, and how many those are.
fn sniff(text: &str, vocabulary: KnownHeadings) -> (usize, u8) {
    let opening = &text[..text.floor_char_boundary(1 << 15)];
    let trials = SEPARATORS.map(|separator| {
        let rows = Vec::from_iter(records(opening, separator).take(MAX_TITLE_ROWS));
        let known = |row: &StringRecord| row.iter().filter(|cell| vocabulary.knows(cell)).count();
        let split = rows.iter().filter(|row| row.len() > 1).count();
        (rows.iter().map(known).max().unwrap_or(0), split, separator)
    });
    let best = trials.into_iter().max_by_key(|&(known, split, _)| (known, split));
    best.map_or((0, b','), |(known, _, separator)| (known, separator))
}

/// Text has no bad bytes and rows may differ in length, so no record fails.
fn records(text: &str, separator: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok)
}

/// In `a, "b, c"` the quote opens a cell, although a space stands before it.
fn with_quotes_at_separators(source: &SourceText, separator: u8) -> SourceText {
    let separator = char::from(separator);
    let mut is_quoted = false;
    let pieces = source.text.split_inclusive('"').map(|piece| {
        let before = piece.strip_suffix('"').unwrap_or(piece).trim_end_matches(' ');
        let opens = !is_quoted && piece.ends_with(" \"") && before.ends_with(separator);
        is_quoted = !is_quoted;
        if opens { [before, "\""] } else { [piece, ""] }
    });
    SourceText::new(&source.name, pieces.flatten().collect::<String>())
}

/// The cells of the record that begins at the byte `start`.
fn contents(source: &SourceText, mut start: usize, record: &StringRecord) -> Vec<SheetCell> {
    let mut cells = Vec::new();
    for (column, raw) in record.iter().enumerate() {
        let is_quoted = source.text.as_bytes().get(start) == Some(&b'"');
        let end = start + raw.len() + if is_quoted { 2 + raw.matches('"').count() } else { 0 };
        let text = tidy(raw);
        if !text.is_empty() {
            let kind = if is_error_value(&text) { CellKind::Fault } else { CellKind::Text };
            let [start, end] = [start, end].map(|at| source.text.floor_char_boundary(at));
            cells.push(SheetCell { column, text: tidy(unguarded(&text)), kind, span: start..end });
        }
        start = end + 1;
    }
    cells.retain(|cell| !cell.text.is_empty());
    cells
}

/// Whether a line within the cell is as wide as a row.
fn swallows_rows(cell: &SheetCell, separator: u8, width: usize) -> bool {
    let cells_in = |line: &str| line.split(char::from(separator)).count();
    cell.text.lines().skip(1).any(|line| cells_in(line) >= width.max(3))
}
