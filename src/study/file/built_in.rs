//! The studies that are compiled into the program.

use std::path::Path;

use crate::error::{Error, Source};

macro_rules! studies {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../configs/studies/", $name, ".toml")))),*]
    };
}

const STUDIES: &[(&str, &str)] = studies![
    "cmpso-em",
    "cmpso-em-long",
    "cmpso-em-tuning",
    "dpso-aiw",
    "dpso-aiw-4x5",
    "dpso-aiw-sensitivity",
    "hard",
    "mpso",
    "pso-aco",
    "pso-aco-4x5",
    "race-pso",
    "vnpso",
];

/// Each one's name and text.
pub fn built_in_studies() -> impl Iterator<Item = (&'static str, &'static str)> {
    STUDIES.iter().copied()
}

pub fn find(name: &Path) -> Option<Source> {
    let &(name, text) = STUDIES.iter().find(|&&(known, _)| Path::new(known) == name)?;
    Some(Source::new(format!("<built-in>/studies/{name}.toml"), text))
}

/// Helps where a bare name is neither a file nor a built-in study.
pub fn hint(name: &Path, error: Error) -> Error {
    let text = name.to_string_lossy();
    if text.contains(['.', '/']) || name.exists() || name.with_extension("toml").exists() {
        return error;
    }
    error.suggest(&text, built_in_studies().map(|(known, _)| known))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_study_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs/studies"));
        for file in folder.unwrap().map(|entry| entry.unwrap().path()) {
            assert!(find(file.file_stem().unwrap().as_ref()).is_some(), "{}", file.display());
        }
    }
}
