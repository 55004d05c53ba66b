//! A job's time in the shop, from its release to its completion, divided up by cause.

use std::mem::discriminant;

use crate::report::{IndexedSchedule, Slot};
use crate::shop::{Calendar, JobId, MachineId, Need, OperationId, ResourceId, Shop, Span, Ticks};
use crate::timing::StartTimeCause;

/// What a job spent every tick on, until it was complete.
#[derive(Clone, Debug)]
pub struct JobTimeAccount {
    pub job: JobId,
    /// To its completion from its release, or from when it had to be released if that is earlier.
    pub span: Span,
    /// Operation after operation. They add up to the span.
    pub entries: Vec<JobTimeEntry>,
}

/// Time that one of a job's operations spent for one reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobTimeEntry {
    /// The job's own operation that is waiting or running.
    pub operation: OperationId,
    pub reason: JobTimeCategory,
    /// When the reason first holds.
    pub from: Ticks,
    pub ticks: Ticks,
}

/// Why a job's time passed. The first five count clock time, `Closed` and `Down` the time in which
/// the machine does not work, and the others its working time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobTimeCategory {
    /// It was released so late that it would miss its due date in an empty shop.
    Release,
    /// The last of its parts is not complete.
    Part(JobId),
    /// The wait that follows the operation before.
    Wait,
    /// It is on its way from this machine.
    Transport(MachineId),
    /// The operation is not released yet.
    NotReleased,
    /// The machine is setting up for this operation, or doing it.
    Behind(OperationId),
    /// The machine stands idle until this operation, which goes first, begins.
    KeptFor(OperationId),
    /// This operation has ended, and keeps the machine until its job can move on.
    Blocked(OperationId),
    /// The machine stands idle for want of this resource, which that operation has last, if any.
    Resource(ResourceId, Option<OperationId>),
    /// Too little of this resource is at work, so that work pauses or cannot begin.
    Absent(ResourceId),
    /// Its batch waits for this member.
    Batch(OperationId),
    /// It is held back, since this operation must follow it within its `max_wait`.
    MaxWait(OperationId),
    Setup,
    Work,
    /// Work beyond the time that the routing gives it.
    Overrun,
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

impl JobTimeCategory {
    /// Whether they share a row: they are of one kind, and about one resource if any.
    pub fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Resource(one, _), Self::Resource(other, _))
            | (Self::Absent(one), Self::Absent(other)) => one == other,
            _ => discriminant(&self) == discriminant(&other),
        }
    }
}

impl JobTimeAccount {
    pub fn new(shop: &Shop, timeline: &IndexedSchedule, job: JobId) -> Self {
        let release = shop[job].release;
        let start = latest_release(shop, timeline, job).map_or(release, |last| last.min(release));
        let mut builder = JobTimeAccountBuilder::new(shop, timeline, start);
        builder.book_clock_time(shop[job].first(), JobTimeCategory::Release, release);
        shop[job].operation_ids().for_each(|operation| builder.follow(operation));
        let end = timeline.slot(shop[job].last()).end;
        Self { job, span: Span::new(start, end), entries: builder.entries }
    }

    /// The part that the job waited for, whose own breakdown says why.
    pub fn part(&self) -> Option<JobId> {
        self.entries.iter().find_map(|entry| match entry.reason {
            JobTimeCategory::Part(part) => Some(part),
            _ => None,
        })
    }
}

/// When a late job had to be released to be on time, had its machines nothing else to do.
fn latest_release(shop: &Shop, timeline: &IndexedSchedule, job: JobId) -> Option<Ticks> {
    let due = shop[job].due.filter(|_| timeline.is_late(shop, job))?;
    let latest = shop[job].operation_ids().rev().fold(due, |next, id| {
        let Slot { machine, work, .. } = *timeline.slot(id);
        let end = if id == shop[job].last() { next } else { next - shop[id].wait };
        // With a transfer batch, the next operation hardly waits for this one.
        let work = if shop[id].transfer.is_some() && id != shop[job].last() { 0 } else { work };
        shop[machine].calendar.latest_start(end.max(0), work).min(end.max(0))
            - timeline.transit(shop, id).length()
    });
    Some(latest.min(due))
}

