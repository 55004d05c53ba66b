//! The thread that brings commands to the solver, however busy the writer is with the disk.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::edits::Edits;
use super::inbox::{self, Instruction};
use super::manifest::unix_time;
use super::recorder::Recorder;
use super::{Receipt, Run};
use crate::pipeline::{Command, Order};

const TICK: Duration = Duration::from_millis(50);

pub struct Listener<'a> {
    pub run: &'a Run,
    pub recorder: &'a Recorder,
    pub stop: &'a AtomicBool,
    pub orders: Sender<Order>,
    /// The files to reload when they are saved.
    pub edits: Option<Edits>,
    pub is_in_the_background: bool,
}

impl Listener<'_> {
    /// Listens until the sender of `solving` is dropped.
    pub fn listen(&self, solving: &Receiver<()>) {
        while solving.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            self.look();
        }
    }

    pub fn look(&self) {
        let Run { folder, lock, .. } = self.run;
        // Without its folder, a solver in the background could never be seen or stopped again.
        if lock.is_lost(folder) || (self.is_in_the_background && lock.is_deleted()) {
            return self.stop.store(true, Ordering::Relaxed);
        }
        for (id, instruction) in inbox::receive(folder) {
            match instruction {
                Ok(Instruction::Steer(command)) => self.order(id, command),
                Ok(stop) if self.stop.swap(true, Ordering::Relaxed) => {
                    self.recorder.file(Receipt::new(id, Some(stop), Ok("already stopping".into())));
                }
                Ok(stop) => self.recorder.file(Receipt::new(id, Some(stop), Ok("stopping".into()))),
                Err(error) => self.recorder.file(Receipt::new(id, None, Err(error))),
            }
        }
        if self.edits.as_ref().is_some_and(Edits::has_news) {
            self.order(format!("{:.0}-watch", unix_time() * 1e6), Command::Reload);
        }
    }

    fn order(&self, id: String, command: Command) {
        // If the search has just ended, the sender learns so from the status.
        let _ = self.orders.send(Order { id, command });
    }
}
