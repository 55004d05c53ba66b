//! From a path to a shop, in whatever format that is.

use std::path::Path;

use super::source::{decode_source, read_file};
use super::table::{self, Sheet, TableNotation};
use super::{OpenedShop, ReadOptions, ShopFormat, parse_shop, shop_tables, stem};
use crate::error::{Error, Result};
use crate::shop::Shop;

impl ReadOptions {
    pub fn in_format(format: Option<ShopFormat>) -> Self {
        Self { format, ..Self::default() }
    }

    /// Reads a file, or a folder of tables, with the help of its reading file.
    pub fn read(&self, path: &Path) -> Result<OpenedShop> {
        let (reading, file) = (self.with_file_of(path)?, self.file_for(path));
        let opened = match path.is_dir() {
            true => reading.tables(path, &shop_tables::sheets_of_folder(path, &reading.columns)?),
            false => reading.parse(path, read_file(path)?),
        };
        let mut opened = opened.map_err(|error| error.answered_in(&file.display().to_string()))?;
        if file.is_file() {
            opened.account.push(["reading file".into(), file.display().to_string()]);
            opened.files.push(file);
        }
        Ok(opened)
    }

    /// Whether the path, or the flag for its format, is that of tables.
    pub fn is_for_tables(&self, path: &Path) -> bool {
        let is_other =
            self.format.or(ShopFormat::of(path)).is_some_and(|format| !format.is_table());
        path.is_dir() || (path.is_file() && !is_other)
    }

    /// Reads the contents of a file.
    pub fn parse(&self, path: &Path, bytes: Vec<u8>) -> Result<OpenedShop> {
        let vocabulary = shop_tables::vocabulary(&self.columns);
        if table::is_workbook(&bytes) {
            return self.tables(path, &table::sheets_in(path, bytes, vocabulary)?);
        }
        let source = decode_source(path, bytes)?;
        let is_table = match self.format {
            Some(format) => format.is_table(),
            None if source.text.trim_start().starts_with('{') => false,
            None => table::is_table_file(path) || table::has_headings(&source.text, vocabulary),
        };
        if is_table {
            return self.tables(path, &[table::parse_delimited(&source, vocabulary)?]);
        }
        self.without_tables(&source.name, parse_shop(&source, self.format)?)
    }

    pub fn tables(&self, path: &Path, sheets: &[Sheet]) -> Result<OpenedShop> {
        // The folder `.` has a name too.
        let named = if path.file_name().is_some() {
            path.into()
        } else {
            path.canonicalize().unwrap_or_default()
        };
        shop_tables::read(sheets, &path.display().to_string(), &stem(&named), self)
    }

    /// Refuses a flag that would have no effect.
    pub(super) fn without_tables(&self, name: &str, shop: Shop) -> Result<OpenedShop> {
        let TableNotation { decimal, dates, unit, .. } = self.notation;
        let flags = [
            ("--column", !self.columns.is_empty() && !self.has_other_tables),
            ("--sheet", !self.sheets.is_empty()),
            ("--start", self.start.is_some()),
            ("--unit", unit.is_some()),
            ("--dates", dates.is_some() && !self.has_other_tables),
            ("--decimal", decimal.is_some() && !self.has_other_tables),
        ];
        match flags.into_iter().find(|&(_, is_given)| is_given) {
            Some((flag, _)) => {
                Err(Error::input(format!("{flag} is for tables, and `{name}` is none"))
                    .help("leave the flag out, or add `--format csv` if it is one"))
            }
            None => Ok(OpenedShop {
                shop,
                account: Vec::new(),
                files: Vec::new(),
                has_default_start: false,
                progress: None,
            }),
        }
    }
}
