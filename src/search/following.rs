//! The decisions behind a schedule, and those that put its work off.

use std::collections::HashMap;

use super::decisions::{BatchChoice, Decisions, OperationChoices};
use super::decoder::Decoder;
use crate::shop::{MachineId, OperationId, Placement, ResourceId, Schedule, Shop, Ticks};
use crate::timing::{PlacedOperations, Problem, StartTimeCause, Timetable};

impl Decisions {
    /// The decisions behind a schedule, which may lack operations or use machines that are gone.
    /// Work starts as early as it can, and none of a valid schedule ends later.
    pub fn following(problem: &Problem, schedule: &Schedule) -> Self {
        let early = Self::in_order_of(problem, schedule);
        if problem.has_local_timing() {
            return early;
        }
        // Work that starts sooner may take a resource from other work, which then ends later.
        let exact = Self::reproducing(problem, schedule);
        let [times, limits] = [&early, &exact].map(|it| Decoder::timetable_of(problem, it));
        let is_no_later = problem.shop.operation_ids().all(|id| times.end(id) <= limits.end(id));
        let is_as_good = times.infeasibility() <= limits.infeasibility() && is_no_later;
        if is_as_good { early } else { exact }
    }

    /// Like [`Self::following`], but no work starts sooner than in the schedule. A valid schedule
    /// gets exactly its own times.
    pub fn reproducing(problem: &Problem, schedule: &Schedule) -> Self {
        let mut decisions = Self::in_order_of(problem, schedule);
        let heads = BatchHeads::new(&problem.shop, schedule);
        for placed in &schedule.placements {
            let detail = decisions.detail_mut(placed.operation);
            detail.not_before = placed.start;
            detail.setup_not_before =
                schedule.allocation(heads.of(placed).0).setup_start.unwrap_or(0);
        }
        decisions.drop_idle_holds(problem);
        decisions
    }

    /// Puts all work off as far as it can go, in the same order, while no job ends after both its
    /// present end and its due date. Resources are not looked at, so timing may show a later end.
    pub fn delay(&mut self, problem: &Problem) {
        let (shop, timetable) = (&*problem.shop, Decoder::timetable_of(problem, self));
        let order = timetable.schedule().placements.into_iter().map(|placed| placed.operation);
        let due = |id| {
            let rules = problem.operation(id);
            let due = shop[rules.job].due;
            // A part without a due date is as late as its assembly lets it be.
            let is_free = due.is_none() && problem.successors(id).next().is_some();
            (rules.closes_job && !is_free).then(|| due.unwrap_or(timetable.end(id)))
        };
        let queues = |id| !shop[timetable.machine_of(id)].unlimited;
        let starts = latest_starts(problem, &timetable, order, queues, due);
        for id in shop.operation_ids() {
            self.detail_mut(id).not_before = starts[id.index()];
        }
    }

    /// With the schedule's order, machines, resources and batches.
    pub fn in_order_of(problem: &Problem, schedule: &Schedule) -> Self {
        let shop = &problem.shop;
        let quickest = |id| {
            let options = (0..).zip(problem.options(id));
            options.min_by_key(|(_, option)| option.duration).map_or(0, |(choice, _)| choice)
        };
        let choices = shop.operation_ids().map(quickest).collect();
        let mut decisions = Self::new(shop.operation_ids().collect(), choices);
        // Work that the schedule does not know goes last.
        let mut keys = vec![(Ticks::MAX, Ticks::MAX, 0); problem.operation_count()];
        decisions.held = vec![false; if problem.has_plan() { keys.len() } else { 0 }];
        let heads = BatchHeads::new(shop, schedule);
        for (listed, placement) in schedule.placements.iter().enumerate() {
            let (id, machine) = (placement.operation, placement.machine);
            keys[id.index()] = (placement.start, placement.end, listed);
            if let Some(planned) = shop[id].planned {
                decisions.held[id.index()] = placement.start >= planned.start;
            }
            if decisions.assign(problem, id, machine) && !problem.has_local_timing() {
                let (head, is_pinned) = heads.of(placement);
                let wanted =
                    |resources: &[ResourceId]| resources.iter().copied().map(Some).collect();
                *decisions.detail_mut(id) = OperationChoices {
                    resources: wanted(&schedule.allocation(id).resources),
                    setup_resources: wanted(&schedule.allocation(head).setup_resources),
                    batching: match shop[machine].batch {
                        None => BatchChoice::IfReady,
                        // A pinned batch is there before any other member comes.
                        Some(_) if is_pinned => BatchChoice::IfReady,
                        Some(_) if head != id => BatchChoice::Join,
                        Some(_) => BatchChoice::Open,
                    },
                    ..OperationChoices::default()
                };
            }
        }
        decisions.sort_by_key(problem, |id| keys[id.index()]);
        decisions
    }

