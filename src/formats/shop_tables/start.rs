//! Time 0 of a dated shop.

use jiff::civil::DateTime;

use super::layouts::{NOW, PIN_START, START};
use super::orders::JobDates;
use super::tables::ShopTables;
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::formats::table::CellTime;
use crate::formats::times::{next_quarter_hour, today};

pub struct TimeZero {
    pub at: DateTime,
    pub reason: &'static str,
    /// Whether the user has given it.
    pub is_stated: bool,
    /// The time before which nothing is planned, where that is later.
    pub now: Option<DateTime>,
}

impl TimeZero {
    pub fn of(
        input: &ShopTables,
        reading: &ReadOptions,
        jobs: &[JobDates],
        is_dated: bool,
    ) -> Result<Option<Self>> {
        let date = |cell| Ok::<_, Error>(input.notation.time(cell)?.date().map(|date| date.at));
        let given = |at, reason, is_stated| Ok(Some(Self { at, reason, is_stated, now: None }));
        if let Some(at) = reading.start {
            return given(at, "from --start", true);
        }
        if let Some(cell) = input.setting(&START) {
            let at = date(cell)?.ok_or_else(|| cell.expected("a date", "2027-01-04 06:00"))?;
            return given(at, "as the table `shop` says", true);
        }
        if !is_dated {
            return Ok(None);
        }
        if let Some(at) = reading.start_of_plan {
            return given(at, "as in the plan", false);
        }

        let stated_now = input.setting(&NOW).map(date).transpose()?.flatten();
        let clock = stated_now.map_or_else(today, Ok)?;
        let (at, reason) = match earliest_release(jobs).filter(|&at| at.date() > clock.date()) {
            Some(at) => (at, "the day of the earliest release; --start moves it"),
            None => (clock, "today; --start moves it"),
        };
        let pins = input.operations().cells(&PIN_START).map(date).collect::<Result<Vec<_>>>()?;
        let (at, reason) = match pins.into_iter().flatten().min().filter(|&pin| pin < at) {
            Some(pin) => (pin, "the day of the earliest pin; --start moves it"),
            None => (at, reason),
        };
        let now =
            if reading.plans_from_now { next_quarter_hour(clock) } else { clock.start_of_day() };
        let now = Some(now).filter(|&now| now > at.start_of_day());
        Ok(Some(Self { at: at.start_of_day(), reason, is_stated: false, now }))
    }
}

/// None if some job can start at once. A job whose release is a placeholder goes with the others,
/// unless it is due before them.
fn earliest_release(jobs: &[JobDates]) -> Option<DateTime> {
    let at = |time: Option<CellTime>| Some(time?.date()?.at);
    let (released, others): (Vec<_>, Vec<_>) =
        jobs.iter().partition(|job| at(job.release).is_some());
    let first_due = released.iter().filter_map(|job| at(job.due)).min().unwrap_or(DateTime::MAX);
    let can_wait =
        |job: &&JobDates| job.is_release_unknown && at(job.due).is_none_or(|due| due >= first_due);
    released.iter().filter_map(|job| at(job.release)).min().filter(|_| others.iter().all(can_wait))
}
