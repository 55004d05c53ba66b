//! What a run works from. The folder has a copy of it all, so the originals are free to change.

use std::path::Path;
use std::sync::Arc;

use super::Folder;
use super::folder::{RECIPE, SHOP, SOURCES, START};
use crate::error::{Result, Source};
use crate::formats::{Format, parse_start, read_shop, read_source, shop_json, write_atomically};
use crate::pipeline::Recipe;
use crate::shop::{Schedule, Shop};

pub struct Inputs {
    pub shop: Arc<Shop>,
    pub recipe: Recipe,
    pub start_from: Option<WarmStart>,
}

/// A schedule to begin from, and the text that it came as.
pub struct WarmStart {
    pub schedule: Schedule,
    /// How many of its entries the shop has no use for.
    pub dropped: usize,
    source: Source,
}

impl WarmStart {
    pub fn read(path: &Path, shop: &Shop) -> Result<Self> {
        let source = read_source(path)?;
        let (schedule, dropped) = parse_start(&source, shop)?;
        Ok(Self { schedule, dropped, source })
    }
}

impl Inputs {
    pub(super) fn save(&self, folder: &Folder) -> Result<()> {
        write_atomically(&folder.file(SHOP), shop_json(&self.shop))?;
        if let Some(start) = &self.start_from {
            write_atomically(&folder.file(START), &*start.source.text)?;
        }
        // The recipe has these texts too, but not in a form that people can read or edit.
        let sources = folder.make_folder(SOURCES)?;
        for (index, document) in self.recipe.documents().iter().enumerate() {
            let name = document.path.rsplit('/').next().unwrap_or_default();
            let is_taken = sources.join(name).exists();
            let name = if is_taken { format!("{index}-{name}") } else { name.into() };
            write_atomically(&sources.join(name), &document.text)?;
        }
        folder.write(RECIPE, &self.recipe)
    }

    pub(super) fn load(folder: &Folder) -> Result<Self> {
        let shop = Arc::new(read_shop(&folder.file(SHOP), Some(Format::Json))?);
        let start = Some(folder.file(START)).filter(|start| start.exists());
        let start_from = start.map(|start| WarmStart::read(&start, &shop)).transpose()?;
        Ok(Self { shop, recipe: folder.read(RECIPE)?, start_from })
    }
}
