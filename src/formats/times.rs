//! Durations and dates in words, as exact numbers of a shop's unit.

use std::sync::LazyLock;

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};
use jiff::fmt::temporal::Pieces;

use super::number::{Fraction, exact};
use crate::error::{Error, Result};
use crate::shop::Unit;

/// A date on the wall clock, which may come without a time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub at: DateTime,
    pub has_time: bool,
}

impl Date {
    /// Reads `2027-01-04`, `2027-01-04 06:00` or `2027-01-04T06:00:30`.
    pub fn parse(text: &str) -> Result<Self> {
        let pieces = Pieces::parse(text.trim()).map_err(|_| {
            Error::input(format!("`{text:.40}` is not a date"))
                .help("write year, month and day, then any time of day: \"2027-01-04 06:00\"")
        })?;
        if pieces.offset().is_some() || pieces.time_zone_annotation().is_some() {
            return Err(Error::input(format!("the date `{text:.40}` has a time zone"))
                .help("dates are wall-clock time: write the shop's local time, without a zone"));
        }
        let at = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
        Ok(Self { at, has_time: pieces.time().is_some() })
    }

    pub fn since(self, start: DateTime, unit: Unit) -> Fraction {
        in_units(self.at.duration_since(start), unit)
    }
}

/// The time on the wall clock, or the date in `SWARMSHOP_TODAY`.
pub fn today() -> Result<DateTime> {
    static TODAY: LazyLock<Result<DateTime>> =
        LazyLock::new(|| match std::env::var("SWARMSHOP_TODAY") {
            Ok(text) if !text.is_empty() => Date::parse(&text)
                .map(|date| date.at)
                .map_err(|error| error.during("SWARMSHOP_TODAY")),
            _ => Ok(jiff::ZonedDateTime::now().datetime()),
        });
    TODAY.clone()
}

/// So that runs within a few minutes of each other plan the same shop.
pub fn next_quarter_hour(time: DateTime) -> DateTime {
    let rounding = jiff::civil::DateTimeRound::new().smallest(jiff::Unit::Minute).increment(15);
    time.round(rounding.mode(jiff::RoundMode::Ceil)).unwrap_or(time)
}

pub fn in_units(duration: SignedDuration, unit: Unit) -> Fraction {
    Fraction::new(duration.as_nanos(), i128::from(unit.seconds()) * 1_000_000_000)
}

/// Reads `minute`, `minutes`, `min` or `m`, and likewise for the other units.
pub fn parse_unit(word: &str) -> Option<Unit> {
    match word.to_lowercase().as_str() {
        "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunde" | "sekunden" => {
            Some(Unit::Second)
        }
        "m" | "min" | "mins" | "minute" | "minutes" | "minuten" | "мин" | "minutos" => {
            Some(Unit::Minute)
        }
        "h" | "hr" | "hrs" | "hour" | "hours" | "stunde" | "stunden" | "heures" | "horas" | "ч" => {
            Some(Unit::Hour)
        }
        "d" | "day" | "days" | "tage" | "jours" => Some(Unit::Day),
        _ => None,
    }
}

/// Reads amounts with units, such as `1h30m` or `1.5 days`.
pub fn parse_duration(text: &str, unit: Unit) -> Option<Fraction> {
    /// Keeps sums of fractions far from overflow.
    const FINEST: i128 = 1_000_000_000;
    let (mut rest, mut seconds) = (text.trim(), None);
    while !rest.is_empty() {
        let (amount, tail) = split_while(rest, |c| c.is_ascii_digit() || c == '.');
        let (word, tail) = split_while(tail, char::is_alphabetic);
        let amount =
            exact(amount.parse().ok()?).ok().filter(|amount| FINEST % amount.denom() == 0)?;
        *seconds.get_or_insert(Fraction::ZERO) += amount * i128::from(parse_unit(word)?.seconds());
        rest = tail;
    }
    Some(seconds? / i128::from(unit.seconds()))
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    let (head, tail) = text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()));
    (head, tail.trim_start())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_is_exact_in_any_unit() {
        assert_eq!(parse_duration("1h30m", Unit::Minute), Some(90.into()));
        assert_eq!(parse_duration(" 1.5 Days 20 min", Unit::Hour), Some(Fraction::new(109, 3)));
        for text in ["", "90", "1h30", "-5m", "1,5h", "h", "3 weeks", "1:30"] {
            assert_eq!(parse_duration(text, Unit::Minute), None, "{text}");
        }
    }

    #[test]
    fn a_date_is_wall_clock_time() {
        assert_eq!(
            Date::parse("2027-01-04T06:00:00").unwrap(),
            Date::parse("2027-01-04 06:00").unwrap()
        );
        assert!(!Date::parse("2027-01-04").unwrap().has_time);
        for text in ["2027-01-04 06:00Z", "2027-01-04 06:00+01:00", "1/4/2027", "2027-02-30"] {
            assert!(Date::parse(text).is_err(), "{text}");
        }
    }
}
