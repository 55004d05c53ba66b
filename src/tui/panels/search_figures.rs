//! How far the search is from its bound, and how fast it goes.

use crate::report::figures::{count, duration, number};
use crate::run::{RunSnapshot, SolverState};
use crate::tui::widgets::{Canvas, labelled, row_of};

pub fn render(canvas: &mut Canvas, snapshot: &RunSnapshot) {
    let (theme, status) = (canvas.theme, &snapshot.status);
    let progress = &status.progress;
    let found = snapshot.history.iter().find(|sample| sample.best == progress.best);
    let figures = [
        progress.lower_bound.map(|bound| ("bound", number(bound))),
        progress
            .best
            .map(|_| ("best at", duration(found.map_or(progress.seconds, |at| at.seconds)))),
        rate(snapshot).map(|rate| ("rate", format!("{}/s", count(rate.round())))),
        Some(("evaluations", count(progress.evaluations as f64))),
        Some(("iterations", count(progress.iterations as f64))),
        (progress.firings > 0).then(|| ("rules fired", count(progress.firings as f64))),
        status.checkpoint.map(|mark| ("checkpoint at", duration(mark.seconds))),
    ];
    let figures = figures.into_iter().flatten();
    let figures = figures.map(|(label, value)| labelled(label, &value, theme.plain, theme));
    canvas.line(row_of(figures, "   ", theme.faint, canvas.width()));
}

/// Evaluations a second: lately while the run goes on, and else on the whole.
fn rate(RunSnapshot { status, history, .. }: &RunSnapshot) -> Option<f64> {
    const RECENT_SECONDS: f64 = 3.0;
    let now = &status.progress;
    let before = history.iter().rev().find(|sample| sample.seconds <= now.seconds - RECENT_SECONDS);
    let (seconds, evaluations) = match before {
        Some(before) if status.state == SolverState::Running => {
            (before.seconds, before.evaluations)
        }
        _ => (0.0, 0),
    };
    let evaluations = now.evaluations.saturating_sub(evaluations) as f64;
    (now.seconds > seconds).then(|| evaluations / (now.seconds - seconds))
}
