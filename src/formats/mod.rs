//! Reading and writing shops and schedules.

mod benchmark;
mod document;
mod number;
mod output;
mod result;
mod samples;
mod schedule;
mod shifts;
mod shop_file;
mod source;
mod times;

use std::fmt;
use std::path::Path;

use clap::ValueEnum;
pub use output::{check_output, write_atomically};
pub use result::{RunFacts, result_json};
pub use samples::{open_shop, sample_files, sample_names};
pub use schedule::{
    ListedFront, Verified, parse_front, parse_schedule, parse_start, read_result, read_schedule,
};
pub use shop_file::shop_json;
pub use source::read_source;

use crate::error::{Error, Result, Source};
use crate::shop::Shop;

/// The `format` of the shop files and results that this release reads and writes.
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Flexible job shop text
    Fjs,
    /// Job shop text
    Jsp,
    /// Hybrid flow shop text
    Hfs,
    /// A shop file in JSON
    Json,
    /// A shop file in TOML
    Toml,
}

impl Format {
    /// The format that the path's extension names.
    pub fn of(path: &Path) -> Option<Self> {
        Self::from_str(path.extension()?.to_str()?, true).ok()
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

pub fn read_shop(path: &Path, format: Option<Format>) -> Result<Shop> {
    parse_shop(&read_source(path)?, format)
}

/// Reads a shop in the given format, or else in the one that its content shows.
pub fn parse_shop(source: &Source, format: Option<Format>) -> Result<Shop> {
    if source.text.trim().is_empty() {
        return Err(Error::input(format!("`{}` is empty", source.name))
            .help("`swarmshop generate` writes a shop to start from"));
    }
    let hinted = Format::of(Path::new(&source.name));
    match format.or_else(|| shop_file_syntax(&source.text, hinted)) {
        Some(Format::Json) => shop_file::read(&document::parse_json(source)?, &stem(source)),
        Some(Format::Toml) => shop_file::read(&document::parse_toml(source)?, &stem(source)),
        _ => benchmark::read(source, format, hinted),
    }
}

/// JSON or TOML, by the first line that is not a comment; none for benchmark text.
fn shop_file_syntax(text: &str, hinted: Option<Format>) -> Option<Format> {
    let mut lines = text.lines().map(str::trim);
    let opening = lines.find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let is_key = |text: &str| !text.is_empty() && !text.trim().contains(' ');
    match opening.as_bytes() {
        [b'{', ..] => Some(Format::Json),
        [b'0'..=b'9', ..] => None,
        [b'[', b'[', ..] => Some(Format::Toml),
        _ if opening.split_once('=').is_some_and(|(key, _)| is_key(key)) => Some(Format::Toml),
        _ => hinted.filter(|format| matches!(format, Format::Json | Format::Toml)),
    }
}

/// The shop in a format, unless that has no room for something that bears on its schedules.
pub fn shop_text(shop: &Shop, format: Format) -> Result<String> {
    match format {
        Format::Json => Ok(shop_json(shop)),
        Format::Toml => Ok(shop_file::shop_toml(shop)),
        Format::Fjs | Format::Jsp | Format::Hfs => benchmark::write(shop, format),
    }
}

/// What a shop is called when its file does not say.
fn stem(source: &Source) -> String {
    Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A string as both JSON and TOML write it.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f")
}
