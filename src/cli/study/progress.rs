//! How a study goes: a bar on a terminal, and now and then a line in a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::dashboard::DashboardThread;
use crate::cli::output;
use crate::report::figures::duration;
use crate::study::{RunRow, StudyListener, StudyRunTally};
use crate::text::printable;

const LINE_EVERY: Duration = Duration::from_secs(30);
const FAILURES_SHOWN: usize = 5;

pub struct ProgressDisplay {
    bar: ProgressBar,
    line_due: Instant,
    made: usize,
    failed: usize,
    view: Option<DashboardThread>,
    /// Notes that wait for the dashboard to be left.
    held: Vec<String>,
}

impl ProgressDisplay {
    pub fn new(view: Option<DashboardThread>) -> Self {
        let style =
            ProgressStyle::with_template("{wide_bar} {msg}").expect("the template is sound");
        let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, line_due: Instant::now(), made: 0, failed: 0, view, held: Vec::new() }
    }

    /// Takes the bar away, and says how many runs it has seen end.
    pub fn finish(mut self) -> usize {
        self.view.take().into_iter().for_each(DashboardThread::wait);
        self.print_held_notes();
        self.made
    }

    /// Prints the notes that have waited, and says whether the terminal was free for that.
    fn print_held_notes(&mut self) -> bool {
        let is_free = !self.view.as_ref().is_some_and(DashboardThread::has_the_terminal);
        if is_free && !self.held.is_empty() {
            self.bar
                .suspend(|| self.held.drain(..).for_each(|line| output::note(printable(&line))));
        }
        is_free
    }
}

impl StudyListener for ProgressDisplay {
    fn progress(&mut self, counts: StudyRunTally) {
        self.view.iter_mut().for_each(DashboardThread::open);
        if !self.print_held_notes() {
            return;
        }
        let ended = counts.total - counts.missing();
        let mut line = format!("{ended} of {} runs", counts.total);
        if counts.failed > 0 {
            line += &format!(", {} failed", counts.failed);
        }
        if let Some(seconds) = counts.seconds_left {
            line += &format!(", {} left", duration(seconds));
        }
        if !self.bar.is_hidden() {
            self.bar.update(|bar| {
                bar.set_len(counts.total as u64);
                bar.set_pos(ended as u64);
            });
            self.bar.set_message(line);
        } else if Instant::now() >= self.line_due {
            self.line_due = Instant::now() + LINE_EVERY;
            output::note(line);
        }
    }

    fn ended(&mut self, RunRow { shop, config, seed, failure, is_starved, .. }: &RunRow) {
        self.made += 1;
        let Some(failure) = failure else { return };
        self.failed += 1;
        if self.failed <= FAILURES_SHOWN {
            let outcome = if *is_starved { "is left out" } else { "failed" };
            self.note(&format!("`{config}` {outcome} on `{shop}` with seed {seed}: {failure}"));
        }
    }

    fn note(&mut self, line: &str) {
        self.held.push(line.into());
        self.print_held_notes();
    }
}
