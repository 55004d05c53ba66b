//! A copy of a plan and its shop, which can be changed and timed anew without a search.

use std::collections::HashMap;
use std::sync::Arc;

use crate::report::timeline::IndexedSchedule;
use crate::search::{Decisions, Decoder};
use crate::shop::{
    Alternative, Calendar, JobId, MachineId, OperationId, Placement, Schedule, Shop, Span, Ticks,
};
use crate::timing::{Problem, Timetable, TimingData};

#[derive(Clone)]
pub struct TrialPlan {
    pub shop: Shop,
    /// The job in question.
    job: JobId,
    schedule: Schedule,
    /// By operation.
    machines: Vec<MachineId>,
    /// The machines that are no longer down, and when. Work may move there.
    repaired: Vec<(MachineId, Span)>,
    /// The working time that each operation of the job and its parts queues before any change.
    queueing: HashMap<OperationId, Ticks>,
}

impl TrialPlan {
    pub fn new(shop: &Shop, timeline: &IndexedSchedule, job: JobId) -> Self {
        let mut shop = shop.clone();
        // The decoder would hold work back to its planned start.
        shop.operations.iter_mut().for_each(|operation| operation.planned = None);
        Self {
            schedule: timeline.timetable.schedule(),
            machines: shop.operation_ids().map(|id| timeline.slot(id).machine).collect(),
            repaired: Vec::new(),
            queueing: HashMap::new(),
            job,
            shop,
        }
    }

    /// Takes an overrun out of the past. Work that followed on it, directly or not, may begin that
    /// much sooner, even before `now`. All other work stays, so that nothing else is gained.
    pub fn remove_overrun(&mut self, real: &Shop, timeline: &IndexedSchedule, cause: OperationId) {
        let (overrun, since) = (real.overrun(cause), timeline.slot(cause).start);
        // When the work that may be sooner ends, by operation and by machine.
        let mut ends: Vec<Option<Ticks>> = vec![None; real.operations.len()];
        let mut free = vec![None; real.machines.len()];
        self.shop.now = real.now.min(since);
        for Placement { operation: id, machine, start, end } in self.schedule.placements.clone() {
            let calendar = &real[machine].calendar;
            let soonest = match id == cause {
                true => since,
                false => calendar.latest_start(start.min(real.now), overrun),
            };
            let parts = real.predecessors(id).map(|it| Some(ends[it.index()]? + real[it].wait));
            let follows = parts.chain([free[machine.index()]]).any(|end| end > Some(soonest));
            let is_pinned = real[id].pin.start.is_some();
            let has_begun = is_pinned && (start < real.now || real[id].actual.is_some());
            let is_freed = id == cause || follows && (has_begun || !is_pinned);
            let operation = &mut self.shop.operations[id.index()];
            if is_freed || !is_pinned {
                operation.release =
                    operation.release.max(Some(if is_freed { soonest } else { start }));
            }
            if is_freed {
                (ends[id.index()], free[machine.index()]) = (Some(end), Some(end));
            }
            if is_freed && has_begun {
                (operation.pin.start, operation.pin.end, operation.pausable) = (None, None, true);
                let excess = if id == cause { overrun } else { 0 };
                self.set_duration(id, (timeline.actual_work(real, id) - excess).max(0));
            }
        }
    }

    pub fn set_duration(&mut self, id: OperationId, duration: Ticks) {
        let operation = &mut self.shop.operations[id.index()];
        operation.on = vec![Alternative { machine: self.machines[id.index()], duration }];
        operation.by_resource.iter_mut().for_each(|it| it.duration = duration);
    }

    pub fn remove_downtime(&mut self, span: Span) {
        for id in self.shop.machine_ids() {
            let it = &mut self.shop.machines[id.index()].calendar;
            if it.down().contains(&span) {
                let down = it.down().iter().copied().filter(|&other| other != span).collect();
                *it = Calendar::new(it.shifts().into(), it.week(), it.extra().into(), down);
                self.repaired.push((id, span));
            }
        }
    }

