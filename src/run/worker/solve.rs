//! Starts the search and the two threads that serve it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, SyncSender};
use std::thread;
use std::time::Duration;

use super::events::EventQueue;
use super::listener::CommandListener;
use super::log::RunUpdate;
use super::writer::{FolderWriter, RunOutcome};
use crate::pipeline::{self, EndReason, RunControl, SolveOutcome, SolveTask};
use crate::run::store::inputs::RunInputs;
use crate::run::store::manifest::RunOptions;
use crate::run::store::run::Run;
use crate::run::store::sources::SourceWatcher;

impl Run {
    /// Solves until a limit or `stop`. A run that sends no `updates` is in the background.
    pub fn solve(
        &mut self,
        updates: Option<SyncSender<RunUpdate>>,
        stop: Arc<AtomicBool>,
    ) -> RunOutcome {
        let has_budget = !self.inputs.has_no_budget_left();
        let origin = self.inputs.origin.take();
        let RunInputs { shop, recipe, start_from, home, .. } = &self.inputs;
        let RunOptions { checkpoint_every, watch, .. } = self.manifest.options;
        let every = checkpoint_every.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let (events, watcher) = (&EventQueue::default(), SourceWatcher::new(home, recipe));
        let (orders, ordered) = mpsc::channel();
        let listener = CommandListener {
            run: self,
            events,
            stop: &stop,
            orders,
            watcher: watch.then(|| watcher.clone()),
            is_in_the_background: updates.is_none(),
        };
        let task = SolveTask {
            shop: Arc::clone(shop),
            recipe,
            start_from: start_from.as_ref().map(|start| start.schedule.clone()),
            began: self.began,
            stop: Arc::clone(&stop),
            steering: RunControl {
                origin,
                orders: Some(ordered),
                checkpoint_every: Some(every.unwrap_or(Duration::MAX)),
                read: Some(Box::new(move |path| watcher.read(path))),
            },
        };
        // Waiting commands come before the first step. If there is none, they stay in the inbox.
        let listener = has_budget.then_some(listener).inspect(CommandListener::catch_up);

        let mut writer = FolderWriter::new(self, updates);
        let outcome = thread::scope(|scope| {
            let (while_solving, solving) = mpsc::channel();
            scope.spawn(|| writer.write_until_closed(events));
            let listening = scope.spawn(move || listener?.listen(&solving));
            // Even a bug in the search must not lose the best schedule.
            let outcome = catch_unwind(AssertUnwindSafe(|| pipeline::solve(task, &mut { events })));
            drop(while_solving);
            let failed = listening.join().ok().flatten().map(EndReason::Failed);
            events.close();
            outcome.ok().map(|it| SolveOutcome { ending: failed.unwrap_or(it.ending), ..it })
        });
        writer.finish(outcome)
    }
}
