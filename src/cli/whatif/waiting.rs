//! What is shown while scenarios are solved: the script's lines, and a bar on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::output;
use crate::text::printable;
use crate::whatif::Watcher;

const BAR: &str = "{elapsed:>4} [{bar:24}] {wide_msg}";
const TICK: Duration = Duration::from_millis(250);

pub struct Waiting {
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    /// Standard output is kept for JSON.
    prints_aside: bool,
}

impl Waiting {
    pub fn new(prints_aside: bool) -> Self {
        let style = ProgressStyle::with_template(BAR).expect("the template is sound");
        Self { bar: ProgressBar::new(0).with_style(style.progress_chars("=> ")), prints_aside }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Watcher for Waiting {
    fn print(&self, line: &str) {
        self.bar.suspend(|| match self.prints_aside {
            true => output::note(printable(line)),
            false => output::print(printable(line)).unwrap_or_else(|error| output::error(&error)),
        });
    }

    fn remark(&self, line: &str) {
        self.bar.suspend(|| output::note(line));
    }

    fn expect(&self, searches: usize, task: &str) {
        self.bar.set_position(0);
        self.bar.set_length(searches as u64);
        self.bar.set_message(printable(task).into_owned());
        self.bar.enable_steady_tick(TICK);
    }

    fn advance(&self) {
        self.bar.inc(1);
    }
}
