//! The stop rule of a run, of a phase and of a single call, and what has been spent against it.

use std::fmt;
use std::ops::Sub;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The time and work that a run or a phase has used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct UsedBudget {
    pub seconds: f64,
    pub iterations: u64,
    pub evaluations: u64,
}

impl UsedBudget {
    /// With one more call, which may have been a step.
    pub fn after(self, seconds: f64, is_step: bool, evaluations: u64) -> Self {
        Self {
            seconds: self.seconds + seconds,
            iterations: self.iterations + u64::from(is_step),
            evaluations: self.evaluations + evaluations,
        }
    }
}

impl Sub for UsedBudget {
    type Output = Self;

    fn sub(self, before: Self) -> Self {
        Self {
            seconds: self.seconds - before.seconds,
            iterations: self.iterations - before.iterations,
            evaluations: self.evaluations - before.evaluations,
        }
    }
}

/// A search stops at the first of these that it reaches. Time, iterations and evaluations make up
/// its budget, which can be divided; the methods that do so leave the other limits out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    #[serde(alias = "seconds")]
    pub time: Option<TimeLimit>,
    pub iterations: Option<u64>,
    pub evaluations: Option<u64>,
    /// A value of the objective's first expression that is good enough.
    pub target: Option<f64>,
    /// Steps without an improvement. Only a phase has this limit, and it takes it from its config.
    #[serde(skip)]
    pub stall: Option<u64>,
}

