//! The progress of a what-if: a bar on a terminal, and otherwise an occasional line.

use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::output;
use crate::report::figures::duration;
use crate::text::printable;
use crate::whatif::ProgressListener;

const BAR: &str = "{elapsed:>4} [{bar:24}] {wide_msg}";
const TICK: Duration = Duration::from_millis(250);
const MIN_TIME_BETWEEN_LINES: Duration = Duration::from_secs(2);

pub struct WhatIfProgress {
    /// Hidden unless standard error is a terminal.
    bar: ProgressBar,
    /// When the last line was written in place of the bar.
    last_line: Mutex<Duration>,
    /// Whether the script's lines go to standard error, because standard output is for JSON.
    prints_to_stderr: bool,
}

impl WhatIfProgress {
    pub fn new(prints_to_stderr: bool) -> Self {
        let style = ProgressStyle::with_template(BAR).expect("the template is valid");
        let bar = ProgressBar::new(0).with_style(style.progress_chars("=> "));
        Self { bar, last_line: Mutex::default(), prints_to_stderr }
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// Lines get rarer as time passes, so that a long what-if does not fill a log.
    fn write_line_if_due(&self) {
        let (bar, Ok(mut last_line)) = (&self.bar, self.last_line.lock()) else { return };
        let elapsed = bar.elapsed();
        if bar.is_hidden() && elapsed > *last_line + MIN_TIME_BETWEEN_LINES.max(elapsed / 10) {
            *last_line = elapsed;
            let percent = 100 * bar.position() / bar.length().unwrap_or_default().max(1);
            let elapsed = duration(elapsed.as_secs_f64());
            output::note(format!("{elapsed:>7}  {}: {percent}%", bar.message()));
        }
    }
}

impl ProgressListener for WhatIfProgress {
    fn print(&self, line: &str) {
        self.bar.suspend(|| match self.prints_to_stderr {
            true => output::note(printable(line)),
            false => output::print(printable(line)).unwrap_or_else(|error| output::error(&error)),
        });
    }

    fn begin(&self, task: &str, steps: usize) {
        self.bar.set_position(0);
        self.bar.set_length(steps as u64);
        self.bar.set_message(printable(task).into_owned());
        self.bar.enable_steady_tick(TICK);
        self.write_line_if_due();
    }

    fn advance(&self) {
        self.bar.inc(1);
        self.write_line_if_due();
    }
}
