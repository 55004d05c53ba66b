//! The pipeline from left to right, each phase with its progress.

use ratatui::text::{Line, Span};

use super::{Canvas, meter, row_of};
use crate::pipeline::{PhaseProgress, PhaseState};
use crate::report::clipped;
use crate::report::figures::{counted_briefly, duration, number};
use crate::run::{Snapshot, State};
use crate::tui::Theme;

const NARROWEST: usize = 22;
const GAP: usize = 3;

/// A `detailed` phase has a second row, for what it spent and reached.
pub fn render(canvas: &mut Canvas, snapshot: &Snapshot, detailed: bool) {
    let phases = &snapshot.status.progress.phases;
    let shown = ((canvas.width() + GAP) / (NARROWEST + GAP)).min(phases.len()).max(1);
    let reached = phases.iter().rposition(|phase| phase.state != PhaseState::Waiting).unwrap_or(0);
    let first = reached.saturating_sub(shown / 2).min(phases.len().saturating_sub(shown));
    let remark = match shown < phases.len() {
        true => format!("phases {}–{} of {}", first + 1, first + shown, phases.len()),
        false => String::new(),
    };
    canvas.rule("Search", [], &remark);

    let width = ((canvas.width() + GAP) / shown).saturating_sub(GAP);
    let (mut bars, mut details) = (Line::default(), Line::default());
    let was_cut_short = !matches!(snapshot.status.state, State::Running | State::Finished);
    for (index, phase) in phases.iter().enumerate().skip(first).take(shown) {
        let is_cut = was_cut_short && index == reached;
        append(&mut bars, bar(phase, is_cut, width, canvas.theme), width + GAP);
        append(&mut details, detail(phase, width, canvas.theme), width + GAP);
    }
    canvas.line(bars);
    if detailed {
        canvas.line(details.style(canvas.theme.faint));
    }
}

fn append(row: &mut Line<'static>, cell: Line<'static>, width: usize) {
    let padding = " ".repeat(width.saturating_sub(cell.width()));
    row.extend(cell);
    row.push_span(padding);
}

fn bar(phase: &PhaseProgress, is_cut: bool, width: usize, theme: &Theme) -> Line<'static> {
    let (mark, style) = match phase.state {
        PhaseState::Waiting => ("○", theme.faint),
        _ if is_cut => ("■", theme.wary),
        PhaseState::Running => ("●", theme.accent),
        PhaseState::Done => ("✓", theme.good),
    };
    let name = Span::styled(format!("{mark} {} ", clipped(&phase.name, width / 2)), style);
    let percent = Span::styled(format!(" {:3.0}%", 100.0 * phase.progress), theme.faint);
    let room = width.saturating_sub(name.width() + percent.width());
    let [filled, empty] = meter(phase.progress, room, style, theme);
    Line::from(vec![name, filled, empty, percent])
}

fn detail(phase: &PhaseProgress, width: usize, theme: &Theme) -> Line<'static> {
    let Some(best) = phase.best.filter(|_| phase.state != PhaseState::Waiting) else {
        return Line::default();
    };
    let facts = [
        format!("  best {}", number(best)),
        duration(phase.seconds),
        counted_briefly(phase.evaluations, "evaluation"),
        counted_briefly(phase.iterations, "iteration"),
    ];
    row_of(facts.map(Line::from), " · ", theme.faint, width)
}
