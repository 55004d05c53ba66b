//! Curves of quality against effort, which is on a logarithmic scale.

use unicode_width::UnicodeWidthStr;

use super::{
    Drawing, LETTER, MOST_COLUMNS, Plot, WIDTH, extent, ink, padded_extent, scale, stroke, titled,
};
use crate::report::figures::{count, significant};
use crate::report::markup::{Axis, Element, Markup, pixels, series_colour, tag};
use crate::report::{Ink, Line, clipped};

/// Of a plot in text.
const ROWS: usize = 12;
const LONGEST_NAME: usize = 70;

pub struct Curves {
    title: String,
    effort: String,
    measure: String,
    series: Vec<Series>,
}

pub struct Series {
    pub name: String,
    pub colour: usize,
    /// By rising effort.
    pub points: Vec<[f64; 2]>,
    /// Each is an effort, and a value below and above the curve.
    pub band: Vec<[f64; 3]>,
}

impl Curves {
    /// None unless a series has two points.
    pub fn anytime(
        title: &str,
        effort: &str,
        measure: &str,
        series: impl Iterator<Item = Series>,
    ) -> Option<Plot> {
        let series = Vec::from_iter(series.filter(|series| !series.points.is_empty()));
        let [title, effort, measure] = [title, effort, measure].map(String::from);
        let has_a_curve = series.iter().any(|series| series.points.len() > 1);
        has_a_curve.then(|| Box::new(Self { title, effort, measure, series }) as Plot)
    }

    fn coordinates(&self, which: usize) -> impl Iterator<Item = f64> {
        self.series.iter().flat_map(|series| &series.points).map(move |point| point[which])
    }

    /// The names in rows from `top` down, and where they end.
    fn legend(&self, top: f64) -> (Markup, f64) {
        let (mut legend, mut x, mut y) = (Markup::default(), 0.0, top);
        for Series { name, colour, .. } in &self.series {
            let name = clipped(name, LONGEST_NAME);
            let width = name.width() as f64 * LETTER + 38.0;
            if x > 0.0 && x + width > WIDTH {
                (x, y) = (0.0, y + 18.0);
            }
            legend.push(stroke([x, y - 4.0], [x + 16.0, y - 4.0], series_colour(*colour)));
            legend.push(tag("text").at(&[("x", x + 21.0), ("y", y)]).text(name));
            x += width;
        }
        (legend, y + 8.0)
    }
}

impl Drawing for Curves {
    fn svg(&self) -> Element {
        let (sides, [bottom, top]) = ([56.0, WIDTH - 20.0], [250.0, 46.0]);
        let bands =
            self.series.iter().flat_map(|series| &series.band).flat_map(|at| [at[1], at[2]]);
        let across = Axis::logarithmic(extent(self.coordinates(0)), sides);
        let up = Axis::linear(padded_extent(self.coordinates(1).chain(bands)), [bottom, top]);
        let place = |[x, y]: [f64; 2]| {
            format!("{},{} ", pixels(across.position(x)), pixels(up.position(y)))
        };
        let band = |Series { band, colour, .. }: &Series| {
            let upper = band.iter().rev().map(|&[x, _, y]| [x, y]);
            let outline = band.iter().map(|&[x, y, _]| [x, y]).chain(upper).map(place);
            let shape = tag("polygon").attr("points", String::from_iter(outline));
            shape.attr("fill", series_colour(*colour)).attr("opacity", 0.15)
        };
        let curve = |Series { name, points, colour, .. }: &Series| {
            tag("polyline")
                .attr("points", String::from_iter(points.iter().copied().map(place)))
                .attr("fill", "none")
                .attr("stroke", series_colour(*colour))
                .attr("stroke-width", 2)
                .attr("stroke-linejoin", "round")
                .child(tag("title").text(name))
        };
        let (legend, height) = self.legend(bottom + 54.0);
        titled(&self.title, height)
            .child(across.below([bottom, top], &self.effort))
            .child(up.beside(sides, &self.measure))
            .children(self.series.iter().filter(|series| !series.band.is_empty()).map(band))
            .children(self.series.iter().rev().map(curve))
            .child(legend)
    }

    fn lines(&self, width: usize) -> Vec<Line> {
        let (efforts, values) = (extent(self.coordinates(0)), extent(self.coordinates(1)));
        let [least, most] = values.map(|value| significant(value, 3));
        let margin = least.len().max(most.len());
        let columns = width.min(MOST_COLUMNS).saturating_sub(margin + 2).max(2);
        let across = Axis::logarithmic(efforts, [0.0, columns as f64 - 1.0]);
        let up = Axis::linear(values, [ROWS as f64 - 1.0, 0.0]);
        // Each series is drawn in its number, so that the plot needs no colour.
        let mark = |index: usize| (index + 1).to_string();

        let row_of = |Series { points, .. }: &Series, column: usize| {
            let is_passed = |at: &[f64; 2]| across.position(at[0]).round() <= column as f64;
            let [_, value] = points[..points.partition_point(is_passed)].last()?;
            Some(up.position(*value).round() as usize)
        };

        let title = format!("{}: {}", self.title, self.measure);
        let mut lines = vec![Line::of(&clipped(&title, width), Ink::Faint)];
        for row in 0..ROWS {
            let label = [(0, &most), (ROWS - 1, &least)].into_iter().find(|(at, _)| *at == row);
            let label = label.map_or("", |(_, label)| label);
            let mut line = Line::of(&format!("{label:>margin$} │"), Ink::Faint);
            for column in 0..columns {
                match self.series.iter().position(|series| row_of(series, column) == Some(row)) {
                    Some(index) => line.push(&mark(index), ink(self.series[index].colour)),
                    None => line.push(" ", Ink::Plain),
                }
            }
            lines.push(line);
        }
        let effort = format!("{}, logarithmic", self.effort);
        lines.push(scale(margin + 2, columns, efforts.map(count), &effort));
        for (index, Series { name, colour, .. }) in self.series.iter().enumerate() {
            let mut line = Line::of(&format!("{:margin$}  {} ", "", mark(index)), ink(*colour));
            line.push(&clipped(name, columns - 2), Ink::Plain);
            lines.push(line);
        }
        lines
    }
}
