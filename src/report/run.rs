//! How a schedule was found: the run's facts, its convergence and its Pareto front.

use std::collections::HashSet;

use maud::{Markup, html};

use super::axis::Axis;
use super::document::{ReportElement, first};
use super::figures::{count, counted, duration, gap, metric_value, number, padded_extent};
use super::line::{Line, TextStyle};
use super::sections::MOST_ROWS;
use super::summary::headline_metrics;
use super::svg::{PlotArea, series_colour, svg};
use super::table::Table;
use crate::formats::ParsedFront;
use crate::shop::{Metrics, Shop};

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

const AREA: PlotArea = PlotArea { across: [64.0, 540.0], up: [230.0, 26.0] };

impl RunNotes {
    pub(super) fn section(&self) -> ReportElement {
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
            value
                .into_iter()
                .for_each(|value| table.push([TextStyle::Faint.of(fact), value.into()]));
        }
        let beside = [ReportElement::Table(table)].into_iter().chain(self.convergence()).collect();
        ReportElement::section(
            "The search",
            [ReportElement::Beside(beside)].into_iter().chain(self.front()),
        )
    }

    fn convergence(&self) -> Option<ReportElement> {
        let last = self.best.map(|best| (self.seconds, best));
        let mut points = Vec::from_iter(self.curve.iter().copied().chain(last));
        points.dedup_by_key(|&mut (_, value)| value);
        let [across, up] = AREA.steps();
        let x = Axis::linear([0.0, self.seconds], across);
        let y = Axis::linear(padded_extent(points.iter().map(|&(_, value)| value)), up);
        let points = Vec::from_iter(points.into_iter().map(|at| AREA.point([&x, &y], at.into())));
        let [[left, top], _, ..] = points[..] else { return None };
        let steps = String::from_iter(points.iter().map(|[x, y]| format!("H{x}V{y}")));
        let path = format!("M{left} {top}{steps}H{}", AREA.across[1]);
        let curve =
            html! { path d=(path) fill="none" stroke=(series_colour(0)) stroke-width="2" {} };
        Some(plot(&x, "seconds", &y, "best so far", curve))
    }

    fn front(&self) -> Option<ReportElement> {
        let [x_name, y_name, ..] = &self.pareto[..] else { return None };
        let mut table = Table::default().figures(["point"]).figures(&self.pareto);
        for (place, point) in (1..).zip(first(&self.front, MOST_ROWS)) {
            table.push([format!("{place}")].into_iter().chain(point.iter().copied().map(number)));
        }
        let points = self.front.iter().filter_map(|point| point.first_chunk::<2>());
        let [x, y] = [0, 1].map(|metric| {
            Axis::linear(
                padded_extent(points.clone().map(|point| point[metric])),
                AREA.steps()[metric],
            )
        });
        // A dot that another would cover is left out, so a front of any size takes few bytes.
        let mut covered = HashSet::new();
        let dots = points.map(|&point| AREA.point([&x, &y], point)).enumerate();
        let dots = dots.filter(|(_, at)| covered.insert(at.map(|pixel| pixel as u32 / 4)));
        let dots = html! {
            @for (index, [x, y]) in dots {
                circle cx=(x) cy=(y) r="4" fill=(series_colour(0)) { title { "point " (index + 1) } }
            }
        };
        let beside = ReportElement::Beside(vec![
            ReportElement::Table(table),
            plot(&x, x_name, &y, y_name, dots),
        ]);
        let more = ReportElement::and_more(self.front.len(), MOST_ROWS, "point");
        Some(ReportElement::section("Pareto front", [beside].into_iter().chain(more)))
    }
}

fn plot(x: &Axis, x_name: &str, y: &Axis, y_name: &str, marks: Markup) -> ReportElement {
    let content = html! { (AREA.x_axis(x, x_name)) (AREA.y_axis(y, y_name)) (marks) };
    let label = format!("{y_name} by {x_name}");
    ReportElement::SvgChart(svg(AREA.across[1] + 20.0, AREA.up[0] + 42.0, &label, content))
}

/// A line for each point of a front, with a mark at the number `shown`.
pub fn front_table(shop: &Shop, front: &ParsedFront, shown: Option<usize>) -> Vec<Line> {
    let mut metrics = front.metrics.clone();
    if metrics.is_empty() {
        metrics.extend(headline_metrics(shop, &Metrics::default()).map(|(metric, _)| metric));
    }
    let mut table =
        Table::default().figures(["point"]).figures(metrics.iter().map(|metric| metric.name()));
    for (place, point) in (1..).zip(&front.points) {
        let mark = if shown == Some(place) { "▸ " } else { "" };
        let values = metrics
            .iter()
            .map(|&metric| point.metrics.map_or("?".into(), |of| metric_value(metric, of[metric])));
        table.push([format!("{mark}{place}")].into_iter().chain(values));
    }
    let title = format!("Pareto front of {}", counted(front.points.len(), "point"));
    [vec![Line::default(), Line::of(&title, TextStyle::Plain)], table.lines(usize::MAX)].concat()
}
