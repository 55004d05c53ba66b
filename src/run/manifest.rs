//! `run.json`: what was asked for. It makes a folder a run.

use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use super::folder::MANIFEST;
use super::{FORMAT, Folder};
use crate::error::{Error, Result};
use crate::shop::Metric;
use crate::text::split_at_outer_commas;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    /// The release that started the run.
    pub version: String,
    pub name: String,
    pub shop: String,
    /// The CRC-32 of the text of `shop.json`.
    pub shop_checksum: u32,
    pub config: String,
    pub objective: String,
    pub seed: u64,
    pub threads: usize,
    /// In seconds since 1970.
    pub started: f64,
    /// When it was last taken up again.
    pub resumed: Option<f64>,
    /// The metrics whose front it keeps.
    pub pareto: Vec<String>,
    /// The folder that the paths of its config and scripts count from.
    pub home: PathBuf,
    /// The user's files that it was made from, which no output may replace.
    pub read_from: Vec<PathBuf>,
    pub forked_from: Option<Parent>,
    #[serde(flatten)]
    pub upkeep: Upkeep,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Parent {
    pub name: String,
    pub iterations: u64,
}

/// What has no bearing on the search, and may be changed when a run is resumed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Upkeep {
    /// Where the result is to be written besides.
    pub outputs: Vec<PathBuf>,
    /// In seconds; none leaves checkpoints only at commands and at the end.
    pub checkpoint_every: Option<f64>,
    /// Whether saving the config or a script reloads it.
    pub watch: bool,
}

impl Default for Upkeep {
    fn default() -> Self {
        Self { outputs: Vec::new(), checkpoint_every: Some(30.0), watch: false }
    }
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

    /// Changes where a live run will write its result.
    pub fn redirect(folder: &Folder, outputs: Vec<PathBuf>) -> Result<()> {
        let mut manifest = Self::read(folder)?;
        manifest.upkeep.outputs = outputs;
        folder.write(MANIFEST, &manifest)
    }

    pub fn pareto_metrics(&self) -> Vec<Metric> {
        self.pareto.iter().filter_map(|name| Metric::named(name)).collect()
    }

    /// The objective's first expression, whose value a run reports.
    pub fn first_objective(&self) -> &str {
        split_at_outer_commas(&self.objective).next().unwrap_or_default().trim()
    }
}

/// The wall clock, in seconds since 1970.
pub fn unix_time() -> f64 {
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
