//! What a run works from. The folder has a copy of it all, so the originals are free to change.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::checkpoints::{self, Search};
use super::edits::Edits;
use super::folder::{ORIGIN, RECIPE, SHOP, SOURCES, START};
use super::{Folder, Manifest};
use crate::error::{Error, Result, Source};
use crate::formats::{
    ScheduleFile, parse_start, parse_stored_shop, read_stored, shop_json, write_atomically,
};
use crate::pipeline::{Origin, Recipe, Request};
use crate::shop::{Schedule, Shop};

pub struct Inputs {
    pub shop: Arc<Shop>,
    pub recipe: Recipe,
    pub start_from: Option<WarmStart>,
    /// The user's files that they came from.
    pub read_from: Vec<PathBuf>,
    /// The checkpoint that it goes on from.
    pub(super) origin: Option<Origin>,
    /// The run that a new fork has its origin from.
    pub(super) parent: Option<Folder>,
    /// The folder that the recipe's paths count from.
    pub(super) home: PathBuf,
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
        let source = ScheduleFile::read(path, shop)?.json;
        let (schedule, dropped) = parse_start(&source, shop)?;
        Ok(Self { schedule, dropped, source })
    }
}

impl Inputs {
    pub fn new(shop: Arc<Shop>, recipe: Recipe) -> Self {
        let (read_from, home) = (Vec::new(), Self::here());
        Self { shop, recipe, start_from: None, read_from, origin: None, parent: None, home }
    }

    /// To be called whenever the recipe or the warm start has changed.
    pub fn adopt_plan(&mut self) -> Result<()> {
        let start = self.start_from.as_ref().map(|start| &start.schedule);
        self.recipe.plan_shop(Arc::make_mut(&mut self.shop), start)
    }

    pub(super) fn here() -> PathBuf {
        std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned().into()
    }

    /// Whether it goes on from a checkpoint that has no budget left.
    pub fn is_spent(&self) -> bool {
        self.origin.as_ref().is_some_and(|from| from.checkpoint.is_finished && from.more.is_empty())
    }

    /// The recipe with some changes to its request.
    pub(super) fn branch(&self, request: &Request) -> Result<Recipe> {
        let edits = Edits::new(&self.home, &self.recipe);
        self.recipe.branch(request, &self.shop, &|path| edits.read(path))
    }

    /// Gives the shop's checksum.
    pub(super) fn save(&self, folder: &Folder) -> Result<u32> {
        let shop = shop_json(&self.shop);
        write_atomically(&folder.file(SHOP), &shop)?;
        if let Some(start) = &self.start_from {
            write_atomically(&folder.file(START), &*start.source.text)?;
        }
        if let Some(origin) = &self.origin {
            checkpoints::write(folder, ORIGIN, origin)?;
        }
        // The recipe has these texts too, but not in a form that people can read or edit.
        let sources = folder.make_folder(SOURCES)?;
        for (index, document) in self.recipe.documents().iter().enumerate() {
            let name = document.path.rsplit('/').next().unwrap_or_default();
            let is_taken = sources.join(name).exists();
            let name = if is_taken { format!("{index}-{name}") } else { name.into() };
            write_atomically(&sources.join(name), &document.text)?;
        }
        folder.write(RECIPE, &self.recipe).map(|()| crc32fast::hash(shop.as_bytes()))
    }

    /// As they were at the checkpoint that the search has found, or else at the start.
    pub(super) fn load(folder: &Folder, search: Search) -> Result<Self> {
        let Manifest { read_from, home, shop_checksum, .. } = Manifest::read(folder)?;
        let shop = Arc::new(unedited_shop(folder, shop_checksum)?);
        let start = Some(folder.file(START)).filter(|start| start.exists());
        let start_from = start.map(|start| WarmStart::read(&start, &shop)).transpose()?;
        let recipe = match &search.found {
            // A fork's origin has its parent's recipe.
            None | Some((ORIGIN, _)) => folder.read(RECIPE)?,
            Some((_, origin)) => origin.checkpoint.recipe.clone(),
        };
        let origin = search.found.map(|(_, origin)| origin);
        let mut inputs = Self { shop, recipe, start_from, read_from, origin, parent: None, home };
        inputs.adopt_plan()?;
        Ok(inputs)
    }
}

/// A checkpoint counts operations and machines by their places, so it fits no other shop.
fn unedited_shop(folder: &Folder, checksum: u32) -> Result<Shop> {
    let source = read_stored(&folder.file(SHOP))?;
    if crc32fast::hash(source.text.as_bytes()) != checksum {
        return Err(Error::input(format!("`{}` has changed since the run began", source.name))
            .help(
                "undo the edit, or solve it with `swarmshop run shop.json --start-from best.json`",
            ));
    }
    parse_stored_shop(&source)
}
