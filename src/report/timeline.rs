//! A valid schedule, indexed once so that any part of it can be drawn or explained at once.

use std::cmp::Reverse;

use super::names::ShortNames;
use crate::shop::{JobId, MachineId, Metrics, OperationId, Schedule, Shop, Span, Ticks};
use crate::timing::{Cause, Timetable};

#[derive(Debug)]
pub struct Timeline {
    pub(super) timetable: Timetable,
    /// One for each operation of the shop.
    slots: Vec<Slot>,
    /// Each machine's operations in processing order.
    queues: Vec<Vec<OperationId>>,
    /// From time 0 to the makespan, unless that would leave the first half empty.
    pub extent: Span,
    pub metrics: Metrics,
    pub(super) job_names: ShortNames,
    pub(super) machine_names: ShortNames,
}

/// Where and when an operation runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub machine: MachineId,
    /// Its place in the machine's queue.
    pub turn: usize,
    /// The working time that its setup takes.
    pub setup: Ticks,
    pub setup_start: Ticks,
    pub start: Ticks,
    pub end: Ticks,
    /// The machine's working time that went to earlier operations and their setups.
    used_before: Ticks,
}

/// What the lanes of a chart stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GanttRows {
    #[default]
    Machine,
    Job,
}

impl GanttRows {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Machine => "machine",
            Self::Job => "job",
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Machine => Self::Job,
            Self::Job => Self::Machine,
        }
    }

    pub fn lanes(self, shop: &Shop) -> usize {
        match self {
            Self::Machine => shop.machines.len(),
            Self::Job => shop.jobs.len(),
        }
    }
}

impl Timeline {
    pub fn new(shop: &Shop, schedule: &Schedule) -> Self {
        let mut slots = vec![Slot::default(); shop.operations.len()];
        let mut queues = vec![Vec::new(); shop.machines.len()];
        let mut used = vec![0; shop.machines.len()];
        for (placement, setup) in schedule.setups(shop) {
            let (machine, start, end) = (placement.machine, placement.start, placement.end);
            let (calendar, queue) = (&shop[machine].calendar, &mut queues[machine.index()]);
            let (turn, used_before) = (queue.len(), used[machine.index()]);
            let (setup_start, setup) = (setup.start, setup.length);
            slots[placement.operation.index()] =
                Slot { machine, turn, setup, setup_start, start, end, used_before };
            used[machine.index()] += calendar.worked(end) - calendar.worked(setup_start);
            queue.push(placement.operation);
        }
        let first = slots.iter().map(|slot| slot.setup_start).min().unwrap_or(0);
        let end = slots.iter().map(|slot| slot.end).max().unwrap_or(0);
        let start = if first > end / 2 { first } else { 0 };
        Self {
            timetable: Timetable::of(shop, schedule),
            slots,
            queues,
            extent: Span::new(start, end.max(start + 1)),
            metrics: schedule.metrics(shop),
            job_names: ShortNames::new(shop.jobs.iter().map(|job| job.name.as_str())),
            machine_names: ShortNames::new(
                shop.machines.iter().map(|machine| machine.name.as_str()),
            ),
        }
    }

    pub fn slot(&self, operation: OperationId) -> &Slot {
        &self.slots[operation.index()]
    }

    pub fn queue(&self, machine: MachineId) -> &[OperationId] {
        &self.queues[machine.index()]
    }

    /// A machine's or a job's operations, in the order of time.
    pub fn lane(&self, shop: &Shop, by: GanttRows, lane: usize) -> Vec<OperationId> {
        match by {
            GanttRows::Machine => self.queues[lane].clone(),
            GanttRows::Job => shop.jobs[lane].operation_ids().collect(),
        }
    }

    pub fn lane_of(&self, shop: &Shop, by: GanttRows, operation: OperationId) -> usize {
        match by {
            GanttRows::Machine => self.slot(operation).machine.index(),
            GanttRows::Job => shop[operation].job.index(),
        }
    }

    /// The operation of a lane that runs at `time`, or else closest to it.
    pub fn nearest(
        &self,
        shop: &Shop,
        by: GanttRows,
        lane: usize,
        time: Ticks,
    ) -> Option<OperationId> {
        let distance = |&operation: &OperationId| {
            let slot = self.slot(operation);
            (slot.start - time).max(time + 1 - slot.end).max(0)
        };
        self.lane(shop, by, lane).into_iter().min_by_key(distance)
    }

    /// How long after its due date a job is complete; negative if it is early.
    pub fn lateness(&self, shop: &Shop, job: JobId) -> Option<Ticks> {
        Some(self.slot(shop[job].last()).end - shop[job].due?)
    }

    pub fn is_late(&self, shop: &Shop, job: JobId) -> bool {
        self.lateness(shop, job).is_some_and(|lateness| lateness > 0)
    }

    /// The latest first.
    pub fn late_jobs(&self, shop: &Shop) -> Vec<JobId> {
        let mut jobs = Vec::from_iter(shop.job_ids().filter(|&job| self.is_late(shop, job)));
        jobs.sort_by_key(|&job| Reverse(self.lateness(shop, job)));
        jobs
    }

