//! What all drawings share: the `svg` element, colours, and a plot's axes and grid.

use maud::{Markup, html};

use super::axis::Axis;
use crate::text::printable;

/// Finished markup as a file's text. Maud escapes what could open a tag, and this replaces what
/// could steer a terminal or has no place in XML.
pub fn file_text(markup: &Markup) -> String {
    printable(&markup.0).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}") + "\n"
}

/// A coordinate without needless digits.
pub fn pixels(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

/// A drawing that shrinks with its page, and that a screen reader calls `label`.
///
/// What is drawn in `currentColor`, as text is by default, suits a light page and a dark one.
pub fn svg(width: f64, height: f64, label: &str, content: Markup) -> Markup {
    let (width, height) = (pixels(width), pixels(height));
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (width) " " (height) }
            width=(width) height=(height) role="img" aria-label=(label) fill="currentColor"
            font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="12" {
            (content)
        }
    }
}

/// The colour of a plot's `index`th series. Eight differ, also to most colour-blind eyes.
pub fn series_colour(index: usize) -> &'static str {
    const COLOURS: [&str; 8] =
        ["#2f7ed8", "#e6820e", "#12a07a", "#cc62a0", "#8566d6", "#b59a00", "#3fb3d9", "#d2492a"];
    COLOURS[index % COLOURS.len()]
}

pub fn line([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str, width: f64) -> Markup {
    html! {
        line x1=(pixels(x1)) y1=(pixels(y1)) x2=(pixels(x2)) y2=(pixels(y2))
            stroke=(colour) stroke-width=(width) {}
    }
}

/// The part of a drawing that lies between a plot's axes, in pixels.
#[derive(Clone, Copy)]
pub struct PlotArea {
    /// Left and right.
    pub across: [f64; 2],
    /// Bottom and top.
    pub up: [f64; 2],
}

impl PlotArea {
    /// How many steps an axis has room for, across and up.
    pub fn steps(self) -> [f64; 2] {
        [(self.across[1] - self.across[0]) / 56.0, (self.up[0] - self.up[1]) / 28.0]
    }

    pub fn point(self, [x_axis, y_axis]: [&Axis; 2], [x, y]: [f64; 2]) -> [f64; 2] {
        [x_axis.position(x, self.across), y_axis.position(y, self.up)].map(pixels)
    }

    /// The grid lines and labels of the horizontal axis, with its title below.
    pub fn x_axis(self, axis: &Axis, title: &str) -> Markup {
        let ([left, right], [bottom, top]) = (self.across, self.up);
        html! {
            g text-anchor="middle" fill-opacity="0.7" stroke-opacity="0.13" {
                @for (value, label) in &axis.ticks {
                    @let x = pixels(axis.position(*value, self.across));
                    (line([x, bottom], [x, top], "currentColor", 1.0))
                    text x=(x) y=(pixels(bottom + 16.0)) { (label) }
                }
                text x=(pixels(left.midpoint(right))) y=(pixels(bottom + 34.0)) { (title) }
            }
        }
    }

    /// The same for the vertical axis, with its title on top.
    pub fn y_axis(self, axis: &Axis, title: &str) -> Markup {
        let ([left, right], [_, top]) = (self.across, self.up);
        html! {
            g fill-opacity="0.7" stroke-opacity="0.13" {
                text x=(left) y=(top - 10.0) { (title) }
                @for (value, label) in &axis.ticks {
                    @let y = axis.position(*value, self.up);
                    (line([left, y], [right, y], "currentColor", 1.0))
                    text x=(left - 6.0) y=(pixels(y + 4.0)) text-anchor="end" { (label) }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_and_attributes_cannot_open_or_close_anything() {
        let name = "\"><script>&\0\u{ffff}";
        let escaped = "&quot;&gt;&lt;script&gt;&amp;\u{fffd}\u{fffd}";
        assert_eq!(
            file_text(&html! { p title=(name) { b { (name) } } }),
            format!("<p title=\"{escaped}\"><b>{escaped}</b></p>\n")
        );
    }
}
