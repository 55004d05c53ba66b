//! Tables of figures about shops: bounds, fronts, another solver's runs.
//!
//! Their headings may name any metric, so only the one for the shop is looked for.

use std::path::Path;

use super::heading::ColumnHeading;
use super::sheet::says_nothing;
use super::sheet::{CellKind, SheetCell};
use super::{
    DecimalMark, FieldKind, InputTable, KnownHeadings, SheetRow, TableField, TableLayout,
    sheets_in, squeeze,
};
use crate::error::{Error, Result, SourceText};
use crate::formats::read_file;

const SHOP: TableField = TableField::new("shop", FieldKind::Text, "shop instance file");
/// Whichever of these there are tell the headings from a title.
const USUAL: TableField = TableField::new(
    "figure",
    FieldKind::Text,
    "upper objective makespan seed config lower totalworkload",
);
const FIGURES: TableLayout =
    TableLayout { name: "figures", required: &[&SHOP], optional: &[&USUAL] };

pub struct NumberTable {
    pub source: SourceText,
    pub rows: Vec<SheetRow>,
    header: SheetRow,
    /// As [`squeeze`] leaves them, each with its column.
    headings: Vec<(String, usize)>,
    shop_column: usize,
    is_text: bool,
    /// None if nothing settles it.
    decimal: Option<DecimalMark>,
}

impl NumberTable {
    pub fn read(path: &Path) -> Result<Self> {
        let vocabulary = KnownHeadings { layouts: &[&FIGURES], mappings: &[] };
        let sheets = sheets_in(path, read_file(path)?, vocabulary)?;
        let tables = sheets.iter().filter_map(|sheet| InputTable::find(sheet, &FIGURES, &[]));
        let table = tables.filter(InputTable::is_complete).min_by_key(InputTable::shortfall);
        let table = table.ok_or_else(|| {
            Error::input(format!("`{}` has no column `shop`", path.display()))
                .help("begin it with a row of headings, such as shop,objective or file,upper")
        })?;
        let InputTable { sheet, header, rows, columns, .. } = table.filled()?;
        let cells =
            rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.kind == CellKind::Text);
        let mut marks = Vec::from_iter(cells.filter_map(|cell| DecimalMark::shown_by(&cell.text)));
        marks.dedup();
        let shop = columns.iter().find(|column| column.field.name == SHOP.name);
        Ok(Self {
            source: sheet.source.clone(),
            rows: rows.into_iter().cloned().collect(),
            header: header.clone(),
            headings: header
                .cells
                .iter()
                .map(|it| (ColumnHeading::parse(&it.text).name, it.column))
                .collect(),
            shop_column: shop.map_or(0, |column| column.heading.column),
            is_text: sheet.separator.is_some(),
            decimal: match marks[..] {
                [mark] => Some(mark),
                _ => (sheet.separator == Some(b',')).then_some(DecimalMark::Point),
            },
        })
    }

    /// The first of these that is a heading.
    pub fn require<'h>(&self, headings: &[&'h str]) -> Result<&'h str> {
        headings.iter().copied().find(|heading| self.has(heading)).ok_or_else(|| {
            self.refuse_headings(format!("there is no column `{}`", headings[0]), "add it")
        })
    }

    pub fn has(&self, heading: &str) -> bool {
        self.column(heading).is_some()
    }

    fn column(&self, heading: &str) -> Option<usize> {
        let wanted = squeeze(heading);
        self.headings.iter().find(|(name, _)| *name == wanted).map(|&(_, column)| column)
    }

    pub fn shop<'r>(&self, row: &'r SheetRow) -> &'r str {
        row.at(self.shop_column).map_or("", |cell| &cell.text)
    }

    pub fn text<'r>(&self, row: &'r SheetRow, heading: &str) -> Option<&'r str> {
        row.at(self.column(heading)?).map(|cell| cell.text.as_str())
    }

    /// None for an empty cell, and for a column that is not there.
    pub fn number(&self, row: &SheetRow, heading: &str) -> Result<Option<f64>> {
        let Some(column) = self.column(heading) else { return Ok(None) };
        if self.is_text && column >= row.width {
            let cause = format!("this row ends before its `{heading}`");
            return Err(self.refuse(row, cause, "add what is cut off, or an empty cell"));
        }
        let cell = row.at(column).filter(|cell| !says_nothing(&cell.text));
        cell.map(|cell| self.value(cell, heading)).transpose()
    }

    fn value(&self, cell: &SheetCell, heading: &str) -> Result<f64> {
        let refuse = |cause: String, remedy| {
            Err(Error::input(cause).help(remedy).at(&self.source, cell.span.clone()))
        };
        let mark =
            if cell.kind == CellKind::Number { Some(DecimalMark::Point) } else { self.decimal };
        match DecimalMark::read_with(mark, &cell.text) {
            Ok(Some(value)) if value.is_finite() => Ok(value),
            Ok(_) => refuse(
                format!("`{heading}` is `{:.40}`, not a number", cell.text),
                "leave the cell empty if there is none",
            ),
            Err([point, comma]) => refuse(
                format!("`{}` may be {point} or {comma}", cell.text),
                "write no mark between thousands, and add a 0 to three decimals",
            ),
        }
    }

    pub fn locate(&self, row: &SheetRow, error: Error) -> Error {
        error.at(&self.source, row.span())
    }

    pub fn refuse(&self, row: &SheetRow, cause: impl AsRef<str>, remedy: &str) -> Error {
        self.locate(row, Error::input(cause).help(remedy))
    }

    pub fn refuse_headings(&self, cause: impl AsRef<str>, remedy: &str) -> Error {
        self.refuse(&self.header, cause, remedy)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn uppers(text: &str) -> Result<Vec<(String, Option<f64>)>> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let figures = NumberTable::read(file.path())?;
        let row = |row| Ok((figures.shop(row).into(), figures.number(row, "upper")?));
        figures.rows.iter().map(row).collect()
    }

    #[test]
    fn a_spreadsheet_s_export_gives_the_same_figures() {
        for text in [
            "file,upper\na,1234.5\nb,\n",
            "\u{feff}File;Bounds 2027\r\n\r\nFILE;Upper (min)\r\na;1.234,5\r\nb;n/a\r\nTotal;1234,5\r\n",
            "Upper\tShop\n 1234.5 \ta\n\tb\n",
        ] {
            assert_eq!(uppers(text).unwrap(), [("a".into(), Some(1234.5)), ("b".into(), None)]);
        }
    }

    #[test]
    fn what_is_open_or_cut_off_is_refused() {
        for (text, cause) in [
            ("file;upper\na;1.234\n", ":2:3: `1.234` may be 1.234 or 1234"),
            ("file,upper\na,12\nb", ":3:1: this row ends before its `upper`"),
        ] {
            assert!(uppers(text).unwrap_err().to_string().ends_with(cause), "{text}");
        }
    }
}
