//! The solver's side of the writer: it leaves events in a tray and goes back to work.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::pipeline::{Event, Finding, Observer, Progress};

/// The events since the writer last looked. Later ones replace earlier, so it cannot grow.
#[derive(Default)]
pub struct News {
    pub progress: Option<Progress>,
    pub finding: Option<Finding>,
    pub log: VecDeque<String>,
    /// How many lines before those of `log` were lost.
    pub dropped_lines: usize,
}

/// The lock is held only to move a value in or out, never while the disk is at work.
#[derive(Default)]
pub struct Recorder(Mutex<News>);

impl Recorder {
    const MOST_LINES: usize = 500;

    pub fn take(&self) -> News {
        std::mem::take(&mut self.news())
    }

    fn news(&self) -> MutexGuard<'_, News> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for &Recorder {
    fn notice(&mut self, event: Event) {
        let mut news = self.news();
        match event {
            Event::Progress(progress) => news.progress = Some(progress),
            Event::Improved(finding) => news.finding = Some(finding),
            Event::Log(line) => {
                if news.log.len() == Recorder::MOST_LINES {
                    news.log.pop_front();
                    news.dropped_lines += 1;
                }
                news.log.push_back(line);
            }
            _ => {}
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
        let news = recorder.take();
        assert_eq!((news.dropped_lines, news.log.len()), (100, 500));
        assert_eq!(news.log.back().unwrap(), "599");
        assert!(recorder.take().log.is_empty());
    }
}
