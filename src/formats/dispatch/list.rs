//! Which work a list has, and the state that each operation is in.

use crate::shop::{JobId, OperationId, Placement, Schedule, Shop, Ticks, Unit};
use crate::timing::{SetupTimes, Timetable};

pub struct DispatchList<'a> {
    pub shop: &'a Shop,
    pub schedule: &'a Schedule,
    pub timetable: Timetable,
    /// With their setups, machine by machine.
    pub placements: Vec<(Placement, SetupTimes)>,
    /// By operation.
    pub ends: Vec<Ticks>,
    /// Work that begins from this time on is left out.
    pub until: Option<Ticks>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Listed {
    Yes,
    No,
}

impl<'a> DispatchList<'a> {
    pub fn of(shop: &'a Shop, schedule: &'a Schedule, days: Option<u32>) -> Self {
        let mut placements = Vec::from_iter(schedule.setups(shop));
        placements.sort_by_key(|(placement, _)| placement.machine);
        let (timetable, ends) = (Timetable::of(shop, schedule), schedule.ends(shop));
        let mut list = Self { shop, schedule, timetable, placements, ends, until: None };
        list.until = days.map(|days| list.end_of_days(days));
        list
    }

    /// The first day is the first with work to do, so that a list made on Saturday is for Monday.
    fn end_of_days(&self, days: u32) -> Ticks {
        let clock = &self.shop.clock;
        let open = self.placements.iter().filter(|(it, _)| !self.is_done(it.operation));
        let first = open.map(|(it, _)| it.start).min().unwrap_or(0).max(self.shop.now);
        let into_day =
            clock.date(first).map_or(0.0, |at| at.duration_since(at.start_of_day()).as_secs_f64());
        let seconds = f64::from(days) * Unit::Day.seconds() as f64 - into_day;
        let ticks = seconds * clock.ticks_per_unit as f64 / clock.unit.seconds() as f64;
        first.saturating_add(ticks.round() as Ticks)
    }

    pub fn is_done(&self, id: OperationId) -> bool {
        let is_reported = self.shop[id].actual.is_some_and(|actual| actual.is_finished);
        self.shop[id].pin.end.is_some_and(|end| is_reported || end <= self.shop.now)
    }

    /// Whether work on the operation that begins at this time is on the lists.
    pub fn lists(&self, id: OperationId, begins: Ticks) -> bool {
        !self.is_done(id) && self.until.is_none_or(|until| begins < until)
    }

    /// `ready` says that the job is there, whether or not the machine is free.
    pub fn status(&self, Placement { operation, start, .. }: Placement) -> &'static str {
        let shop = self.shop;
        let has_passed = |id: OperationId| self.ends[id.index()] + shop[id].wait <= shop.now;
        let is_there = shop.release(operation) <= shop.now
            && shop.predecessors(operation).all(|id| self.is_done(id) && has_passed(id));
        if self.is_done(operation) {
            "done"
        } else if start < shop.now || (start == shop.now && shop[operation].is_recorded(shop.now)) {
            "running"
        } else if shop[operation].actual.is_some() {
            "begun"
        } else if is_there {
            "ready"
        } else {
            "waiting"
        }
    }

    pub fn completion(&self, job: JobId) -> Ticks {
        self.ends[self.shop[job].last().index()]
    }

    /// Negative if the job is early.
    pub fn lateness(&self, job: JobId) -> Option<Ticks> {
        Some(self.completion(job) - self.shop[job].due?)
    }

    pub fn late_by(&self, job: JobId) -> Option<Ticks> {
        self.lateness(job).filter(|&late| late > 0)
    }
}
