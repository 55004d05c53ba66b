//! Taking up a run that has stopped, finished or been killed.

use std::fs;
use std::time::Instant;

use super::checkpoints::{self, Search};
use super::chronicle::log_line;
use super::folder::{COMMANDS, HISTORY, LOG, MANIFEST, RECIPE, STATUS};
use super::journal::{Journal, drop_older_half};
use super::lock::Lock;
use super::manifest::unix_time;
use super::status::Mark;
use super::{Folder, Inputs, Manifest, Receipt, Run, Sample, Status, Upkeep, inbox};
use crate::error::Result;
use crate::pipeline::{Limits, Request};
use crate::report::figures::duration;

#[derive(Default)]
pub struct Resumption {
    /// If there are any, the run gets this much in place of what it had left.
    pub more: Limits,
    /// Whether to take the run from a solver on another host.
    pub force: bool,
    /// None keeps the run's own.
    pub upkeep: Option<Upkeep>,
}

impl Run {
    /// Takes the folder, and winds it back to its newest usable checkpoint. With the run come
    /// notes on where it goes on from, which are in its log too.
    pub fn resume(folder: &Folder, resumption: Resumption) -> Result<(Self, Vec<String>)> {
        let (Resumption { more, force, upkeep }, began) = (resumption, Instant::now());
        let lock = Lock::take(folder, force)?;
        let mut manifest = Manifest::read(folder)?;
        manifest.resumed = Some(unix_time() - began.elapsed().as_secs_f64());
        manifest.upkeep = upkeep.unwrap_or(manifest.upkeep);

        let search = Search::of(folder)?;
        let mut notes = Vec::from_iter(search.complaints());
        let damaged = Vec::from_iter(search.damaged.iter().map(|&(name, _)| name));
        let file = search.found.as_ref().map(|&(name, _)| name);
        let mut inputs = Inputs::load(folder, search)?;
        if !more.is_empty() {
            grant(folder, &mut inputs, file, more)?;
        }
        // A damaged file must not take the place of a sound one at the next checkpoint.
        damaged.iter().for_each(|name| drop(fs::remove_file(folder.file(name))));
        folder.sweep();
        inbox::reopen(folder);

        let mark = inputs.origin.as_ref().map(|origin| Mark::of(&origin.checkpoint));
        notes.push(whence(mark, !damaged.is_empty()));
        wind_back(folder, mark, &mut notes)?;
        folder.write(MANIFEST, &manifest)?;
        Ok((Self { folder: folder.clone(), manifest, inputs, began, lock }, notes))
    }
}

fn grant(folder: &Folder, inputs: &mut Inputs, file: Option<&str>, more: Limits) -> Result<()> {
    if let Some((origin, file)) = inputs.origin.as_mut().zip(file) {
        origin.more = more;
        return checkpoints::write(folder, file, origin);
    }
    let request = Request { limits: more, ..inputs.recipe.request() };
    inputs.recipe = inputs.branch(&request)?;
    folder.write(RECIPE, &inputs.recipe)
}

fn whence(mark: Option<Mark>, is_a_fallback: bool) -> String {
    let Some(Mark { seconds, iterations, .. }) = mark else {
        return "there is no usable checkpoint, so the run begins again from its seed".into();
    };
    let which = if is_a_fallback { "falling back to the previous" } else { "resuming from the" };
    format!("{which} checkpoint, at {} and iteration {iterations}", duration(seconds))
}

/// Forgets the history that will be lived again. The log and the record of commands keep theirs.
fn wind_back(folder: &Folder, checkpoint: Option<Mark>, notes: &mut Vec<String>) -> Result<()> {
    let mark = checkpoint.unwrap_or_default();
    let mut history = Journal::<Sample>::open(folder.file(HISTORY));
    history.retain(|sample| mark.covers(sample));
    history.save()?;

    let mut status = folder.read::<Status>(STATUS).unwrap_or_default().taken_over();
    let is_lost = |receipt: &&Receipt| {
        receipt.is_a_change()
            && receipt.iterations > mark.iterations
            && receipt.seconds > mark.seconds
    };
    let commands = Journal::<Receipt>::open(folder.file(COMMANDS));
    let lost = commands.entries().iter().filter(is_lost).flat_map(|receipt| &receipt.command);
    notes.extend(lost.map(|command| format!("`{command}` came later, and is undone")));
    status.wind_back(checkpoint);

    let mut log = Journal::open(folder.file(LOG));
    notes.iter().for_each(|note| log.push(log_line(mark.seconds, note), drop_older_half));
    log.save().and_then(|()| folder.write(STATUS, &status))
}
