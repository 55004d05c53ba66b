//! The range of a plot's axis, and round numbers on it.

use crate::report::figures::{count, number, round_duration, round_step};

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Covers `values` in `places` rows or columns, with ticks that fall exactly on those and
    /// lie at least `spacing` apart. Whole values get whole ticks.
    pub fn covering(values: impl IntoIterator<Item = f64>, places: usize, spacing: usize) -> Self {
        let values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        let low = values.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let high = values.iter().copied().fold(low, f64::max);
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        let grain = f64::max(if is_whole { 1.0 } else { 1e-4 }, high.abs().max(low.abs()) * 1e-7);
        let (low, high) =
            if high - low < grain { (low - grain, high + grain) } else { (low, high) };

        let gaps = places.saturating_sub(1).max(2);
        let widest = (2 * spacing).max((gaps as f64 * grain / (high - low)) as usize);
        let fitted = |apart: usize| {
            let least = ((high - low) * apart as f64 / gaps as f64).max(grain);
            let steps = std::iter::successors(Some(round_step(least)), |step| {
                Some(round_step(step * 1.01))
            });
            steps.take(4).find_map(|step| {
                let place = step / apart as f64;
                let bottom = (low / place + 1e-9).floor() * place;
                let top = bottom + place * gaps as f64;
                (top + place * 1e-6 >= high).then_some((bottom, top, step))
            })
        };
        // Ticks that lie half the axis apart at most are two at least.
        let widest = widest.min(gaps.div_ceil(2));
        let fits = (spacing.min(gaps)..=widest.max(spacing).min(gaps)).filter_map(fitted);
        let tightest = fits.min_by(|one, other| (one.1 - one.0).total_cmp(&(other.1 - other.0)));
        let (low, high, step) = tightest.unwrap_or((low, high, round_step(high - low)));
        Self::stepped(low, high, step, number)
    }

    /// Time from 0. A `growing` axis ends at a round time, so that it seldom has to be redrawn.
    pub fn seconds(end: f64, growing: bool, columns: usize) -> Self {
        const ROUND: [f64; 20] = [
            0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0,
            1_800.0, 3_600.0, 7_200.0, 10_800.0, 21_600.0, 43_200.0,
        ];
        let round = |least: f64| {
            let days = || 86_400.0 * round_step((least / 86_400.0).max(1.0));
            ROUND.into_iter().find(|&step| step >= least).unwrap_or_else(days)
        };
        let end = end.max(0.1);
        let high = if growing { (end / round(end / 3.0)).ceil() * round(end / 3.0) } else { end };
        Self::stepped(0.0, high, round(high * 9.0 / columns.max(9) as f64), round_duration)
    }

    /// A count from 0.
    pub fn counts(end: f64, columns: usize) -> Self {
        let high = end.max(1.0);
        Self::stepped(0.0, high, round_step((high * 9.0 / columns.max(9) as f64).max(1.0)), count)
    }

    fn stepped(low: f64, high: f64, step: f64, label: fn(f64) -> String) -> Self {
        let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let ticks = multiples.map(|multiple| multiple as f64 * step);
        Self { low, high, ticks: ticks.take(200).map(|tick| (tick, label(tick))).collect() }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::shop::testing::seeded;

    #[test]
    fn an_axis_covers_its_values_and_has_ticks_on_its_places() {
        for mut rng in seeded(2_000) {
            let size = 10_f64.powi(rng.random_range(-3..12));
            let low = (rng.random_range(-1.0..1.0) * size * 100.0_f64).round() / 100.0;
            let high = low + size * [0.0, 1e-3, 0.3, 7.0][rng.random_range(0..4)];
            let places = rng.random_range(5..60);
            let axis = Axis::covering([low, high], places, 2);
            assert!(axis.share(low) > -1e-6 && axis.share(high) < 1.0 + 1e-6, "{axis:?}");
            assert!(axis.ticks.len() >= 2, "{axis:?}");
            for (tick, _) in &axis.ticks {
                let place = axis.share(*tick) * (places - 1) as f64;
                assert!((place - place.round()).abs() < 1e-3, "{axis:?} in {places}");
            }
        }
    }

    #[test]
    fn a_growing_time_axis_ends_at_a_round_time() {
        let ends = [6.0, 47.0, 3_700.0, 250_000.0].map(|end| Axis::seconds(end, true, 50).high);
        assert_eq!(ends, [6.0, 60.0, 5_400.0, 259_200.0]);
    }
}
