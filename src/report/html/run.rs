//! How a schedule was found: the run's facts, its convergence and its front.

use super::{ROWS, shortened};
use crate::report::figures::{count, duration, gap, number, padded_extent};
use crate::report::markup::{Axis, Element, pixels, section, series_colour, svg, tag};
use crate::report::{Table, Tone};

/// What a report tells of the run that found its schedule.
#[derive(Clone, Debug, Default)]
pub struct RunNotes {
    pub name: String,
    pub config: String,
    pub seed: u64,
    pub objective: String,
    pub best: Option<f64>,
    pub lower_bound: Option<f64>,
    pub seconds: f64,
    pub evaluations: u64,
    /// The best value so far, by seconds.
    pub curve: Vec<(f64, f64)>,
    /// The metrics of a Pareto run, and their values at each point of its front.
    pub pareto: Vec<String>,
    pub front: Vec<Vec<f64>>,
}

/// The edges of a plot: left and right, and bottom and top.
const ACROSS: [f64; 2] = [64.0, 540.0];
const UP: [f64; 2] = [230.0, 26.0];

impl RunNotes {
    pub(super) fn section(&self) -> Element {
        let bound =
            self.lower_bound.map(|bound| match self.best.and_then(|best| gap(best, bound)) {
                Some(gap) => format!("{}, a gap of {gap}", number(bound)),
                None => number(bound),
            });
        let facts = [
            ("config", Some(self.config.clone())),
            ("seed", Some(self.seed.to_string())),
            ("objective", Some(self.objective.clone())),
            ("best", self.best.map(number)),
            ("lower bound", bound),
            ("time", Some(duration(self.seconds))),
            ("evaluations", Some(count(self.evaluations as f64))),
        ];
        let mut table = Table::default().words(["run", &self.name]);
        for (fact, value) in facts {
            value.into_iter().for_each(|value| table.push([Tone::Faint.of(fact), value.into()]));
        }
        let beside = tag("div").class("beside").child(table.html()).children(self.convergence());
        section("The search").child(beside).children(self.front())
    }

    fn convergence(&self) -> Option<Element> {
        let last = self.best.map(|best| (self.seconds, best));
        let mut points = Vec::from_iter(self.curve.iter().copied().chain(last));
        points.dedup_by_key(|&mut (_, value)| value);
        let &(start, first) = points.first().filter(|_| points.len() > 1)?;
        let x = Axis::linear([0.0, self.seconds], ACROSS);
        let y = Axis::linear(padded_extent(points.iter().map(|&(_, value)| value)), UP);
        let step = |&(time, value): &(f64, f64)| {
            format!("H{}V{}", pixels(x.position(time)), pixels(y.position(value)))
        };
        let (left, top) = (pixels(x.position(start)), pixels(y.position(first)));
        let path =
            format!("M{left} {top}{}H{}", String::from_iter(points.iter().map(step)), ACROSS[1]);
        let curve = tag("path").attr("d", path).attr("fill", "none").attr("stroke-width", 2);
        Some(plot(&x, "seconds", &y, "best so far").child(curve.attr("stroke", series_colour(0))))
    }

    fn front(&self) -> Option<Element> {
        let [across, up, ..] = &self.pareto[..] else { return None };
        let mut table = Table::default().figures(["point"]).figures(&self.pareto);
        for (index, point) in self.front.iter().enumerate().take(ROWS) {
            table.push(
                [(index + 1).to_string()].into_iter().chain(point.iter().copied().map(number)),
            );
        }
        let points = self.front.iter().filter_map(|point| point.first_chunk::<2>());
        let x = Axis::linear(padded_extent(points.clone().map(|point| point[0])), ACROSS);
        let y = Axis::linear(padded_extent(points.clone().map(|point| point[1])), UP);
        let dot = |(index, point): (usize, &[f64; 2])| {
            let place = [("cx", x.position(point[0])), ("cy", y.position(point[1])), ("r", 4.0)];
            let tip = tag("title").text(format_args!("point {}", index + 1));
            tag("circle").at(&place).attr("fill", series_colour(0)).child(tip)
        };
        let scatter = plot(&x, across, &y, up).children(points.enumerate().map(dot));
        let front = tag("div").child(tag("h3").text("Pareto front"));
        let front = front.child(tag("div").class("beside").child(table.html()).child(scatter));
        Some(front.children(shortened(self.front.len(), ROWS, "points")))
    }
}

fn plot(x: &Axis, across: &str, y: &Axis, up: &str) -> Element {
    let frame = svg(ACROSS[1] + 20.0, UP[0] + 42.0, &format!("{up} by {across}"));
    frame.child(x.below(UP, across)).child(y.beside(ACROSS, up))
}
