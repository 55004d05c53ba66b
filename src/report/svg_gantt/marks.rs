//! How each kind of mark looks, and the legend that explains those that were drawn.

use std::collections::BTreeSet;

use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use crate::report::svg::{line, pixels};

/// The width of an average character, in pixels.
pub const CHARACTER: f64 = 7.0;
pub const RED: &str = "#e0303f";
pub const BLUE: &str = "#2f7ed8";

/// Something in a chart that its legend explains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChartMark {
    /// In a chart with too many bars for a colour each.
    Work,
    /// The share of a lane's capacity that is in use.
    Load,
    Moved,
    Setup,
    Blocked,
    Transit,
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

impl ChartMark {
    /// Its colour, its opacity and its words in the legend.
    fn style(self) -> (&'static str, f64, &'static str) {
        match self {
            Self::Work => (BLUE, 1.0, "work"),
            Self::Load => (BLUE, 0.6, "in use"),
            Self::Blocked => ("#b5651d", 0.8, "blocked"),
            Self::Transit => ("#8566d6", 1.0, "in transit"),
            Self::Moved => ("#e6820e", 1.0, "moved"),
            Self::Setup => ("currentColor", 0.55, "setup"),
            Self::Paused => ("currentColor", 0.4, "paused"),
            Self::Closed => ("currentColor", 0.07, "outside shifts"),
            Self::Waiting => ("currentColor", 0.07, "released and waiting"),
            Self::Overtime => ("#12a07a", 0.25, "overtime"),
            Self::Down => (RED, 0.28, "down"),
            Self::Late => (RED, 1.0, "late job"),
            Self::Due => ("currentColor", 0.45, "due date"),
            Self::Missed => (RED, 1.0, "missed due date"),
            Self::Now => (BLUE, 1.0, "now"),
        }
    }

    /// Pieces of a band, each from left to right. One thick broken line takes the fewest bytes.
    pub fn strip(self, pieces: &[[f64; 2]], band: PixelBand) -> Markup {
        let (colour, opacity, _) = self.style();
        let (mut path, mut pen) = (format!("M0 {}", pixels(band.middle())), 0.0);
        for piece in pieces {
            let [left, right] = piece.map(|x| (x * 10.0).round() / 10.0);
            path += &format!("m{} 0h{}", pixels(left - pen), pixels(right - left));
            pen = right;
        }
        html! {
            path d=(path) stroke=(colour) stroke-width=(pixels(band.height))
                opacity=[(opacity < 1.0).then_some(opacity)] {}
        }
    }

    /// An area over the bottom of a band: from each `x` on, that share of the band's height.
    pub fn area(self, steps: &[(f64, f64)], band: PixelBand) -> Markup {
        let ((colour, opacity, _), bottom) = (self.style(), band.top + band.height);
        let mut path = format!("M{} {}", pixels(steps[0].0), pixels(bottom));
        for &(x, share) in steps {
            path += &format!("H{}V{}", pixels(x), pixels(bottom - share * band.height));
        }
        html! { path d=(path) fill=(colour) opacity=(opacity) {} }
    }

    pub fn diamond(self, x: f64, y: f64, tooltip: &str) -> Markup {
        let (colour, opacity, _) = self.style();
        let outline = format!("M{} {}l5 5l-5 5l-5 -5z", pixels(x), pixels(y - 5.0));
        html! { path d=(outline) fill=(colour) opacity=(opacity) { title { (tooltip) } } }
    }

    fn sample(self, x: f64, middle: f64) -> Markup {
        let strip = |height: f64| {
            self.strip(&[[x, x + 16.0]], PixelBand { top: middle - height / 2.0, height })
        };
        match self {
            Self::Due | Self::Missed => self.diamond(x + 10.0, middle, self.style().2),
            Self::Now => now_line(x + 12.0, middle - 7.0, middle + 7.0),
            Self::Paused => strip(1.5),
            Self::Late | Self::Moved | Self::Transit => strip(4.0),
            Self::Setup | Self::Blocked => strip(7.0),
            _ => strip(13.0),
        }
    }
}

pub fn now_line(x: f64, top: f64, bottom: f64) -> Markup {
    html! { g stroke-dasharray="5 3" { (line([x, top], [x, bottom], BLUE, 2.0)) } }
}

pub fn text_width(text: &str) -> f64 {
    CHARACTER * text.width() as f64
}

/// A horizontal band of the chart, in pixels.
#[derive(Clone, Copy)]
pub struct PixelBand {
    pub top: f64,
    pub height: f64,
}

impl PixelBand {
    /// The middle `share` of it.
    pub fn inner(self, share: f64) -> Self {
        Self { top: self.top + self.height * (1.0 - share) / 2.0, height: self.height * share }
    }

    pub fn above_bar(self) -> Self {
        Self { top: self.top + 0.04 * self.height, height: 0.13 * self.height }
    }

    pub fn below_bar(self) -> Self {
        Self { top: self.top + 0.83 * self.height, height: 0.13 * self.height }
    }

    pub fn middle(self) -> f64 {
        self.top + self.height / 2.0
    }

    pub fn baseline(self) -> f64 {
        pixels(self.middle() + 4.0)
    }
}

/// What has been drawn and needs explaining.
#[derive(Default)]
pub struct ChartLegend {
    pub marks: BTreeSet<ChartMark>,
    /// Explains the first label that is not a whole name: `04 is WO-1004`.
    pub short_label: Option<String>,
}

impl ChartLegend {
    pub fn draw(&self, mut x: f64, top: f64) -> Markup {
        let words = |x: f64, words: &str| {
            html! { text x=(pixels(x)) y=(top + 12.0) font-size="11" opacity="0.75" { (words) } }
        };
        let mut entry = |mark: ChartMark| {
            let (left, meaning) = (x, mark.style().2);
            x += 40.0 + 0.85 * text_width(meaning);
            html! { (mark.sample(left, top + 8.0)) (words(left + 21.0, meaning)) }
        };
        let entries = html! { @for &mark in &self.marks { (entry(mark)) } };
        html! { (entries) @if let Some(remark) = &self.short_label { (words(x, remark)) } }
    }
}
