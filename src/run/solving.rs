//! A run from its creation to its result.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, SyncSender};
use std::thread;
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::best::Best;
use super::folder::{INBOX, MANIFEST, STATUS};
use super::lock::Lock;
use super::manifest::unix_time;
use super::recorder::Recorder;
use super::writer::{Bulletin, Writer};
use super::{FORMAT, Folder, Inputs, Location, Manifest, Status};
use crate::error::{Error, Result};
use crate::formats::check_output;
use crate::pipeline::{self, Task};

/// A run whose folder this process holds.
pub struct Run {
    pub folder: Folder,
    pub manifest: Manifest,
    pub inputs: Inputs,
    /// When the command was given, which is when its time began to run.
    pub(super) began: Instant,
    pub(super) lock: Lock,
}

/// How a run ended. A failed run may still have a best schedule.
pub struct Conclusion {
    pub status: Status,
    pub best: Option<Best>,
    pub error: Option<Error>,
}

impl Run {
    /// Makes the folder, with all that a worker or a viewer needs. The result will also go to
    /// `output`, which may lie in that folder.
    pub fn create(
        location: &Location,
        inputs: Inputs,
        output: Option<&Path>,
        began: Instant,
    ) -> Result<Self> {
        let folder = location.prepare(&inputs.shop.name)?;
        let lock = Lock::create(&folder)?;
        let manifest = Manifest {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            name: folder.name(),
            shop: inputs.shop.name.clone(),
            config: inputs.recipe.config().into(),
            objective: inputs.recipe.objective().into(),
            seed: inputs.recipe.seed(),
            threads: inputs.recipe.threads(),
            started: unix_time() - began.elapsed().as_secs_f64(),
            output: output.map(|path| std::path::absolute(path).unwrap_or(PathBuf::from(path))),
        };
        let run = Self { folder, manifest, inputs, began, lock };
        let check = |output| Folder::protect(output).and_then(|()| check_output(output, []));
        let ready = run.furnish().and_then(|()| output.map_or(Ok(()), check));
        ready.inspect_err(|_| run.folder.discard())?;
        Ok(run)
    }

    /// Solves on this thread while another writes the folder. SIGINT and SIGTERM stop the search
    /// as the `stop` command does.
    ///
    /// A run without a `watcher` is in the background.
    pub fn solve(&self, watcher: Option<SyncSender<Bulletin>>) -> Result<Conclusion> {
        let stop = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&stop))
                .map_err(|error| Error::failure(format!("cannot catch signals: {error}")))?;
        }
        let Inputs { shop, recipe, start_from } = &self.inputs;
        let task = Task {
            shop: Arc::clone(shop),
            recipe,
            start_from: start_from.as_ref().map(|start| start.schedule.clone()),
            began: self.began,
            stop: Arc::clone(&stop),
            steering: Default::default(),
        };

        let recorder = Recorder::default();
        let mut writer = Writer::new(self, &stop, watcher);
        let outcome = thread::scope(|scope| {
            let (_while_solving, solving) = mpsc::channel();
            let (writer, mut recorder) = (&mut writer, &recorder);
            scope.spawn(move || writer.keep_up(recorder, &solving));
            // Even a bug in the search must not lose the best schedule.
            catch_unwind(AssertUnwindSafe(|| pipeline::solve(task, &mut recorder))).ok()
        });
        Ok(writer.conclude(outcome))
    }

    fn furnish(&self) -> Result<()> {
        let folder = &self.folder;
        folder.make_folder(INBOX)?;
        self.inputs.save(folder)?;
        folder.write(STATUS, &Status::starting())?;
        // The manifest makes the folder a run, so it comes last.
        folder.write(MANIFEST, &self.manifest)
    }
}
