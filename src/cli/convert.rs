//! `convert`: write a shop in another format.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::output;
use super::reading::ShopFlags;
use crate::error::{Error, Result};
use crate::formats::{self, Format};
use crate::run::check_output;
use crate::shop::Shop;

#[derive(clap::Args)]
pub struct Args {
    /// A shop file, tables, a benchmark file, or the name of a built-in shop
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, in the format of its extension; `NAME/` for a folder of tables; `-` for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,
    /// The format of OUT, where its extension does not say
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
}

pub fn execute(args: Args) -> Result<ExitCode> {
    let shop = args.reading.open(&args.input)?;
    let file = Some(args.output.as_path()).filter(|&path| path != "-");
    if let Some(folder) = file.filter(|path| formats::names_folder(path) && args.to.is_none()) {
        formats::write_folder(folder, &formats::shop_pages(&shop)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(file) = file {
        check_output(file, [args.input.as_path()])?;
    }
    let format = args.to.or(file.map_or(Some(Format::Json), Format::of));
    write_shop(&shop, file, format)
}

/// Writes to the file, or else to standard output.
pub(super) fn write_shop(
    shop: &Shop,
    file: Option<&Path>,
    format: Option<Format>,
) -> Result<ExitCode> {
    let format = format.ok_or_else(|| {
        Error::input("the output's extension names no format").help(
            "end it in .toml, .json, .xlsx, .csv, .tsv, .fjs, .jsp or .hfs, or add `--to FORMAT`",
        )
    })?;
    match file {
        Some(file) => drop(
            crate::run::named_output(file, &[""; 0])?.write(formats::shop_bytes(shop, format)?)?,
        ),
        None => output::print(formats::shop_text(shop, format)?)?,
    }
    Ok(ExitCode::SUCCESS)
}
