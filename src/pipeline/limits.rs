//! When a run stops.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::allowance::Spent;
use crate::error::{Error, Result};

/// A run stops at the first of these that it reaches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub time: Option<TimeLimit>,
    pub iterations: Option<u64>,
    pub evaluations: Option<u64>,
    /// A value of the objective's first level that is good enough.
    pub target: Option<f64>,
}

impl Limits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The limits of a whole run that gets these after it has spent so much.
    pub(super) fn counted_from(self, spent: Spent) -> Self {
        let later = |time| match time {
            TimeLimit::After(more) => {
                TimeLimit::from_seconds(more.as_secs_f64() + spent.seconds).unwrap_or(time)
            }
            TimeLimit::Forever => time,
        };
        Self {
            time: self.time.map(later),
            iterations: self.iterations.map(|more| more.saturating_add(spent.iterations)),
            evaluations: self.evaluations.map(|more| more.saturating_add(spent.evaluations)),
            target: self.target,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Written", try_from = "Written")]
pub enum TimeLimit {
    After(Duration),
    Forever,
}

/// A time limit in a file, where it is written as on the command line.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Written {
    Seconds(f64),
    Words(String),
}

impl From<TimeLimit> for Written {
    fn from(limit: TimeLimit) -> Self {
        limit
            .duration()
            .map_or(Self::Words(limit.to_string()), |it| Self::Seconds(it.as_secs_f64()))
    }
}

impl TryFrom<Written> for TimeLimit {
    type Error = Error;

    fn try_from(written: Written) -> Result<Self> {
        match written {
            Written::Seconds(seconds) => Self::from_seconds(seconds),
            Written::Words(words) => words.parse(),
        }
    }
}

impl TimeLimit {
    const CENTURY: f64 = 100.0 * 365.25 * 86_400.0;

    pub fn duration(self) -> Option<Duration> {
        match self {
            Self::After(duration) => Some(duration),
            Self::Forever => None,
        }
    }

    pub(super) fn from_seconds(seconds: f64) -> Result<Self> {
        if (0.0..=Self::CENTURY).contains(&seconds) {
            return Ok(Self::After(Duration::from_secs_f64(seconds)));
        }
        Err(Error::input("a time limit lies between 0 and 100 years")
            .help("for none, say `forever`"))
    }
}

impl FromStr for TimeLimit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if text == "forever" {
            return Ok(Self::Forever);
        }
        let with_units = || {
            let span: jiff::Span = text.parse().ok()?;
            Some(span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()?.as_secs_f64())
        };
        let seconds = text.parse().ok().or_else(with_units).ok_or_else(|| {
            Error::input(format!("`{text}` is not a time such as 500ms, 10s, 1h30m or 2d"))
                .help("a bare number is seconds, and `forever` is no limit")
        })?;
        Self::from_seconds(seconds)
    }
}

impl fmt::Display for TimeLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.duration().and_then(|time| jiff::SignedDuration::try_from(time).ok()) {
            Some(time) => f.pad(&format!("{time:#}").replace(' ', "")),
            None => f.pad("forever"),
        }
    }
}

/// Whether `value` is at or below `target`, but for the rounding of a weighted sum.
pub(super) fn meets(value: f64, target: f64) -> bool {
    value <= target + target.abs() * 1e-14
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_with_or_without_units() {
        let cases =
            [("10s", 10.0), ("1h30m", 5400.0), ("500ms", 0.5), ("2.5", 2.5), ("2d", 172_800.0)];
        for (text, seconds) in cases {
            let limit: TimeLimit = text.parse().unwrap();
            assert_eq!(limit, TimeLimit::After(Duration::from_secs_f64(seconds)), "{text}");
            assert_eq!(limit.to_string().parse::<TimeLimit>().unwrap(), limit);
        }
        assert_eq!("forever".parse::<TimeLimit>().unwrap(), TimeLimit::Forever);
    }

    #[test]
    fn a_file_gives_a_time_in_seconds_or_in_words() {
        let read = |json| serde_json::from_str::<Limits>(json).ok().map(|limits| limits.time);
        let minute = Some("1m".parse().ok());
        assert_eq!([read(r#"{"time": 60}"#), read(r#"{"time": "1m"}"#)], [minute; 2]);
        assert_eq!(read(r#"{"iteration": 100}"#), None);
        assert_eq!(
            serde_json::json!([minute, TimeLimit::Forever]).to_string(),
            r#"[60.0,"forever"]"#
        );
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in ["", "soon", "-1", "-5s", "nan", "inf", "1e30", "3 months"] {
            assert!(text.parse::<TimeLimit>().is_err(), "{text}");
        }
    }
}
