//! Plots that draw themselves in a terminal and on a page.

mod boxes;
mod curves;
mod effects;

pub use self::boxes::Boxes;
pub use self::curves::{Curves, Series};
pub use self::effects::Effects;
pub use crate::report::figures::extent;
use crate::report::figures::padded_extent;
use crate::report::markup::{Element, svg, tag};
use crate::report::{Hue, Ink, Line, clipped};

/// Of a drawing, in pixels.
const WIDTH: f64 = 560.0;
/// About what a character takes.
const LETTER: f64 = 6.6;
/// Of a plot in text.
const MOST_COLUMNS: usize = 100;

pub trait Drawing {
    fn svg(&self) -> Element;
    fn lines(&self, width: usize) -> Vec<Line>;
}

pub type Plot = Box<dyn Drawing>;

fn titled(title: &str, height: f64) -> Element {
    let heading = tag("text").at(&[("x", 0.0), ("y", 14.0)]).attr("font-weight", 600);
    svg(WIDTH, height, title).child(heading.attr("font-size", 14).text(clipped(title, 70)))
}

fn stroke([x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str) -> Element {
    let line = tag("line").at(&[("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2)]);
    line.attr("stroke", colour).attr("stroke-width", 2)
}

fn ink(colour: usize) -> Ink {
    Ink::Stroke(Hue::of(colour))
}

/// The line under a plot in text: the axis's name between the values at its ends.
fn scale(indent: usize, columns: usize, [least, most]: [String; 2], name: &str) -> Line {
    let room = columns.saturating_sub(least.len() + most.len() + 2);
    Line::of(&format!("{:indent$}{least} {:^room$} {most}", "", clipped(name, room)), Ink::Faint)
}
