//! `study.json`: which runs the study consists of now.

use serde::{Deserialize, Serialize};

use super::layout::{MANIFEST, StudyFolder, json, read_json};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::study::StudyDescription;
use crate::study::inputs::InputHash;

/// The `format` of the study files and folders that this release reads and writes.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyManifest {
    format: u32,
    #[serde(flatten)]
    pub description: StudyDescription,
    pub series: Vec<RunSeries>,
}

/// The runs of one config on one shop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSeries {
    pub shop: String,
    pub config: String,
    /// Of its inputs as they are, and then of earlier ones whose rows the user has kept.
    pub stamps: Vec<InputHash>,
    pub seeds: Vec<u64>,
    /// The time limit of each run, in seconds.
    pub time_limit: Option<f64>,
}

impl Default for StudyManifest {
    fn default() -> Self {
        Self { format: FORMAT, description: StudyDescription::default(), series: Vec::new() }
    }
}

impl StudyManifest {
    /// An empty one if the folder has none yet.
    pub fn read(folder: &StudyFolder) -> Result<Self> {
        #[derive(Deserialize)]
        struct ManifestVersion {
            format: u32,
        }

        let path = folder.file(MANIFEST);
        if let Some(ManifestVersion { format }) =
            read_json(&path)?.filter(|any: &ManifestVersion| any.format != FORMAT)
        {
            let cause = format!("`{}` is of format {format}, not {FORMAT}", path.display());
            return Err(Error::input(cause).help("a newer study needs a newer swarmshop"));
        }
        Ok(read_json(&path)?.unwrap_or_default())
    }

    pub fn write(&self, folder: &StudyFolder) -> Result<()> {
        write_atomically(&folder.file(MANIFEST), json(self))
    }
}
