//! Dates and times of day, as they are written around the world.

use jiff::SignedDuration;
use jiff::civil;

use super::heading::is_among;
use crate::formats::times::{Date, today};
use crate::text::narrowed;

const MONTHS: [&str; 12] = [
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateNotation {
    /// 4/1/2027 is the 4th of January
    Dmy,
    /// 1/4/2027 is the 4th of January
    Mdy,
    /// 27/1/4 is the 4th of January
    Ymd,
    /// 46391, a spreadsheet's count of days, is the 4th of January 2027
    Serial,
}

impl DateNotation {
    pub const WRITTEN: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    /// The date, if the text is one. The order counts only where the text leaves it open.
    pub fn read(self, text: &str) -> Option<Date> {
        let text = narrowed(&text[..text.floor_char_boundary(120)]).to_lowercase();
        let text = match text.strip_suffix(" am").or(text.strip_suffix(" pm")) {
            Some(hour) if !hour.contains(':') => format!("{hour}:00{}", &text[hour.len()..]),
            _ => text,
        };
        let Some(colon) = text.find(':') else {
            return Some(Date { at: self.day(&text)?.into(), has_time: false });
        };
        let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
        let time = time_of_day(&text[day.len()..])?;
        let day = day.trim_end_matches([' ', ',']).trim_end_matches('t');
        let at = civil::DateTime::from(self.day(day)?).checked_add(time).ok()?;
        Some(Date { at, has_time: true })
    }

    /// Each order that makes a date of the text. Of a short year's readings, those near today win.
    pub fn readings(text: &str) -> Vec<(Self, Date)> {
        let mut all =
            Vec::from_iter(Self::WRITTEN.iter().filter_map(|&it| Some((it, it.read(text)?))));
        let year = today().map_or(0, |today| today.year());
        let is_near = |(_, date): &(Self, Date)| (date.at.year() - year).abs() <= 2;
        if all.iter().any(is_near) {
            all.retain(is_near);
        } else if all.iter().any(|(_, date)| *date != all[0].1) {
            all.retain(|&(order, _)| order != Self::Ymd);
        }
        all
    }

    fn day(self, text: &str) -> Option<civil::Date> {
        let runs = |belongs: fn(char) -> bool| {
            Vec::from_iter(text.split(move |c| !belongs(c)).filter(|run| !run.is_empty()))
        };
        let (numbers, mut words) = (runs(|c| c.is_ascii_digit()), runs(char::is_alphabetic));
        words.retain(|word| !["st", "nd", "rd", "th", "de", "年", "月", "日"].contains(word));
        if words.len() + numbers.len() == 4 && words.first().is_some_and(|it| is_weekday(it, text))
        {
            words.remove(0);
        }
        let month = |number: &str| number.parse().ok();
        let (year, month, day) = match (&numbers[..], &words[..]) {
            (&[year, day], [name]) if year.len() == 4 => (year, month_named(name), day),
            (&[day, year], [name]) => (year, month_named(name), day),
            (&[year, number, day], []) if year.len() == 4 => (year, month(number), day),
            (&[year, number, day], []) if self == Self::Ymd && day.len() < 3 => {
                (year, month(number), day)
            }
            (&[_, _, _], []) if self == Self::Ymd => return None,
            (&[number, day, year], []) if self == Self::Mdy => (year, month(number), day),
            (&[day, number, year], []) => (year, month(number), day),
            _ => return None,
        };
        let year = match year.len() {
            2 => 2000 + year.parse::<i16>().ok()?,
            4 => year.parse().ok()?,
            _ => return None,
        };
        civil::Date::new(year, month?, day.parse().ok()?).ok()
    }
}

/// A weekday opens the text, in English or cut short in any language.
fn is_weekday(word: &str, text: &str) -> bool {
    text.starts_with(word) && (word.chars().count() <= 3 || word.ends_with("day"))
}

pub fn month_named(word: &str) -> Option<i8> {
    let word = word.to_lowercase();
    let has =
        |names: &&str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(&word));
    MONTHS.iter().position(has).map(|index| index as i8 + 1)
}

/// Whether the day and the month stand between dots, which nearly always puts the day first.
pub fn is_dotted(text: &str) -> bool {
    text.split(':').next().is_some_and(|day| day.contains('.') && !day.contains(['/', '-']))
}

/// Whether the text is what a database writes for "no date", such as 1753-01-01 or 00.00.0000.
pub fn is_placeholder(text: &str) -> bool {
    let is_zeros = text.matches('0').count() >= 6 && text.chars().all(|c| "0-./: ".contains(c));
    let is_limit = |Date { at, .. }: Date| {
        let turns_year = matches!((at.month(), at.day()), (1, 1) | (12, 31));
        !(1971..2999).contains(&at.year()) || (turns_year && !(2002..2049).contains(&at.year()))
    };
    let is_digits = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit());
    let date = match is_digits {
        true => Date::parse(text)
            .ok()
            .filter(|it| matches!((it.at.month(), it.at.day()), (1, 1) | (12, 31))),
        false => DateNotation::readings(text).first().map(|&(_, date)| date),
    };
    let is_word = is_among(&text.to_lowercase(), "tbd tba tbc none open offen nan false");
    is_zeros || is_word || date.is_some_and(is_limit)
}

