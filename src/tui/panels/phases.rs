//! The pipeline from top to bottom, each phase with its progress.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::pipeline::{PhaseProgress, PhaseState};
use crate::report::figures::{duration, number};
use crate::report::{TextStyle, padded};
use crate::run::{RunStatus, SolverState};
use crate::text::printable;

use crate::tui::widgets::{Canvas, meter, shown_part};

pub fn render(canvas: &mut Canvas, status: &RunStatus) {
    let (theme, phases) = (canvas.theme, &status.progress.phases);
    let shown = canvas.height().saturating_sub(1).min(phases.len());
    // Around the first phase that runs, but so that the last one is in sight too.
    let is_running = |phase: &PhaseProgress| phase.state == PhaseState::Running;
    let done = phases.iter().rposition(|phase| phase.state == PhaseState::Done).unwrap_or(0);
    let [from, to] = [phases.iter().position(is_running), phases.iter().rposition(is_running)]
        .map(|row| row.unwrap_or(done));
    let first = from.saturating_sub(shown / 2).max((to + 1).saturating_sub(shown));
    let first = first.min(phases.len() - shown);
    canvas.rule("Phases", [], &shown_part(&(first..first + shown), phases.len()));

    let names = Vec::from_iter(phases.iter().map(|phase| name(phase, status.state)));
    let name_width = names.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
    let name_width = name_width.min(canvas.width() * 2 / 5);
    let best = |phase: &PhaseProgress| phase.best.map(number).unwrap_or_default();
    let best_width = phases.iter().map(|phase| best(phase).len()).max().unwrap_or(0);
    let has_room_for_best = canvas.width() >= name_width + best_width + 28;

    for (phase, (name, style)) in phases.iter().zip(&names).skip(first).take(shown) {
        let mut figures =
            format!(" {:3.0}% {:>6}", 100.0 * phase.progress, duration(phase.seconds));
        if has_room_for_best {
            figures = format!("{figures}  {:>best_width$}", best(phase));
        }
        let style = theme.style(*style);
        let room = canvas.width().saturating_sub(name_width + 1 + figures.len());
        let mut line = Line::from(Span::styled(padded(name, name_width) + " ", style));
        line.extend(meter(phase.progress, room, style, theme));
        line.extend(
            (phase.state != PhaseState::Waiting).then(|| Span::styled(figures, theme.faint)),
        );
        canvas.line(line);
    }
}

/// The phase's name behind its mark, indented by its depth.
pub fn name(phase: &PhaseProgress, run: SolverState) -> (String, TextStyle) {
    let (mark, style) = match (phase.state, run) {
        (PhaseState::Waiting, _) => ("○", TextStyle::Faint),
        (PhaseState::Done, _) | (_, SolverState::Finished) => ("✓", TextStyle::Good),
        (PhaseState::Running, SolverState::Running) => ("●", TextStyle::Accent),
        (PhaseState::Running, SolverState::Paused) => ("‖", TextStyle::Warning),
        (PhaseState::Running, _) => ("■", TextStyle::Warning),
    };
    (format!("{}{mark} {}", phase.indent(), printable(&phase.name)), style)
}
