//! Why a job is complete when it is: every tick since its release, put down to one reason.

mod ledger;
mod phrases;
#[cfg(test)]
mod tests;
mod totals;
mod words;

use self::ledger::{Ledger, intact};
pub use self::words::Why;
use super::{Slot, Timeline};
use crate::shop::{JobId, MachineId, OperationId, Shop, Span, Ticks};

#[derive(Clone, Debug)]
pub struct Account {
    pub job: JobId,
    /// To its completion from its release, or from when it had to be released if that is earlier.
    pub span: Span,
    /// Operation after operation. They add up to the span.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The job's own operation that is waiting or running.
    pub operation: OperationId,
    pub reason: Reason,
    /// When the reason first holds.
    pub from: Ticks,
    pub ticks: Ticks,
}

/// Only `Release`, `Part` and `Wait` pass by the clock. The rest is working time, or the lack of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It was released so late that it would miss its due date in an empty shop.
    Release,
    /// The last of its parts is not complete.
    Part(JobId),
    /// The wait that follows the operation before.
    Wait,
    /// The machine is setting up for this operation, or doing it.
    Behind(OperationId),
    /// The machine stands idle until this operation, which goes first, begins.
    KeptFor(OperationId),
    Setup,
    Work,
    /// Outside the machine's shifts.
    Closed,
    Down,
    /// It had not begun by the shop's `now`.
    Now,
    Pin,
    /// It cannot pause, and the working time that is left is too short for it.
    Fit,
    /// The plan starts it later than it could.
    Idle,
}

impl Account {
    pub fn new(shop: &Shop, timeline: &Timeline, job: JobId) -> Self {
        let release = shop[job].release;
        let start = latest_release(shop, timeline, job).map_or(release, |last| last.min(release));
        let mut ledger = Ledger::new(shop, timeline, start);
        ledger.pass(shop[job].first(), Reason::Release, release);
        shop[job].operation_ids().for_each(|operation| ledger.follow(operation));
        let end = timeline.slot(shop[job].last()).end;
        Self { job, span: Span::new(start, end), entries: ledger.entries }
    }

    /// The part that the job waited for, whose own account says why.
    pub fn part(&self) -> Option<JobId> {
        self.entries.iter().find_map(|entry| match entry.reason {
            Reason::Part(part) => Some(part),
            _ => None,
        })
    }
}

/// How long machines are down for the other jobs that `job` waits on, each on the next.
///
/// This is the cause behind a queue. It overlaps the job's account, and is no part of its sum.
fn down_ahead(shop: &Shop, timeline: &Timeline, job: JobId) -> Vec<(MachineId, Ticks)> {
    let chain = timeline.chain(shop, shop[job].last());
    let lost = |(link, &id): (usize, &OperationId)| {
        let Slot { machine, setup_start, end, .. } = *timeline.slot(id);
        let calendar = &shop[machine].calendar;
        if shop[id].job == job || calendar.down().is_empty() {
            return None;
        }
        let from = match link.checked_sub(1) {
            Some(before) => timeline.slot(chain[before]).end,
            None => shop[shop[id].job].release.max(shop.now).min(setup_start),
        };
        let [in_shifts, working] =
            [&intact(calendar), calendar].map(|of| of.worked(end) - of.worked(from));
        (in_shifts > working).then_some((machine, in_shifts - working))
    };
    chain.iter().enumerate().filter_map(lost).collect()
}

/// When a late job had to be released to be on time, had its machines nothing else to do.
fn latest_release(shop: &Shop, timeline: &Timeline, job: JobId) -> Option<Ticks> {
    let due = shop[job].due.filter(|_| timeline.is_late(shop, job))?;
    let latest = shop[job].operation_ids().rev().fold(due, |next, id| {
        let machine = timeline.slot(id).machine;
        let end = if id == shop[job].last() { next } else { next - shop[id].wait };
        let work = shop[id].duration_on(machine).unwrap_or(0);
        shop[machine].calendar.latest_start(end.max(0), work).min(end.max(0))
    });
    Some(latest.min(due))
}
