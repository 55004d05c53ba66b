//! What is being solved and how, and the run's state and time.

use ratatui::text::{Line, Span};

use crate::report::figures::{counted, duration, gap, number};
use crate::report::{Cell, TextStyle, clipped};
use crate::run::{RunSnapshot, RunStatus, SolverState};
use crate::tui::theme::Theme;
use crate::tui::widgets::{Canvas, formula, labelled, row_of};

pub fn render(canvas: &mut Canvas, snapshot: Option<&RunSnapshot>) {
    let theme = canvas.theme;
    let Some(RunSnapshot { manifest, shop, status, .. }) = snapshot else {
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
pub fn state(status: &RunStatus, theme: &Theme) -> Line<'static> {
    let RunStatus { progress, .. } = status;
    let state = theme.bold(badge(status.state, &status.verdict()));
    let mut line = Line::from(vec![state, format!("  {}", duration(progress.seconds)).into()]);
    let is_unfinished = !matches!(status.state, SolverState::Finished | SolverState::Failed);
    if let Some(share) = progress.share.filter(|&share| share > 0.0 && is_unfinished) {
        let left = progress.seconds * (1.0 / share - 1.0).max(0.0);
        line.push_span(Span::styled(format!("  {} left", duration(left)), theme.faint));
    }
    line
}

/// `text` behind the state's mark, in its colour.
pub fn badge(state: SolverState, text: &str) -> Cell {
    let (mark, style) = match state {
        SolverState::Running => ("●", TextStyle::Accent),
        SolverState::Finished => ("✓", TextStyle::Good),
        SolverState::Paused => ("‖", TextStyle::Warning),
        SolverState::Stopped => ("■", TextStyle::Warning),
        SolverState::Unreachable => ("?", TextStyle::Warning),
        SolverState::Failed | SolverState::Dead => ("×", TextStyle::Alert),
    };
    style.of(format!("{mark} {text}"))
}

/// `makespan 666   gap 8.12%`
pub fn score(snapshot: &RunSnapshot, room: usize, theme: &Theme) -> Line<'static> {
    let progress = &snapshot.status.progress;
    let best = progress.best.map_or("…".into(), number);
    let objective =
        formula(snapshot.manifest.first_objective(), room.saturating_sub(best.len() + 1));
    let gap = progress.best.zip(progress.lower_bound).and_then(|(best, bound)| gap(best, bound));
    let gap = gap.map(|gap| labelled("gap", &gap, theme.strong, theme));
    let best = labelled(&objective, &best, theme.good.bold(), theme);
    row_of(std::iter::once(best).chain(gap), "  ", theme.plain, room)
}
