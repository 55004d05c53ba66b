//! What is being solved and how, and the run's state and time.

use ratatui::text::{Line, Span};

use crate::report::clipped;
use crate::report::figures::{counted, duration};
use crate::run::{Snapshot, State, Status};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Canvas, row_of};

pub fn render(canvas: &mut Canvas, snapshot: Option<&Snapshot>) {
    let theme = canvas.theme;
    let Some(Snapshot { manifest, shop, status, .. }) = snapshot else {
        return canvas.line(Span::styled("swarmshop", theme.accent.bold()));
    };
    let state = state(status, theme);
    let room = canvas.width().saturating_sub(state.width() + 2);
    let name = Span::styled(clipped(&manifest.shop, room / 2), theme.accent.bold());
    let (jobs, machines) =
        (counted(shop.jobs.len(), "job"), counted(shop.machines.len(), "machine"));
    let facts = [
        clipped(&manifest.config, room / 3),
        format!("seed {}", manifest.seed),
        format!("run {}", clipped(&manifest.name, 40)),
        format!("{jobs} × {machines}"),
        counted(shop.operations.len(), "operation"),
        counted(manifest.threads, "thread"),
    ];
    let items = std::iter::once(name.into()).chain(facts.map(Line::from));
    canvas.line_with_end(row_of(items, " · ", theme.faint, room), state);
}

/// `● running  6.0s  4.0s left`
pub fn state(status: &Status, theme: &Theme) -> Line<'static> {
    let Status { progress, .. } = status;
    let mut state = badge(status.state, &status.verdict(), theme);
    state.style = state.style.bold();
    let mut line = Line::from(vec![state, format!("  {}", duration(progress.seconds)).into()]);
    let is_unfinished = !matches!(status.state, State::Finished | State::Failed);
    if let Some(share) = progress.share.filter(|&share| share > 0.0 && is_unfinished) {
        let left = progress.seconds * (1.0 / share - 1.0).max(0.0);
        line.push_span(Span::styled(format!("  {} left", duration(left)), theme.faint));
    }
    line
}

/// `text` behind the state's mark, in its colour.
pub fn badge(state: State, text: &str, theme: &Theme) -> Span<'static> {
    let (mark, style) = match state {
        State::Running => ("●", theme.accent),
        State::Finished => ("✓", theme.good),
        State::Paused => ("‖", theme.wary),
        State::Stopped => ("■", theme.wary),
        State::Unreachable => ("?", theme.wary),
        State::Failed | State::Dead => ("×", theme.bad),
    };
    Span::styled(format!("{mark} {text}"), style)
}
