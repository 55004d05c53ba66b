//! The best value over the whole run, with the bound, the phases and what disturbed the search.

use ratatui::layout::Position;
use ratatui::text::{Line, Span};

use crate::report::Axis;
use crate::report::clipped;
use crate::report::figures::number;
use crate::run::{HistorySample, RunSnapshot};
use crate::tui::theme::Theme;
use crate::tui::widgets::{BraillePlot, Canvas, CurveZoom};

pub fn render(
    canvas: &mut Canvas,
    RunSnapshot { history, status, .. }: &RunSnapshot,
    zoom: CurveZoom,
) {
    let (theme, progress) = (canvas.theme, &status.progress);
    let [firings, commands] =
        [|s: &HistorySample| s.firings, |s: &HistorySample| s.commands].map(|count| {
            let risen = history.windows(2).filter(|pair| count(&pair[1]) > count(&pair[0]));
            Vec::from_iter(risen.map(|pair| pair[1].seconds))
        });
    let legend = [
        (!firings.is_empty(), "▴", theme.plot, " rule"),
        (!commands.is_empty(), "◆", theme.accent, " command"),
    ];
    let legend = legend.into_iter().filter(|entry| entry.0).map(|(_, mark, style, meaning)| {
        Line::from(vec![Span::styled(mark, style), Span::styled(meaning, theme.faint)])
    });
    canvas.rule("Convergence", legend, "");

    let best = Vec::from_iter(history.iter().filter_map(|at| Some((at.seconds, at.best?))));
    let Some((low, high)) = range(&best).map(|range| zoom.of(range)) else { return };
    // A bound far below would press the curve flat, so it gets a row of its own.
    let is_near = |bound: &f64| low - bound <= 2.0 * (high - low) || low == high;
    let near = progress.lower_bound.filter(is_near);
    let far = progress.lower_bound.filter(|_| near.is_none()).map(number);
    let rows = canvas.height().saturating_sub(BraillePlot::FOOT + usize::from(far.is_some()));
    let y = Axis::covering([low, high].into_iter().chain(near), rows, 2);
    let x = |columns| Axis::seconds(progress.seconds, !status.state.has_ended(), columns);
    let Some(mut plot) = BraillePlot::new(canvas, x, y, far.as_deref()) else { return };

    let area = plot.area;
    let bound_row = near.and_then(|bound| plot.row(bound)).or(far.map(|_| area.bottom()));
    let warning = theme.warning.not_bold();
    if let Some(row) = bound_row {
        plot.write(Position::new(area.x, row), &"┄".repeat(area.width.into()), warning);
    }
    current(&mut plot, history, theme);
    for (position, name) in phase_changes(&mut plot, history, theme) {
        plot.write(position, &name, theme.faint);
    }
    let now = progress.best.map(|best| (progress.seconds, best));
    plot.steps(&Vec::from_iter(best.into_iter().chain(now)), theme.good);
    if let Some((row, bound)) = bound_row.zip(progress.lower_bound) {
        let label =
            if near.is_some() { format!(" bound {} ", number(bound)) } else { " bound ".into() };
        plot.write(Position::new(area.x + 1, row), &label, warning);
    }
    firings.into_iter().for_each(|time| plot.notch(time, "▴", theme.plot));
    commands.into_iter().for_each(|time| plot.notch(time, "◆", theme.accent));
}

/// The lowest and highest value of a falling curve that are worth showing. It begins so far above
/// where it ends that its first moments would flatten all the rest.
pub fn range(curve: &[(f64, f64)]) -> Option<(f64, f64)> {
    let (&(_, first), &(end, low)) = curve.first().zip(curve.last())?;
    let early = curve.iter().take_while(|(time, _)| *time <= end / 25.0).last();
    let last_gain = curve.iter().rev().map(|&(_, value)| value).find(|&value| value > low);
    Some((low, early.map_or(first, |&(_, value)| value).max(last_gain.unwrap_or(low))))
}

/// A dot for each column: more would hide the curve.
fn current(plot: &mut BraillePlot, history: &[HistorySample], theme: &Theme) {
    let mut last = None;
    for sample in history {
        let column = plot.column(sample.seconds);
        if let Some(current) = sample.current.filter(|_| column != last) {
            plot.dot(sample.seconds, current, theme.faint);
            last = column;
        }
    }
}

/// Draws a line where a phase begins, and gives the names that have room beside theirs.
fn phase_changes(
    plot: &mut BraillePlot,
    history: &[HistorySample],
    theme: &Theme,
) -> Vec<(Position, String)> {
    let area = plot.area;
    let changes = history.windows(2).filter(|pair| pair[1].phase != pair[0].phase);
    let changes = changes.map(|pair| &pair[1]).filter(|sample| sample.phase.is_some());
    let changes = Vec::from_iter(changes.filter_map(|at| Some((plot.column(at.seconds)?, at))));
    // Phases that take turns quickly would fill the chart with lines.
    let depth = if changes.len() > usize::from(area.width / 5) { 1 } else { area.height };
    let mut names = Vec::new();
    for (index, &(column, sample)) in changes.iter().enumerate() {
        for row in area.y..area.y + depth {
            plot.write(Position::new(column, row), "┊", theme.faint);
        }
        let next = changes.get(index + 1).map_or(area.right(), |&(next, _)| next);
        let room = usize::from(next.saturating_sub(column + 1));
        if room >= sample.phase_name.len().min(5) {
            names.push((Position::new(column + 1, area.y), clipped(&sample.phase_name, room)));
        }
    }
    names
}
