//! The best values of several runs, one curve over another.

use ratatui::text::{Line, Span};

use super::convergence;
use crate::report::Axis;
use crate::report::clipped;
use crate::run::{HistorySample, ListedRun};
use crate::tui::widgets::{BraillePlot, Canvas, CurveZoom, formula};

/// As many as there are letters to tell them apart by.
pub const MOST: usize = 26;

pub struct RunCurve<'a> {
    pub entry: &'a ListedRun,
    pub history: &'a [HistorySample],
}

/// The shop and the objective, in which runs must agree for their curves to be comparable.
pub fn problem(ListedRun { manifest, .. }: &ListedRun) -> (&str, &str) {
    (&manifest.shop, manifest.first_objective())
}

pub fn letter(index: usize) -> char {
    char::from(b'A' + (index % MOST) as u8)
}

pub fn render(
    canvas: &mut Canvas,
    curves: &[RunCurve],
    are_marked: bool,
    by_evaluations: bool,
    zoom: CurveZoom,
) {
    let (theme, Some(first)) = (canvas.theme, curves.first()) else { return };
    let (shop, objective) = problem(first.entry);
    let subject = match curves.iter().all(|curve| problem(curve.entry) == problem(first.entry)) {
        true => Span::raw(format!("{} of {}", formula(objective, 24), clipped(shop, 24))),
        false => Span::styled("of different shops or objectives", theme.warning),
    };
    let legend = curves.iter().enumerate().filter(|_| are_marked).map(|(index, curve)| {
        let name = format!("{} {}", letter(index), clipped(&curve.entry.manifest.config, 20));
        Line::from(Span::styled(name, theme.series(index)))
    });
    let remark = if by_evaluations { "by evaluations" } else { "by time" };
    canvas.rule("Curves", [subject.into()].into_iter().chain(legend), remark);

    let point = |at: &HistorySample| {
        Some((if by_evaluations { at.evaluations as f64 } else { at.seconds }, at.best?))
    };
    let points = |curve: &RunCurve| Vec::from_iter(curve.history.iter().filter_map(point));
    let series = Vec::from_iter(curves.iter().map(points));
    let is_growing = curves.iter().any(|curve| curve.entry.status.state.is_live());
    let x = |end, columns| match by_evaluations {
        true => Axis::counts(end, columns),
        false => Axis::seconds(end, is_growing, columns),
    };
    overlay(canvas, &series, x, zoom, are_marked);
}

/// Falling curves in one plot. `x` makes the level axis from where they end and its columns.
pub fn overlay(
    canvas: &mut Canvas,
    series: &[Vec<(f64, f64)>],
    x: impl FnOnce(f64, usize) -> Axis,
    zoom: CurveZoom,
    are_marked: bool,
) {
    let (theme, ends) = (canvas.theme, series.iter().filter_map(|points| points.last()));
    let Some(end) = ends.map(|&(x, _)| x).reduce(f64::max) else { return };
    let ranges = series.iter().filter_map(|points| convergence::range(points));
    let rows = canvas.height().saturating_sub(BraillePlot::FOOT);
    let range = ranges.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
    let y = Axis::covering(<[f64; 2]>::from(zoom.of(range.unwrap_or_default())), rows, 2);
    let Some(mut plot) = BraillePlot::new(canvas, |columns| x(end, columns), y, None) else {
        return;
    };

    for (index, points) in series.iter().enumerate() {
        plot.steps(points, theme.series(index));
    }
    // Each letter has a place of its own along its curve, since curves often end together.
    for (index, points) in series.iter().enumerate().filter(|_| are_marked) {
        let share = 1.0 - 0.6 * index as f64 / series.len() as f64;
        let x = points.last().map_or(0.0, |&(end, _)| end * share);
        let in_force = points.iter().rfind(|point| point.0 <= x).or(points.first());
        if let Some(place) = in_force.and_then(|&(since, y)| plot.cell(x.max(since), y)) {
            plot.write(place, &letter(index).to_string(), theme.series(index).bold().reversed());
        }
    }
}