    /// Moves these operations to copies of their machines, one for each job. Pinned starts stay.
    pub fn give_own_machines(&mut self, operations: impl Iterator<Item = OperationId>) {
        let mut copies = HashMap::new();
        for id in operations {
            if self.shop[id].pin.start.is_some() {
                continue;
            }
            let (Shop { machines, operations, .. }, old) =
                (&mut self.shop, self.machines[id.index()]);
            let operation = &mut operations[id.index()];
            let copy = *copies.entry((operation.job, old)).or_insert_with(|| {
                machines.push(machines[old.index()].clone());
                MachineId::new(machines.len() - 1)
            });
            operation.on.retain(|on| on.machine == old);
            operation.on.iter_mut().for_each(|on| on.machine = copy);
            operation.by_resource.retain(|it| it.machine == old);
            operation.by_resource.iter_mut().for_each(|it| it.machine = copy);
            operation.pin.machine = None;
            self.machines[id.index()] = copy;
            self.queueing.insert(id, 0);
        }
    }

    /// Times the plan anew before any change, and notes how long these operations then queue.
    /// Gives the job's completion; none if the shop's rules are not kept.
    pub fn settle(&mut self, operations: &[OperationId]) -> Option<Ticks> {
        let (problem, timetable) = self.clone().time()?;
        let placements = by_operation(&self.shop, &timetable);
        for &id in operations {
            let Placement { machine, start, .. } = placements[id.index()];
            let (calendar, ready) =
                (&self.shop[machine].calendar, arrival(&problem, &placements, id, machine));
            self.queueing.insert(id, (calendar.worked(start) - calendar.worked(ready)).max(0));
        }
        self.schedule = timetable.schedule();
        self.machines = placements.iter().map(|it| it.machine).collect();
        Some(timetable.span(self.shop[self.job].last()).end)
    }

    pub fn completion(self) -> Option<Ticks> {
        let last = self.shop[self.job].last();
        Some(self.time()?.1.span(last).end)
    }

    /// Starts all work as soon as it can, in whichever of three orders completes the job first:
    /// the plan's own, that with work moved into gaps, and that with the job moved up its queues.
    fn time(self) -> Option<(Problem, Timetable)> {
        let Self { shop, job, mut schedule, machines, repaired, queueing } = self;
        schedule.placements.iter_mut().for_each(|it| it.machine = machines[it.operation.index()]);
        let problem = Problem::new(Arc::new(shop));
        if schedule.placements.iter().any(|it| problem.options(it.operation).is_empty()) {
            return None;
        }
        let decode = |schedule: &Schedule| {
            let mut decisions = Decisions::in_order_of(&problem, schedule);
            for &id in problem.pinned().iter().filter(|_| problem.is_extended()) {
                let setup_start = schedule.allocation(id).setup_start;
                decisions.detail_mut(id).setup_not_before = setup_start.unwrap_or(0);
            }
            (Decoder::timetable_of(&problem, &decisions), decisions.sequence)
        };
        let (in_order, sequence) = decode(&schedule);
        schedule.placements = fill_gaps(&problem, &in_order, &sequence, &repaired);
        let mut timetables = vec![in_order, decode(&schedule).0];
        if move_up(&problem, &mut schedule.placements, &sequence, &queueing) {
            timetables.push(decode(&schedule).0);
        }
        let valid = timetables.into_iter().filter(|it| it.infeasibility() == 0);
        let best = valid.min_by_key(|it| it.span(problem.shop[job].last()).end)?;
        Some((problem, best))
    }
}

fn by_operation(shop: &Shop, timetable: &Timetable) -> Vec<Placement> {
    let placement = |operation| {
        let Span { start, end } = timetable.span(operation);
        Placement { operation, machine: timetable.machine_of(operation), start, end }
    };
    shop.operation_ids().map(placement).collect()
}

/// When the operation's job is at the machine, by placements that are listed by operation.
fn arrival(problem: &Problem, placements: &[Placement], id: OperationId, at: MachineId) -> Ticks {
    let arrivals = problem.predecessors(id).map(|before| {
        let from = placements[before.index()];
        from.end + problem.shop[before].wait + problem.transport(from.machine, at)
    });
    arrivals.fold(problem.operation(id).release, Ticks::max)
}

