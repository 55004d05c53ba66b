//! How each config's best falls on one shop, as the median of its finished runs.

use ratatui::text::{Line, Span};

use super::runs_by_shop::RunsByShop;
use crate::report::Axis;
use crate::report::clipped;
use crate::study::RunRow;
use crate::study::analysis::{self, EffortMeasure};
use crate::tui::frame::ScreenHelp;
use crate::tui::panels::curves;
use crate::tui::terminal::KeyPress;
use crate::tui::widgets::{Canvas, CurveZoom, rows_of};

pub const HELP: ScreenHelp = ScreenHelp {
    keys: &[
        ("↑ ↓", "choose a shop"),
        ("x", "by time or by evaluations"),
        ("+ - 0", "zoom in on the best values"),
    ],
    marks: &[("A B", "a config's median best so far")],
};

pub struct MedianCurves {
    effort: EffortMeasure,
    zoom: CurveZoom,
}

impl MedianCurves {
    pub fn new(results: &RunsByShop) -> Self {
        Self { effort: EffortMeasure::of(&results.study.description), zoom: CurveZoom::default() }
    }

    /// Tells whether the key was one of its own.
    pub fn handle(&mut self, key: KeyPress) -> bool {
        self.effort = match (key, self.effort) {
            (KeyPress::Char('x'), EffortMeasure::Seconds) => EffortMeasure::Evaluations,
            (KeyPress::Char('x'), EffortMeasure::Evaluations) => EffortMeasure::Seconds,
            _ => return self.zoom.handle(key),
        };
        true
    }

    pub fn render(&self, canvas: &mut Canvas, results: &RunsByShop, shop: usize) {
        let (theme, description) = (canvas.theme, &results.study.description);
        let Some(name) = description.shops.get(shop) else { return };
        canvas.rule("Curves", [clipped(name, 40).into()], &format!("by {}", self.effort.name()));

        let curve = |(config, label)| {
            let curve = self.medians(results.runs(shop, config));
            (!curve.is_empty()).then_some((label, curve))
        };
        let curves = description.configs.iter().enumerate().filter_map(curve).take(curves::MOST);
        let (labels, series): (Vec<&String>, Vec<_>) = curves.unzip();
        if series.is_empty() {
            return canvas.note("No run on this shop has finished.");
        }
        let entry = |(index, label): (usize, &String)| {
            let entry = format!("{} {}", curves::letter(index), clipped(label, 36));
            Line::from(Span::styled(entry, theme.series(index)))
        };
        let legend =
            rows_of(labels.into_iter().enumerate().map(entry), "   ", theme.plain, canvas.width());
        legend.into_iter().take(canvas.height() / 3).for_each(|line| canvas.line(line));
        let x = |end, columns| match self.effort {
            EffortMeasure::Seconds => Axis::seconds(end, false, columns),
            EffortMeasure::Evaluations => Axis::counts(end, columns),
        };
        curves::overlay(canvas, &series, x, self.zoom, true);
    }

    /// From where all runs have a schedule to where the last one ends.
    fn medians<'a>(&self, runs: impl Iterator<Item = &'a RunRow>) -> Vec<(f64, f64)> {
        const STEPS: u32 = 300;
        let runs = Vec::from_iter(runs);
        let end = runs
            .iter()
            .map(|run| self.effort.pick(run.evaluations, run.seconds))
            .fold(0.0, f64::max);
        let moments =
            Vec::from_iter((1..=STEPS).map(|step| end * (f64::from(step) / f64::from(STEPS))));
        let stages = analysis::curve(&runs, self.effort, &moments);
        stages.iter().map(|stage| (stage.effort, stage.median)).collect()
    }
}
