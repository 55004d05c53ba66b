//! Setting runs going in the background, for a caller that lives on. Each call reads the shop, so
//! a huge one takes a second.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::inbox;
use super::{Folder, Inputs, Location, Resumption, Run, State, Upkeep, Worker};
use crate::error::Result;
use crate::formats::{open_shop, read_source};
use crate::pipeline::{Command, Limits, Recipe, Request};

/// What `swarmshop run SHOP -c CONFIG --detach` does. Limits, if any, replace the config's.
pub fn start(shop: &Path, config: &str, limits: Limits) -> Result<Folder> {
    let (began, file, shop) = (Instant::now(), shop.into(), open_shop(shop, None)?);
    let request = Request { config: config.into(), limits, ..Request::default() };
    let recipe = Recipe::resolve(&request, &shop, &read_source)?;
    let inputs = Inputs { read_from: vec![file], ..Inputs::new(Arc::new(shop), recipe) };
    let run = Run::create(&Location::Numbered, inputs, Upkeep::default(), began)?;
    let folder = run.folder.clone();
    Worker::spawn(run)?.release();
    Ok(folder)
}

/// What `swarmshop resume RUN --detach` does, for a paused run as for one that has ended.
pub fn resume(folder: &Folder, more: Limits) -> Result<()> {
    if folder.status()?.state == State::Paused {
        return inbox::send(folder, Command::Resume(more))?.wait(|_| {}).map(drop);
    }
    let (run, _) = Run::resume(folder, Resumption { more, ..Resumption::default() })?;
    Worker::spawn(run).map(Worker::release)
}
