//! Weekly shifts in words, such as `Mon-Fri 06:00-14:00`, and back.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::table::time_of_day;
use crate::error::{Error, Result};
use crate::shop::{Clock, Span};

const DAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const GERMAN_DAYS: [&str; 7] =
    ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag"];
const DAY: i64 = 24 * 60;
const WEEK: i64 = 7 * DAY;

/// The shift's spans within the week that begins at `start`.
pub fn parse_shift(text: &str, start: DateTime) -> Result<Vec<[SignedDuration; 2]>> {
    let spans = minutes_from_monday(text).ok_or_else(|| {
        Error::input(format!("`{text:.40}` is not a shift"))
            .help("write days and hours: \"Mon-Fri 06:00-14:00\" or \"Sat,Sun 22:00-06:00\"")
    })?;
    let week = SignedDuration::from_mins(WEEK);
    let within_week = |span: Span| {
        let opens = SignedDuration::from_mins(span.start) - since_monday(start);
        let opens = if opens.is_negative() { opens + week } else { opens };
        let closes = opens + SignedDuration::from_mins(span.length());
        let spill = (closes > week).then_some([SignedDuration::ZERO, closes - week]);
        std::iter::once([opens, closes.min(week)]).chain(spill)
    };
    Ok(spans.into_iter().flat_map(within_week).collect())
}

fn minutes_from_monday(text: &str) -> Option<Vec<Span>> {
    let text = text.replace('–', "-").replace(" to ", "-");
    let (days, hours) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let (opens, closes) = hours.split_once('-')?;
    let (opens, closes) =
        (minute_of_day(opens).filter(|&opens| opens < DAY)?, minute_of_day(closes)?);
    let length = if closes > opens { closes - opens } else { closes - opens + DAY };

    let mut spans = Vec::new();
    let days = match &*days.trim().to_lowercase() {
        "" | "daily" | "all" | "every day" | "täglich" => "Mon-Sun",
        "weekdays" => "Mon-Fri",
        "weekend" | "weekends" => "Sat-Sun",
        _ => days,
    };
    for range in days.split([',', '/', ';']) {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (first, last) = (weekday(first)?, weekday(last)?);
        for day in first..=first + (last - first).rem_euclid(7) {
            let start = day % 7 * DAY + opens;
            spans.push(Span::new(start, start + length));
        }
    }
    Some(spans)
}

fn minute_of_day(text: &str) -> Option<i64> {
    // A shift that ends at 16:59:59 ends at 17:00.
    Some((time_of_day(text.trim())?.as_secs() + 30) / 60)
}

fn weekday(word: &str) -> Option<i64> {
    let word = word.trim().trim_end_matches('.').to_lowercase();
    let abbreviates = |day: &&str| word.len() >= 2 && day.to_lowercase().starts_with(&word);
    DAYS.iter().chain(&GERMAN_DAYS).position(abbreviates).map(|index| index as i64 % 7)
}

fn since_monday(date: DateTime) -> SignedDuration {
    let days = i64::from(date.weekday().to_monday_zero_offset());
    SignedDuration::from_mins(days * DAY) + date.time().duration_since(Time::midnight())
}

/// A calendar's weekly shifts in words.
pub fn shift_texts(shifts: &[Span], week: i64, clock: &Clock) -> Vec<String> {
    let minute = |ticks| clock.date(ticks).map_or(0, |date| since_monday(date).as_mins());
    let mut shifts = shifts.to_vec();
    // The shift that is on at time 0 is held in two parts.
    if let [first, .., last] = &mut shifts[..]
        && (first.start, last.end) == (0, week)
    {
        last.end += first.end;
        shifts.remove(0);
    }

    let mut days_by_hours: BTreeMap<(i64, i64), Vec<usize>> = BTreeMap::new();
    for shift in shifts {
        let mut start = minute(shift.start);
        let end = start + (minute(shift.end) - start).rem_euclid(WEEK);
        while start < end {
            let (day, opens) = (start / DAY, start % DAY);
            let length = if end - start < DAY { end - start } else { DAY - opens };
            let closes = (opens + length - 1) % DAY + 1;
            days_by_hours.entry((opens, closes)).or_default().push(day as usize % 7);
            start += length;
        }
    }
    let time = |minute: i64| format!("{:02}:{:02}", minute / 60, minute % 60);
    (days_by_hours.into_iter())
        .map(|((opens, closes), days)| {
            format!("{} {}-{}", day_ranges(days), time(opens), time(closes))
        })
        .collect()
}

fn day_ranges(mut days: Vec<usize>) -> String {
    days.sort_unstable();
    let name = |day: usize| &DAYS[day][..3];
    let ranges = days.chunk_by(|day, next| day + 1 == *next).map(|run| match *run {
        [first, .., last] => format!("{}-{}", name(first), name(last)),
        _ => name(run[0]).into(),
    });
    ranges.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_may_be_listed_spelled_out_and_wrap_round_the_week() {
        let starts = |text| -> Vec<i64> {
            minutes_from_monday(text).unwrap().iter().map(|span| span.start / DAY).collect()
        };
        assert_eq!(starts("sat-mon, Wednesday 6:00 – 14:00"), [5, 6, 0, 2]);
        assert_eq!(starts("22:00-06:00"), [0, 1, 2, 3, 4, 5, 6]);
    }

    #[test]
    fn impossible_hours_and_unknown_days_are_no_shift() {
        for text in [
            "Mon 25:00-26:00",
            "Mon 06:60-07:00",
            "Mon 6-14",
            "M 06:00-14:00",
            "Mon",
            "é 1:00-2:00",
        ] {
            assert_eq!(minutes_from_monday(text), None, "{text}");
        }
    }
}
