//! The shops that are compiled into the program.

use std::path::Path;

use super::{Format, parse_shop, read_shop};
use crate::error::{Result, Source};
use crate::shop::Shop;

macro_rules! samples {
    ($($name:literal . $extension:literal),* $(,)?) => {
        [$(Sample {
            name: $name,
            file: concat!($name, ".", $extension),
            text: include_str!(concat!("../../instances/", $name, ".", $extension)),
        }),*]
    };
}

struct Sample {
    name: &'static str,
    file: &'static str,
    text: &'static str,
}

static SAMPLES: &[Sample] = &samples![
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
];

pub fn sample_names() -> impl Iterator<Item = &'static str> {
    SAMPLES.iter().map(|sample| sample.name)
}

/// Each one's file name and text.
pub fn sample_files() -> impl Iterator<Item = (&'static str, &'static str)> {
    SAMPLES.iter().map(|sample| (sample.file, sample.text))
}

/// A built-in shop by its bare name, such as `sample`, or else a file.
pub fn open_shop(name_or_path: &Path, format: Option<Format>) -> Result<Shop> {
    let name = name_or_path.to_string_lossy();
    if let Some(sample) = SAMPLES.iter().find(|sample| sample.name == name) {
        return parse_shop(&Source::new(sample.file, sample.text), format);
    }
    read_shop(name_or_path, format).map_err(|error| {
        let is_bare = !name.contains(['.', '/']) && !name_or_path.exists();
        if is_bare { error.suggest(&name, sample_names()) } else { error }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_opens_by_its_name() {
        for sample in SAMPLES {
            assert!(!open_shop(Path::new(sample.name), None).unwrap().jobs.is_empty());
        }
    }
}
