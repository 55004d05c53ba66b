//! Box plots, one below the other.

use unicode_width::UnicodeWidthStr;

use super::{
    Drawing, LETTER, MOST_COLUMNS, Plot, WIDTH, extent, ink, padded_extent, scale, stroke, titled,
};
use crate::report::figures::significant;
use crate::report::markup::{Axis, Element, series_colour, tag};
use crate::report::{Ink, Line, clipped, padded};
use crate::study::statistics::Summary;

const LONGEST_NAME: usize = 36;

pub struct Boxes {
    title: String,
    measure: String,
    /// Each with its name and colour.
    samples: Vec<(String, usize, Summary)>,
}

impl Boxes {
    /// None without samples.
    pub fn plot(
        title: &str,
        measure: &str,
        samples: impl Iterator<Item = (String, usize, Summary)>,
    ) -> Option<Plot> {
        let plot =
            Self { title: title.into(), measure: measure.into(), samples: samples.collect() };
        if plot.samples.is_empty() { None } else { Some(Box::new(plot)) }
    }

    fn ends(&self) -> impl Iterator<Item = f64> {
        self.samples.iter().flat_map(|(.., sample)| [sample.least, sample.most])
    }

    fn name_width(&self) -> usize {
        self.samples.iter().map(|(name, ..)| name.width()).max().unwrap_or(0).min(LONGEST_NAME)
    }
}

fn five_numbers(sample: &Summary) -> [f64; 5] {
    [sample.least, sample.lower_quartile, sample.median, sample.upper_quartile, sample.most]
}

impl Drawing for Boxes {
    fn svg(&self) -> Element {
        let pitch = (220.0 / self.samples.len() as f64).clamp(22.0, 56.0);
        let (left, top) = (self.name_width() as f64 * LETTER + 20.0, 30.0);
        let bottom = top + pitch * self.samples.len() as f64;
        let axis = Axis::linear(padded_extent(self.ends()), [left, WIDTH - 20.0]);
        let drawn = self.samples.iter().enumerate().map(|(row, (name, colour, sample))| {
            let (y, colour) = (top + pitch * (row as f64 + 0.5), series_colour(*colour));
            let [least, lower, median, upper, most] =
                five_numbers(sample).map(|v| axis.position(v));
            let tick = |x, reach: f64| stroke([x, y - reach], [x, y + reach], colour);
            let frame = [("x", lower), ("y", y - 8.0), ("width", upper - lower), ("height", 16.0)];
            let label = tag("text").at(&[("x", left - 8.0), ("y", y + 4.0)]);
            let numbers = five_numbers(sample).map(|value| significant(value, 5)).join(", ");
            tag("g")
                .child(tag("title").text(format_args!("{name}: {numbers}")))
                .child(label.attr("text-anchor", "end").text(clipped(name, LONGEST_NAME)))
                .children(
                    [[least, lower], [upper, most]].map(|[a, b]| stroke([a, y], [b, y], colour)),
                )
                .child(
                    tag("rect")
                        .at(&frame)
                        .attr("stroke", colour)
                        .attr("fill", colour)
                        .attr("fill-opacity", 0.25),
                )
                .children([
                    tick(least, 4.0),
                    tick(most, 4.0),
                    tick(median, 8.0).attr("stroke-linecap", "square"),
                ])
        });
        titled(&self.title, bottom + 42.0)
            .child(axis.below([bottom, top], &self.measure))
            .children(drawn)
    }

    fn lines(&self, width: usize) -> Vec<Line> {
        let names = self.name_width().min(width / 3);
        let columns = width.min(MOST_COLUMNS).saturating_sub(names + 2).max(2);
        let ends = extent(self.ends());
        let axis = Axis::linear(ends, [0.0, columns as f64 - 1.0]);
        let mut lines = vec![Line::of(&clipped(&self.title, width), Ink::Faint)];
        for (name, colour, sample) in &self.samples {
            let [least, lower, median, upper, most] =
                five_numbers(sample).map(|value| axis.position(value).round() as usize);
            let glyph = |column| match column {
                _ if column == median => '█',
                _ if (lower..=upper).contains(&column) => '▒',
                _ if column == least => '├',
                _ if column == most => '┤',
                _ if column > least => '─',
                _ => ' ',
            };
            let mut line = Line::of(&format!("{}  ", padded(name, names)), Ink::Plain);
            line.push(&String::from_iter((0..=most).map(glyph)), ink(*colour));
            lines.push(line);
        }
        lines.push(scale(names + 2, columns, ends.map(|end| significant(end, 3)), &self.measure));
        lines
    }
}
