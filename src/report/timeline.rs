//! A valid schedule, indexed once so that any part of it can be drawn or explained at once.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

use super::figures::resource_list;
use super::lanes::{GanttRows, Lane, LaneOwner};
use super::load::{Load, LoadProfile};
use super::names::ShortNames;
use crate::shop::{
    Allocation, Amount, Calendar, JobId, MachineId, Metrics, ONE, OperationId, Placement,
    ResourceId, Schedule, Shop, Span, Ticks, amount_as_number,
};
use crate::timing::{Batch, ResourceUsage, SetupTimes, StartTimeCause, Timetable};

#[derive(Debug)]
pub struct IndexedSchedule {
    pub(super) timetable: Timetable,
    /// One for each operation of the shop.
    slots: Vec<Slot>,
    /// For work and for setups that have resources, a calendar whose breaks are their pauses.
    work_hours: HashMap<OperationId, Calendar>,
    setup_hours: HashMap<OperationId, Calendar>,
    /// Each machine's operations in processing order.
    queues: Vec<Vec<OperationId>>,
    pub(super) batches: Vec<Batch>,
    work_lists: Vec<Vec<ResourceUsage>>,
    machine_loads: Vec<LoadProfile>,
    resource_loads: Vec<LoadProfile>,
    /// Those of the chart by machine.
    pub(super) lanes: Vec<Lane>,
    /// From time 0 to the makespan, unless that would leave the first half empty.
    pub extent: Span,
    pub metrics: Metrics,
    job_names: ShortNames,
    machine_names: ShortNames,
    /// By job, once it has been asked why it is late.
    pub(super) tried_causes: Vec<OnceLock<Vec<TriedCause>>>,
}

/// Something that may hold a job up, and how much sooner the job is complete without it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TriedCause {
    pub name: String,
    pub gain: Ticks,
}

/// Where and when an operation runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub machine: MachineId,
    /// Its place in the machine's queue.
    pub turn: usize,
    /// The working time that its setup takes. In a batch, only the first operation has one.
    pub setup: Ticks,
    pub setup_start: Ticks,
    /// Before the start only if the setup needs a resource.
    pub setup_end: Ticks,
    pub start: Ticks,
    pub end: Ticks,
    /// After its end if it blocks its machine.
    pub leaves: Ticks,
    /// Its own working time.
    pub work: Ticks,
    batch: Option<usize>,
    pub(super) lane: usize,
}

/// A calendar without breaks.
pub(super) static ALWAYS: LazyLock<Calendar> = LazyLock::new(Calendar::default);

impl IndexedSchedule {
    pub fn new(shop: &Shop, schedule: &Schedule) -> Self {
        let timetable = Timetable::of(shop, schedule);
        let mut timeline = Self {
            slots: vec![Slot::default(); shop.operations.len()],
            work_hours: HashMap::new(),
            setup_hours: HashMap::new(),
            queues: vec![Vec::new(); shop.machines.len()],
            batches: timetable.batches(shop),
            work_lists: timetable.work_lists(shop),
            machine_loads: Vec::new(),
            resource_loads: Vec::new(),
            lanes: Vec::new(),
            extent: Span::default(),
            metrics: timetable.metrics(shop, shop.job_ids(), timetable.moved(shop)),
            job_names: ShortNames::new(shop.jobs.iter().map(|job| job.name.as_str())),
            machine_names: ShortNames::new(shop.machines.iter().map(|it| it.name.as_str())),
            tried_causes: vec![OnceLock::new(); shop.jobs.len()],
            timetable,
        };
        for &placement in &schedule.placements {
            timeline.add(shop, placement);
        }
        for (index, batch) in timeline.batches.iter().enumerate() {
            batch.members.iter().for_each(|id| timeline.slots[id.index()].batch = Some(index));
        }
        let first = timeline.slots.iter().map(|slot| slot.setup_start).min().unwrap_or(0);
        let end = timeline.slots.iter().map(|slot| slot.end).max().unwrap_or(0);
        let start = if first > end / 2 { first } else { 0 };
        timeline.extent = Span::new(start, end.max(start + 1));
        timeline.add_lanes_and_loads(shop);
        timeline
    }

