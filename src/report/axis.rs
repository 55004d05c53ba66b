//! The axis of every plot and chart: its range, where a value lies, and round values to label.

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::figures::{count, number, round_duration};
use crate::shop::{Clock, Span};

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    /// The values at its ends, or their logarithms.
    low: f64,
    high: f64,
    is_logarithmic: bool,
    /// Round values, each with its label.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// From the least to the greatest value, with at most `steps` steps between its ticks.
    pub fn linear([least, most]: [f64; 2], steps: f64) -> Self {
        let spare = if most > least { 0.0 } else { (least.abs() / 100.0).max(0.5) };
        let (low, high) = (least - spare, most + spare);
        Self::stepped(low, high, round_step((high - low) / steps.max(1.0)), exact_but_brief)
    }

    /// The same for values above zero.
    pub fn logarithmic(values: [f64; 2], steps: f64) -> Self {
        let powers = Self::linear(values.map(logarithm), steps);
        let Self { low, high, .. } = powers;
        let step = round_step((high - low) / steps.max(1.0)).max(1.0);
        let decades = Self::stepped(low, high, step, number).ticks;
        let ticks: Vec<f64> = if decades.len() > 2 {
            decades.iter().map(|&(power, _)| 10_f64.powf(power)).collect()
        } else if high - low >= 1.0 {
            let decades = (low.floor() as i32..=high as i32).map(|power| 10_f64.powi(power));
            let round = decades.flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade]);
            round.filter(|value| (low..=high).contains(&value.log10())).collect()
        } else {
            let linear = Self::linear([low, high].map(|power| 10_f64.powf(power)), steps);
            linear.ticks.iter().map(|&(value, _)| value).collect()
        };
        let ticks = ticks.into_iter().map(|value| (value, exact_but_brief(value))).collect();
        Self { low, high, is_logarithmic: true, ticks }
    }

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

    /// A span of a shop's time in its ticks, with labels that fit `columns` characters.
    pub fn shop_time(clock: &Clock, span: Span, columns: usize) -> Self {
        let in_units = || {
            let [start, end] = [span.start, span.end].map(|time| clock.in_units(time));
            let room = (number(end).len() + 4).max(7);
            let least = ((end - start) * room as f64 / columns as f64).max(clock.in_units(1));
            let ticks = Self::stepped(start, end, round_step(least), number).ticks.into_iter();
            ticks.map(|(value, label)| (value * clock.ticks_per_unit as f64, label)).collect()
        };
        let ticks = date_ticks(clock, span, columns).unwrap_or_else(in_units);
        Self { low: span.start as f64, high: span.end as f64, is_logarithmic: false, ticks }
    }

    fn stepped(low: f64, high: f64, step: f64, label: fn(f64) -> String) -> Self {
        // The tolerance keeps the tick at 0.3 of an axis that ends at 0.3.
        let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let values = multiples.take(1_000).map(|multiple| multiple as f64 * step);
        let ticks = values.map(|value| (value, label(value))).collect();
        Self { low, high, is_logarithmic: false, ticks }
    }

    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.is_logarithmic { logarithm(value) } else { value };
        (value - self.low) / (self.high - self.low)
    }

    /// Where `value` lies if the ends lie at `from` and `to`. A value beyond an end lies there.
    pub fn position(&self, value: f64, [from, to]: [f64; 2]) -> f64 {
        from + (to - from) * self.share(value).clamp(0.0, 1.0)
    }
}

fn logarithm(value: f64) -> f64 {
    value.max(f64::MIN_POSITIVE).log10()
}

/// The least of 1, 2 or 5 times a power of ten that is `least` or more: an axis's step.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// `200k` where that loses nothing.
fn exact_but_brief(value: f64) -> String {
    let is_round = value >= 1e4 && value % 10_f64.powf(value.log10().floor() - 2.0) == 0.0;
    if is_round { count(value) } else { number(value) }
}

/// At round times of the day, at midnights or on Mondays; none if the shop has no dates.
fn date_ticks(clock: &Clock, span: Span, columns: usize) -> Option<Vec<(f64, String)>> {
    const ROOM: f64 = "Mon 14 Jan".len() as f64;
    let (start, end) = (clock.date(span.start)?, clock.date(span.end)?);
    let seconds = end.duration_since(start).as_secs_f64();
    let least = seconds * ROOM / columns as f64;
    let within_a_week = [1, 5, 15, 30].into_iter().chain([1, 2, 5, 10, 15, 30].map(|n| n * MINUTE));
    let within_a_week = within_a_week.chain([1, 2, 3, 6, 12, 24, 48].map(|n| n * HOUR));
    let mut steps = within_a_week.chain((0..24).map(|doublings| WEEK << doublings));
    let step = steps.find(|&step| step as f64 >= least)?;

    // Steps count from a midnight, since the span itself may begin within a second.
    let days_back = if step >= WEEK { start.weekday().to_monday_zero_offset() } else { 0 };
    let midnight = start.start_of_day() - SignedDuration::from_hours(24 * i64::from(days_back));
    let first = (start.duration_since(midnight).as_secs_f64() / step as f64).ceil() as i64;
    let dates = (first..)
        .map_while(|steps| midnight.checked_add(SignedDuration::from_secs(steps * step)).ok());
    let tick = |(index, date): (usize, DateTime)| {
        let names_the_day = index == 0 && (start.date() == end.date() || step < HOUR);
        let format = match step {
            _ if step > 4 * WEEK => "%Y-%m-%d",
            _ if date.time() == Time::midnight() => "%a %-d %b",
            _ if step < MINUTE => "%H:%M:%S",
            _ if names_the_day => "%-d %b %H:%M",
            _ => "%H:%M",
        };
        let share = date.duration_since(start).as_secs_f64() / seconds;
        (span.start as f64 + share * span.length() as f64, date.strftime(format).to_string())
    };
    Some(dates.take_while(|&date| date <= end).enumerate().map(tick).collect())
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

    #[test]
    fn ticks_are_round_and_within_the_axis() {
        let values = |axis: &Axis| Vec::from_iter(axis.ticks.iter().map(|&(value, _)| value));
        let upright = Axis::linear([38.0, 61.0], 10.0);
        assert_eq!(values(&upright), [40.0, 45.0, 50.0, 55.0, 60.0]);
        let positions = [38.0, 61.0, 99.0].map(|value| upright.position(value, [300.0, 0.0]));
        assert_eq!(positions, [300.0, 0.0, 0.0]);
        assert_eq!(values(&Axis::logarithmic([5.0, 2e3], 10.0)), [10.0, 100.0, 1e3]);
        assert_eq!(values(&Axis::logarithmic([30.0, 400.0], 10.0)), [50.0, 100.0, 200.0]);
        assert_eq!(Axis::linear([7.0, 7.0], 2.0).position(7.0, [0.0, 100.0]), 50.0);
    }

    #[test]
    fn a_dated_axis_names_the_days_though_it_begins_within_a_second() {
        let start = Some(jiff::civil::date(2027, 1, 4).into());
        let clock = Clock { start, ticks_per_unit: 50, ..Clock::default() };
        let ticks = Axis::shop_time(&clock, Span::new(1, 50 * 3 * 1_440), 30).ticks;
        let labels = Vec::from_iter(ticks.into_iter().map(|(_, label)| label));
        assert_eq!(labels, ["Tue 5 Jan", "Wed 6 Jan", "Thu 7 Jan"]);
    }
}
