//! How good the best schedule is, and how fast the search goes.

use ratatui::style::Style;

use super::{Canvas, labelled, row_of};
use crate::report::clipped;
use crate::report::figures::{count, gap, number};
use crate::run::Snapshot;

pub fn render(canvas: &mut Canvas, snapshot: &Snapshot) {
    let (theme, progress) = (canvas.theme, &snapshot.status.progress);
    let objective = clipped(snapshot.manifest.first_objective(), canvas.width() / 3);
    let best = progress.best.map_or("…".into(), number);
    let gap = progress.best.zip(progress.lower_bound).and_then(|(best, bound)| gap(best, bound));
    let figures = [
        Some((objective.as_str(), best, theme.good.bold())),
        progress.lower_bound.map(|bound| ("bound", number(bound), Style::new())),
        gap.map(|gap| ("gap", gap, theme.strong)),
        rate(snapshot).map(|rate| ("rate", format!("{}/s", count(rate.round())), Style::new())),
        Some(("evaluations", count(progress.evaluations as f64), Style::new())),
        Some(("iterations", count(progress.iterations as f64), Style::new())),
    ];
    let figures = figures.into_iter().flatten();
    let figures = figures.map(|(label, value, style)| labelled(label, value, style, theme));
    canvas.line(row_of(figures, "   ", theme.faint, canvas.width()));
}

/// Evaluations a second: lately while the run goes on, and on the whole once it has ended.
fn rate(Snapshot { status, history, .. }: &Snapshot) -> Option<f64> {
    const LATELY: f64 = 3.0;
    let now = &status.progress;
    let before = history.iter().rev().find(|sample| sample.seconds <= now.seconds - LATELY);
    let (seconds, evaluations) = match before {
        Some(before) if !status.state.has_ended() => (before.seconds, before.evaluations),
        _ => (0.0, 0),
    };
    let evaluations = now.evaluations.saturating_sub(evaluations) as f64;
    (now.seconds > seconds).then(|| evaluations / (now.seconds - seconds))
}
