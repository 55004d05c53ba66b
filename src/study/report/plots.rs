//! Box plots, convergence curves and main effects, each as SVG and as text.

use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use crate::report::figures::{count, extent, padded_extent, significant};
use crate::report::svg::{PlotArea, line, pixels, series_colour, svg};
use crate::report::{Axis, Line, ReportElement, ReportMedium, TextStyle, clipped, padded};
use crate::study::statistics::SampleSummary;

/// Of a drawing, in pixels.
const WIDTH: f64 = 560.0;
/// About what a character takes.
const LETTER: f64 = 6.6;
/// Of a plot in text.
const MOST_COLUMNS: usize = 100;

pub trait Plot {
    fn svg(&self) -> Markup;
    fn lines(&self, width: usize) -> Vec<Line>;
    fn is_empty(&self) -> bool;

    fn block(&self, medium: ReportMedium) -> Option<ReportElement> {
        match medium {
            _ if self.is_empty() => None,
            ReportMedium::Text(width) => Some(ReportElement::TextChart(self.lines(width))),
            ReportMedium::Html => Some(ReportElement::SvgChart(self.svg())),
            ReportMedium::Print => None,
        }
    }
}

/// Box plots, one below the other.
pub struct BoxPlot<'a> {
    pub title: &'a str,
    pub measure: &'a str,
    /// Each with its name and colour.
    pub samples: Vec<(String, usize, SampleSummary)>,
}

impl BoxPlot<'_> {
    const LONGEST_NAME: usize = 36;

    fn ends(&self) -> impl Iterator<Item = f64> {
        self.samples.iter().flat_map(|(.., sample)| [sample.least, sample.most])
    }

    fn name_width(&self) -> usize {
        let widest = self.samples.iter().map(|(name, ..)| name.width()).max();
        widest.unwrap_or(0).min(Self::LONGEST_NAME)
    }
}

fn five_numbers(sample: &SampleSummary) -> [f64; 5] {
    [sample.least, sample.lower_quartile, sample.median, sample.upper_quartile, sample.most]
}

impl Plot for BoxPlot<'_> {
    fn svg(&self) -> Markup {
        let pitch = (220.0 / self.samples.len() as f64).clamp(22.0, 56.0);
        let (left, top) = (pixels(self.name_width() as f64 * LETTER + 20.0), 30.0);
        let bottom = top + pitch * self.samples.len() as f64;
        let area = PlotArea { across: [left, WIDTH - 20.0], up: [bottom, top] };
        let axis = Axis::linear(padded_extent(self.ends()), area.steps()[0]);
        let one = |(row, (name, colour, sample)): (usize, &(String, usize, SampleSummary))| {
            let (y, colour) = (pixels(top + pitch * (row as f64 + 0.5)), series_colour(*colour));
            let [least, lower, median, upper, most] =
                five_numbers(sample).map(|value| pixels(axis.position(value, area.across)));
            html! {
                g {
                    title { (name) ": " (five_numbers(sample).map(|v| significant(v, 5)).join(", ")) }
                    text x=(left - 8.0) y=(y + 4.0) text-anchor="end" { (clipped(name, Self::LONGEST_NAME)) }
                    @for (from, to) in [(least, lower), (upper, most)] {
                        (line([from, y], [to, y], colour, 2.0))
                    }
                    rect x=(lower) y=(y - 8.0) width=(pixels(upper - lower)) height="16"
                        stroke=(colour) fill=(colour) fill-opacity="0.25" {}
                    @for (x, reach) in [(least, 4.0), (most, 4.0), (median, 9.0)] {
                        (line([x, y - reach], [x, y + reach], colour, 2.0))
                    }
                }
            }
        };
        let boxes = self.samples.iter().enumerate().map(one);
        let content = html! { (area.x_axis(&axis, self.measure)) @for one in boxes { (one) } };
        titled(self.title, bottom + 42.0, content)
    }

    fn lines(&self, width: usize) -> Vec<Line> {
        let names = self.name_width().min(width / 3);
        let columns = width.min(MOST_COLUMNS).saturating_sub(names + 2).max(2);
        let ends = extent(self.ends());
        let axis = Axis::linear(ends, 1.0);
        let mut lines = vec![Line::of(&clipped(self.title, width), TextStyle::Faint)];
        for (name, colour, sample) in &self.samples {
            let [least, lower, median, upper, most] = five_numbers(sample)
                .map(|value| axis.position(value, [0.0, columns as f64 - 1.0]).round() as usize);
            let glyph = |column| match column {
                _ if column == median => '█',
                _ if (lower..=upper).contains(&column) => '▒',
                _ if column == least => '├',
                _ if column == most => '┤',
                _ if column > least => '─',
                _ => ' ',
            };
            let mut line = Line::of(&format!("{}  ", padded(name, names)), TextStyle::Plain);
            line.push(&String::from_iter((0..=most).map(glyph)), TextStyle::Series(*colour));
            lines.push(line);
        }
        lines.push(scale(names + 2, columns, ends.map(|end| significant(end, 3)), self.measure));
        lines
    }

    fn is_empty(&self) -> bool {
        self.samples.is_empty()
    }
}

