//! `template`: write tables to fill in.

use std::path::PathBuf;
use std::process::ExitCode;

use super::output;
use crate::error::{Error, Result};
use crate::formats::table::workbook_bytes;
use crate::formats::{self, EXAMPLE, NO_INPUTS, OutputFile, ShopFormat, TEMPLATE};
use crate::text::{printable, shell_word};

#[derive(clap::Args)]
pub struct TemplateArgs {
    /// The workbook to write; a name that ends in `/` gives a folder of CSV files
    #[arg(default_value = "shop.xlsx")]
    file: PathBuf,
    /// Write the pump shop, a full example as an ERP system exports it
    #[arg(long)]
    example: bool,
}

pub fn execute(TemplateArgs { file, example }: TemplateArgs) -> Result<ExitCode> {
    let (pages, name) = (if example { EXAMPLE } else { TEMPLATE }.pages()?, file.to_string_lossy());
    if formats::names_folder(&file) {
        formats::write_folder(&file, &pages, NO_INPUTS)?;
    } else if ShopFormat::of(&file) != Some(ShopFormat::Xlsx) {
        return Err(Error::input(format!("`{name}` cannot hold several tables"))
            .help("end the name in .xlsx, or in / for a folder of CSV files"));
    } else if file.exists() {
        return Err(Error::input(format!("`{name}` exists, and may hold your work"))
            .help("give another name"));
    } else {
        OutputFile::named(&file, NO_INPUTS)?.write(workbook_bytes(&pages)?)?;
    }
    let hint =
        format!("Wrote {name}. `swarmshop check {}` says how it is read.", shell_word(&name));
    output::print(printable(&hint))?;
    Ok(ExitCode::SUCCESS)
}
