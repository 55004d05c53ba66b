//! What most needs saying: a failure, else a warning, else the last line of the log.

use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::report::clipped;
use crate::run::Snapshot;
use crate::text::printable;
use crate::tui::Theme;

const MOST_LINES: usize = 3;

/// One line, or for a failure a few.
pub fn lines(
    Snapshot { status, log, .. }: &Snapshot,
    width: u16,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let width = usize::from(width);
    if let Some(error) = status.error() {
        let lines = wrapped(&printable(&format!("× {error}")), width).into_iter();
        return lines.map(|line| Line::styled(clipped(&line, width), theme.bad)).collect();
    }
    vec![match (&status.warning, log.last()) {
        (Some(warning), _) => Line::styled(clipped(&format!("! {warning}"), width), theme.wary),
        (None, Some(line)) => Line::styled(clipped(line.trim_start(), width), theme.faint),
        (None, None) => Line::default(),
    }]
}

/// Breaks between words. The last line takes whatever is left.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive(' ') {
        let is_last = lines.len() == MOST_LINES;
        match lines.last_mut() {
            Some(line) if is_last || line.width() + word.width() <= width => line.push_str(word),
            _ => lines.push(word.into()),
        }
    }
    lines
}
