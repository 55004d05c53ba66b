//! What is being solved and how, and the run's state and time.

use ratatui::text::{Line, Span};

use super::{Canvas, row_of};
use crate::report::clipped;
use crate::report::figures::{counted, duration};
use crate::run::{Snapshot, State};

pub fn render(canvas: &mut Canvas, snapshot: &Snapshot) {
    let (theme, Snapshot { manifest, shop, status, .. }) = (canvas.theme, snapshot);
    let (mark, style) = match status.state {
        State::Running => ("●", theme.accent),
        State::Finished => ("✓", theme.good),
        State::Paused => ("‖", theme.wary),
        State::Stopped => ("■", theme.wary),
        State::Unreachable => ("?", theme.wary),
        State::Failed | State::Dead => ("×", theme.bad),
    };
    let mut state = Line::from(vec![
        Span::styled(format!("  {mark} {}", status.verdict()), style.bold()),
        Span::raw(format!("  {}", duration(status.progress.seconds))),
    ]);
    if let Some(share) = status.progress.share.filter(|_| status.state == State::Running) {
        state.push_span(Span::styled(format!(" {:3.0}%", 100.0 * share), theme.faint));
    }

    let room = canvas.width().saturating_sub(state.width());
    let name = Span::styled(clipped(&manifest.shop, room / 2), theme.accent.bold());
    let facts = [
        clipped(&manifest.config, room / 4),
        format!("seed {}", manifest.seed),
        format!(
            "{} × {}",
            counted(shop.jobs.len(), "job"),
            counted(shop.machines.len(), "machine")
        ),
        counted(shop.operations.len(), "operation"),
        counted(manifest.threads, "thread"),
        format!("run {}", clipped(&manifest.name, 40)),
    ];
    let items = std::iter::once(name.into()).chain(facts.map(Line::from));
    canvas.line_with_end(row_of(items, " · ", theme.faint, room), state);
}
