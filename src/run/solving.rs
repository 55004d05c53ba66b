//! A run from its creation to its result.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use super::best::Best;
use super::edits::Edits;
use super::folder::{INBOX, MANIFEST, STATUS, check_output};
use super::listener::Listener;
use super::lock::Lock;
use super::manifest::unix_time;
use super::recorder::Recorder;
use super::writer::Writer;
use super::{Bulletin, FORMAT, Folder, Inputs, Location, Manifest, Status, Upkeep, forking};
use crate::error::{Error, Result};
use crate::pipeline::{self, Steering, Task};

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
    /// Makes the folder, with all that a worker or a viewer needs. The output may lie in it.
    pub fn create(
        location: &Location,
        inputs: Inputs,
        upkeep: Upkeep,
        began: Instant,
    ) -> Result<Self> {
        let folder = location.prepare(&inputs.shop.name)?;
        let lock = Lock::create(&folder)?;
        let manifest = Manifest {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            name: folder.name(),
            shop: inputs.shop.name.clone(),
            shop_checksum: 0,
            config: inputs.recipe.config().into(),
            objective: inputs.recipe.objective().into(),
            seed: inputs.recipe.seed(),
            threads: inputs.recipe.threads(),
            started: unix_time() - began.elapsed().as_secs_f64(),
            resumed: None,
            pareto: inputs.recipe.pareto().into(),
            home: inputs.home.clone(),
            read_from: inputs
                .read_from
                .iter()
                .map(|file| inputs.home.join(&*file.to_string_lossy()))
                .collect(),
            forked_from: None,
            upkeep,
        };
        let mut run = Self { folder, manifest, inputs, began, lock };
        run.furnish().inspect_err(|_| run.folder.discard())?;
        Ok(run)
    }

    /// Solves on this thread while others write the folder and read its inbox.
    ///
    /// A run without a `watcher` is in the background.
    pub fn solve(
        &mut self,
        watcher: Option<SyncSender<Bulletin>>,
        stop: Arc<AtomicBool>,
    ) -> Conclusion {
        let is_spent = self.inputs.is_spent();
        let origin = self.inputs.origin.take();
        let Inputs { shop, recipe, start_from, home, .. } = &self.inputs;
        let Upkeep { checkpoint_every, watch, .. } = self.manifest.upkeep;
        let every = checkpoint_every.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let (recorder, edits, (orders, ordered)) =
            (&Recorder::default(), Edits::new(home, recipe), mpsc::channel());
        let listener = Listener {
            run: self,
            recorder,
            stop: &stop,
            orders,
            edits: watch.then(|| edits.clone()),
            is_in_the_background: watcher.is_none(),
        };
        let task = Task {
            shop: Arc::clone(shop),
            recipe,
            start_from: start_from.as_ref().map(|start| start.schedule.clone()),
            began: self.began,
            stop: Arc::clone(&stop),
            steering: Steering {
                origin,
                orders: Some(ordered),
                checkpoint_every: Some(every.unwrap_or(Duration::MAX)),
                read: Some(Box::new(move |path| edits.read(path))),
            },
        };
        // What was left for a resumed run comes before its first step, or waits if it has none.
        let listener = (!is_spent).then_some(listener).inspect(Listener::look);

        let mut writer = Writer::new(self, watcher);
        let outcome = thread::scope(|scope| {
            let (while_solving, solving) = mpsc::channel();
            scope.spawn(|| writer.keep_up(recorder));
            let listening = scope.spawn(move || listener.map(|listener| listener.listen(&solving)));
            // Even a bug in the search must not lose the best schedule.
            let outcome =
                catch_unwind(AssertUnwindSafe(|| pipeline::solve(task, &mut { recorder })));
            drop(while_solving);
            let _ = listening.join();
            recorder.close();
            outcome.ok()
        });
        writer.conclude(outcome)
    }

    fn furnish(&mut self) -> Result<()> {
        let folder = &self.folder;
        folder.make_folder(INBOX)?;
        self.manifest.shop_checksum = self.inputs.save(folder)?;
        folder.write(STATUS, &Status::starting())?;
        self.manifest.forked_from = forking::inherit(folder, &self.inputs)?;
        // The manifest makes the folder a run, so it comes last.
        folder.write(MANIFEST, &self.manifest)?;
        self.manifest.upkeep.outputs.iter().try_for_each(|output| check_output(output, []))
    }
}

/// SIGINT and SIGTERM stop the search as the `stop` command does. A lost terminal or a limit on
/// the size of files does not end it.
pub fn stop_on_signals() -> Result<Arc<AtomicBool>> {
    let [stop, unheeded] = [(); 2].map(|()| Arc::<AtomicBool>::default());
    for (signal, flag) in
        [(SIGINT, &stop), (SIGTERM, &stop), (SIGHUP, &unheeded), (SIGXFSZ, &unheeded)]
    {
        signal_hook::flag::register(signal, Arc::clone(flag))
            .map_err(|error| Error::failure(format!("cannot catch signals: {error}")))?;
    }
    Ok(stop)
}
