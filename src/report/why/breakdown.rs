//! A job's time in the shop, from its release to its completion, divided up by cause.

use crate::report::{Slot, Timeline};
use crate::shop::{Calendar, JobId, MachineId, OperationId, Shop, Span, Ticks};
use crate::timing::PlacedOperations;

/// What a job spent every tick on, until it was complete.
#[derive(Clone, Debug)]
pub struct TimeBreakdown {
    pub job: JobId,
    /// To its completion from its release, or from when it had to be released if that is earlier.
    pub span: Span,
    /// Operation after operation. They add up to the span.
    pub entries: Vec<TimeSpent>,
}

/// Time that one of a job's operations spent for one reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeSpent {
    /// The job's own operation that is waiting or running.
    pub operation: OperationId,
    pub reason: TimeUse,
    /// When the reason first holds.
    pub from: Ticks,
    pub ticks: Ticks,
}

/// Why a job's time passed. The first four count clock time, `Closed` and `Down` the time in which
/// the machine does not work, and the others its working time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeUse {
    /// It was released so late that it would miss its due date in an empty shop.
    Release,
    /// The last of its parts is not complete.
    Part(JobId),
    /// The wait that follows the operation before.
    Wait,
    /// The operation is not released yet.
    NotReleased,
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

impl TimeBreakdown {
    pub fn new(shop: &Shop, timeline: &Timeline, job: JobId) -> Self {
        let release = shop[job].release;
        let start = latest_release(shop, timeline, job).map_or(release, |last| last.min(release));
        let mut builder = BreakdownBuilder::new(shop, timeline, start);
        builder.book_clock_time(shop[job].first(), TimeUse::Release, release);
        shop[job].operation_ids().for_each(|operation| builder.follow(operation));
        let end = timeline.slot(shop[job].last()).end;
        Self { job, span: Span::new(start, end), entries: builder.entries }
    }

    /// The part that the job waited for, whose own breakdown says why.
    pub fn part(&self) -> Option<JobId> {
        self.entries.iter().find_map(|entry| match entry.reason {
            TimeUse::Part(part) => Some(part),
            _ => None,
        })
    }
}

/// How long each machine is down while it has other jobs' work on this job's critical path.
///
/// This is the cause behind a queue. It overlaps the job's breakdown, and is not added to it.
pub fn down_ahead(shop: &Shop, timeline: &Timeline, job: JobId) -> Vec<(MachineId, Ticks)> {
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
            [&without_downtime(calendar), calendar].map(|of| of.worked(end) - of.worked(from));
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

/// Follows a job through the shop, and books its time as it passes.
struct BreakdownBuilder<'a> {
    shop: &'a Shop,
    timeline: &'a Timeline,
    /// All before this is booked. It never goes back, so no tick is booked twice.
    time: Ticks,
    /// The calendar of the current machine, without its downtime.
    without_downtime: Calendar,
    entries: Vec<TimeSpent>,
}

impl<'a> BreakdownBuilder<'a> {
    fn new(shop: &'a Shop, timeline: &'a Timeline, time: Ticks) -> Self {
        Self { shop, timeline, time, without_downtime: Calendar::default(), entries: Vec::new() }
    }

    /// Books the time up to the end of the job's next operation.
    fn follow(&mut self, id: OperationId) {
        let Slot { machine, start, end, .. } = *self.timeline.slot(id);
        self.without_downtime = without_downtime(&self.shop[machine].calendar);

        self.arrive(id);
        self.queue(id);
        self.wait_for_setup(id);
        self.book_working_time(id, TimeUse::Setup, start);
        match self.shop[id].pin.end {
            Some(_) => self.book_clock_time(id, TimeUse::Work, end),
            None => self.book_working_time(id, TimeUse::Work, end),
        }
    }

    /// Until the job is at the machine.
    fn arrive(&mut self, id: OperationId) {
        let (shop, timetable) = (self.shop, &self.timeline.timetable);
        if let Some(last) = timetable.last_predecessor(shop, id) {
            self.book_clock_time(id, TimeUse::Part(shop[last].job), timetable.end(last));
            self.book_clock_time(id, TimeUse::Wait, timetable.passed_on(shop, last));
        }
        self.book_clock_time(id, TimeUse::NotReleased, shop.release(id));
    }

    /// Until the machine has done all that goes before.
    fn queue(&mut self, id: OperationId) {
        let (timeline, slot) = (self.timeline, self.timeline.slot(id));
        let ahead = &timeline.queue(slot.machine)[..slot.turn];
        let done = ahead.partition_point(|&other| timeline.slot(other).end <= self.time);
        for &other in &ahead[done..] {
            self.book_working_time(id, TimeUse::KeptFor(other), timeline.slot(other).setup_start);
            self.book_working_time(id, TimeUse::Behind(other), timeline.slot(other).end);
        }
    }

    /// Until the setup begins, although the job is there and the machine is free.
    fn wait_for_setup(&mut self, id: OperationId) {
        let (shop, setup_start) = (self.shop, self.timeline.slot(id).setup_start);
        if shop[id].pin.start.is_some() {
            return self.book_working_time(id, TimeUse::Pin, setup_start);
        }
        self.book_working_time(id, TimeUse::Now, shop.now.min(setup_start));
        if let Some(earliest) = self.timeline.timetable.earliest_setup(shop, id) {
            self.book_working_time(id, TimeUse::Fit, earliest.start.min(setup_start));
        }
        self.book_working_time(id, TimeUse::Idle, setup_start);
    }

    /// Books all the time up to `until` on one reason.
    fn book_clock_time(&mut self, id: OperationId, reason: TimeUse, until: Ticks) {
        self.book(id, reason, self.time, until - self.time);
        self.time = self.time.max(until);
    }

    /// Books the machine's working time up to `until` on `reason`, and the rest on its calendar.
    fn book_working_time(&mut self, id: OperationId, reason: TimeUse, until: Ticks) {
        if until <= self.time {
            return;
        }
        let (from, calendar) = (self.time, &self.shop[self.timeline.slot(id).machine].calendar);
        let [working, in_shifts] = [calendar, &self.without_downtime]
            .map(|calendar| calendar.worked(until) - calendar.worked(from));
        let closes = first_where(from, until, |time| {
            self.without_downtime.worked(time + 1) - self.without_downtime.worked(from)
                <= time - from
        });
        let breaks = first_where(from, until, |time| {
            let lost = |time| self.without_downtime.worked(time) - calendar.worked(time);
            lost(time + 1) > lost(from)
        });
        self.book(id, reason, calendar.next_working(from), working);
        self.book(id, TimeUse::Down, breaks, in_shifts - working);
        self.book(id, TimeUse::Closed, closes, until - from - in_shifts);
        self.time = until;
    }

    fn book(&mut self, operation: OperationId, reason: TimeUse, from: Ticks, ticks: Ticks) {
        if ticks > 0 {
            self.entries.push(TimeSpent { operation, reason, from, ticks });
        }
    }
}

/// The calendar that a machine would have if it were never down.
fn without_downtime(calendar: &Calendar) -> Calendar {
    Calendar::new(calendar.shifts().to_vec(), calendar.week(), calendar.extra().to_vec(), vec![])
}

/// The first tick before `end` from which on `holds` does, else `end`.
fn first_where(mut start: Ticks, mut end: Ticks, holds: impl Fn(Ticks) -> bool) -> Ticks {
    while start < end {
        let middle = start + (end - start) / 2;
        if holds(middle) { end = middle } else { start = middle + 1 }
    }
    end
}