    /// Frees the work that would start no sooner anyway, so that a search can move it.
    fn drop_idle_holds(&mut self, problem: &Problem) {
        let held = Decoder::timetable_of(problem, self);
        for frees_setups in [true, false] {
            let mut freed = self.clone();
            for id in problem.shop.operation_ids() {
                let (cause, detail) = (held.cause(problem, id), freed.detail_mut(id));
                if cause != StartTimeCause::Slack {
                    detail.not_before = 0;
                }
                // Where a pinned setup lies is a fact.
                if frees_setups && cause != StartTimeCause::Pin {
                    detail.setup_not_before = 0;
                }
            }
            let times = Decoder::timetable_of(problem, &freed);
            if times.schedule() == held.schedule() && times.infeasibility() <= held.infeasibility()
            {
                *self = freed;
                if self.details.iter().all(|it| *it == OperationChoices::default()) {
                    self.details.clear();
                }
                return;
            }
        }
    }
}

/// For each batch of a schedule, its first operation and whether any member's start is pinned.
struct BatchHeads(HashMap<(MachineId, Ticks), (OperationId, bool)>);

impl BatchHeads {
    fn new(shop: &Shop, schedule: &Schedule) -> Self {
        let mut heads = HashMap::new();
        for placed in schedule.placements.iter().filter(|it| shop[it.machine].batch.is_some()) {
            let head =
                heads.entry((placed.machine, placed.start)).or_insert((placed.operation, false));
            head.1 |= shop[placed.operation].pin.start.is_some();
        }
        Self(heads)
    }

    /// An operation outside a batch is its own first.
    fn of(&self, placed: &Placement) -> (OperationId, bool) {
        self.0.get(&(placed.machine, placed.start)).copied().unwrap_or((placed.operation, false))
    }
}

/// By operation, the latest start with which none ends after its `limit`, unless it does already.
/// `order` is one of time, and the operations that `queue` keep it on their machines.
pub(super) fn latest_starts(
    problem: &Problem,
    timetable: &Timetable,
    order: impl DoubleEndedIterator<Item = OperationId>,
    queues: impl Fn(OperationId) -> bool,
    limit: impl Fn(OperationId) -> Option<Ticks>,
) -> Vec<Ticks> {
    let (shop, mut starts) = (&*problem.shop, timetable.starts());
    // By machine, the turn after the one that is being moved.
    let mut next_turns = vec![None; shop.machines.len()];
    for head in order.rev().filter(|&id| timetable.head(id) == id) {
        let machine = timetable.machine_of(head);
        let next = queues(head).then(|| next_turns[machine.index()].replace(head)).flatten();
        let needed = next.map(|next: OperationId| {
            let setup = timetable.setup(problem, next).length;
            shop[machine].calendar.latest_start(starts[next.index()], setup)
        });
        let ends =
            timetable.batch(head).map(|id| latest_end(problem, timetable, &starts, id, limit(id)));
        let end = ends.chain(needed).min().unwrap_or(timetable.end(head));
        let start = timetable.latest_start_for(problem, head, end);
        timetable.batch(head).for_each(|id| starts[id.index()] = start);
    }
    starts
}

/// The latest end that the operation's job allows, when its successors have these starts.
fn latest_end(
    problem: &Problem,
    timetable: &Timetable,
    starts: &[Ticks],
    id: OperationId,
    limit: Option<Ticks>,
) -> Ticks {
    let (rules, end) = (problem.operation(id), timetable.end(id));
    let job = &problem.shop[rules.job];
    let for_next = problem.successors(id).map(|next| {
        let arrives = timetable.transit(problem, id, next).end;
        end + starts[next.index()] - arrives
    });
    let deadline = job.deadline.filter(|_| rules.closes_job);
    let pinned = rules.pinned.then_some(end);
    for_next.chain(limit).chain(deadline).chain(pinned).min().unwrap_or(end).max(end)
}
