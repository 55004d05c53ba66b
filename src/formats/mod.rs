//! Reading and writing shops and schedules.

mod benchmark;
mod dispatch;
mod document;
mod limits;
mod number;
mod options;
mod output;
mod reading;

mod result;
mod samples;
mod schedule;
mod shifts;
mod shop_file;
mod shop_tables;
mod source;
pub mod table;
mod ticks;
mod times;
mod writing;

use std::fmt;
use std::path::Path;

use clap::ValueEnum;
pub use dispatch::{dispatch_csv, dispatch_workbook, handouts};
pub use document::{Setting, SettingKey, SettingValue, Settings, SourcePlace};
pub use number::nearest_float;
pub use options::{ExportProgress, OpenedShop, ReadOptions};
pub use output::*;
pub use result::{RunFacts, result_json};
pub use samples::{open_shop, sample_files, sample_names};
pub use schedule::{
    BegunJob, BegunWork, EarlierPlan, MatchedPlan, ParsedFront, PlanPinsAndProgress, PlannedPin,
    ScheduleFile, VerifiedSchedule, match_plan, parse_front, parse_schedule, read_progress,
    read_result, refine_clock_for, shop_checksum,
};
pub use shop_file::{new_order, shop_json};
pub use shop_tables::{EXAMPLE, TEMPLATE, brief_account, pages as shop_pages};
pub use source::{read_file, read_source, read_stored};
pub use table::{OutputCell, OutputTable};
pub use times::{Date, next_quarter_hour, parse_duration, parse_unit, today};
pub use writing::{shop_bytes, shop_text, write_folder};

use crate::error::{Error, Result, SourceText};
use crate::shop::Shop;

/// The `format` of the results that this release reads and writes.
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ShopFormat {
    /// Flexible job shop text
    Fjs,
    /// Flexible job shop text with workers
    Fjsw,
    /// Text of a job shop with batch machines, which is only read
    Cjs,
    /// Job shop text
    Jsp,
    /// Hybrid flow shop text
    Hfs,
    /// A shop file in JSON
    Json,
    /// A shop file in TOML
    Toml,
    /// A table, with commas or another separator
    Csv,
    /// A table with tabs
    Tsv,
    /// A workbook of tables
    Xlsx,
}

impl ShopFormat {
    /// The format that the path's extension names.
    pub fn of(path: &Path) -> Option<Self> {
        if path.to_string_lossy().to_lowercase().ends_with(".cjs.input") {
            return Some(Self::Cjs);
        }
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }

    pub fn is_table(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv | Self::Xlsx)
    }
}

impl fmt::Display for ShopFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

/// The copy of a shop that a run has kept, which may be past the limits on a user's file.
pub fn parse_stored_shop(source: &SourceText) -> Result<Shop> {
    shop_file::read(&document::parse_json(source)?, "shop")
}

/// Reads a shop file or benchmark text in the given format, or else in the one that its content shows.
pub fn parse_shop(source: &SourceText, format: Option<ShopFormat>) -> Result<Shop> {
    if source.text.trim().is_empty() {
        return Err(Error::input(format!("`{}` is empty", source.name))
            .help("`swarmshop generate` writes a shop to start from"));
    }
    let unnamed = stem(Path::new(&source.name));
    let hinted = ShopFormat::of(Path::new(&source.name));
    match format.or_else(|| shop_file_syntax(&source.text, hinted)) {
        Some(ShopFormat::Json) => {
            document::check_json_size(source)?;
            shop_file::read(&document::parse_json(source)?, &unnamed)
        }
        Some(ShopFormat::Toml) => shop_file::read(&document::parse_toml(source)?, &unnamed),
        _ => benchmark::read(source, format, hinted),
    }
}

/// JSON or TOML, by the first line that is not a comment; none for benchmark text.
fn shop_file_syntax(text: &str, hinted: Option<ShopFormat>) -> Option<ShopFormat> {
    let mut lines = text.lines().map(str::trim);
    let opening = lines.find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let is_key = |text: &str| !text.is_empty() && !text.trim().contains(' ');
    match opening.as_bytes() {
        [b'{', ..] => Some(ShopFormat::Json),
        [b'0'..=b'9', ..] => None,
        [b'[', b'[', ..] => Some(ShopFormat::Toml),
        _ if opening.split_once('=').is_some_and(|(key, _)| is_key(key)) => Some(ShopFormat::Toml),
        _ => hinted.filter(|format| matches!(format, ShopFormat::Json | ShopFormat::Toml)),
    }
}

/// What a shop is called when its file does not say.
fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    stem.strip_suffix(".cjs").unwrap_or(&stem).into()
}

/// A string as both JSON and TOML write it.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f")
}
