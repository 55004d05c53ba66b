//! Sparklines that are rescaled to what they show.

use ratatui::style::Style;
use ratatui::widgets::{Sparkline, Widget};

use super::canvas::Canvas;
use crate::report::figures::extent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SparklineScale {
    Linear,
    /// Logarithmic in the distance from the lowest value. A search begins far above where it
    /// ends, and on a linear scale that would flatten all the small gains that follow.
    Magnified,
}

/// A column for each value that is known. The lowest still shows, and the highest leaves a gap.
pub fn sparkline(canvas: &mut Canvas, values: &[Option<f64>], scale: SparklineScale, style: Style) {
    let [low, high] = extent(values.iter().flatten().copied());
    let share = |value: f64| match scale {
        _ if low >= high => 0.0,
        SparklineScale::Linear => (value - low) / (high - low),
        SparklineScale::Magnified => {
            let small_change = if low == 0.0 { high / 1e3 } else { low.abs() / 100.0 };
            ((value - low) / small_change).ln_1p() / ((high - low) / small_change).ln_1p()
        }
    };
    let eighths = 8 * canvas.height() as u64;
    let height =
        |value| 1 + (share(value).min(1.0) * eighths.saturating_sub(2) as f64).ceil() as u64;
    let heights = values.iter().map(|value| value.map(height));
    Sparkline::default().data(heights).max(eighths).style(style).render(canvas.free, canvas.buffer);
}

#[cfg(test)]
mod tests {
    use ratatui::buffer::Buffer;
    use ratatui::layout::Rect;

    use super::*;
    use crate::tui::theme::{ColourSupport, Theme};

    /// The rows from the top, one after the other.
    fn drawn(values: &[Option<f64>], scale: SparklineScale, height: u16) -> String {
        let area = Rect::new(0, 0, values.len() as u16, height);
        let (mut buffer, theme) = (Buffer::empty(area), Theme::new(ColourSupport::None));
        sparkline(&mut Canvas::new(&mut buffer, area, &theme), values, scale, theme.plain);
        buffer.content.iter().map(|cell| cell.symbol()).collect()
    }

    fn row(values: &[f64], scale: SparklineScale) -> String {
        drawn(&Vec::from_iter(values.iter().copied().map(Some)), scale, 1)
    }

    #[test]
    fn a_change_of_one_percent_takes_the_whole_height() {
        assert_eq!(row(&[1_000.0, 990.0], SparklineScale::Magnified), "▇▁");
        assert_eq!(row(&[-990.0, -1_000.0], SparklineScale::Linear), "▇▁");
    }

    #[test]
    fn huge_early_values_do_not_flatten_the_rest() {
        assert_eq!(
            row(&[1e6, 2_000.0, 1_100.0, 1_010.0, 1_000.0], SparklineScale::Magnified),
            "▇▄▃▂▁"
        );
    }

    #[test]
    fn tall_lines_stack_blocks_and_leave_unknown_values_blank() {
        let values = [None, Some(2.0), Some(1.0), Some(0.0)];
        assert_eq!(drawn(&values, SparklineScale::Linear, 2), [" ▇  ", " ██▁"].concat());
    }
}
