//! The main effect of one factor: the mean response at each of its levels.

use super::{Drawing, MOST_COLUMNS, WIDTH, ink, padded_extent, stroke, titled};
use crate::report::markup::{Axis, Element, series_colour, tag};
use crate::report::{Ink, Line, clipped, padded};

/// The same for every factor, so that their bars have one scale.
const NAME_COLUMNS: usize = 20;

pub struct Effects {
    pub factor: String,
    pub measure: String,
    pub levels: Vec<(String, f64)>,
    /// Of all factors' responses, so that their plots can be compared.
    pub extent: [f64; 2],
}

impl Drawing for Effects {
    fn svg(&self) -> Element {
        let ([left, right], [bottom, top]) = ([56.0, WIDTH - 20.0], [190.0, 46.0]);
        let up = Axis::linear(padded_extent(self.extent), [bottom, top]);
        let pitch = (right - left) / self.levels.len() as f64;
        let place = |(index, (_, response)): (usize, &(String, f64))| {
            [left + pitch * (index as f64 + 0.5), up.position(*response)]
        };
        let places = Vec::from_iter(self.levels.iter().enumerate().map(place));
        let colour = series_colour(0);
        let marks = places.iter().zip(&self.levels).flat_map(|(&[x, y], (level, _))| {
            let label = tag("text").at(&[("x", x), ("y", bottom + 18.0)]);
            [
                tag("circle").at(&[("cx", x), ("cy", y), ("r", 4.0)]).attr("fill", colour),
                label.attr("text-anchor", "middle").text(clipped(level, 24)),
            ]
        });
        titled(&self.factor, bottom + 28.0)
            .child(up.beside([left, right], &self.measure))
            .children(places.array_windows().map(|&[from, to]| stroke(from, to, colour)))
            .children(marks)
    }

    fn lines(&self, width: usize) -> Vec<Line> {
        let names = NAME_COLUMNS.min(width / 3);
        let columns = width.min(MOST_COLUMNS).saturating_sub(names + 12).max(2);
        let axis = Axis::linear(self.extent, [1.0, columns as f64]);
        let bar = |(level, response): &(String, f64)| {
            let label = format!("{} {response:>8.2}% ", padded(level, names));
            let mut line = Line::of(&label, Ink::Plain);
            line.push(&"▒".repeat(axis.position(*response).round() as usize), ink(0));
            line
        };
        let title = Line::of(&clipped(&self.factor, width), Ink::Faint);
        [title].into_iter().chain(self.levels.iter().map(bar)).collect()
    }
}
