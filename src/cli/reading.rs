//! The flags that say how a shop is read, for every command that takes one.

use std::path::Path;

use super::output;
use crate::error::{Error, Result, Source};
use crate::formats::table::{DateOrder, DecimalMark, Mapping, Notation};
use crate::formats::{Date, Format, Opened, PROGRESS_COLUMNS, Reading, ScheduleFile, parse_unit};
use crate::report::figures::counted;
use crate::shop::{Shop, Unit};
use crate::text::printable;

const HEADING: &str = "Reading the shop (all but --format are for tables)";

#[derive(clap::Args, Clone)]
pub struct ShopFlags {
    /// The shop's format, where its content is ambiguous
    #[arg(long, help_heading = HEADING)]
    format: Option<Format>,
    /// A column's heading, as in `duration=Zeit`; `weight=` leaves one unread; may be repeated
    #[arg(long = "column", value_name = "COLUMN=HEADING", help_heading = HEADING)]
    columns: Vec<Mapping>,
    /// Read only this sheet, or this file of a folder; may be repeated
    #[arg(long = "sheet", value_name = "NAME", help_heading = HEADING)]
    sheets: Vec<String>,
    /// Of results, and of bare numbers whose heading names none: second, minute, hour or day
    #[arg(long, value_parser = unit, help_heading = HEADING)]
    unit: Option<Unit>,
    /// Time 0, as in "2027-01-04 06:00" [default: the day of the earliest release, else today]
    #[arg(long, value_name = "DATE", value_parser = date, help_heading = HEADING)]
    start: Option<Date>,
    /// How dates are written, where the file does not settle it
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    dates: Option<DateOrder>,
    /// The decimal mark, where the file does not settle it
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    decimal: Option<DecimalMark>,
}

impl ShopFlags {
    /// Reads a file, a folder of tables, or a built-in shop by its name. Says how tables were read.
    pub fn open(&self, shop: &Path) -> Result<Shop> {
        let Opened { shop, account } = self.reading().open(shop)?;
        for [label, lines] in account {
            output::note(printable(&format!("{label}: {}", lines.replace('\n', "; "))));
        }
        shop.doubts()
            .iter()
            .for_each(|doubt| output::note(printable(&format!("Warning: {doubt}."))));
        Ok(shop)
    }

    /// For a command that only looks at what another has planned.
    pub fn open_quietly(&self, shop: &Path) -> Result<Shop> {
        Ok(self.reading().open(shop)?.shop)
    }

    /// Without those that can be meant only for a table of progress that is read with this shop.
    pub fn beside_progress(&self, shop: &Path) -> Self {
        let mut flags = self.clone();
        flags.columns.retain(|mapping| !PROGRESS_COLUMNS.contains(&mapping.field.as_str()));
        if self.format.or(Format::of(shop)).is_some_and(|format| !format.is_table()) {
            (flags.columns, flags.dates, flags.decimal) = (Vec::new(), None, None);
        }
        flags
    }

    pub fn reading(&self) -> Reading {
        let Self { format, columns, sheets, unit, start, dates, decimal } = self.clone();
        let notation = Notation { decimal, dates, unit };
        Reading { format, columns, sheets, start: start.map(|date| date.at), notation }
    }
}

/// Reads a schedule's file. Says so if a table's ends were not taken as they stand.
pub fn schedule_json(path: &Path, shop: &Shop) -> Result<Source> {
    let ScheduleFile { json, stale_ends } = ScheduleFile::read(path, shop)?;
    if stale_ends > 0 {
        let rows = counted(stale_ends, "row");
        output::note(format!(
            "In {rows} the end does not follow from the start, and was worked out afresh."
        ));
    }
    Ok(json)
}

fn unit(word: &str) -> Result<Unit> {
    parse_unit(word).ok_or_else(|| Error::input("use second, minute, hour or day"))
}

fn date(text: &str) -> Result<Date> {
    Date::parse(text).map_err(|_| Error::input("write it as 2027-01-04 or \"2027-01-04 06:00\""))
}
