//! The thread that passes commands to the solver, however busy the writer is with the disk.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::events::EventQueue;
use crate::error::Error;
use crate::pipeline::{QueuedCommand, RunCommand};
use crate::run::store::inbox::{self, CommandRecord, InboxCommand};
use crate::run::store::run::Run;
use crate::run::store::sources::SourceWatcher;
use crate::run::store::status::unix_time;

const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub struct CommandListener<'a> {
    pub run: &'a Run,
    pub events: &'a EventQueue,
    pub stop: &'a AtomicBool,
    pub orders: Sender<QueuedCommand>,
    /// The files to reload when they are saved.
    pub watcher: Option<SourceWatcher>,
    pub is_in_the_background: bool,
}

impl CommandListener<'_> {
    /// Passes on the commands and edits that were made while the run had no solver.
    pub fn catch_up(&self) {
        self.poll(SourceWatcher::has_changed_already);
    }

    /// Listens until the sender of `solving` is dropped.
    ///
    /// A broken edit pauses the run, so that its author can fix it. If the edit is older than this
    /// solver, no one may be there to do so: the run is stopped, and the error is returned.
    pub fn listen(&self, solving: &Receiver<()>) -> Option<Error> {
        let mut is_attended = false;
        while solving.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(error) = self.events.broken_edit().take().filter(|_| !is_attended) {
                self.stop.store(true, Ordering::Relaxed);
                return Some(error);
            }
            is_attended |= self.poll(SourceWatcher::has_changed);
        }
        None
    }

    /// Says whether there was a command or an edit.
    fn poll(&self, has_changed: fn(&SourceWatcher) -> bool) -> bool {
        let Run { folder, lock, .. } = self.run;
        // Without its folder, a solver in the background could never be seen or stopped again.
        let is_deleted = !lock.restore_if_deleted(folder);
        if lock.is_taken_over(folder) || (self.is_in_the_background && is_deleted) {
            self.stop.store(true, Ordering::Relaxed);
            return false;
        }
        let mut orders = Vec::new();
        for (id, command) in inbox::receive(folder) {
            match command {
                Ok(InboxCommand::Steer(command)) => orders.push(QueuedCommand { id, command }),
                Ok(stop) => {
                    let was_stopping = self.stop.swap(true, Ordering::Relaxed);
                    let answer = if was_stopping { "already stopping" } else { "stopping" };
                    self.events.record(CommandRecord::new(id, Some(stop), Ok(answer.into())));
                }
                Err(error) => self.events.record(CommandRecord::new(id, None, Err(error))),
            }
        }
        if self.watcher.as_ref().is_some_and(has_changed) {
            let id = format!("{:.0}-watch", unix_time() * 1e6);
            orders.push(QueuedCommand { id, command: RunCommand::Reload });
        }
        let has_orders = !orders.is_empty();
        // If the search has just ended, the command's sender learns so from the status.
        orders.into_iter().for_each(|order| drop(self.orders.send(order)));
        has_orders
    }
}
