//! What a run works from. The folder has a copy of it all, so the originals are free to change.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::checkpoint::{self, CheckpointLookup};
use super::folder::{ORIGIN, RECIPE, REPLAN, RunFolder, SHOP, SOURCES, START};
use super::manifest::RunManifest;
use super::sources::SourceWatcher;
use crate::error::{Error, Result, SourceText};
use crate::formats::{
    MatchedPlan, RunFacts, match_plan, parse_stored_shop, read_stored, result_json, shop_json,
    write_atomically,
};
use crate::pipeline::{ResumePoint, RunRequest, RunSpec};
use crate::report::ReplanBaseline;
use crate::shop::{Schedule, Shop};

pub struct RunInputs {
    pub shop: Arc<Shop>,
    pub recipe: RunSpec,
    pub start_from: Option<WarmStart>,
    /// What a replan is compared with. Its earlier plan is set as that of the shop.
    pub replan: Option<ReplanBaseline>,
    /// How the shop's tables were read.
    pub account: Vec<[String; 2]>,
    /// The files that the shop and the warm start came from.
    pub read_from: Vec<PathBuf>,
    /// The checkpoint that it continues from.
    pub(in crate::run) origin: Option<ResumePoint>,
    /// The run that a new fork branches from.
    pub(in crate::run) parent: Option<(RunFolder, RunManifest)>,
    /// The folder that the recipe's paths are relative to.
    pub(in crate::run) home: PathBuf,
}

/// A schedule to begin from, and the text that it came as.
pub struct WarmStart {
    pub schedule: Schedule,
    /// How many of its operations do not fit the shop.
    pub dropped: usize,
    source: SourceText,
}

impl WarmStart {
    /// From a schedule's JSON, which may be of another shop.
    pub fn matching(source: SourceText, shop: &Shop) -> Result<Self> {
        let MatchedPlan { schedule, dropped, .. } = match_plan(&source, shop)?;
        Ok(Self { schedule, dropped, source })
    }

    pub fn of(shop: &Shop, schedule: Schedule) -> Self {
        let source = SourceText::new(START, result_json(shop, &schedule, &RunFacts::default()));
        Self { schedule, dropped: 0, source }
    }
}

impl RunInputs {
    pub fn new(shop: Arc<Shop>, recipe: RunSpec) -> Self {
        let (account, read_from, home) = (Vec::new(), Vec::new(), Self::current_folder());
        Self {
            shop,
            recipe,
            start_from: None,
            replan: None,
            account,
            read_from,
            origin: None,
            parent: None,
            home,
        }
    }

    /// To be called whenever the recipe or the warm start has changed.
    pub fn adopt_plan(&mut self) -> Result<()> {
        if self.replan.is_some() {
            return Ok(());
        }
        let start = self.start_from.as_ref().map(|start| &start.schedule);
        self.recipe.plan_shop(Arc::make_mut(&mut self.shop), start)
    }

    pub(in crate::run) fn current_folder() -> PathBuf {
        std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned().into()
    }

    /// All of the user's files that the run is made from, with absolute paths.
    pub fn files(&self) -> Vec<PathBuf> {
        let documents = self.recipe.documents().iter().filter(|document| !document.built_in);
        let sources = documents.map(|document| self.home.join(&document.path));
        let others = self.read_from.iter().map(|file| self.home.join(&*file.to_string_lossy()));
        Vec::from_iter(others.chain(sources).collect::<BTreeSet<_>>())
    }

    /// Whether it continues from a checkpoint that has no budget left.
    pub fn has_no_budget_left(&self) -> bool {
        self.origin.as_ref().is_some_and(|from| from.checkpoint.is_finished && from.more.is_empty())
    }

    /// The recipe with some changes to its request.
    pub(in crate::run) fn changed_recipe(&self, request: &RunRequest) -> Result<RunSpec> {
        let watcher = SourceWatcher::new(&self.home, &self.recipe);
        self.recipe.branch(request, &self.shop, &|path| watcher.read(path))
    }

