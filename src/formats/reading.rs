//! From a path to a shop, in whatever format that is.

use std::path::Path;

use jiff::civil::DateTime;

use super::source::{decode_source, read_file};
use super::table::{self, Mapping, Notation, Sheet};
use super::{Format, parse_shop, shop_tables, stem};
use crate::error::{Error, Result};
use crate::shop::Shop;

/// What the user says of a shop's file, where its content leaves a doubt.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub format: Option<Format>,
    pub columns: Vec<Mapping>,
    /// The titles of the only sheets to read; none means all.
    pub sheets: Vec<String>,
    pub start: Option<DateTime>,
    pub notation: Notation,
}

/// A shop, and if it came from tables, what was made of them.
pub struct Opened {
    pub shop: Shop,
    /// Labels, each with some lines of text.
    pub account: Vec<[String; 2]>,
}

impl Reading {
    pub fn in_format(format: Option<Format>) -> Self {
        Self { format, ..Self::default() }
    }

    /// Reads a file, or a folder of tables.
    pub fn read(&self, path: &Path) -> Result<Opened> {
        if path.is_dir() {
            return self.tables(path, &shop_tables::sheets_of_folder(path, &self.columns)?);
        }
        self.parse(path, read_file(path)?)
    }

    /// Reads the contents of a file.
    pub fn parse(&self, path: &Path, bytes: Vec<u8>) -> Result<Opened> {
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

    pub fn tables(&self, path: &Path, sheets: &[Sheet]) -> Result<Opened> {
        // The folder `.` has a name too.
        let named = if path.file_name().is_some() {
            path.into()
        } else {
            path.canonicalize().unwrap_or_default()
        };
        shop_tables::read(sheets, &path.display().to_string(), &stem(&named), self)
    }

    /// Refuses a flag that would have no effect.
    pub(super) fn without_tables(&self, name: &str, shop: Shop) -> Result<Opened> {
        let Notation { decimal, dates, unit } = self.notation;
        let flags = [
            ("--column", !self.columns.is_empty()),
            ("--sheet", !self.sheets.is_empty()),
            ("--start", self.start.is_some()),
            ("--unit", unit.is_some()),
            ("--dates", dates.is_some()),
            ("--decimal", decimal.is_some()),
        ];
        match flags.into_iter().find(|&(_, is_given)| is_given) {
            Some((flag, _)) => {
                Err(Error::input(format!("{flag} is for tables, and `{name}` is none"))
                    .help("leave the flag out, or add `--format csv` if it is one"))
            }
            None => Ok(Opened { shop, account: Vec::new() }),
        }
    }
}
