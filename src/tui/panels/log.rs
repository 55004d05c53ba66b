//! What the scripts and the host have said. It follows the end until it is scrolled back.

use ratatui::text::{Line, Span};

use crate::tui::terminal::Key;
use crate::tui::widgets::{Canvas, user_text, wrapped};

#[derive(Default)]
pub struct Log {
    /// How many entries lie above the bottom edge, while that is not all.
    end: Option<usize>,
    /// How many were in sight at last.
    shown: usize,
}

impl Log {
    pub fn scroll(&mut self, key: Key, length: usize) {
        let (end, page) = (self.end.unwrap_or(length), self.shown.max(1));
        let end = match key {
            Key::Up => end.saturating_sub(1),
            Key::Down => end + 1,
            Key::PageUp => end.saturating_sub(page),
            Key::PageDown => end + page,
            Key::Home => 0,
            Key::End => length,
            _ => end,
        };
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

        let remark = format!("{}–{end} of {}", end - self.shown + 1, log.len());
        let remark = if self.shown < log.len() { &remark } else { "" };
        canvas.rule(canvas.title("Log", has_focus), [], remark);
        log[end - self.shown..end].iter().flat_map(lines).for_each(|line| canvas.line(line));
        if log.is_empty() {
            canvas.note("Nothing has been said yet.");
        }
    }
}
