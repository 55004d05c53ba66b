//! The shops that are compiled into the program.

use std::path::Path;

use super::table::table_files;
use super::{EXAMPLE, OpenedShop, ReadOptions, ShopFormat, parse_shop};
use crate::error::{Result, SourceText};
use crate::shop::Shop;

macro_rules! samples {
    ($($name:literal . $extension:literal),* $(,)?) => {
        [$(SampleShop {
            name: $name,
            file: concat!($name, ".", $extension),
            text: include_str!(concat!("../../instances/", $name, ".", $extension)),
        }),*]
    };
}

struct SampleShop {
    name: &'static str,
    file: &'static str,
    text: &'static str,
}

static SAMPLES: &[SampleShop] = &samples![
    "sample"."fjs",
    "flexible-small"."fjs",
    "flexible-large"."fjs",
    "job-shop-small"."jsp",
    "job-shop"."jsp",
    "job-shop-large"."jsp",
    "hybrid-flow-small"."hfs",
    "hybrid-flow"."hfs",
    "hybrid-flow-large"."hfs",
    "machine-shop-small"."toml",
    "machine-shop"."toml",
    "machine-shop-large"."toml",
    "staffed-shop"."toml",
];

pub fn sample_names() -> impl Iterator<Item = &'static str> {
    SAMPLES.iter().map(|sample| sample.name).chain([EXAMPLE.name])
}

/// The file name and text of each that is one text file.
pub fn sample_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    SAMPLES.iter().map(|sample| (sample.file, sample.text))
}

/// A built-in shop by its bare name, such as `sample`, or else a file.
pub fn open_shop(name_or_path: &Path, format: Option<ShopFormat>) -> Result<Shop> {
    Ok(ReadOptions::in_format(format).open(name_or_path)?.shop)
}

impl ReadOptions {
    /// A built-in shop by its bare name, or else a file or a folder of tables.
    pub fn open(&self, name_or_path: &Path) -> Result<OpenedShop> {
        let name = name_or_path.to_string_lossy();
        if let Some(sample) = SAMPLES.iter().find(|sample| sample.name == name) {
            let shop = parse_shop(&SourceText::new(sample.file, sample.text), self.format)?;
            return self.without_tables(&name, shop);
        }
        // A user's edited copy of the example may well keep its name.
        if name == EXAMPLE.name && table_files(name_or_path).unwrap_or_default().is_empty() {
            return self.tables(name_or_path, &EXAMPLE.sheets()?);
        }
        self.read(name_or_path).map_err(|error| {
            let is_bare = !name.contains(['.', '/']) && !name_or_path.exists();
            if is_bare { error.suggest(&name, sample_names()) } else { error }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_opens_by_its_name() {
        for name in sample_names() {
            assert!(!open_shop(Path::new(name), None).unwrap().jobs.is_empty());
        }
    }
}
