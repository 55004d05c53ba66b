//! The time axis: round numbers, or in a dated shop round hours and days.

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::Scale;
use crate::report::figures::{number, round_step};
use crate::report::{Ink, Line};
use crate::shop::{Clock, Ticks};

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;

pub struct Mark {
    /// In ticks.
    pub time: f64,
    pub label: String,
}

/// Round times, far enough apart for labels of a character to a column.
pub fn marks(clock: &Clock, scale: Scale) -> Vec<Mark> {
    dated_marks(clock, scale).unwrap_or_else(|| numbered_marks(clock, scale))
}

/// The ruler and its labels, with the ruler's corner at column `indent` of `width`.
pub fn draw(clock: &Clock, scale: Scale, indent: usize, width: usize) -> [Line; 2] {
    let mut ruler = vec!['─'; scale.columns + 1];
    ruler[0] = '└';
    let mut labels = String::new();
    for Mark { time, label } in marks(clock, scale) {
        // A mark stands under the last column before its time, as the corner does for the start.
        let place = (scale.position(time).round() as usize).min(scale.columns);
        ruler[place] = if place == 0 { '├' } else { '┬' };
        let Some(rightmost) = width.checked_sub(label.len()) else { continue };
        let left = (indent + place).saturating_sub((label.len() - 1) / 2).min(rightmost);
        if labels.is_empty() || left > labels.len() {
            labels = format!("{labels:left$}{label}");
        }
    }
    let ruler = format!("{:indent$}{}", "", String::from_iter(ruler));
    [Line::of(&ruler, Ink::Faint), Line::of(&labels, Ink::Faint)]
}

/// Marks at multiples of 1, 2 or 5 times a power of ten, in the shop's unit.
fn numbered_marks(clock: &Clock, scale: Scale) -> Vec<Mark> {
    let [start, end] = [scale.span.start, scale.span.end].map(|time| clock.in_units(time));
    let room = (number(end).len() + 4).max(7);
    let least = ((end - start) * room as f64 / scale.columns as f64).max(clock.in_units(1));
    let step = round_step(least);
    // The nudge keeps the mark at 0.3 of an axis that ends at 0.3.
    let multiples = (start / step).ceil() as i64..=(end / step + 1e-9) as i64;
    let mark =
        |value: f64| Mark { time: value * clock.ticks_per_unit as f64, label: number(value) };
    multiples.map(|multiple| mark(multiple as f64 * step)).collect()
}

/// Marks at round times of the day, at midnights or on Mondays; none without a date.
fn dated_marks(clock: &Clock, scale: Scale) -> Option<Vec<Mark>> {
    const ROOM: f64 = "Mon 14 Jan".len() as f64;
    let (start, end) = (clock.date(scale.span.start)?, clock.date(scale.span.end)?);
    let seconds = end.duration_since(start).as_secs_f64();
    let least = seconds * ROOM / scale.columns as f64;
    let within_a_week = [1, 5, 15, 30].into_iter().chain([1, 2, 5, 10, 15, 30].map(|n| n * MINUTE));
    let within_a_week = within_a_week.chain([1, 2, 3, 6, 12, 24, 48].map(|n| n * HOUR));
    let mut steps = within_a_week.chain((0..24).map(|doublings| WEEK << doublings));
    let step = steps.find(|&step| step as f64 >= least)?;

    let since_monday = i64::from(start.weekday().to_monday_zero_offset()) * DAY;
    let since_midnight = start.time().duration_since(Time::midnight()).as_secs();
    let past_round = since_midnight + if step >= WEEK { since_monday } else { 0 };
    // The span may begin within a second, and the marks must still fall on whole ones.
    let fraction = SignedDuration::from_nanos(start.subsec_nanosecond().into());
    let first = (-past_round - i64::from(!fraction.is_zero())).rem_euclid(step)
        + i64::from(!fraction.is_zero());
    let ticks_per_second = scale.span.length() as f64 / seconds;

    let offsets = (first..=(seconds + fraction.as_secs_f64()) as Ticks).step_by(step as usize);
    let marks = offsets.map(|offset| {
        let since_start = SignedDuration::from_secs(offset) - fraction;
        let date = start.checked_add(since_start).ok()?;
        let is_only_day = offset == first && (start.date() == end.date() || step < HOUR);
        let time = scale.span.start as f64 + since_start.as_secs_f64() * ticks_per_second;
        Some(Mark { time, label: label(date, step, is_only_day) })
    });
    marks.collect()
}

fn label(date: DateTime, step: i64, with_day: bool) -> String {
    let format = match step {
        _ if step > 4 * WEEK => "%Y-%m-%d",
        _ if date.time() == Time::midnight() => "%a %-d %b",
        _ if step < MINUTE => "%H:%M:%S",
        _ if with_day => "%-d %b %H:%M",
        _ => "%H:%M",
    };
    date.strftime(format).to_string()
}