/// Follows a job through the shop, and books its time as it passes.
struct JobTimeAccountBuilder<'a> {
    shop: &'a Shop,
    timeline: &'a IndexedSchedule,
    /// All before this is booked. It never goes back, so no tick is booked twice.
    time: Ticks,
    /// The calendar of the current machine, without its downtime.
    without_downtime: Calendar,
    entries: Vec<JobTimeEntry>,
}

impl<'a> JobTimeAccountBuilder<'a> {
    fn new(shop: &'a Shop, timeline: &'a IndexedSchedule, time: Ticks) -> Self {
        Self { shop, timeline, time, without_downtime: Calendar::default(), entries: Vec::new() }
    }

    /// Books the time up to the end of the job's next operation.
    fn follow(&mut self, id: OperationId) {
        let (shop, timeline) = (self.shop, self.timeline);
        let first = timeline.first_of_batch(id);
        let Slot { machine, setup, setup_start, setup_end, start, end, .. } = *timeline.slot(first);
        self.without_downtime = without_downtime(&shop[machine].calendar);

        self.arrive(id);
        if !shop[machine].unlimited {
            self.queue(id);
        }
        self.wait(id, setup_start);
        if setup > 0 {
            let hours = timeline.setup_hours(shop, first);
            self.book_with_pauses(id, JobTimeCategory::Setup, hours, setup_end);
        }
        self.wait(id, start);
        let hours = timeline.work_hours(shop, id);
        let expected_end = hours.latest_start(end, shop.overrun(id)).max(start);
        for (reason, until) in
            [(JobTimeCategory::Work, expected_end), (JobTimeCategory::Overrun, end)]
        {
            match shop[id].pin.end {
                Some(_) => self.book_clock_time(id, reason, until),
                None => self.book_with_pauses(id, reason, hours, until),
            }
        }
    }

    /// Until the job is at the machine.
    fn arrive(&mut self, id: OperationId) {
        let (shop, timeline) = (self.shop, self.timeline);
        if let Some((last, _)) = timeline.last_arrival(shop, id) {
            let (from, transit) = (timeline.slot(last), timeline.timetable.transit(shop, last, id));
            let start = timeline.slot(id).start;
            self.book_clock_time(id, JobTimeCategory::Part(shop[last].job), from.end);
            self.book_clock_time(id, JobTimeCategory::Wait, transit.start.min(start));
            self.book_clock_time(
                id,
                JobTimeCategory::Transport(from.machine),
                transit.end.min(start),
            );
        }
        self.book_clock_time(id, JobTimeCategory::NotReleased, shop.release(id));
    }

    /// Until the machine has done all that goes before.
    fn queue(&mut self, id: OperationId) {
        let (shop, timeline) = (self.shop, self.timeline);
        let slot = timeline.slot(timeline.first_of_batch(id));
        let ahead = &timeline.queue(slot.machine)[..slot.turn];
        let done = ahead.partition_point(|&other| timeline.machine_free(other) <= self.time);
        for &other in &ahead[done..] {
            let Slot { setup_start, setup_end, start, end, .. } = *timeline.slot(other);
            self.keep_machine(id, other, setup_start);
            if setup_end < start {
                self.book_working_time(id, JobTimeCategory::Behind(other), setup_end);
                self.keep_machine(id, other, start);
            }
            self.book_working_time(id, JobTimeCategory::Behind(other), end);
            // A job that stays on its machine is not in its own way.
            if shop[other].job != shop[id].job {
                self.book_working_time(
                    id,
                    JobTimeCategory::Blocked(other),
                    timeline.slot(other).leaves,
                );
            }
        }
    }

    /// The machine is idle before `other`, which may be there and lack only a resource.
    fn keep_machine(&mut self, id: OperationId, other: OperationId, until: Ticks) {
        let (shop, timeline) = (self.shop, self.timeline);
        if until > self.time
            && !shop.resources.is_empty()
            && let StartTimeCause::Resource { resource, by } = timeline.cause(shop, other)
        {
            let arrival = timeline.last_arrival(shop, other).map_or(0, |(_, time)| time);
            let there = arrival.max(shop.release(other)).max(shop.now);
            self.book_working_time(id, JobTimeCategory::KeptFor(other), there.min(until));
            self.book_working_time(id, JobTimeCategory::Resource(resource, by), until);
        }
        self.book_working_time(id, JobTimeCategory::KeptFor(other), until);
    }

