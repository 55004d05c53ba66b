//! Sparklines: the best and the current fitness, each script's plots, and the weights that move.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::pipeline::RunProgress;
use crate::report::figures::{number, round_duration};
use crate::report::padded;
use crate::run::{HistorySample, RunSnapshot};
use crate::tui::widgets::{Canvas, SparklineScale, brief, shown_part, sparkline};

/// The seconds that are shown of a run that goes on.
const RECENT_SECONDS: f64 = 60.0;
const TALLEST: usize = 4;

#[derive(Default)]
pub struct TrendsPanel {
    pub is_whole: bool,
    first: usize,
    hidden: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum TrendSeries<'a> {
    Best,
    Current,
    Plot(&'a str),
    Weight(&'a str),
}

impl<'a> TrendSeries<'a> {
    /// Those of the running phase come first, and then what earlier phases have left in `window`.
    fn all(window: &'a [HistorySample]) -> Vec<Self> {
        let mut trends = vec![Self::Best, Self::Current];
        for sample in window.iter().rev() {
            let plots = sample.plots.iter().map(|(name, _)| Self::Plot(name));
            for trend in plots.chain(sample.weights.iter().map(|(name, _)| Self::Weight(name))) {
                // A script may plot a parameter that is shown anyway because it moves.
                let is_twin = |known: &Self| known.name() == trend.name();
                if !trends[2..].iter().any(is_twin) {
                    trends.push(trend);
                }
            }
        }
        trends
    }

    fn name(self) -> &'a str {
        match self {
            Self::Best => "best",
            Self::Current => "current",
            Self::Plot(name) | Self::Weight(name) => name,
        }
    }

    fn value(self, sample: &HistorySample) -> Option<f64> {
        match self {
            Self::Best => sample.best,
            Self::Current => sample.current,
            Self::Plot(name) => sample.plot(name),
            Self::Weight(name) => sample.weights.iter().find(|(of, _)| of == name).map(|of| of.1),
        }
    }
}

impl TrendsPanel {
    pub fn scroll(&mut self, by: isize) {
        self.first = self.first.saturating_add_signed(by).min(self.hidden);
    }

    pub fn can_scroll(&self) -> bool {
        self.hidden > 0
    }

    pub fn render(
        &mut self,
        canvas: &mut Canvas,
        RunSnapshot { history, status, .. }: &RunSnapshot,
    ) {
        let (theme, end) = (canvas.theme, history.last().map_or(0.0, |last| last.seconds));
        let is_whole = self.is_whole || status.state.has_ended() || end <= RECENT_SECONDS;
        let start = if is_whole { 0.0 } else { end - RECENT_SECONDS };
        let window = &history[history.partition_point(|sample| sample.seconds < start)..];
        let trends = TrendSeries::all(window);

        let rows = canvas.height().saturating_sub(1);
        let shown = trends.len().min(rows);
        self.hidden = trends.len() - shown;
        self.first = self.first.min(self.hidden);
        let span = if is_whole {
            "whole run".into()
        } else {
            format!("last {}", round_duration(RECENT_SECONDS))
        };

        let span = Line::from(Span::styled(span, theme.faint));
        canvas.rule("Trends", [span], &shown_part(&(self.first..self.first + shown), trends.len()));

        // The status is newer than the last sample.
        let RunProgress { best, current, plots, weights, .. } = &status.progress;
        let (best, current, plots, weights) = (*best, *current, plots.clone(), weights.clone());
        let now = HistorySample { best, current, plots, weights, ..HistorySample::default() };
        let latest = |trend: TrendSeries| {
            let value = window.iter().chain([&now]).rev().find_map(|sample| trend.value(sample));
            value.map(if trend == TrendSeries::Best { number } else { brief }).unwrap_or_default()
        };
        let widest = trends.iter().map(|trend| trend.name().width()).max().unwrap_or(0);
        let name_width = widest.min(canvas.width() / 3);
        let value_width = trends.iter().map(|&trend| latest(trend).len()).fold(7, usize::max);
        let columns = canvas.width().saturating_sub(name_width + value_width + 2);
        let samples = spread(history, columns, is_whole);
        let height = (rows / trends.len()).clamp(1, TALLEST);

        for &trend in &trends[self.first..][..shown] {
            let (style, scale) = match trend {
                TrendSeries::Best => (theme.good, SparklineScale::Magnified),
                TrendSeries::Current => (theme.accent, SparklineScale::Magnified),
                TrendSeries::Plot(_) => (theme.plot, SparklineScale::Linear),
                TrendSeries::Weight(_) => (theme.warning.not_bold(), SparklineScale::Linear),
            };
            let values = samples.iter().map(|sample| sample.and_then(|sample| trend.value(sample)));
            // A tall sparkline gives up a row, to stand clear of the one above.
            let clearance = usize::from(height > 2);
            canvas.skip(clearance);
            let mut rows = canvas.top(height - clearance);
            let whole = rows.free;
            let name = Span::styled(padded(trend.name(), name_width), theme.faint);
            rows.bottom(1).line_with_end(name.into(), latest(trend).into());
            rows.free = Rect { x: whole.x + name_width as u16 + 1, width: columns as u16, ..whole };
            sparkline(&mut rows, &Vec::from_iter(values), scale, style);
        }
    }
}

/// The sample that is in force at the end of each column.
fn spread(
    history: &[HistorySample],
    columns: usize,
    is_whole: bool,
) -> Vec<Option<&HistorySample>> {
    let (first, end) = (history.first(), history.last().map_or(0.0, |last| last.seconds));
    let step = if is_whole { end } else { RECENT_SECONDS } / columns as f64;
    // Columns that keep their times scroll steadily, where others would flicker.
    let end = if is_whole { end } else { (end / step).ceil() * step };
    let in_force = |ago: usize| {
        let known = history.partition_point(|sample| sample.seconds <= end - ago as f64 * step);
        history[..known].last().or(first)
    };
    (0..columns).rev().map(in_force).collect()
}

#[test]
fn a_moving_parameter_that_is_also_plotted_is_shown_once() {
    let q0 = vec![("q0".to_owned(), 0.5)];
    let before = HistorySample { weights: q0.clone(), ..HistorySample::default() };
    let window = [before.clone(), HistorySample { plots: q0, ..before }];
    assert_eq!(
        Vec::from_iter(TrendSeries::all(&window).iter().map(|it| it.name())),
        ["best", "current", "q0"]
    );
}