/// Curves of quality against effort, which is on a logarithmic scale.
pub struct ConvergencePlot<'a> {
    pub title: &'a str,
    pub effort: &'a str,
    pub measure: &'a str,
    pub series: Vec<PlotSeries>,
}

pub struct PlotSeries {
    pub name: String,
    pub colour: usize,
    /// By rising effort.
    pub points: Vec<[f64; 2]>,
    /// Each is an effort, and a value below and above the curve.
    pub band: Vec<[f64; 3]>,
}

impl ConvergencePlot<'_> {
    /// Of a plot in text.
    const ROWS: usize = 12;
    const LONGEST_NAME: usize = 70;

    fn coordinates(&self, which: usize) -> impl Iterator<Item = f64> {
        self.series.iter().flat_map(|series| &series.points).map(move |point| point[which])
    }

    /// The names in rows from `top` down, and where they end.
    fn legend(&self, top: f64) -> (Markup, f64) {
        let (mut next, mut y) = (0.0, top);
        let mut entry = |PlotSeries { name, colour, .. }: &PlotSeries| {
            let name = clipped(name, Self::LONGEST_NAME);
            let width = name.width() as f64 * LETTER + 38.0;
            if next > 0.0 && next + width > WIDTH {
                (next, y) = (0.0, y + 18.0);
            }
            let x = next;
            next += width;
            html! {
                (line([x, y - 4.0], [x + 16.0, y - 4.0], series_colour(*colour), 2.0))
                text x=(pixels(x + 21.0)) y=(y) { (name) }
            }
        };
        (html! { @for series in &self.series { (entry(series)) } }, y + 8.0)
    }
}

impl Plot for ConvergencePlot<'_> {
    fn svg(&self) -> Markup {
        let area = PlotArea { across: [56.0, WIDTH - 20.0], up: [250.0, 46.0] };
        let bands =
            self.series.iter().flat_map(|series| &series.band).flat_map(|at| [at[1], at[2]]);
        let across = Axis::logarithmic(extent(self.coordinates(0)), area.steps()[0]);
        let up = Axis::linear(padded_extent(self.coordinates(1).chain(bands)), area.steps()[1]);
        let outline = |points: &mut dyn Iterator<Item = [f64; 2]>| {
            let places = points.map(|point| area.point([&across, &up], point));
            String::from_iter(places.map(|[x, y]| format!("{x},{y} ")))
        };
        let (legend, height) = self.legend(area.up[0] + 54.0);
        let content = html! {
            (area.x_axis(&across, self.effort))
            (area.y_axis(&up, self.measure))
            @for PlotSeries { band, colour, .. } in self.series.iter().filter(|it| !it.band.is_empty()) {
                @let lower = band.iter().map(|&[x, y, _]| [x, y]);
                @let upper = band.iter().rev().map(|&[x, _, y]| [x, y]);
                polygon points=(outline(&mut lower.chain(upper))) fill=(series_colour(*colour)) opacity="0.15" {}
            }
            @for PlotSeries { name, points, colour, .. } in self.series.iter().rev() {
                polyline points=(outline(&mut points.iter().copied())) fill="none"
                    stroke=(series_colour(*colour)) stroke-width="2" stroke-linejoin="round" {
                    title { (name) }
                }
            }
            (legend)
        };
        titled(self.title, height, content)
    }

    fn lines(&self, width: usize) -> Vec<Line> {
        let (efforts, values) = (extent(self.coordinates(0)), extent(self.coordinates(1)));
        let [least, most] = values.map(|value| significant(value, 3));
        let margin = least.len().max(most.len());
        let columns = width.min(MOST_COLUMNS).saturating_sub(margin + 2).max(2);
        let across = Axis::logarithmic(efforts, 1.0);
        let up = Axis::linear(values, 1.0);
        // Each series is drawn in its number, so that the plot needs no colour.
        let mark = |index: usize| (index + 1).to_string();

        let row_of = |PlotSeries { points, .. }: &PlotSeries, column: usize| {
            let is_passed = |at: &[f64; 2]| {
                across.position(at[0], [0.0, columns as f64 - 1.0]).round() <= column as f64
            };
            let [_, value] = points[..points.partition_point(is_passed)].last()?;
            Some(up.position(*value, [Self::ROWS as f64 - 1.0, 0.0]).round() as usize)
        };

        let title = format!("{}: {}", self.title, self.measure);
        let mut lines = vec![Line::of(&clipped(&title, width), TextStyle::Faint)];
        for row in 0..Self::ROWS {
            let label =
                [(0, &most), (Self::ROWS - 1, &least)].into_iter().find(|(at, _)| *at == row);
            let label = label.map_or("", |(_, label)| label);
            let mut line = Line::of(&format!("{label:>margin$} │"), TextStyle::Faint);
            for column in 0..columns {
                match self.series.iter().position(|series| row_of(series, column) == Some(row)) {
                    Some(index) => {
                        line.push(&mark(index), TextStyle::Series(self.series[index].colour))
                    }
                    None => line.push(" ", TextStyle::Plain),
                }
            }
            lines.push(line);
        }
        let effort = format!("{}, logarithmic", self.effort);
        lines.push(scale(margin + 2, columns, efforts.map(count), &effort));
        for (index, PlotSeries { name, colour, .. }) in self.series.iter().enumerate() {
            let mut line =
                Line::of(&format!("{:margin$}  {} ", "", mark(index)), TextStyle::Series(*colour));
            line.push(&clipped(name, columns - 2), TextStyle::Plain);
            lines.push(line);
        }
        lines
    }

    fn is_empty(&self) -> bool {
        self.series.iter().all(|series| series.points.len() < 2)
    }
}