    fn add(&mut self, shop: &Shop, placement: Placement) {
        let Placement { operation: id, machine, start, end } = placement;
        let SetupTimes { start: setup_start, length: setup } = self.timetable.setup(shop, id);
        let mut setup_end = start;
        if self.timetable.resources(id).len() > 0 {
            self.work_hours.insert(id, with_pauses_between(&self.timetable.worked(shop, id)));
        }
        if self.timetable.setup_resources(id).len() > 0 {
            let spans = self.timetable.setup_worked(shop, id);
            setup_end = spans.last().map_or(start, |last| last.end);
            self.setup_hours.insert(id, with_pauses_between(&spans));
        }
        let queue = &mut self.queues[machine.index()];
        self.slots[id.index()] = Slot {
            machine,
            turn: queue.len(),
            setup,
            setup_start,
            setup_end,
            start,
            end,
            leaves: self.timetable.leaves(shop, id),
            work: self.timetable.duration(shop, id),
            batch: None,
            lane: 0,
        };
        queue.push(id);
    }

    fn add_lanes_and_loads(&mut self, shop: &Shop) {
        for machine in shop.machine_ids() {
            let first = self.lanes.len();
            self.lanes.extend(self.machine_lanes(shop, machine));
            for lane in first..self.lanes.len() {
                for id in self.operations(shop, GanttRows::Machine, lane) {
                    self.slots[id.index()].lane = lane;
                }
            }
            let busy = self.turns(machine).flat_map(|id| self.busy_times(id));
            self.machine_loads.push(LoadProfile::new(busy, &shop[machine].calendar));
        }
        for resource in shop.resource_ids() {
            self.lanes.push(self.resource_lane(shop, resource));
            let uses = self.uses(resource).iter().map(|used| (used.span, used.amount));
            self.resource_loads.push(LoadProfile::new(uses, &ALWAYS));
        }
    }

    /// The spans of an operation and its setup, and taken off again, their pauses for resources.
    fn busy_times(&self, id: OperationId) -> impl Iterator<Item = (Span, Amount)> {
        let Slot { setup_start, setup_end, start, end, .. } = *self.slot(id);
        let hours = self.work_hours.get(&id).into_iter().chain(self.setup_hours.get(&id));
        let pauses = hours.flat_map(Calendar::down).map(|&pause| (pause, -ONE));
        [(Span::new(setup_start, setup_end), ONE), (Span::new(start, end), ONE)]
            .into_iter()
            .chain(pauses)
    }

    pub fn slot(&self, operation: OperationId) -> &Slot {
        &self.slots[operation.index()]
    }

    pub fn queue(&self, machine: MachineId) -> &[OperationId] {
        &self.queues[machine.index()]
    }

    /// How long after its due date a job is complete; negative if it is early.
    pub fn lateness(&self, shop: &Shop, job: JobId) -> Option<Ticks> {
        Some(self.completion(shop, job) - shop[job].due?)
    }

    pub fn is_late(&self, shop: &Shop, job: JobId) -> bool {
        self.lateness(shop, job).is_some_and(|lateness| lateness > 0)
    }

    pub fn completion(&self, shop: &Shop, job: JobId) -> Ticks {
        self.slot(shop[job].last()).end
    }

    /// The latest first.
    pub fn late_jobs(&self, shop: &Shop) -> Vec<JobId> {
        let mut jobs = Vec::from_iter(shop.job_ids().filter(|&job| self.is_late(shop, job)));
        jobs.sort_by_key(|&job| Reverse(self.lateness(shop, job)));
        jobs
    }

    pub(super) fn names(&self, by: GanttRows) -> &ShortNames {
        match by {
            GanttRows::Machine => &self.machine_names,
            GanttRows::Job => &self.job_names,
        }
    }
}

fn with_pauses_between(spans: &[Span]) -> Calendar {
    let pauses = spans.windows(2).map(|pair| Span::new(pair[0].end, pair[1].start));
    Calendar::new(vec![], 0, vec![], pauses.collect())
}

