//! The points of a front, by two of their metrics.

use ratatui::layout::Position;
use ratatui::text::{Line, Span};

use crate::report::Axis;
use crate::report::figures::{counted, number};
use crate::run::FrontPoint;
use crate::shop::Metric;
use crate::tui::widgets::{BraillePlot, Canvas};

#[derive(Default)]
pub struct ScatterPanel {
    /// Where each point was last drawn.
    places: Vec<Option<Position>>,
}

impl ScatterPanel {
    pub fn render(
        &mut self,
        canvas: &mut Canvas,
        front: &[FrontPoint],
        [x, y]: [Metric; 2],
        picked: usize,
    ) {
        let theme = canvas.theme;
        let count = Line::from(Span::styled(counted(front.len(), "point"), theme.faint));
        canvas.rule(format!("↑ {}  → {}", y.name(), x.name()), [count], "");

        let points = Vec::from_iter(front.iter().map(|point| (point.metrics[x], point.metrics[y])));
        let rows = canvas.height().saturating_sub(BraillePlot::FOOT);
        let upwards = Axis::covering(points.iter().map(|point| point.1), rows, 2);
        let spacing = points.iter().map(|point| number(point.0).len() + 3).max().unwrap_or(0);
        let across = |columns| Axis::covering(points.iter().map(|point| point.0), columns, spacing);
        let Some(mut plot) = BraillePlot::new(canvas, across, upwards, None) else { return };
        self.places = points.iter().map(|&(x, y)| plot.cell(x, y)).collect();

        let is_beaten = |index: usize| {
            let (x, y) = points[index];
            points.iter().any(|&other| other.0 <= x && other.1 <= y && other != (x, y))
        };
        let (beaten, unbeaten): (Vec<_>, Vec<_>) = (0..points.len()).partition(|&at| is_beaten(at));
        let layers = [
            (beaten, "○", theme.faint),
            (unbeaten, "●", theme.accent),
            (vec![picked], "◆", theme.warning.bold().reversed()),
        ];
        for (indices, mark, style) in layers {
            let places = indices.into_iter().filter_map(|index| self.places[index]);
            places.for_each(|place| plot.write(place, mark, style));
        }
    }

    /// The point at or next to a place on the terminal.
    pub fn at(&self, click: Position) -> Option<usize> {
        let distance = |place: Position| place.x.abs_diff(click.x) + 2 * place.y.abs_diff(click.y);
        let points = self.places.iter().enumerate();
        let nearest = points.filter_map(|(index, &place)| Some((distance(place?), index))).min();
        nearest.filter(|&(distance, _)| distance <= 4).map(|(_, index)| index)
    }
}
