//! The keys that do something now, and the chart's legend in the room that they leave.

use ratatui::text::{Line, Span};

use super::chart::Chart;
use super::{Canvas, row_of};
use crate::run::Snapshot;
use crate::tui::Role;

pub fn render(canvas: &mut Canvas, snapshot: &Snapshot, role: Role, chart: &Chart) {
    let (theme, has_ended) = (canvas.theme, snapshot.status.state.has_ended());
    let keys = [
        Some(("q", if has_ended { "quit" } else { "leave running" })),
        (role == Role::Owner && !has_ended).then_some(("ctrl-c", "stop")),
        chart.can_scroll().then_some(("↑↓", "scroll")),
    ];
    let keys = keys.into_iter().flatten().map(|(key, meaning)| {
        let meaning = Span::styled(format!(" {meaning}"), theme.faint);
        Line::from(vec![Span::styled(key, theme.accent.bold()), meaning])
    });
    let keys = row_of(keys, "   ", theme.faint, canvas.width());

    let room = canvas.width().saturating_sub(keys.width() + 3);
    let legend = chart.legend().iter().map(|entry| theme.paint(entry));
    let legend = Some(row_of(legend, "  ", theme.faint, room)).filter(|row| row.width() <= room);
    canvas.line_with_end(keys, legend.unwrap_or_default());
}