/// Batches, resources and transport.
impl IndexedSchedule {
    /// None unless it runs on a batch machine.
    pub fn batch(&self, id: OperationId) -> Option<&Batch> {
        Some(&self.batches[self.slot(id).batch?])
    }

    /// The operation that has the setup of this one's batch, or else this one.
    pub fn first_of_batch(&self, id: OperationId) -> OperationId {
        self.timetable.head(id)
    }

    /// A machine's queue, with only the first operation of each batch.
    pub(super) fn turns(&self, machine: MachineId) -> impl Iterator<Item = OperationId> + Clone {
        self.queue(machine).iter().copied().filter(|&id| self.first_of_batch(id) == id)
    }

    /// When the operation, and all of its batch, has left the machine.
    pub(super) fn machine_free(&self, id: OperationId) -> Ticks {
        self.most_in_batch(id, |slot| slot.leaves)
    }

    /// The working time of the operation, or of its batch.
    pub fn machine_work(&self, id: OperationId) -> Ticks {
        self.most_in_batch(id, |slot| slot.work)
    }

    fn most_in_batch(&self, id: OperationId, value: fn(&Slot) -> Ticks) -> Ticks {
        let members = self.members(GanttRows::Machine, &id).iter();
        members.map(|&member| value(self.slot(member))).fold(0, Ticks::max)
    }

    pub fn allocation(&self, id: OperationId) -> Allocation {
        self.timetable.allocation(id)
    }

    /// Those of its work: `Ann, Fixture 7`.
    pub fn resource_names(&self, shop: &Shop, id: OperationId) -> String {
        resource_list(shop, &self.allocation(id).resources)
    }

    /// Between the start and the end of the operation's work, this works when it goes on.
    pub(super) fn work_hours<'a>(&'a self, shop: &'a Shop, id: OperationId) -> &'a Calendar {
        self.work_hours.get(&id).unwrap_or(&shop[self.slot(id).machine].calendar)
    }

    /// The same for its setup.
    pub(super) fn setup_hours<'a>(&'a self, shop: &'a Shop, id: OperationId) -> &'a Calendar {
        self.setup_hours.get(&id).unwrap_or(&shop[self.slot(id).machine].calendar)
    }

    /// The resource's work list.
    pub(super) fn uses(&self, resource: ResourceId) -> &[ResourceUsage] {
        &self.work_lists[resource.index()]
    }

    /// When the job is on its way to this operation from its own previous one; else empty.
    pub fn transit(&self, shop: &Shop, id: OperationId) -> Span {
        let previous = shop.predecessors(id).find(|&before| shop[before].job == shop[id].job);
        previous.map_or(Span::default(), |before| self.timetable.transit(shop, before, id))
    }

    /// The predecessor whose parts come last, and when they are there.
    pub(super) fn last_arrival(
        &self,
        shop: &Shop,
        id: OperationId,
    ) -> Option<(OperationId, Ticks)> {
        let arrival = |before| (before, self.timetable.transit(shop, before, id).end);
        shop.predecessors(id).map(arrival).max_by_key(|&(_, time)| time)
    }
}

/// How busy machines, resources and jobs are.
impl IndexedSchedule {
    /// The share of its capacity in `span` that is in use; none if it has no capacity then.
    pub fn utilisation(&self, shop: &Shop, owner: LaneOwner, span: Span) -> Option<f64> {
        self.load(shop, owner, span).share()
    }

    /// A machine's capacity is its working time, which a batch takes once. That of an unlimited
    /// machine is the most that it ever has at once.
    pub fn load(&self, shop: &Shop, owner: LaneOwner, span: Span) -> Load {
        let open = |hours: &Calendar| (hours.worked(span.end) - hours.worked(span.start)) as f64;
        let (used, capacity) = match owner {
            LaneOwner::Machine(id) => {
                let (load, hours) = (&self.machine_loads[id.index()], &shop[id].calendar);
                let at_once = if shop[id].unlimited { load.peak.max(1.0) } else { 1.0 };
                (load.used(span, hours), at_once * open(hours))
            }
            LaneOwner::Resource(id) => {
                let members = shop[id].members.iter();
                let capacity = members.map(|it| amount_as_number(it.count) * open(&it.calendar));
                (self.resource_load(id).used(span, &ALWAYS), capacity.sum())
            }
            LaneOwner::Job(id) => {
                let slots = &self.slots[shop[id].operations.clone()];
                let rest = &slots[slots.partition_point(|slot| slot.end <= span.start)..];
                let within = rest.iter().take_while(|slot| slot.start < span.end);
                let used = within.map(|slot| slot.end.min(span.end) - slot.start.max(span.start));
                (used.sum::<Ticks>() as f64, span.length() as f64)
            }
        };
        Load { used, capacity }
    }

