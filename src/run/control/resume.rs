//! Continuing a run that has stopped, finished or been killed.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use crate::error::Result;
use crate::pipeline::{Limits, RunRequest};
use crate::report::figures::duration;
use crate::run::store::checkpoint::{self, CheckpointLookup};
use crate::run::store::folder::{COMMANDS, HISTORY, RECIPE, RunFolder, STATUS};
use crate::run::store::history::HistorySample;
use crate::run::store::inbox::{self, CommandRecord};
use crate::run::store::inputs::RunInputs;
use crate::run::store::journal::{JournalReader, JournalWriter, append_to_log};
use crate::run::store::lock::RunLock;
use crate::run::store::manifest::{RunManifest, RunOptions};
use crate::run::store::run::Run;
use crate::run::store::status::{RunEffort, RunStatus, unix_time};

#[derive(Default)]
pub struct ResumeOptions {
    /// If there are any, the run gets this much in place of what it had left.
    pub more: Limits,
    /// Whether to take the run from a solver on another host.
    pub force: bool,
    /// None keeps the run's own.
    pub options: Option<RunOptions>,
    /// None keeps the run's own.
    pub outputs: Option<Vec<PathBuf>>,
}

impl Run {
    /// Locks the folder, and rewinds it to its newest usable checkpoint. Also returns notes on
    /// where the run continues from and on damaged files, which are in its log too.
    pub fn resume(folder: &RunFolder, asked: ResumeOptions) -> Result<(Self, Vec<String>)> {
        let (folder, began) = (folder.clone().followed(), Instant::now());
        let lock = RunLock::take(&folder, asked.force)?;
        let mut manifest = RunManifest::read(&folder)?;
        manifest.resumed = Some(unix_time() - began.elapsed().as_secs_f64());
        manifest.options = asked.options.unwrap_or(manifest.options);

        let search = CheckpointLookup::of(&folder)?;
        let unreadable = folder.read::<RunStatus>(STATUS).err().map(|error| error.to_string());
        let rebuilt = manifest.damage.take().into_iter().chain(unreadable);
        let rebuilt = rebuilt.map(|damage| format!("warning: {damage}; it has been rebuilt"));
        let mut notes = Vec::from_iter(rebuilt.chain(search.warnings()));
        let damaged = Vec::from_iter(search.damaged.iter().map(|&(name, _)| name));
        let file = search.found.as_ref().map(|&(name, _)| name);
        let mut inputs = RunInputs::load(&folder, search)?;
        match &asked.outputs {
            Some(outputs) => manifest.set_outputs(&folder, outputs)?,
            None => notes.extend(manifest.drop_stale_outputs(&folder)),
        }
        if !asked.more.is_empty() {
            set_budget(&folder, &mut inputs, file, asked.more)?;
        }
        // A damaged file must not replace a good one at the next checkpoint.
        damaged.iter().for_each(|name| drop(fs::remove_file(folder.file(name))));
        folder.remove_temporary_files();
        inbox::drop_stale_commands(&folder);

        let counters = inputs.origin.as_ref().map(|origin| RunEffort::of(&origin.checkpoint));
        notes.push(starting_point(counters, !damaged.is_empty()));
        rewind(&folder, counters, &mut notes)?;
        manifest.save(&folder)?;
        Ok((Self { folder, manifest, inputs, began, lock }, notes))
    }
}

/// Saves the new limits in the checkpoint `file`, or without one in the recipe.
fn set_budget(
    folder: &RunFolder,
    inputs: &mut RunInputs,
    file: Option<&str>,
    more: Limits,
) -> Result<()> {
    if let Some((origin, file)) = inputs.origin.as_mut().zip(file) {
        origin.more = more;
        return checkpoint::write(folder, file, origin);
    }
    inputs.recipe =
        inputs.changed_recipe(&RunRequest { limits: more, ..inputs.recipe.request() })?;
    folder.write(RECIPE, &inputs.recipe)
}

fn starting_point(checkpoint: Option<RunEffort>, is_a_fallback: bool) -> String {
    let Some(RunEffort { seconds, iterations, .. }) = checkpoint else {
        return "there is no usable checkpoint, so the run begins again from its seed".into();
    };
    let which = if is_a_fallback { "falling back to the previous" } else { "resuming from the" };
    format!("{which} checkpoint, at {} and iteration {iterations}", duration(seconds))
}

/// Drops the history after the checkpoint. The log and the record of commands keep all their lines.
fn rewind(folder: &RunFolder, to: Option<RunEffort>, notes: &mut Vec<String>) -> Result<()> {
    let counters = to.unwrap_or_default();
    let mut history = JournalWriter::<HistorySample>::open(folder, HISTORY);
    history.retain(|sample| counters.covers(sample));
    history.save()?;

    let is_lost = |record: &&CommandRecord| {
        record.is_a_change()
            && record.iterations > counters.iterations
            && record.seconds > counters.seconds
    };
    let records = JournalReader::<CommandRecord>::new(folder, COMMANDS).entries();
    let lost = records.iter().filter(is_lost).flat_map(|record| &record.command);
    notes.extend(
        lost.map(|command| format!("`{command}` came after that checkpoint, and is undone")),
    );
    append_to_log(folder, counters.seconds, notes)?;

    let mut status = folder.read::<RunStatus>(STATUS).unwrap_or_default().taken_over();
    status.rewind(to);
    folder.write(STATUS, &status)
}
