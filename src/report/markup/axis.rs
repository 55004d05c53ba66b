//! An axis of a plot: where a value lies, and the round values to mark.

use super::{Markup, tag};
use crate::report::figures::{count, number, round_step};

#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// The least and the greatest value, or their logarithms.
    ends: [f64; 2],
    /// Where those two lie.
    pixels: [f64; 2],
    is_logarithmic: bool,
}

impl Axis {
    /// The least distance between two marks.
    const ROOM: f64 = 56.0;

    /// `values` are the least and the greatest. An upright axis has its `pixels` falling.
    pub fn linear([least, most]: [f64; 2], pixels: [f64; 2]) -> Self {
        let spare = if most > least { 0.0 } else { (least.abs() / 100.0).max(0.5) };
        Self { ends: [least - spare, most + spare], pixels, is_logarithmic: false }
    }

    /// For values above zero.
    pub fn logarithmic(values: [f64; 2], pixels: [f64; 2]) -> Self {
        let powers = values.map(|value| value.max(f64::MIN_POSITIVE).log10());
        Self { is_logarithmic: true, ..Self::linear(powers, pixels) }
    }

    /// A value beyond an end lies at that end.
    pub fn position(&self, value: f64) -> f64 {
        let ([least, most], [from, to]) = (self.ends, self.pixels);
        let value = if self.is_logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value };
        from + (to - from) * ((value - least) / (most - least)).clamp(0.0, 1.0)
    }

    /// Round values, far enough apart for their labels.
    pub fn ticks(&self) -> Vec<f64> {
        let multiples = |[least, most]: [f64; 2], finest: f64| {
            // Labels need less room above each other than side by side.
            let label = if self.pixels[1] < self.pixels[0] { Self::ROOM / 2.0 } else { Self::ROOM };
            let room = label / (self.pixels[1] - self.pixels[0]).abs().max(Self::ROOM);
            let step = round_step((most - least) * room).max(finest);
            let range = (least / step - 1e-9).ceil() as i64..=(most / step + 1e-9).floor() as i64;
            Vec::from_iter(range.take(100).map(|multiple| multiple as f64 * step))
        };
        let raised = |power: f64| 10_f64.powf(power);
        match self.is_logarithmic.then(|| multiples(self.ends, 1.0)) {
            Some(powers) if powers.len() > 2 => powers.into_iter().map(raised).collect(),
            Some(_) if self.ends[1] - self.ends[0] >= 1.0 => {
                let powers = self.ends[0].floor() as i32..=self.ends[1] as i32;
                let steps =
                    powers.flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10_f64.powi(power)));
                steps.filter(|step| (self.ends[0]..=self.ends[1]).contains(&step.log10())).collect()
            }
            Some(_) => multiples(self.ends.map(raised), 0.0),
            None => multiples(self.ends, 0.0),
        }
    }

    /// As the level axis of a plot that reaches from `top` to `bottom`: grid, labels and title.
    pub fn below(&self, [bottom, top]: [f64; 2], title: &str) -> Markup {
        let mut drawn = Markup::default();
        let mut label = |x: f64, y: f64, text: &str| {
            let label = tag("text").at(&[("x", x), ("y", y)]).attr("text-anchor", "middle");
            drawn.push(label.attr("opacity", 0.7).text(text));
        };
        let ticks = self.ticks();
        ticks.iter().for_each(|&tick| label(self.position(tick), bottom + 16.0, &brief(tick)));
        label(self.pixels[0].midpoint(self.pixels[1]), bottom + 34.0, title);
        let places = ticks.into_iter().map(|tick| self.position(tick));
        places.for_each(|x| drawn.push(grid_line([x, x], [bottom, top])));
        drawn
    }

    /// As the upright axis of a plot that reaches from `left` to `right`, with its title on top.
    pub fn beside(&self, [left, right]: [f64; 2], title: &str) -> Markup {
        let label = |x: f64, y: f64| tag("text").at(&[("x", x), ("y", y)]).attr("opacity", 0.7);
        let mut drawn = Markup::from(label(left, self.pixels[1] - 10.0).text(title));
        for tick in self.ticks() {
            let y = self.position(tick);
            drawn.push(grid_line([left, right], [y, y]));
            drawn.push(label(left - 6.0, y + 4.0).attr("text-anchor", "end").text(brief(tick)));
        }
        drawn
    }
}

/// `200k` where that loses nothing.
fn brief(value: f64) -> String {
    let is_round = value >= 1e4 && value % 10_f64.powf(value.log10().floor() - 2.0) == 0.0;
    if is_round { count(value) } else { number(value) }
}

fn grid_line([x1, x2]: [f64; 2], [y1, y2]: [f64; 2]) -> Markup {
    let line = tag("line").at(&[("x1", x1), ("x2", x2), ("y1", y1), ("y2", y2)]);
    line.attr("stroke", "currentColor").attr("opacity", 0.13).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_within_the_axis() {
        let upright = Axis::linear([38.0, 61.0], [300.0, 0.0]);
        assert_eq!(upright.ticks(), [40.0, 45.0, 50.0, 55.0, 60.0]);
        assert_eq!([38.0, 61.0, 99.0].map(|value| upright.position(value)), [300.0, 0.0, 0.0]);
        assert_eq!(Axis::logarithmic([5.0, 2e3], [0.0, 600.0]).ticks(), [10.0, 100.0, 1e3]);
        assert_eq!(Axis::logarithmic([30.0, 400.0], [0.0, 600.0]).ticks(), [50.0, 100.0, 200.0]);
        assert_eq!(Axis::linear([7.0, 7.0], [0.0, 100.0]).position(7.0), 50.0);
    }
}