/// Whether a number may be a date: a spreadsheet's count of days, or digits such as `270104`.
pub fn looks_like_date(text: &str) -> bool {
    let days = text.replace(',', ".").parse::<f64>();
    let year = today().map_or(0, |today| today.year());
    let is_near = |text: String| {
        DateNotation::readings(&text).iter().any(|it| (it.1.at.year() - year).abs() <= 10)
    };
    days.is_ok_and(|days| SERIALS.contains(&days)) || with_dashes(text).is_some_and(is_near)
}

/// The spreadsheet's counts of days from 2009 to 2064.
pub const SERIALS: std::ops::Range<f64> = 40_000.0..60_000.0;

/// `27-01-04` for `270104`, and `04-01-2027` for `04012027` or `4012027`.
pub fn with_dashes(digits: &str) -> Option<String> {
    let width = if digits.len() > 6 { 8 } else { 6 };
    let is_date = (6..=8).contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_digit());
    let digits = is_date.then(|| format!("{digits:0>width$}"))?;
    Some(format!("{}-{}-{}", &digits[..2], &digits[2..4], &digits[4..]))
}

/// Reads `14:00`, `14:00:30.000` or `2:00 pm`, up to `24:00`.
pub fn time_of_day(text: &str) -> Option<SignedDuration> {
    let text = text.to_lowercase();
    let (digits, half) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (hours, rest) = clock_parts(digits)?;
    let rest = rest.round() as i64;
    let hours = match &*half.replace(['.', ' '], "") {
        "" | "h" | "uhr" => hours,
        "am" if hours <= 12 => hours % 12,
        "pm" if hours <= 12 => hours % 12 + 12,
        _ => return None,
    };
    Some(hours * 3_600 + rest).filter(|&seconds| seconds <= 86_400).map(SignedDuration::from_secs)
}

/// The hours of `H:MM` or `H:MM:SS`, and the rest in seconds.
pub fn clock_parts(text: &str) -> Option<(i64, f64)> {
    let (hours, rest) = text.trim().split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (hours, seconds): (u32, f64) =
        (hours.parse().ok()?, seconds.replace(',', ".").parse().ok()?);
    let minutes = minutes.parse::<u8>().ok().filter(|&it| it < 60 && minutes.len() == 2)?;
    let rest = || f64::from(minutes) * 60.0 + seconds;
    (0.0..60.0).contains(&seconds).then(|| (hours.into(), rest()))
}

/// The date that a spreadsheet keeps as this count of days.
pub fn from_serial(days: f64) -> Option<Date> {
    let elapsed = SignedDuration::from_secs((days * 86_400.0).round() as i64);
    let at = civil::date(1899, 12, 30).at(0, 0, 0, 0).checked_add(elapsed).ok()?;
    Some(Date { at, has_time: days.fract() != 0.0 })
}

/// Reads `20270104`.
pub fn from_digits(text: &str) -> Option<Date> {
    let is_recent = text.len() == 8 && text.starts_with("20");
    Date::parse(text).ok().filter(|_| is_recent)
}

/// The times in `A - B`, `A to B`, `A..B` or a lone `A`, where `is_time` knows each.
pub fn period(text: &str, is_time: impl Fn(&str) -> bool) -> Option<(&str, Option<&str>)> {
    const LONGEST: usize = 120;
    if text.len() > LONGEST {
        return None;
    }
    if is_time(text) {
        return Some((text, None));
    }
    let links = [" to ", " until ", " bis ", "..", "–", "—", "-", "/"];
    let mut splits = links.iter().flat_map(|link| text.match_indices(link));
    splits.find_map(|(at, link)| {
        let (from, to) = (text[..at].trim(), text[at + link.len()..].trim());
        (is_time(from) && is_time(to)).then_some((from, Some(to)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_date() {
        let date = Date::parse("2027-01-04 14:00").ok();
        for text in [
            "2027-01-04T14:00:00.000",
            "2027/1/4 14:00",
            "04.01.2027 14:00",
            "4/1/27 2:00 PM",
            "4/1/27 2 PM",
            "Mo 04.01.2027, 14:00 Uhr",
            "Monday, January 4th, 2027 2:00 p.m.",
            "4-Jan-27 14:00",
            "2027年1月4日 14:00",
        ] {
            assert_eq!(DateNotation::Dmy.read(text), date, "{text}");
        }
        assert_eq!(DateNotation::Mdy.read("1/4/2027 2:00 PM"), date);
        assert_eq!(from_serial(46_391.583_333_33), date);
        assert_eq!(DateNotation::Dmy.read("4/1/2027 12:00 AM").unwrap().at.hour(), 0);
    }

    #[test]
    fn a_short_year_is_the_one_near_today() {
        let year = today().unwrap().year();
        let readings = DateNotation::readings(&format!("{}-01-04", year % 100));
        assert_eq!(readings, [(DateNotation::Ymd, Date::parse(&format!("{year}-01-04")).unwrap())]);
    }

    #[test]
    fn the_dates_that_databases_write_for_none_are_known() {
        for text in ["1753-01-01", "01.01.1900", "12/31/9999", "1970-01-01 01:00", "00.00.0000"] {
            assert!(is_placeholder(text), "{text}");
        }
        assert!(!is_placeholder("2027-01-01") && !is_placeholder("0"));
    }

    #[test]
    fn what_is_impossible_or_has_a_zone_is_no_date() {
        for text in [
            "2027-02-30",
            "2027-01-04 25:00",
            "2027-01-04 14:00Z",
            "2027-01-04 14:00+01:00",
            "4 Jan",
            "1.5",
            "1:30",
            "13/13/2027",
            "before 2027-01-04",
        ] {
            assert_eq!(DateNotation::Dmy.read(text), None, "{text}");
        }
    }
}
