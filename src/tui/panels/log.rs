//! The run's log. It follows the end until it is scrolled back.

use ratatui::text::{Line, Span};

use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, scrolled, shown_part, user_text, wrapped};

#[derive(Default)]
pub struct LogPanel {
    /// How many entries lie above the bottom edge, while that is not all.
    end: Option<usize>,
    /// How many were in sight at last.
    shown: usize,
}

impl LogPanel {
    pub fn scroll(&mut self, key: KeyPress, length: usize) {
        let end = scrolled(key, self.end.unwrap_or(length), self.shown, length);
        self.end = Some(end).filter(|&end| end < length);
    }

    pub fn render(&mut self, canvas: &mut Canvas, log: &[String], has_focus: bool) {
        const TIME: usize = 8;
        let (theme, width, height) =
            (canvas.theme, canvas.width(), canvas.height().saturating_sub(1));
        let lines = |entry: &String| {
            let timed = entry.trim_start().split_once("  ").filter(|(time, _)| time.len() < TIME);
            let (time, text) = timed.unwrap_or(("", entry));
            let rows = wrapped(text, width.saturating_sub(TIME), height.max(1)).into_iter();
            let times = [time].into_iter().chain(std::iter::repeat(""));
            Vec::from_iter(rows.zip(times).map(|(row, time)| {
                let time = user_text(&format!("{time:>0$}  ", TIME - 2), theme.faint);
                Line::from(vec![time, Span::raw(row)])
            }))
        };
        // How many entries fit, of those that come one after another.
        let fitting = |entries: &mut dyn Iterator<Item = &String>| {
            let mut rows = 0;
            let fits = |entry: &&String| {
                rows += lines(entry).len().max(1);
                rows <= height
            };
            entries.take_while(fits).count()
        };
        let first_page = fitting(&mut log.iter());
        self.end = self.end.map(|end| end.max(first_page)).filter(|&end| end < log.len());
        let end = self.end.unwrap_or(log.len());
        self.shown = fitting(&mut log[..end].iter().rev());

        let remark = &shown_part(&(end - self.shown..end), log.len());
        canvas.rule(canvas.title("Log", has_focus), [], remark);
        log[end - self.shown..end].iter().flat_map(lines).for_each(|line| canvas.line(line));
        if log.is_empty() {
            canvas.note("The log is empty.");
        }
    }
}
