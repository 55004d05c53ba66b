//! Times as a planner types them. All results are in the shop's unit.

use jiff::ToSpan;
use jiff::civil::{Date, Time};

use crate::error::{Error, Result};
use crate::formats::{self, nearest_float, parse_duration};
use crate::report::figures::moment;
use crate::shop::{MAX_TICKS, Shop, Ticks};
use crate::text::fold;

const DAY_FORMATS: [&str; 7] = ["%a", "%A", "%a %-d %b", "%-d %b", "%-d %B", "%b %-d", "%B %-d"];
/// A date without a year is at most so many days ahead, so that last week's is not taken for next year's.
const MAX_DAYS_AHEAD: usize = 300;
/// A time that is further from the one in sight is a typing mistake.
const MAX_YEARS: f64 = 2.0;

/// Reads `+2h` or `-30m` from `around`, `14:00` on its day, `Tue 14:00` in its week, `5 Jan 14:00`
/// or `2027-01-05 14:00`. A shop without dates takes numbers.
pub fn read(shop: &Shop, text: &str, around: f64) -> Result<f64> {
    near(shop, time(shop, text.trim(), around, 0)?, around)
}

/// From a time, for a length or until another time. A day without a time counts whole.
pub fn period(shop: &Shop, from: &str, until: &str, around: f64) -> Result<[f64; 2]> {
    let (from, until) = (read(shop, from, around)?, until.trim());
    let end = match length(shop, until) {
        Some(length) => from + length,
        None => time(shop, until, from, 1)?,
    };
    if end <= from {
        return Err(Error::input("this period ends before it begins"));
    } else if end <= shop.clock.in_units(shop.now) {
        let now = moment(&shop.clock, shop.now);
        return Err(Error::input(format!("this period is over by now, {now}")));
    }
    Ok([from, near(shop, end, from)?])
}

fn near(shop: &Shop, time: f64, around: f64) -> Result<f64> {
    let years = (time - around).abs() * shop.clock.unit.seconds() as f64 / (365.25 * 86_400.0);
    if shop.clock.start.is_some() && years > MAX_YEARS {
        return Err(Error::input(format!("that is more than {MAX_YEARS} years away")));
    }
    Ok(time)
}

/// A bare number has no unit that a planner could see, unless the shop is undated.
fn length(shop: &Shop, text: &str) -> Option<f64> {
    let number = text.parse().ok().filter(|_| shop.clock.start.is_none());
    let length = number.or_else(|| parse_duration(text, shop.clock.unit).map(nearest_float));
    length.filter(|length| (0.0..MAX_TICKS as f64).contains(length))
}

fn time(shop: &Shop, text: &str, around: f64, days_into_date: i64) -> Result<f64> {
    let (clock, signed) = (&shop.clock, |sign| length(shop, text.strip_prefix(sign)?));
    let relative = signed('+').or(signed('-').map(|length| -length)).map(|length| around + length);
    let absolute = || {
        let Some(start) = clock.start else { return length(shop, text) };
        let date = formats::Date::parse(text).ok().or_else(|| worded(shop, text, around))?;
        let days = if date.has_time { 0 } else { days_into_date };
        let date = formats::Date { at: date.at.checked_add(days.days()).ok()?, ..date };
        Some(nearest_float(date.since(start, clock.unit)))
    };
    relative.or_else(absolute).ok_or_else(|| {
        Error::input(format!("`{text:.40}` is not a time")).help(match clock.start {
            Some(_) => {
                "type 14:00, Tue 14:00, 5 Jan 14:00, 2027-01-05 14:00, or a length such as +2h"
            }
            None => "type a number, or a difference such as +20",
        })
    })
}

/// A day's name is in the week of `around`, or in the next if it is past. A date is the next such.
fn worded(shop: &Shop, text: &str, around: f64) -> Option<formats::Date> {
    let time_of_day =
        |text| Time::strptime("%H:%M", text).or(Time::strptime("%H:%M:%S", text)).ok();
    let (day, clock_time) = match text.rsplit_once(' ').unwrap_or(("", text)) {
        (day, last) if last.contains(':') => (day, Some(time_of_day(last)?)),
        _ => (text, None),
    };
    let near =
        shop.clock.date((around * shop.clock.ticks_per_unit as f64).round() as Ticks)?.date();
    let today = shop.clock.date(shop.now)?.date();
    let monday = near.checked_sub(near.weekday().to_monday_zero_offset().days()).ok()?;
    let is_meant = |date: &Date| {
        DAY_FORMATS.iter().any(|it| fold(&date.strftime(it).to_string()) == fold(day))
    };
    let first = if day.contains(|c: char| c.is_ascii_digit()) { today } else { today.max(monday) };
    let date = match Date::strptime("%a %d %b %Y", day) {
        Ok(with_year) => with_year,
        Err(_) if day.is_empty() => clock_time.map(|_| near)?,
        Err(_) => first.series(1.day()).take(MAX_DAYS_AHEAD).find(is_meant)?,
    };
    let at = date.to_datetime(clock_time.unwrap_or_default());
    Some(formats::Date { at, has_time: clock_time.is_some() })
}
