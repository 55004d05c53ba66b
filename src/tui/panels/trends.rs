//! Sparklines: the best and the current fitness, each script's plots, and the weights that move.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::pipeline::Progress;
use crate::report::figures::{number, round_duration};
use crate::report::padded;
use crate::run::{Sample, Snapshot};
use crate::tui::widgets::{Canvas, Scale, Sparkline, brief};

/// The seconds that are shown of a run that goes on.
const LATELY: f64 = 60.0;
const TALLEST: usize = 4;

#[derive(Default)]
pub struct Trends {
    pub is_whole: bool,
    first: usize,
    hidden: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Trend<'a> {
    Best,
    Current,
    Plot(&'a str),
    Weight(&'a str),
}

impl<'a> Trend<'a> {
    /// Those of the running phase come first, and then what earlier phases have left in `window`.
    fn all(window: &'a [Sample]) -> Vec<Self> {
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

    fn value(self, sample: &Sample) -> Option<f64> {
        match self {
            Self::Best => sample.best,
            Self::Current => sample.current,
            Self::Plot(name) => sample.plot(name),
            Self::Weight(name) => sample.weights.iter().find(|(of, _)| of == name).map(|of| of.1),
        }
    }
}

impl Trends {
    pub fn scroll(&mut self, by: isize) {
        self.first = self.first.saturating_add_signed(by).min(self.hidden);
    }

    pub fn can_scroll(&self) -> bool {
        self.hidden > 0
    }

    pub fn render(&mut self, canvas: &mut Canvas, Snapshot { history, status, .. }: &Snapshot) {
        let (theme, end) = (canvas.theme, history.last().map_or(0.0, |last| last.seconds));
        let is_whole = self.is_whole || status.state.has_ended() || end <= LATELY;
        let start = if is_whole { 0.0 } else { end - LATELY };
        let window = &history[history.partition_point(|sample| sample.seconds < start)..];
        let trends = Trend::all(window);

        let rows = canvas.height().saturating_sub(1);
        let shown = trends.len().min(rows);
        self.hidden = trends.len() - shown;
        self.first = self.first.min(self.hidden);
        let span =
            if is_whole { "whole run".into() } else { format!("last {}", round_duration(LATELY)) };
        let remark = format!("{}–{} of {}", self.first + 1, self.first + shown, trends.len());
        let span = Line::from(Span::styled(span, theme.faint));
        canvas.rule("Trends", [span], if self.hidden > 0 { &remark } else { "" });

        // The status is newer than the last sample.
        let Progress { best, current, plots, weights, .. } = &status.progress;
        let (best, current, plots, weights) = (*best, *current, plots.clone(), weights.clone());
        let now = Sample { best, current, plots, weights, ..Sample::default() };
        let latest = |trend: Trend| {
            let value = window.iter().chain([&now]).rev().find_map(|sample| trend.value(sample));
            value.map(if trend == Trend::Best { number } else { brief }).unwrap_or_default()
        };
        let widest = trends.iter().map(|trend| trend.name().width()).max().unwrap_or(0);
        let name_width = widest.min(canvas.width() / 3);
        let value_width = trends.iter().map(|&trend| latest(trend).len()).fold(7, usize::max);
        let columns = canvas.width().saturating_sub(name_width + value_width + 2);
        let samples = spread(history, columns, is_whole);
        let height = (rows / trends.len()).clamp(1, TALLEST);

        for &trend in &trends[self.first..][..shown] {
            let (style, scale) = match trend {
                Trend::Best => (theme.good, Scale::Magnified),
                Trend::Current => (theme.accent, Scale::Magnified),
                Trend::Plot(_) => (theme.plot, Scale::Linear),
                Trend::Weight(_) => (theme.wary.not_bold(), Scale::Linear),
            };
            let values = samples.iter().map(|sample| sample.and_then(|sample| trend.value(sample)));
            // A tall sparkline gives up a row, to stand clear of the one above.
            let clearance = usize::from(height > 2);
            canvas.skip(clearance);
            let blocks = Sparkline::new(values.collect(), scale).rows(height - clearance);
            for (row, blocks) in (clearance + 1..).zip(blocks) {
                let (name, value) =
                    if row == height { (trend.name(), latest(trend)) } else { Default::default() };
                canvas.line(Line::from(vec![
                    Span::styled(format!("{} ", padded(name, name_width)), theme.faint),
                    Span::styled(blocks, style),
                    Span::raw(format!(" {value:>value_width$}")),
                ]));
            }
        }
    }
}

/// The sample that is in force at the end of each column.
fn spread(history: &[Sample], columns: usize, is_whole: bool) -> Vec<Option<&Sample>> {
    let (first, end) = (history.first(), history.last().map_or(0.0, |last| last.seconds));
    let step = if is_whole { end } else { LATELY } / columns as f64;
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
    let before = Sample { weights: q0.clone(), ..Sample::default() };
    let window = [before.clone(), Sample { plots: q0, ..before }];
    assert_eq!(
        Vec::from_iter(Trend::all(&window).iter().map(|it| it.name())),
        ["best", "current", "q0"]
    );
}
