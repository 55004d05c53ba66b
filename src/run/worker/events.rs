//! The queue in which the search leaves its events for the thread that writes the folder.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::pipeline::{
    Checkpoint, CommandReply, FoundSchedule, RunEvent, RunObserver, RunProgress,
};
use crate::run::store::inbox::CommandRecord;

/// The events since the writer last took them. Later ones replace earlier, so it cannot grow.
#[derive(Default)]
pub struct PendingEvents {
    pub progress: Option<RunProgress>,
    pub progress_came: Option<Instant>,
    pub finding: Option<FoundSchedule>,
    pub front: Option<Vec<FoundSchedule>>,
    pub checkpoint: Option<Box<Checkpoint>>,
    pub pause: Option<PauseChange>,
    pub records: Vec<CommandRecord>,
    pub log: VecDeque<String>,
    /// How many lines before those of `log` were lost.
    pub dropped_lines: usize,
    pub is_last: bool,
}

pub enum PauseChange {
    Paused(Option<Error>),
    Resumed,
}

/// The lock is held only to move a value in or out, never while the disk is at work.
#[derive(Default)]
pub struct EventQueue {
    pending: Mutex<PendingEvents>,
    wake_up: Condvar,
    /// The error that has paused the run, if one has.
    broken_edit: Mutex<Option<Error>>,
}

impl EventQueue {
    const MOST_LINES: usize = 500;

    /// Waits until there is a checkpoint or the end, but no longer than `timeout`.
    pub fn take(&self, timeout: Duration) -> PendingEvents {
        let can_wait =
            |pending: &mut PendingEvents| pending.checkpoint.is_none() && !pending.is_last;
        let waited = self.wake_up.wait_timeout_while(self.pending(), timeout, can_wait);
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }

    pub fn record(&self, record: CommandRecord) {
        self.pending().records.push(record);
    }

    pub fn broken_edit(&self) -> MutexGuard<'_, Option<Error>> {
        self.broken_edit.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn close(&self) {
        self.pending().is_last = true;
        self.wake_up.notify_one();
    }

    fn pending(&self) -> MutexGuard<'_, PendingEvents> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl RunObserver for &EventQueue {
    fn notice(&mut self, event: RunEvent) {
        let mut pending = self.pending();
        match event {
            RunEvent::Progress(progress) => {
                (pending.progress, pending.progress_came) = (Some(progress), Some(Instant::now()));
            }
            RunEvent::Improved(finding) => pending.finding = Some(finding),
            RunEvent::Descent(_) | RunEvent::Recorded(_) => {}
            RunEvent::Front(front) => pending.front = Some(front),
            RunEvent::Checkpoint(checkpoint) => {
                pending.checkpoint = Some(checkpoint);
                self.wake_up.notify_one();
            }
            RunEvent::Answered(CommandReply { id, command, iteration, result }) => {
                let record = CommandRecord::new(id, Some(command.into()), result);
                pending.records.push(CommandRecord { iterations: iteration, ..record });
            }
            RunEvent::Paused(error) => {
                self.broken_edit().clone_from(&error);
                pending.pause = Some(PauseChange::Paused(error));
            }
            RunEvent::Resumed => {
                *self.broken_edit() = None;
                pending.pause = Some(PauseChange::Resumed);
            }
            RunEvent::Log(line) => {
                if pending.log.len() == EventQueue::MOST_LINES {
                    pending.log.pop_front();
                    pending.dropped_lines += 1;
                }
                pending.log.push_back(line);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_lines_keeps_the_latest_and_counts_the_rest() {
        let events = EventQueue::default();
        (0..600).for_each(|line| (&events).notice(RunEvent::Log(line.to_string())));
        let pending = events.take(Duration::ZERO);
        assert_eq!((pending.dropped_lines, pending.log.len()), (100, 500));
        assert_eq!(pending.log.back().unwrap(), "599");
        assert!(events.take(Duration::ZERO).log.is_empty());
    }
}
