//! How each config's best falls on one shop, as the mean of its finished runs.

use ratatui::text::{Line, Span};

use super::standings::Standings;
use crate::report::clipped;
use crate::study::{Improvement, Row};
use crate::tui::panels::curves;
use crate::tui::screens::Help;
use crate::tui::terminal::Key;
use crate::tui::widgets::{Axis, Canvas, Zoom, rows_of};

pub const HELP: Help = Help {
    keys: &[
        ("↑ ↓", "choose a shop"),
        ("x", "by time or by evaluations"),
        ("+ - 0", "zoom in on the best values"),
    ],
    marks: &[("A B", "a config's mean best so far")],
};

#[derive(Default)]
pub struct Anytime {
    by_time: bool,
    zoom: Zoom,
}

impl Anytime {
    /// Tells whether the key was one of its own.
    pub fn handle(&mut self, key: Key) -> bool {
        self.by_time ^= key == Key::Char('x');
        key == Key::Char('x') || self.zoom.handle(key)
    }

    pub fn render(&self, canvas: &mut Canvas, standings: &Standings, shop: usize) {
        let (theme, outline) = (canvas.theme, &standings.study.outline);
        let Some(name) = outline.shops.get(shop) else { return };
        let remark = if self.by_time { "by time" } else { "by evaluations" };
        canvas.rule("Curves", [clipped(name, 40).into()], remark);

        let curve = |(config, label)| {
            let curve = self.mean_curve(standings.runs(shop, config));
            (!curve.is_empty()).then_some((label, curve))
        };
        let curves = outline.configs.iter().enumerate().filter_map(curve).take(curves::MOST);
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
        let x = |end, columns| match self.by_time {
            true => Axis::seconds(end, false, columns),
            false => Axis::counts(end, columns),
        };
        curves::overlay(canvas, &series, x, self.zoom, true);
    }

    /// From where all runs have a schedule to where the last one ends. An ended run keeps its best.
    fn mean_curve<'a>(&self, runs: impl Iterator<Item = &'a Row> + Clone) -> Vec<(f64, f64)> {
        const STEPS: u32 = 300;
        let work =
            |seconds, evaluations: u64| if self.by_time { seconds } else { evaluations as f64 };
        let when = |at: &Improvement| work(at.seconds, at.evaluations);
        let runs = runs.filter(|run| !run.curve.is_empty());
        let Some(start) = runs.clone().map(|run| when(&run.curve[0])).reduce(f64::max) else {
            return Vec::new();
        };
        let end = runs.clone().map(|run| work(run.seconds, run.evaluations)).fold(start, f64::max);
        let count = runs.clone().count() as f64;
        let point = |step| {
            let x = if step == STEPS {
                end
            } else {
                start + (end - start) * f64::from(step) / f64::from(STEPS)
            };
            let best = |run: &Row| {
                run.curve[run.curve.partition_point(|at| when(at) <= x).max(1) - 1].objective
            };
            (x, runs.clone().map(best).sum::<f64>() / count)
        };
        (0..=STEPS).map(point).collect()
    }
}