/// A job that comes to a machine sooner also has its turn sooner: it queues no longer than before.
/// Were it to keep its place, the next queue would swallow every gain. True if anything moves.
fn move_up(
    problem: &Problem,
    placements: &mut [Placement],
    sequence: &[OperationId],
    queueing: &HashMap<OperationId, Ticks>,
) -> bool {
    let mut has_moved = false;
    for &id in sequence.iter().filter(|&&id| !problem.operation(id).pinned) {
        let Some(queues) = queueing.get(&id) else { continue };
        let placed = placements[id.index()];
        let calendar = &problem.shop[placed.machine].calendar;
        let turn = calendar.finish(arrival(problem, placements, id, placed.machine), *queues);
        let work = calendar.worked(placed.end) - calendar.worked(placed.start);
        let sooner = calendar.earliest(turn, work, problem.shop[id].pausable);
        if let Some(Span { start, end }) = sooner.filter(|span| span.start < placed.start) {
            placements[id.index()] = Placement { start, end, ..placed };
            has_moved = true;
        }
    }
    has_moved
}

/// Gives each operation in turn the first gap that it fits, so that it passes other work without
/// delaying any. Pins and batches stay. This only proposes an order: it leaves out resources and
/// further links, and the decoder has the last word.
fn fill_gaps(
    problem: &Problem,
    timetable: &Timetable,
    sequence: &[OperationId],
    repaired: &[(MachineId, Span)],
) -> Vec<Placement> {
    let shop = &*problem.shop;
    let mut placements = by_operation(shop, timetable);
    let mut queues = vec![Vec::new(); shop.machines.len()];
    for &id in problem.pinned() {
        queues[timetable.machine_of(id).index()].push((timetable.span(id), id));
    }
    for &id in sequence {
        let own = timetable.machine_of(id);
        if problem.operation(id).pinned || shop[own].batch.is_some() {
            continue;
        }
        let gap = |machine: MachineId, duration: Ticks| {
            let ready = arrival(problem, &placements, id, machine);
            let queue = if shop[machine].unlimited { &[][..] } else { &queues[machine.index()] };
            let (place, span) =
                first_gap(problem, queue, id, Alternative { machine, duration }, ready)?;
            Some((span.end, span.start, machine, place))
        };
        let elsewhere = repaired.iter().filter_map(|&(machine, down)| {
            let on = problem.option(id, problem.choice_of(id, machine)?);
            gap(machine, on.duration)
                .filter(|&(end, start, ..)| start < down.end && end > down.start)
        });
        let gaps = gap(own, timetable.duration(shop, id)).into_iter().chain(elsewhere);
        if let Some((end, start, machine, place)) = gaps.min_by_key(|&(end, ..)| end) {
            queues[machine.index()].insert(place, (Span::new(start, end), id));
            placements[id.index()] = Placement { operation: id, machine, start, end };
        }
    }
    placements
}

/// The first place in a machine's queue at which the operation delays nothing, and its span there.
fn first_gap(
    problem: &Problem,
    queue: &[(Span, OperationId)],
    id: OperationId,
    Alternative { machine, duration }: Alternative,
    ready: Ticks,
) -> Option<(usize, Span)> {
    let (shop, calendar) = (&problem.shop, &problem.shop[machine].calendar);
    let first = queue.partition_point(|(span, _)| span.start < ready + duration);
    (first..=queue.len()).find_map(|place| {
        let left = queue[..place].last();
        let free = left.map_or(0, |(span, _)| span.end).max(shop.now);
        if queue.get(place).is_some_and(|(right, _)| right.start < free + duration) {
            return None;
        }
        let set_up = calendar.finish(free, problem.setup(machine, left.map(|it| it.1), id));
        let span = calendar.earliest(ready.max(set_up), duration, shop[id].pausable)?;
        let leaves_room = |&(right, next): &(Span, OperationId)| {
            calendar.finish(span.end, problem.setup(machine, Some(id), next)) <= right.start
        };
        queue.get(place).is_none_or(leaves_room).then_some((place, span))
    })
}