/// The main effect of one factor: the mean gap at each of its levels.
pub struct EffectPlot<'a> {
    pub factor: &'a str,
    pub levels: Vec<(String, f64)>,
    /// Of all factors' gaps, so that their plots can be compared.
    pub extent: [f64; 2],
}

impl Plot for EffectPlot<'_> {
    fn svg(&self) -> Markup {
        let area = PlotArea { across: [56.0, WIDTH - 20.0], up: [190.0, 46.0] };
        let ([left, right], colour) = (area.across, series_colour(0));
        let up = Axis::linear(padded_extent(self.extent), area.steps()[1]);
        let pitch = (right - left) / self.levels.len() as f64;
        let place = |(index, (_, gap)): (usize, &(String, f64))| {
            [left + pitch * (index as f64 + 0.5), up.position(*gap, area.up)].map(pixels)
        };
        let places = Vec::from_iter(self.levels.iter().enumerate().map(place));
        let content = html! {
            (area.y_axis(&up, "gap, %"))
            @for &[from, to] in places.array_windows() { (line(from, to, colour, 2.0)) }
            @for ([x, y], (level, _)) in places.iter().zip(&self.levels) {
                circle cx=(x) cy=(y) r="4" fill=(colour) {}
                text x=(x) y=(area.up[0] + 18.0) text-anchor="middle" { (clipped(level, 24)) }
            }
        };
        titled(self.factor, area.up[0] + 28.0, content)
    }

    fn lines(&self, width: usize) -> Vec<Line> {
        let names = (width / 3).min(20);
        let columns = width.min(MOST_COLUMNS).saturating_sub(names + 12).max(2);
        let axis = Axis::linear(self.extent, 1.0);
        let bar = |(level, gap): &(String, f64)| {
            let label = format!("{} {gap:>8.2}% ", padded(level, names));
            let mut line = Line::of(&label, TextStyle::Plain);
            line.push(
                &"▒".repeat(axis.position(*gap, [1.0, columns as f64]).round() as usize),
                TextStyle::Series(0),
            );
            line
        };
        let title = Line::of(&clipped(self.factor, width), TextStyle::Faint);
        [title].into_iter().chain(self.levels.iter().map(bar)).collect()
    }

    fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }
}

fn titled(title: &str, height: f64, content: Markup) -> Markup {
    let heading = html! { text y="14" font-weight="600" font-size="14" { (clipped(title, 70)) } };
    svg(WIDTH, height, title, html! { (heading) (content) })
}

/// The line under a plot in text: the axis's name between the values at its ends.
fn scale(indent: usize, columns: usize, [least, most]: [String; 2], name: &str) -> Line {
    let room = columns.saturating_sub(least.len() + most.len() + 2);
    Line::of(
        &format!("{:indent$}{least} {:^room$} {most}", "", clipped(name, room)),
        TextStyle::Faint,
    )
}
