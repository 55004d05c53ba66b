//! `run.json`: what was asked for. It is written once, and makes a folder a run.

use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::folder::MANIFEST;
use super::{FORMAT, Folder};
use crate::error::{Error, Result};
use crate::text::split_at_outer_commas;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    /// The release that started the run.
    pub version: String,
    pub name: String,
    pub shop: String,
    pub config: String,
    pub objective: String,
    pub seed: u64,
    pub threads: usize,
    /// In seconds since 1970.
    pub started: f64,
    /// Where the result is to be written besides.
    pub output: Option<PathBuf>,
}

impl Manifest {
    pub fn read(folder: &Folder) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }

        let Versioned { format } = folder.read(MANIFEST)?;
        if format != FORMAT {
            let path = folder.path().display();
            let cause = format!("`{path}` is a run of format {format}, and this is {FORMAT}");
            return Err(Error::input(cause).help("open it with the release that wrote it"));
        }
        folder.read(MANIFEST)
    }

    /// The objective's first expression, whose value a run reports.
    pub fn first_objective(&self) -> &str {
        split_at_outer_commas(&self.objective).next().unwrap_or_default().trim()
    }
}

/// The wall clock, in seconds since 1970.
pub(super) fn unix_time() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_inside_a_call_does_not_end_the_first_objective() {
        let manifest = Manifest { objective: "max(a, b), makespan".into(), ..Manifest::default() };
        assert_eq!(manifest.first_objective(), "max(a, b)");
    }
}
