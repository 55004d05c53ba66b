//! Follows a job through the shop, and books its time as it passes.

use super::{Entry, Reason};
use crate::report::{Slot, Timeline};
use crate::shop::{Calendar, OperationId, Shop, Ticks};
use crate::timing::PlacedOperations;

pub struct Ledger<'a> {
    shop: &'a Shop,
    timeline: &'a Timeline,
    /// All before this is booked. It never goes back, so no tick is booked twice.
    time: Ticks,
    /// Of the machine at hand.
    intact: Calendar,
    pub entries: Vec<Entry>,
}

impl<'a> Ledger<'a> {
    pub fn new(shop: &'a Shop, timeline: &'a Timeline, time: Ticks) -> Self {
        Self { shop, timeline, time, intact: Calendar::default(), entries: Vec::new() }
    }

    /// Books the time up to the end of the job's next operation.
    pub fn follow(&mut self, id: OperationId) {
        let Slot { machine, start, end, .. } = *self.timeline.slot(id);
        self.intact = intact(&self.shop[machine].calendar);

        self.arrive(id);
        self.queue(id);
        self.linger(id);
        self.spend(id, Reason::Setup, start);
        match self.shop[id].pin.end {
            Some(_) => self.pass(id, Reason::Work, end),
            None => self.spend(id, Reason::Work, end),
        }
    }

    /// Until the job is at the machine.
    fn arrive(&mut self, id: OperationId) {
        let (shop, timetable) = (self.shop, &self.timeline.timetable);
        if let Some(last) = timetable.last_predecessor(shop, id) {
            self.pass(id, Reason::Part(shop[last].job), timetable.end(last));
            self.pass(id, Reason::Wait, timetable.passed_on(shop, last));
        }
    }

    /// Until the machine has done all that goes before.
    fn queue(&mut self, id: OperationId) {
        let (timeline, slot) = (self.timeline, self.timeline.slot(id));
        let ahead = &timeline.queue(slot.machine)[..slot.turn];
        let done = ahead.partition_point(|&other| timeline.slot(other).end <= self.time);
        for &other in &ahead[done..] {
            self.spend(id, Reason::KeptFor(other), timeline.slot(other).setup_start);
            self.spend(id, Reason::Behind(other), timeline.slot(other).end);
        }
    }

    /// Until the setup begins, although the job is there and the machine is free.
    fn linger(&mut self, id: OperationId) {
        let (shop, setup_start) = (self.shop, self.timeline.slot(id).setup_start);
        if shop[id].pin.start.is_some() {
            return self.spend(id, Reason::Pin, setup_start);
        }
        self.spend(id, Reason::Now, shop.now.min(setup_start));
        if let Some(earliest) = self.timeline.timetable.earliest_setup(shop, id) {
            self.spend(id, Reason::Fit, earliest.start.min(setup_start));
        }
        self.spend(id, Reason::Idle, setup_start);
    }

    /// Books all the time up to `until` on one reason.
    pub fn pass(&mut self, id: OperationId, reason: Reason, until: Ticks) {
        self.book(id, reason, self.time, until - self.time);
        self.time = self.time.max(until);
    }

    /// Books the machine's working time up to `until` on `reason`, and the rest on its calendar.
    fn spend(&mut self, id: OperationId, reason: Reason, until: Ticks) {
        if until <= self.time {
            return;
        }
        let (from, calendar) = (self.time, &self.shop[self.timeline.slot(id).machine].calendar);
        let [working, in_shifts] =
            [calendar, &self.intact].map(|calendar| calendar.worked(until) - calendar.worked(from));
        let closes = first_where(from, until, |time| {
            self.intact.worked(time + 1) - self.intact.worked(from) <= time - from
        });
        let breaks = first_where(from, until, |time| {
            let lost = |time| self.intact.worked(time) - calendar.worked(time);
            lost(time + 1) > lost(from)
        });
        self.book(id, reason, calendar.next_working(from), working);
        self.book(id, Reason::Down, breaks, in_shifts - working);
        self.book(id, Reason::Closed, closes, until - from - in_shifts);
        self.time = until;
    }

    fn book(&mut self, operation: OperationId, reason: Reason, from: Ticks, ticks: Ticks) {
        if ticks > 0 {
            self.entries.push(Entry { operation, reason, from, ticks });
        }
    }
}

/// The calendar that a machine would have if it were never down.
pub fn intact(calendar: &Calendar) -> Calendar {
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
