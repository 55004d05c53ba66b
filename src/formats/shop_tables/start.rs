//! Time 0 of a dated shop.

use jiff::civil::DateTime;

use super::layouts::{FINISH_HOUR, FINISHED, NOW, PIN_START, START, START_HOUR, STARTED};
use super::orders::{JobDates, JobTableRows};
use super::progress::clocking;
use super::tables::ShopTables;
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::formats::table::{CellTime, DataRow};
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

    /// Where the export reports progress, it begins with its first clocking, and `now` is when it
    /// was taken. That is never before its last clocking.
    pub fn with_progress(
        mut self,
        input: &ShopTables,
        reading: &ReadOptions,
        orders: &JobTableRows,
    ) -> Result<Self> {
        if !input.reports_progress() {
            return Ok(self);
        }
        let dates = |rows: Vec<DataRow>| -> Result<Vec<DateTime>> {
            let mut dates = Vec::new();
            for (field, hour) in [(&STARTED, &START_HOUR), (&FINISHED, &FINISH_HOUR)] {
                for cell in rows.iter().filter_map(|&row| clocking(row, field)) {
                    dates.extend(input.notation.time_with_hour(cell, hour)?.date().map(|it| it.at));
                }
            }
            Ok(dates)
        };
        let kept = orders.progress.iter().flatten().flat_map(|it| it.rows.iter().copied());
        let first = dates(kept.collect())?.into_iter().chain(reading.now).min();
        if let Some(first) = first.filter(|&first| first < self.at && !self.is_stated) {
            self.now = self.now.or(Some(self.at).filter(|_| reading.start_of_plan.is_none()));
            (self.at, self.reason) = (first.start_of_day(), "the day of the earliest actual time");
        }
        let last = dates(input.operations().records().collect())?.into_iter().max();
        let is_today = reading.plans_from_now && reading.start_of_plan.is_some();
        let today = is_today.then(|| today().map(next_quarter_hour)).transpose()?;
        self.now = reading.now.or(today).or(self.now).max(last).filter(|&now| now > self.at);
        Ok(self)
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
