//! The tables that are compiled into the program, kept as CSV so that changes to them can be read.

use super::layouts::vocabulary;
use crate::error::{Result, SourceText};
use crate::formats::table::{OutputCell, OutputTable, Sheet, parse_delimited};
use crate::formats::times::Date;

/// Each sheet's title and text.
pub struct BuiltInWorkbook {
    pub name: &'static str,
    sheets: &'static [(&'static str, &'static str)],
}

macro_rules! embedded {
    ($name:literal: $($title:literal),*) => {
        BuiltInWorkbook {
            name: $name,
            sheets: &[$(($title, include_str!(concat!("../../../instances/", $name, "/", $title, ".csv")))),*],
        }
    };
}

pub const TEMPLATE: BuiltInWorkbook = embedded!("template": "Operations", "Machines", "People", "Holidays", "Overtime", "Setups", "Help");
pub const EXAMPLE: BuiltInWorkbook =
    embedded!("pump-shop": "Orders", "Routings", "Machines", "Changeovers", "Maintenance");

impl BuiltInWorkbook {
    pub fn sheets(&self) -> Result<Vec<Sheet>> {
        let sheet = |&(title, text): &(&str, &str)| {
            let sheet = parse_delimited(
                &SourceText::new(format!("{}[{title}]", self.name), text),
                vocabulary(&[]),
            )?;
            Ok(Sheet { title: title.into(), ..sheet })
        };
        self.sheets.iter().map(sheet).collect()
    }

    /// With numbers and dates as such.
    pub fn pages(&self) -> Result<Vec<OutputTable>> {
        let datum = |text: &str| match (text.parse(), Date::parse(text)) {
            (Ok(number), _) => OutputCell::Number(number),
            (_, Ok(date)) => OutputCell::Date(date),
            _ => OutputCell::text(text),
        };
        let page = |sheet: Sheet| {
            let rows = sheet.rows[1..].iter().map(|row| {
                (0..row.width)
                    .map(|column| row.at(column).map_or(OutputCell::Blank, |it| datum(&it.text)))
                    .collect()
            });
            let headings = sheet.rows[0].cells.iter().map(|cell| &cell.text);
            OutputTable { rows: rows.collect(), ..OutputTable::new(&sheet.title, headings) }
        };
        Ok(self.sheets()?.into_iter().map(page).collect())
    }
}
