//! `study.json`: which runs the study consists of now.

use serde::{Deserialize, Serialize};

use super::{Folder, MANIFEST, json, read_json};
use crate::error::{Error, Result};
use crate::formats::write_atomically;
use crate::study::inputs::Stamp;
use crate::study::{FORMAT, Outline};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    #[serde(flatten)]
    pub outline: Outline,
    pub series: Vec<Series>,
}

/// The runs of one config on one shop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    pub shop: String,
    pub config: String,
    /// Of its inputs as they are, and then of earlier ones whose rows the user has kept.
    pub stamps: Vec<Stamp>,
    pub seeds: Vec<u64>,
    /// The time limit of each run, in seconds.
    pub time_limit: Option<f64>,
}

impl Default for Manifest {
    fn default() -> Self {
        Self { format: FORMAT, outline: Outline::default(), series: Vec::new() }
    }
}

impl Manifest {
    /// An empty one if the folder has none yet.
    pub fn read(folder: &Folder) -> Result<Self> {
        #[derive(Deserialize)]
        struct Any {
            format: u32,
        }

        let path = folder.file(MANIFEST);
        if let Some(Any { format }) = read_json(&path)?.filter(|any: &Any| any.format != FORMAT) {
            let cause = format!("`{}` is of format {format}, not {FORMAT}", path.display());
            return Err(Error::input(cause).help("a newer study needs a newer swarmshop"));
        }
        Ok(read_json(&path)?.unwrap_or_default())
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        write_atomically(&folder.file(MANIFEST), json(self))
    }
}
