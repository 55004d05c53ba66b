//! Creating a run's folder, and deleting it.

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use super::folder::{
    BEST, CHECKPOINT, HISTORY, INBOX, LOCK, MANIFEST, OWN_FILES, RECIPE, RESERVE, RESERVE_FILES,
    RunFolder, SOURCES, STATUS,
};
use super::history::{self, HistorySample};
use super::inbox;
use super::inputs::{RunInputs, source_copies};
use super::journal::{JournalReader, JournalWriter, append_to_log};
use super::location::{RunLocation, cannot_keep_run, occupied};
use super::lock::RunLock;
use super::manifest::{ForkParent, RunManifest, RunOptions};
use super::status::{RunEffort, RunStatus, SolverState, unix_time};
use crate::error::{Error, Result};
use crate::formats::restrict_folder;
use crate::run::file_lock::FileLock;

/// A run whose folder this process has locked.
pub struct Run {
    pub folder: RunFolder,
    pub manifest: RunManifest,
    pub inputs: RunInputs,
    /// When the command was given, which is when its time limit began to count.
    pub(in crate::run) began: Instant,
    pub(in crate::run) lock: RunLock,
}

impl Run {
    /// Creates the folder, with all that a worker or a viewer needs. An output may lie in it.
    pub fn create(
        location: &RunLocation,
        inputs: RunInputs,
        options: RunOptions,
        outputs: &[PathBuf],
        began: Instant,
    ) -> Result<Self> {
        let folder = location.create(&inputs.shop.name)?;
        let is_reused = folder.entries("").next().is_some();
        if is_reused && !folder.was_killed_at_start() {
            return Err(occupied(&folder));
        }
        let unusable = |error| cannot_keep_run(folder.path(), &error);
        let read_from = inputs.files();
        let parent = inputs.parent.iter().filter(|(_, manifest)| manifest.is_private);
        let sources = parent.flat_map(|(folder, manifest)| manifest.input_files(folder));
        let sources = Vec::from_iter(sources.chain(read_from.iter().cloned()));
        let is_private = restrict_folder(folder.path(), &sources).map_err(unusable)?;
        let lock = RunLock::create(&folder, is_reused).map_err(unusable)?;
        let lock = lock.ok_or_else(|| occupied(&folder))?;
        folder.delete_own_files(Some(LOCK));
        let manifest = RunManifest {
            account: inputs.account.clone(),
            started: unix_time() - began.elapsed().as_secs_f64(),
            home: inputs.home.clone(),
            read_from,
            is_private,
            options,
            ..RunManifest::new(&folder, &inputs.shop.name, &inputs.recipe)
        };
        let mut run = Self { folder, manifest, inputs, began, lock };
        run.write_files(outputs).inspect_err(|_| run.folder.delete_own_files(None))?;
        Ok(run)
    }

    fn write_files(&mut self, outputs: &[PathBuf]) -> Result<()> {
        let Self { folder, manifest, inputs, .. } = self;
        let mut status = RunStatus::starting();
        folder.write(STATUS, &status)?;
        folder.make_folder(INBOX)?;
        manifest.shop_checksum = inputs.save(folder)?;
        if let Some(((parent, _), origin)) = inputs.parent.as_ref().zip(inputs.origin.as_ref()) {
            let counters = RunEffort::of(&origin.checkpoint);
            if inputs.recipe.objective() == origin.checkpoint.recipe.objective() {
                copy_history(parent, folder, counters)?;
            }
            status.rewind(Some(counters));
            folder.write(STATUS, &status)?;
            manifest.forked_from =
                Some(ForkParent { name: parent.name(), iterations: counters.iterations });
        }
        let account = manifest
            .account
            .iter()
            .flat_map(|[label, lines]| lines.lines().map(move |line| format!("{label}: {line}")));
        append_to_log(folder, status.progress.seconds, &Vec::from_iter(account))?;
        manifest.set_outputs(folder, outputs)?;
        manifest.save(folder)
    }
}

/// Gives a fork the history that it shares with its parent, so that their curves can be compared.
fn copy_history(parent: &RunFolder, fork: &RunFolder, until: RunEffort) -> Result<()> {
    let mut copy = JournalWriter::open(fork, HISTORY);
    let samples = JournalReader::<HistorySample>::new(parent, HISTORY).entries();
    for sample in samples.iter().filter(|sample| until.covers(sample)) {
        copy.push(sample.clone(), history::thin);
    }
    copy.save()
}

impl RunFolder {
    /// Deletes a run that has no solver, and says whether the folder is gone: it stays if it holds
    /// files that are not the run's. With `force`, an unreachable solver counts as none.
    pub fn remove(&self, force: bool) -> Result<bool> {
        let is_silent = self.status().is_ok_and(|status| status.state == SolverState::Unreachable);
        let lock = RunLock::take(self, force && is_silent)?;
        let path = fs::canonicalize(self.path()).unwrap_or_else(|_| self.path().into());
        self.delete_own_files(None);
        // A network disk keeps a deleted file in its folder for as long as it is open.
        drop(lock);
        if let Some(left) = OWN_FILES.map(|name| self.file(name)).iter().find(|it| it.is_file()) {
            return Err(Error::failure(format!("cannot delete `{}`", left.display()))
                .help("check that you may write to the folder"));
        }
        Ok(fs::remove_dir(path).is_ok())
    }

    /// Such a folder holds no work, so a new run may use it.
    fn was_killed_at_start(&self) -> bool {
        self.is_run()
            && [MANIFEST, BEST, CHECKPOINT].iter().all(|name| !self.file(name).exists())
            && FileLock::is_held(&self.file(LOCK)) == Some(false)
    }

    /// Keeps every file that the run did not write, and any copy in `sources/` that was edited.
    fn delete_own_files(&self, except: Option<&str>) {
        self.remove_temporary_files();
        let recipe = self.read(RECIPE).ok();
        let copies = recipe.iter().flat_map(|recipe| source_copies(self, recipe));
        let unedited =
            copies.filter(|(path, text)| fs::read(path).is_ok_and(|it| it == text.as_bytes()));
        let reserve = RESERVE_FILES.map(|name| self.file(name));
        for file in unedited.map(|(path, _)| path).chain(inbox::own_files(self)).chain(reserve) {
            let _ = fs::remove_file(file);
        }
        for subfolder in [SOURCES, INBOX, RESERVE] {
            let _ = fs::remove_dir(self.file(subfolder));
        }
        for name in OWN_FILES.into_iter().filter(|&name| Some(name) != except) {
            let _ = fs::remove_file(self.file(name));
        }
    }
}
