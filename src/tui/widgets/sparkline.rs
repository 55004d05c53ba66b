//! Sparklines that are rescaled to what they show.

const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Linear,
    /// Logarithmic in the distance from the lowest value. A search begins far above where it
    /// ends, and on a linear scale that would flatten all the small gains that follow.
    Magnified,
}

pub struct Sparkline {
    /// A value for each column, where there is one.
    values: Vec<Option<f64>>,
    scale: Scale,
    /// The lowest and the highest value.
    pub range: Option<(f64, f64)>,
}

impl Sparkline {
    pub fn new(values: Vec<Option<f64>>, scale: Scale) -> Self {
        let known = || values.iter().flatten().copied();
        let range = known().reduce(f64::min).zip(known().reduce(f64::max));
        Self { values, scale, range }
    }

    /// The rows from top to bottom. The lowest value still shows, and the highest leaves a gap.
    pub fn rows(&self, height: usize) -> Vec<String> {
        let steps = (8 * height).saturating_sub(2) as f64;
        let eighths = |value| 1 + (self.share(value) * steps).ceil() as usize;
        let columns: Vec<usize> =
            self.values.iter().map(|value| value.map_or(0, eighths)).collect();
        let row = |floor: usize| {
            columns.iter().map(|eighths| BLOCKS[eighths.saturating_sub(8 * floor).min(8)]).collect()
        };
        (0..height).rev().map(row).collect()
    }

    /// From 0 for the lowest value to 1 for the highest.
    fn share(&self, value: f64) -> f64 {
        let Some((low, high)) = self.range.filter(|(low, high)| low < high) else { return 0.0 };
        let share = match self.scale {
            Scale::Linear => (value - low) / (high - low),
            Scale::Magnified => {
                let small_change = if low == 0.0 { high / 1e3 } else { low.abs() / 100.0 };
                ((value - low) / small_change).ln_1p() / ((high - low) / small_change).ln_1p()
            }
        };
        share.clamp(0.0, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(values: &[f64], scale: Scale) -> String {
        Sparkline::new(values.iter().copied().map(Some).collect(), scale).rows(1).concat()
    }

    #[test]
    fn a_change_of_one_percent_takes_the_whole_height() {
        assert_eq!(row(&[1_000.0, 990.0], Scale::Magnified), "▇▁");
        assert_eq!(row(&[-990.0, -1_000.0], Scale::Linear), "▇▁");
    }

    #[test]
    fn huge_early_values_do_not_flatten_the_rest() {
        assert_eq!(row(&[1e6, 2_000.0, 1_100.0, 1_010.0, 1_000.0], Scale::Magnified), "▇▄▃▂▁");
    }

    #[test]
    fn tall_lines_stack_blocks_and_leave_unknown_values_blank() {
        let sparkline = Sparkline::new(vec![None, Some(2.0), Some(1.0), Some(0.0)], Scale::Linear);
        assert_eq!(sparkline.rows(2), [" ▇  ", " ██▁"]);
    }
}