    /// The share of a machine's working time in `span` that goes to operations and setups.
    pub fn utilisation(&self, shop: &Shop, machine: MachineId, span: Span) -> Option<f64> {
        let (calendar, queue) = (&shop[machine].calendar, self.queue(machine));
        let used_by = |time: Ticks| {
            let begun = queue.partition_point(|&operation| self.slot(operation).setup_start < time);
            queue[..begun].last().map_or(0, |&last| {
                let Slot { used_before, setup_start, end, .. } = *self.slot(last);
                used_before + calendar.worked(end.min(time)) - calendar.worked(setup_start)
            })
        };
        let open = calendar.worked(span.end) - calendar.worked(span.start);
        let used = used_by(span.end) - used_by(span.start);
        (open > 0).then(|| (used as f64 / open as f64).clamp(0.0, 1.0))
    }

    pub(super) fn names(&self, by: GanttRows) -> &ShortNames {
        match by {
            GanttRows::Machine => &self.machine_names,
            GanttRows::Job => &self.job_names,
        }
    }
}

/// Why each operation starts when it does.
impl Timeline {
    pub fn cause(&self, shop: &Shop, id: OperationId) -> Cause {
        self.timetable.cause(shop, id)
    }

    /// The operations that hold `last` up, each the next, in the order of time and with it.
    pub fn chain(&self, shop: &Shop, last: OperationId) -> Vec<OperationId> {
        self.timetable.critical_path(shop, last)
    }

    /// The chain that ends at the makespan.
    pub fn critical_path(&self, shop: &Shop) -> Vec<OperationId> {
        let last = shop.operation_ids().max_by_key(|&operation| self.slot(operation).end);
        last.map_or_else(Vec::new, |last| self.chain(shop, last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::testing::{schedule_of, shop_of};
    use crate::shop::{Calendar, SetupRule, verify};

    #[test]
    fn utilisation_counts_setups_and_leaves_out_breaks() {
        let mut shop = shop_of(1, &[&[&[(0, 4)]], &[&[(0, 4)]]]);
        shop.machines[0].calendar = Calendar::new(vec![], 100, vec![], vec![Span::new(12, 20)]);
        shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 2 });
        let timeline = Timeline::new(&shop, &schedule_of(&[(0, 0, 0, 4), (1, 0, 10, 22)]));
        let within =
            |start, end| timeline.utilisation(&shop, MachineId::new(0), Span::new(start, end));
        assert_eq!(within(0, 22), Some(10.0 / 14.0));
        assert_eq!(within(2, 10), Some(0.5));
        assert_eq!(within(12, 20), None);
    }

    fn path(shop: &Shop, schedule: &Schedule) -> (Vec<usize>, Cause) {
        assert!(verify(shop, schedule).is_empty());
        let timeline = Timeline::new(shop, schedule);
        let path = timeline.critical_path(shop);
        (path.iter().map(|operation| operation.index()).collect(), timeline.cause(shop, path[0]))
    }

    /// The last operation may wait for its job's first (1), or for its machine's first (0).
    fn crossing() -> Shop {
        shop_of(2, &[&[&[(0, 4)]], &[&[(1, 5)], &[(0, 3)]]])
    }

    fn ending(start: i64, end: i64) -> Schedule {
        schedule_of(&[(0, 0, 0, 4), (1, 1, 0, 5), (2, 0, start, end)])
    }

    #[test]
    fn a_setup_or_a_wait_decides_who_is_waited_for() {
        let mut shop = crossing();
        assert_eq!(path(&shop, &ending(5, 8)), (vec![1, 2], Cause::Now));
        shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 2 });
        assert_eq!(path(&shop, &ending(6, 9)), (vec![0, 2], Cause::Now));
        shop.operations[1].wait = 2;
        assert_eq!(path(&shop, &ending(7, 10)), (vec![1, 2], Cause::Now));
    }

    #[test]
    fn the_path_crosses_a_break_but_not_idle_time() {
        let mut shop = crossing();
        assert_eq!(path(&shop, &ending(20, 23)), (vec![2], Cause::Slack));
        shop.machines[0].calendar = Calendar::new(vec![], 100, vec![], vec![Span::new(7, 20)]);
        shop.operations[2].pausable = false;
        assert_eq!(path(&shop, &ending(20, 23)), (vec![1, 2], Cause::Now));
    }

    #[test]
    fn the_path_leads_through_an_assembly_s_last_part_to_its_release() {
        let mut shop = shop_of(3, &[&[&[(0, 4)]], &[&[(1, 5)]], &[&[(2, 1)]]]);
        shop.jobs[0].release = 3;
        shop.jobs[2].after = vec![JobId::new(0), JobId::new(1)];
        let schedule = schedule_of(&[(0, 0, 3, 7), (1, 1, 0, 5), (2, 2, 7, 8)]);
        assert_eq!(path(&shop, &schedule), (vec![0, 2], Cause::Release));
    }

    #[test]
    fn a_pinned_start_waits_for_nothing() {
        let mut shop = crossing();
        shop.operations[2].pin.start = Some(5);
        assert_eq!(path(&shop, &ending(5, 8)), (vec![2], Cause::Pin));
    }
}
