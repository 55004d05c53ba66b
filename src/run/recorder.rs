//! The solver's side of the writer: it leaves events in a tray and goes back to work.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Receipt;
use crate::error::Error;
use crate::pipeline::{Answer, Checkpoint, Event, Finding, Observer, Progress};

/// The events since the writer last looked. Later ones replace earlier, so it cannot grow.
#[derive(Default)]
pub struct News {
    pub progress: Option<Progress>,
    pub progress_came: Option<Instant>,
    pub finding: Option<Finding>,
    pub front: Option<Vec<Finding>>,
    pub checkpoint: Option<Box<Checkpoint>>,
    pub motion: Option<Motion>,
    pub receipts: Vec<Receipt>,
    pub log: VecDeque<String>,
    /// How many lines before those of `log` were lost.
    pub dropped_lines: usize,
    pub is_last: bool,
}

pub enum Motion {
    Paused(Option<Error>),
    Resumed,
}

/// The lock is held only to move a value in or out, never while the disk is at work.
#[derive(Default)]
pub struct Recorder {
    news: Mutex<News>,
    bell: Condvar,
}

impl Recorder {
    const MOST_LINES: usize = 500;

    /// Waits until there is a checkpoint or the end, but no longer than `patience`.
    pub fn take(&self, patience: Duration) -> News {
        let can_wait = |news: &mut News| news.checkpoint.is_none() && !news.is_last;
        let waited = self.bell.wait_timeout_while(self.news(), patience, can_wait);
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }

    pub fn file(&self, receipt: Receipt) {
        self.news().receipts.push(receipt);
    }

    pub fn close(&self) {
        self.news().is_last = true;
        self.bell.notify_one();
    }

    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for &Recorder {
    fn notice(&mut self, event: Event) {
        let mut news = self.news();
        match event {
            Event::Progress(progress) => {
                (news.progress, news.progress_came) = (Some(progress), Some(Instant::now()));
            }
            Event::Improved(finding) => news.finding = Some(finding),
            Event::Front(front) => news.front = Some(front),
            Event::Checkpoint(checkpoint) => {
                news.checkpoint = Some(checkpoint);
                self.bell.notify_one();
            }
            Event::Answered(Answer { id, command, iteration, result }) => {
                let receipt = Receipt::new(id, Some(command.into()), result);
                news.receipts.push(Receipt { iterations: iteration, ..receipt });
            }
            Event::Paused(error) => news.motion = Some(Motion::Paused(error)),
            Event::Resumed => news.motion = Some(Motion::Resumed),
            Event::Log(line) => {
                if news.log.len() == Recorder::MOST_LINES {
                    news.log.pop_front();
                    news.dropped_lines += 1;
                }
                news.log.push_back(line);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_lines_keeps_the_latest_and_counts_the_rest() {
        let recorder = Recorder::default();
        (0..600).for_each(|line| (&recorder).notice(Event::Log(line.to_string())));
        let news = recorder.take(Duration::ZERO);
        assert_eq!((news.dropped_lines, news.log.len()), (100, 500));
        assert_eq!(news.log.back().unwrap(), "599");
        assert!(recorder.take(Duration::ZERO).log.is_empty());
    }
}
