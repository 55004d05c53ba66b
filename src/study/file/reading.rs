//! The keys of a shop's entry that say how it is read, as the flags of `run` do.

use clap::ValueEnum;

use crate::error::Result;
use crate::formats::table::{Mapping, Notation};
use crate::formats::{Date, Reading, parse_unit};
use crate::pipeline::{Setting, Table};

pub const KEYS: [&str; 7] = ["format", "columns", "sheets", "start", "unit", "dates", "decimal"];

pub fn read(entry: &Table) -> Result<Reading> {
    let sheets = |list: &Setting| list.list()?.iter().map(|it| Ok(it.text()?.into())).collect();
    let start = |setting: &Setting| {
        let date = Date::parse(setting.text()?).ok().map(|date| date.at);
        date.ok_or_else(|| setting.place.error(r#"expected a date such as "2027-01-04 06:00""#))
    };
    let unit = |setting: &Setting| {
        let unknown = || setting.place.error("expected second, minute, hour or day");
        parse_unit(setting.text()?).ok_or_else(unknown)
    };
    Ok(Reading {
        format: entry.read("format", choice)?,
        columns: entry.read("columns", columns)?.unwrap_or_default(),
        sheets: entry.read("sheets", sheets)?.unwrap_or_default(),
        start: entry.read("start", start)?,
        notation: Notation {
            decimal: entry.read("decimal", choice)?,
            dates: entry.read("dates", choice)?,
            unit: entry.read("unit", unit)?,
            ..Notation::default()
        },
        ..Reading::default()
    })
}

fn columns(setting: &Setting) -> Result<Vec<Mapping>> {
    let mappings = setting.table()?.0.iter().map(|(column, heading)| {
        let mapping = format!("{}={}", column.name, heading.text()?).parse();
        mapping.map_err(|error| column.place.mark(error))
    });
    mappings.collect()
}

fn choice<T: ValueEnum>(setting: &Setting) -> Result<T> {
    let word = setting.text()?;
    T::from_str(word, true).map_err(|_| {
        let known = Vec::from_iter(T::value_variants().iter().filter_map(T::to_possible_value));
        let error = setting.place.error(format!("`{word}` is not one of the choices"));
        error.suggest(word, known.iter().map(|value| value.get_name()))
    })
}
