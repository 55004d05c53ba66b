//! A shop in each format, as a file or as a folder of tables.

use std::fs;
use std::path::Path;

use super::table::{OutputTable, csv_bytes, table_files, workbook_bytes};
use super::{OutputFile, ShopFormat, benchmark, shop_file, shop_tables};
use crate::error::{Error, Result};
use crate::shop::Shop;

/// The shop in a format, unless the format cannot hold something that affects its schedules.
pub fn shop_text(shop: &Shop, format: ShopFormat) -> Result<String> {
    let table = |separator| {
        let bytes = csv_bytes(&shop_tables::single_page(shop)?, separator)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    match format {
        ShopFormat::Json => Ok(shop_file::shop_json(shop)),
        ShopFormat::Toml => Ok(shop_file::shop_toml(shop)),
        ShopFormat::Fjs | ShopFormat::Fjsw | ShopFormat::Jsp | ShopFormat::Hfs => {
            benchmark::write(shop, format)
        }
        ShopFormat::Cjs => Err(Error::input("the cjs format is only read")
            .help("write a .toml or .json shop file, which keeps everything")),
        ShopFormat::Csv => table(b','),
        ShopFormat::Tsv => table(b'\t'),
        ShopFormat::Xlsx => {
            Err(Error::input("a workbook cannot be printed")
                .help("name a .xlsx file to write it to"))
        }
    }
}

/// Like [`shop_text`], and for a workbook too.
pub fn shop_bytes(shop: &Shop, format: ShopFormat) -> Result<Vec<u8>> {
    match format {
        ShopFormat::Xlsx => workbook_bytes(&shop_tables::pages(shop)?),
        _ => shop_text(shop, format).map(String::into_bytes),
    }
}

/// A CSV file for each page. Tables that are there already would become part of the shop.
pub fn write_folder(
    folder: &Path,
    pages: &[OutputTable],
    inputs: &[impl AsRef<Path>],
) -> Result<()> {
    let name = folder.display();
    fs::create_dir_all(folder)
        .map_err(|error| Error::input(format!("cannot create the folder `{name}`: {error}")))?;
    if !table_files(folder)?.is_empty() {
        return Err(
            Error::input(format!("`{name}` holds tables already")).help("name a new folder")
        );
    }
    pages.iter().try_for_each(|page| {
        let file = format!("{}.csv", page.title.to_lowercase().replace(' ', "-"));
        OutputFile::unnamed(&folder.join(file), inputs, None)
            .write(csv_bytes(page, b',')?)
            .map(drop)
    })
}
