//! Exact time: whole ticks, and what they mean in the shop's unit and on the wall clock.

use jiff::civil::DateTime;

/// A time or a duration, in the finest fraction of the unit that the shop uses.
pub type Ticks = i64;

/// What a bare number means in a shop file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    Second,
    #[default]
    Minute,
    Hour,
    Day,
}

impl Unit {
    pub const ALL: [Self; 4] = [Self::Second, Self::Minute, Self::Hour, Self::Day];

    pub fn name(self) -> &'static str {
        match self {
            Self::Second => "second",
            Self::Minute => "minute",
            Self::Hour => "hour",
            Self::Day => "day",
        }
    }

    pub fn seconds(self) -> i64 {
        match self {
            Self::Second => 1,
            Self::Minute => 60,
            Self::Hour => 3_600,
            Self::Day => 86_400,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    pub unit: Unit,
    pub ticks_per_unit: i64,
    /// The wall-clock time of tick 0, in a dated shop.
    pub start: Option<DateTime>,
}

impl Default for Clock {
    fn default() -> Self {
        Self { unit: Unit::default(), ticks_per_unit: 1, start: None }
    }
}

impl Clock {
    /// The number nearest to `ticks` in the shop's unit.
    pub fn in_units(&self, ticks: Ticks) -> f64 {
        ticks as f64 / self.ticks_per_unit as f64
    }

    /// The tick nearest to a time in the shop's unit.
    pub fn nearest_tick(&self, time: f64) -> Ticks {
        (time * self.ticks_per_unit as f64).round() as Ticks
    }

    /// The wall-clock time of `ticks`, if the shop is dated and the year has four digits.
    pub fn date(&self, ticks: Ticks) -> Option<DateTime> {
        let nanoseconds = i128::from(ticks) * i128::from(self.unit.seconds()) * 1_000_000_000
            / i128::from(self.ticks_per_unit);
        let elapsed = jiff::SignedDuration::try_from_nanos_i128(nanoseconds)?;
        self.start?.checked_add(elapsed).ok()
    }

    /// The date as files write it: `2027-01-04 06:00`, with seconds only if there are any.
    pub fn date_text(&self, ticks: Ticks) -> Option<String> {
        let date = self.date(ticks)?;
        let on_the_minute = date.second() == 0 && date.subsec_nanosecond() == 0;
        Some(date.strftime(if on_the_minute { "%F %R" } else { "%F %T%.f" }).to_string())
    }

    /// A time for a message: the number, and in a dated shop the date too.
    pub fn describe(&self, ticks: Ticks) -> String {
        let date = self.date_text(ticks).map(|date| format!(" ({date})"));
        format!("{}{}", self.in_units(ticks), date.unwrap_or_default())
    }
}
