//! `convert`: write a shop in another format.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::cli::output;
use crate::cli::reading::ShopFlags;
use crate::error::{Error, Result};
use crate::formats::{self, OpenedShop, OutputFile, ShopFormat};
use crate::run::named_output;
use crate::shop::Shop;

#[derive(clap::Args)]
pub struct ConvertArgs {
    /// A shop file, tables, a benchmark file, or the name of a built-in shop
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write, in the format of its extension; `NAME/` for a folder of tables; `-` for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    reading: ShopFlags,
    /// The format of OUT, if its extension does not show it
    #[arg(long, value_name = "FORMAT")]
    to: Option<ShopFormat>,
}

pub fn execute(args: ConvertArgs) -> Result<ExitCode> {
    let OpenedShop { shop, files, .. } = args.reading.open(&args.input)?;
    let file = Some(args.output.as_path()).filter(|&path| path != "-");
    let inputs = [vec![args.input], files].concat();
    if let Some(folder) = file.filter(|path| formats::names_folder(path) && args.to.is_none()) {
        formats::write_folder(folder, &formats::shop_pages(&shop)?, &inputs)?;
        return Ok(ExitCode::SUCCESS);
    }
    let format = args.to.or(file.map_or(Some(ShopFormat::Json), ShopFormat::of));
    write_shop(&shop, file.map(|file| named_output(file, &inputs)).transpose()?, format)
}

/// Writes to the file, or else to standard output.
pub(super) fn write_shop(
    shop: &Shop,
    file: Option<OutputFile>,
    format: Option<ShopFormat>,
) -> Result<ExitCode> {
    let format = format.ok_or_else(|| {
        Error::input("cannot tell the format from the output's extension").help(
            "end it in .toml, .json, .xlsx, .csv, .tsv, .fjs, .fjsw, .jsp or .hfs, or add `--to FORMAT`",
        )
    })?;
    match file {
        Some(file) => drop(file.write(formats::shop_bytes(shop, format)?)?),
        None => output::print(formats::shop_text(shop, format)?)?,
    }
    Ok(ExitCode::SUCCESS)
}