    pub(super) fn most_at_once(&self, machine: MachineId) -> f64 {
        self.machine_loads[machine.index()].peak
    }

    pub(super) fn resource_load(&self, resource: ResourceId) -> &LoadProfile {
        &self.resource_loads[resource.index()]
    }
}

/// Why each operation starts when it does.
impl IndexedSchedule {
    pub fn cause(&self, shop: &Shop, id: OperationId) -> StartTimeCause {
        self.timetable.cause(shop, id)
    }

    /// The working time that an operation really takes, which is known once it has begun.
    pub(super) fn actual_work(&self, shop: &Shop, id: OperationId) -> Ticks {
        let Slot { machine, start, end, work, .. } = *self.slot(id);
        shop[id].pin.end.map_or(work, |_| shop.work_within(id, machine, Span::new(start, end)))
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
        let timeline = IndexedSchedule::new(&shop, &schedule_of(&[(0, 0, 0, 4), (1, 0, 10, 22)]));
        let within = |start, end| {
            timeline.utilisation(
                &shop,
                LaneOwner::Machine(MachineId::new(0)),
                Span::new(start, end),
            )
        };
        assert_eq!(within(0, 22), Some(10.0 / 14.0));
        assert_eq!(within(2, 10), Some(0.5));
        assert_eq!(within(12, 20), None);
    }

    fn path(shop: &Shop, schedule: &Schedule) -> (Vec<usize>, StartTimeCause) {
        assert!(verify(shop, schedule).is_empty());
        let timeline = IndexedSchedule::new(shop, schedule);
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
        assert_eq!(path(&shop, &ending(5, 8)), (vec![1, 2], StartTimeCause::Now));
        shop.machines[0].setups.rules.push(SetupRule { from: None, to: None, time: 2 });
        assert_eq!(path(&shop, &ending(6, 9)), (vec![0, 2], StartTimeCause::Now));
        shop.operations[1].wait = 2;
        assert_eq!(path(&shop, &ending(7, 10)), (vec![1, 2], StartTimeCause::Now));
    }

    #[test]
    fn the_path_crosses_a_break_but_not_idle_time() {
        let mut shop = crossing();
        assert_eq!(path(&shop, &ending(20, 23)), (vec![2], StartTimeCause::Slack));
        shop.machines[0].calendar = Calendar::new(vec![], 100, vec![], vec![Span::new(7, 20)]);
        shop.operations[2].pausable = false;
        assert_eq!(path(&shop, &ending(20, 23)), (vec![1, 2], StartTimeCause::Now));
    }

    #[test]
    fn the_path_leads_through_an_assembly_s_last_part_to_its_release() {
        let mut shop = shop_of(3, &[&[&[(0, 4)]], &[&[(1, 5)]], &[&[(2, 1)]]]);
        shop.jobs[0].release = 3;
        shop.jobs[2].after = vec![JobId::new(0), JobId::new(1)];
        let schedule = schedule_of(&[(0, 0, 3, 7), (1, 1, 0, 5), (2, 2, 7, 8)]);
        assert_eq!(path(&shop, &schedule), (vec![0, 2], StartTimeCause::Release));
    }

    #[test]
    fn a_pinned_start_waits_for_nothing() {
        let mut shop = crossing();
        shop.operations[2].pin.start = Some(5);
        assert_eq!(path(&shop, &ending(5, 8)), (vec![2], StartTimeCause::Pin));
    }
}
