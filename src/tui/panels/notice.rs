//! The lines above the key bar: the run's errors and warnings, then an answer or a caption.

use std::time::{Duration, Instant};

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::error::Error;
use crate::report::clipped;
use crate::run::{RunStatus, StoredError};
use crate::tui::theme::Theme;
use crate::tui::widgets::{formula, user_text, wrapped};

/// A reply to a key, which stays until the next.
pub enum Notice {
    /// This command has yet to be answered.
    Waiting(String),
    Done(String, Instant),
    Refused(Error),
    Remark(String),
}

impl Notice {
    /// After this long, good news makes way for the caption again.
    const FRESH: Duration = Duration::from_secs(10);

    pub fn done(what: String) -> Self {
        Self::Done(what, Instant::now())
    }
}

/// At least one line, so that the screen above does not jump.
pub fn lines(
    status: Option<&RunStatus>,
    notice: Option<&Notice>,
    caption: &str,
    width: usize,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let trouble = status.and_then(RunStatus::error).map(|error| StoredError::from(&error));
    let mut lines = Vec::from_iter(trouble.iter().flat_map(|trouble| fault(trouble, width, theme)));
    if let Some(warning) = status.and_then(|status| status.warning.as_ref()) {
        lines.extend(marked("!", warning, width, theme.warning));
    }
    match notice {
        Some(Notice::Waiting(command)) => lines.extend(marked("…", command, width, theme.accent)),
        Some(Notice::Done(what, when)) if when.elapsed() < Notice::FRESH => {
            lines.extend(marked("✓", what, width, theme.good));
        }
        // A broken edit is both the answer to `reload` and why the run is paused.
        Some(Notice::Refused(error)) if trouble != Some(error.into()) => {
            lines.extend(fault(&error.into(), width, theme));
        }
        Some(Notice::Remark(text)) => lines.extend(marked("!", text, width, theme.warning)),
        _ if !lines.is_empty() => {}
        _ => lines.push(Span::styled(formula(caption, width), theme.faint).into()),
    }
    lines
}

fn marked(mark: &str, text: &str, width: usize, style: Style) -> Vec<Line<'static>> {
    let lines = wrapped(text, width.saturating_sub(2), 3).into_iter().enumerate();
    let line = |(row, text)| format!("{} {text}", if row == 0 { mark } else { " " });
    lines.map(|row| Span::styled(line(row), style).into()).collect()
}

/// The cause, the line at fault, and the remedy.
fn fault(
    StoredError { cause, help, place }: &StoredError,
    width: usize,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let mut lines = marked("×", cause, width, theme.bad);
    if let Some(place) = place
        && let Some(at_fault) = place.text.get(place.marked.clone())
    {
        let (before, after) = (&place.text[..place.marked.start], &place.text[place.marked.end..]);
        let mut line = Line::from(vec![
            Span::styled(format!("  {} │ ", place.line), theme.faint),
            user_text(before.trim_start(), theme.plain),
            user_text(at_fault, theme.bad.underlined()),
        ]);
        line.push_span(clipped(after.trim_end(), width.saturating_sub(line.width())));
        lines.push(line);
    }
    let help =
        help.iter().flat_map(|help| marked(" ", &format!("help: {help}"), width, theme.plain));
    lines.extend(help);
    lines
}
