//! The keys that do something now: the screen's on the left, as many as fit, and the ways out.

use ratatui::text::{Line, Span};

use crate::tui::screens::Hint;
use crate::tui::widgets::{Canvas, row_of};

pub fn render(canvas: &mut Canvas, own: &[Hint], general: &[Hint]) {
    let theme = canvas.theme;
    let hint = |&(key, meaning): &Hint| {
        let meaning = Span::styled(format!(" {meaning}"), theme.faint);
        Line::from(vec![Span::styled(key, theme.accent.bold()), meaning])
    };
    let gap = if canvas.width() < 100 { "  " } else { "   " };
    let general = row_of(general.iter().map(hint), gap, theme.faint, canvas.width());
    let room = canvas.width().saturating_sub(general.width() + gap.len());
    canvas.line_with_end(row_of(own.iter().map(hint), gap, theme.faint, room), general);
}
