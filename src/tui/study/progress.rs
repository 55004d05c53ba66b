//! How far a study is, what runs now, and what has failed.

use ratatui::text::{Line, Span};

use crate::report::figures::{counted, duration, number};
use crate::report::{self, TextStyle, padded, wrapped};
use crate::run::SolverState;
use crate::study::{RunRow, StudySnapshot};
use crate::tui::panels::header::badge;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Canvas, meter};

/// `● running  4m10s left`
pub fn state(study: &StudySnapshot, theme: &Theme) -> Line<'static> {
    let (state, text) = match study.is_live() {
        true => (SolverState::Running, "running"),
        false if study.rows.len() >= study.total => (SolverState::Finished, "finished"),
        false => (SolverState::Stopped, "not running"),
    };
    let badge = theme.bold(badge(state, text));
    let left = study.seconds_left.filter(|_| state == SolverState::Running);
    let left = left.map(|left| Span::styled(format!("  {} left", duration(left)), theme.faint));
    Line::from_iter([badge].into_iter().chain(left))
}

pub fn render(canvas: &mut Canvas, study: &StudySnapshot) {
    let (theme, done, failed) = (canvas.theme, study.rows.len(), failed(study).count());
    let mut counts = Line::from(format!("{done} of {}", counted(study.total, "run")));
    counts.extend((failed > 0).then(|| Span::styled(format!("  {failed} failed"), theme.bad)));
    let width = canvas.width().saturating_sub(counts.width() + 2);
    let share = done as f64 / study.total.max(1) as f64;
    canvas.line_with_end(meter(share, width, theme.accent, theme), counts);
    canvas.skip(1);
}

/// The rows that [`render_activity`] would fill.
pub fn activity_height(study: &StudySnapshot) -> usize {
    let running = study.running.len() + usize::from(!study.running.is_empty());
    running + usize::from(failed(study).next().is_some())
}

/// The runs under way, and the last failure.
pub fn render_activity(canvas: &mut Canvas, study: &StudySnapshot) {
    let (theme, width, last) = (canvas.theme, canvas.width(), failed(study).next_back());
    let rows = canvas.height().saturating_sub(1 + usize::from(last.is_some())).min(8);
    if !study.running.is_empty() {
        canvas.rule("Running", [counted(study.running.len(), "run").into()], "");
    }
    for run in study.running.iter().take(rows) {
        let name = padded(&format!("{} · {} · seed {}", run.shop, run.config, run.seed), width / 2);
        let mut line = Line::from(format!("{name} "));
        line.extend(
            run.share.into_iter().flat_map(|share| meter(share, width / 5, theme.accent, theme)),
        );
        let best = run.best.map(|best| format!("best {}", number(best))).unwrap_or_default();
        canvas.line_with_end(line, format!("{best}  {:>6}", duration(run.seconds)).into());
    }
    if let Some((row, cause)) = last {
        let text = format!("× {}: {cause}", name(row));
        canvas.line(Span::styled(report::clipped(&text, width), theme.bad));
    }
}

/// Each cause once, under the first few of the runs that it ended.
pub fn failures(study: &StudySnapshot, width: usize) -> Vec<report::Line> {
    let mut failed = Vec::from_iter(failed(study));
    failed.sort_by_key(|&(_, cause)| cause);
    let mut lines = Vec::new();
    for alike in failed.chunk_by(|one, next| one.1 == next.1) {
        let names = Vec::from_iter(alike.iter().map(|(row, _)| name(row)));
        let names = report::figures::listed(&Vec::from_iter(names.iter().map(String::as_str)), 5);
        lines.extend(wrapped(alike[0].1, width, TextStyle::Alert));
        lines.extend(
            wrapped(&names, width - 2, TextStyle::Plain).into_iter().map(|line| line.indented(2)),
        );
    }
    lines
}

fn failed(study: &StudySnapshot) -> impl DoubleEndedIterator<Item = (&RunRow, &str)> {
    study.rows.iter().filter_map(|row| Some((row, row.failure.as_deref()?)))
}

fn name(row: &RunRow) -> String {
    format!("{} · {} · seed {}", row.shop, row.config, row.seed)
}
