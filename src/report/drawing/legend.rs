//! How each mark looks, in the chart and in the legend under it.

use std::collections::BTreeSet;

use super::{BLUE, RED, text, upright, width_of};
use crate::report::markup::{Element, Markup, pixels, tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    /// In a chart with too many bars for a colour each.
    Work,
    Moved,
    Setup,
    Paused,
    Closed,
    /// In a job's lane.
    Waiting,
    Overtime,
    Down,
    Late,
    Due,
    Missed,
    Now,
}

impl Mark {
    pub fn paint(self, shape: Element) -> Element {
        let (colour, opacity) = match self {
            Self::Work | Self::Now => (BLUE, 1.0),
            Self::Moved => ("#e6820e", 1.0),
            Self::Setup => ("currentColor", 0.55),
            Self::Paused => ("currentColor", 0.4),
            Self::Closed | Self::Waiting => ("currentColor", 0.07),
            Self::Overtime => ("#12a07a", 0.25),
            Self::Down => (RED, 0.28),
            Self::Late | Self::Missed => (RED, 1.0),
            Self::Due => ("currentColor", 0.45),
        };
        let shape = shape.attr("fill", colour);
        if opacity < 1.0 { shape.attr("fill-opacity", opacity) } else { shape }
    }

    fn meaning(self) -> &'static str {
        match self {
            Self::Work => "work",
            Self::Moved => "moved",
            Self::Setup => "setup",
            Self::Paused => "paused",
            Self::Closed => "outside shifts",
            Self::Waiting => "released and waiting",
            Self::Overtime => "overtime",
            Self::Down => "down",
            Self::Late => "late job",
            Self::Due => "due date",
            Self::Missed => "missed due date",
            Self::Now => "now",
        }
    }

    fn sample(self, x: f64, middle: f64) -> Element {
        let band = |height: f64| {
            let place =
                [("x", x), ("y", middle - height / 2.0), ("width", 16.0), ("height", height)];
            self.paint(tag("rect").at(&place))
        };
        match self {
            Self::Due | Self::Missed => self.paint(diamond(x + 10.0, middle)),
            Self::Now => now(x + 12.0, middle - 7.0, middle + 7.0),
            Self::Paused => band(1.5),
            Self::Late | Self::Moved => band(4.0),
            Self::Setup => band(7.0),
            _ => band(13.0),
        }
    }
}

pub fn diamond(x: f64, y: f64) -> Element {
    tag("path").attr("d", format_args!("M{} {}l5 5l-5 5l-5 -5z", pixels(x), pixels(y - 5.0)))
}

pub fn now(x: f64, top: f64, bottom: f64) -> Element {
    upright(x, top, bottom, BLUE).attr("stroke-width", 2).attr("stroke-dasharray", "5 3")
}

/// The marks, and then a `remark`.
pub fn draw(marks: &BTreeSet<Mark>, remark: Option<&str>, mut x: f64, top: f64) -> Markup {
    let mut drawn = Markup::default();
    let words = |x, words| text(x, top + 12.0, words).attr("font-size", 11).attr("opacity", 0.75);
    for mark in marks {
        drawn.push(mark.sample(x, top + 8.0));
        drawn.push(words(x + 21.0, mark.meaning()));
        x += 40.0 + 0.85 * width_of(mark.meaning());
    }
    drawn.push(Markup::from_iter(remark.map(|remark| words(x, remark))));
    drawn
}