impl Limits {
    pub fn of_evaluations(count: u64) -> Self {
        Self { evaluations: Some(count), ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// None if the time is not limited.
    pub fn seconds(&self) -> Option<f64> {
        self.time.and_then(TimeLimit::duration).map(|time| time.as_secs_f64())
    }

    /// Whether there is no budget.
    pub fn is_unbounded(&self) -> bool {
        self.used(UsedBudget::default()).is_none()
    }

    /// The spent share of whichever part of the budget is nearest its end.
    pub fn used(&self, spent: UsedBudget) -> Option<f64> {
        let parts = [
            self.seconds().map(|all| (spent.seconds, all)),
            self.iterations.map(|all| (spent.iterations as f64, all as f64)),
            self.evaluations.map(|all| (spent.evaluations as f64, all as f64)),
        ];
        let share = |(spent, all): (f64, f64)| if spent < all { spent / all } else { 1.0 };
        parts.into_iter().flatten().map(share).reduce(f64::max)
    }

    pub fn is_used_up(&self, spent: UsedBudget) -> bool {
        self.used(spent) == Some(1.0)
    }

    /// Whether `value` is at or below the target, allowing for the rounding of a weighted sum.
    pub fn is_on_target(&self, value: f64) -> bool {
        self.target.is_some_and(|target| value <= target + target.abs() * 1e-14)
    }

    /// The spent share that scripts see. It ignores the clock if anything is counted, so that a
    /// counted run can be repeated.
    pub fn progress(&self, spent: UsedBudget) -> f64 {
        Self { time: None, ..*self }.used(spent).or_else(|| self.used(spent)).unwrap_or(0.0)
    }

    /// The budget that is left.
    pub fn less(self, spent: UsedBudget) -> Self {
        self.map(spent, |all, spent| all - spent, u64::saturating_sub)
    }

    /// The same limits, counted from when so much had been spent.
    pub fn counted_from(self, spent: UsedBudget) -> Self {
        let later = self.map(spent, |more, spent| more + spent, u64::saturating_add);
        Self { time: later.time.or(self.time), target: self.target, ..later }
    }

    /// The share of the budget that `take` asks for when it is told the share that is left. A count
    /// is at least 1 while any is left.
    pub fn portion(self, spent: UsedBudget, take: impl Fn(f64) -> f64) -> Self {
        let amount = |all: f64, left: f64| if left > 0.0 { all * take(left / all) } else { 0.0 };
        let count = |all: u64, spent: u64| {
            let left = all.saturating_sub(spent);
            (amount(all as f64, left as f64).round() as u64).max(1).min(left)
        };
        self.map(spent, |all, spent| amount(all, all - spent), count)
    }

    /// A budget for each of `count` that work at once: all of the time, and a part of the
    /// evaluations.
    pub fn side_by_side(self, count: usize) -> impl Iterator<Item = Self> {
        let count = count as u64;
        (0..count).map(move |index| Self {
            time: self.time,
            evaluations: self.evaluations.map(|all| all / count + u64::from(index < all % count)),
            ..Self::default()
        })
    }

    /// The limits that stop where either of the two would.
    pub fn within(self, other: Self) -> Self {
        let least = |a: Option<u64>, b| a.into_iter().chain(b).min();
        Self {
            time: self.time.into_iter().chain(other.time).min(),
            iterations: least(self.iterations, other.iterations),
            evaluations: least(self.evaluations, other.evaluations),
            target: self.target.into_iter().chain(other.target).reduce(f64::max),
            stall: least(self.stall, other.stall),
        }
    }

    /// A budget made from each part of this one and what has been spent of that part.
    fn map(
        self,
        spent: UsedBudget,
        time: impl Fn(f64, f64) -> f64,
        count: impl Fn(u64, u64) -> u64,
    ) -> Self {
        let seconds =
            self.seconds().map(|all| time(all, spent.seconds).clamp(0.0, TimeLimit::CENTURY));
        Self {
            time: seconds.map(|seconds| TimeLimit::After(Duration::from_secs_f64(seconds))),
            iterations: self.iterations.map(|all| count(all, spent.iterations)),
            evaluations: self.evaluations.map(|all| count(all, spent.evaluations)),
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "StoredTime", try_from = "StoredTime")]
pub enum TimeLimit {
    After(Duration),
    Forever,
}

/// A time limit in a file, where it is written as on the command line.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredTime {
    Seconds(f64),
    Words(String),
}

impl From<TimeLimit> for StoredTime {
    fn from(limit: TimeLimit) -> Self {
        limit
            .duration()
            .map_or(Self::Words(limit.to_string()), |it| Self::Seconds(it.as_secs_f64()))
    }
}

impl TryFrom<StoredTime> for TimeLimit {
    type Error = Error;

    fn try_from(written: StoredTime) -> Result<Self> {
        match written {
            StoredTime::Seconds(seconds) => Self::from_seconds(seconds),
            StoredTime::Words(words) => words.parse(),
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

    pub fn from_seconds(seconds: f64) -> Result<Self> {
        if (0.0..=Self::CENTURY).contains(&seconds) {
            return Ok(Self::After(Duration::from_secs_f64(seconds)));
        }
        Err(Error::input("a time limit must be between 0 and 100 years")
            .help("for no limit, write `forever`"))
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
    fn a_budget_is_divided_without_its_target_and_two_rules_stop_where_either_would() {
        let whole =
            Limits { time: "10s".parse().ok(), target: Some(5.0), ..Limits::of_evaluations(9) };
        let spent = UsedBudget { seconds: 4.0, iterations: 1, evaluations: 3 };
        assert_eq!(
            whole.less(spent),
            Limits { time: "6s".parse().ok(), ..Limits::of_evaluations(6) }
        );
        assert_eq!(whole.less(spent).counted_from(spent), Limits { target: None, ..whole });
        assert_eq!(
            Vec::from_iter(whole.side_by_side(2).map(|it| it.evaluations)),
            [Some(5), Some(4)]
        );
        let endless =
            Limits { time: Some(TimeLimit::Forever), stall: Some(2), ..Limits::default() };
        assert!(endless.is_unbounded());
        assert_eq!(whole.within(endless), Limits { stall: Some(2), ..whole });
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in ["", "soon", "-1", "-5s", "nan", "inf", "1e30", "3 months"] {
            assert!(text.parse::<TimeLimit>().is_err(), "{text}");
        }
    }
}