    /// Until the setup or the work begins, although the job is there and the machine is free.
    fn wait(&mut self, id: OperationId, until: Ticks) {
        let (shop, timeline) = (self.shop, self.timeline);
        if until <= self.time {
            return;
        }
        if shop[id].pin.start.is_some() {
            return self.book_working_time(id, JobTimeCategory::Pin, until);
        }
        self.book_working_time(id, JobTimeCategory::Now, shop.now.min(until));
        let first = timeline.first_of_batch(id);
        let can_pause = timeline.timetable.batch(id).all(|member| shop[member].pausable);
        let reason = match timeline.cause(shop, id) {
            StartTimeCause::Resource { resource, by } => JobTimeCategory::Resource(resource, by),
            StartTimeCause::Batch(member) => JobTimeCategory::Batch(member),
            StartTimeCause::MaxWait(next) => JobTimeCategory::MaxWait(next),
            StartTimeCause::Slack => {
                let earliest = timeline.timetable.earliest_setup(shop, first);
                if let Some(earliest) = earliest.filter(|_| !can_pause) {
                    self.book_working_time(id, JobTimeCategory::Fit, earliest.start.min(until));
                }
                JobTimeCategory::Idle
            }
            // It starts as soon as the calendars let it, or the last parts of a transfer batch.
            _ => match self.absent(first) {
                Some(resource) => JobTimeCategory::Absent(resource),
                None if !can_pause => JobTimeCategory::Fit,
                None if shop.predecessors(id).any(|it| shop[it].transfer.is_some()) => {
                    JobTimeCategory::Wait
                }
                None => JobTimeCategory::Idle,
            },
        };
        self.book_working_time(id, reason, until);
    }

    /// Books work or a setup that goes on in `hours`, and its pauses on whoever is absent.
    fn book_with_pauses(
        &mut self,
        id: OperationId,
        reason: JobTimeCategory,
        hours: &Calendar,
        until: Ticks,
    ) {
        let first = self.timeline.first_of_batch(id);
        if !std::ptr::eq(hours, &self.shop[self.timeline.slot(id).machine].calendar) {
            for pause in hours.down().iter().take_while(|pause| pause.start < until) {
                self.book_working_time(id, reason, pause.start);
                self.book_working_time(
                    id,
                    self.absent(first).map_or(reason, JobTimeCategory::Absent),
                    pause.end,
                );
            }
        }
        self.book_working_time(id, reason, until);
    }

    /// A resource of the operation or its setup that is short when the machine next works.
    fn absent(&self, id: OperationId) -> Option<ResourceId> {
        let (shop, allocation) = (self.shop, self.timeline.allocation(id));
        let Slot { machine, setup_end, .. } = *self.timeline.slot(id);
        let time = shop[machine].calendar.next_working(self.time);
        let is_short =
            |need: &Need, resource: ResourceId| shop[resource].capacity(time) < need.amount;
        let mut setup = shop[machine].setup_needs.iter().zip(&allocation.setup_resources);
        let mut work = shop.needs(id, machine).zip(&allocation.resources);
        let setter = setup.find(|&(need, &resource)| time < setup_end && is_short(need, resource));
        let worker = work.find(|(need, resource)| is_short(need, **resource));
        setter.map(|(_, &resource)| resource).or(worker.map(|(_, &resource)| resource))
    }

    /// Books all the time up to `until` on one reason.
    fn book_clock_time(&mut self, id: OperationId, reason: JobTimeCategory, until: Ticks) {
        self.book(id, reason, self.time, until - self.time);
        self.time = self.time.max(until);
    }

    /// Books the machine's working time up to `until` on `reason`, and the rest on its calendar.
    fn book_working_time(&mut self, id: OperationId, reason: JobTimeCategory, until: Ticks) {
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
        self.book(id, JobTimeCategory::Down, breaks, in_shifts - working);
        self.book(id, JobTimeCategory::Closed, closes, until - from - in_shifts);
        self.time = until;
    }

    fn book(&mut self, operation: OperationId, reason: JobTimeCategory, from: Ticks, ticks: Ticks) {
        if ticks > 0 {
            self.entries.push(JobTimeEntry { operation, reason, from, ticks });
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