    /// Copies the inputs into the folder, and returns the shop's checksum.
    pub(in crate::run) fn save(&self, folder: &RunFolder) -> Result<u32> {
        let shop = shop_json(&self.shop);
        write_atomically(&folder.file(SHOP), &shop)?;
        if let Some(start) = &self.start_from {
            write_atomically(&folder.file(START), &*start.source.text)?;
        }
        if let Some(replan) = &self.replan {
            folder.write(REPLAN, replan)?;
        }
        if let Some(origin) = &self.origin {
            checkpoint::write(folder, ORIGIN, origin)?;
        }
        // The recipe is the last file that a search needs, so a folder that has it can be resumed.
        folder.write(RECIPE, &self.recipe)?;
        folder.make_folder(SOURCES)?;
        for (path, text) in source_copies(folder, &self.recipe) {
            write_atomically(&path, text)?;
        }
        Ok(crc32fast::hash(shop.as_bytes()))
    }

    /// As they were at the checkpoint that the search has found, or else at the start.
    pub(in crate::run) fn load(folder: &RunFolder, search: CheckpointLookup) -> Result<Self> {
        let RunManifest { account, read_from, home, shop_checksum, .. } =
            RunManifest::read(folder)?;
        let mut shop = unedited_shop(folder, shop_checksum)?;
        let (replan, shop) = (folder.replan(&mut shop)?, Arc::new(shop));
        let start = Some(folder.file(START)).filter(|start| start.exists());
        let start_from =
            start.map(|start| WarmStart::matching(read_stored(&start)?, &shop)).transpose();
        let start_from = start_from.map_err(|error| error.help("delete it to go on without it"))?;
        let recipe = match &search.found {
            // A fork's origin has its parent's recipe.
            None | Some((ORIGIN, _)) => folder.read(RECIPE)?,
            Some((_, origin)) => origin.checkpoint.recipe.clone(),
        };
        let origin = search.found.map(|(_, origin)| origin);
        let mut inputs = Self {
            shop,
            recipe,
            start_from,
            replan,
            account,
            read_from,
            origin,
            parent: None,
            home,
        };
        inputs.adopt_plan()?;
        Ok(inputs)
    }
}

impl RunFolder {
    /// If the run is a replan, gives its shop the earlier plan, and returns what it is compared with.
    pub(in crate::run) fn replan(&self, shop: &mut Shop) -> Result<Option<ReplanBaseline>> {
        if !self.is_replan() {
            return Ok(None);
        }
        let replan: ReplanBaseline = self.read(REPLAN)?;
        if !replan.is_for(shop) {
            return Err(Error::input(format!(
                "`{}` is not of this run's shop",
                self.file(REPLAN).display()
            )));
        }
        replan.earlier.set_as_plan_of(shop);
        Ok(Some(replan))
    }

    pub fn is_replan(&self) -> bool {
        self.file(REPLAN).exists()
    }
}

/// The files of `sources/`, which hold the recipe's config and scripts for people to read.
pub fn source_copies<'a>(folder: &RunFolder, recipe: &'a RunSpec) -> Vec<(PathBuf, &'a str)> {
    let (sources, mut names) = (folder.file(SOURCES), BTreeSet::new());
    let copies = recipe.documents().iter().enumerate().map(|(index, document)| {
        let name = document.path.rsplit('/').next().unwrap_or_default();
        let name = if names.insert(name) { name.into() } else { format!("{index}-{name}") };
        (sources.join(name), document.text.as_str())
    });
    copies.collect()
}

/// A checkpoint refers to operations and machines by index, so it fits no other shop.
fn unedited_shop(folder: &RunFolder, checksum: u32) -> Result<Shop> {
    let source = read_stored(&folder.file(SHOP))?;
    if crc32fast::hash(source.text.as_bytes()) != checksum {
        return Err(Error::input(format!("`{}` has changed since the run began", source.name))
            .help(
                "undo the edit, or solve it with `swarmshop run shop.json --start-from best.json`",
            ));
    }
    parse_stored_shop(&source)
}
