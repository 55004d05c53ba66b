//! Carrying a schedule over to a shop that only the search's decoder can time.

use crate::search::{BatchChoice, Decisions, Decoder};
use crate::shop::{OperationId, Schedule, Shop, verify};
use crate::timing::Problem;

/// How many operations are timed in all to choose machines, which bounds the work in a large shop.
const MAX_TIMED_OPERATIONS: usize = 2_000_000;

/// Puts each operation that `is_free` on the machine where it ends first, in the order of the sequence.
pub fn choose_machines(
    problem: &Problem,
    decisions: &mut Decisions,
    is_free: impl Fn(OperationId) -> bool,
) {
    let has_choice = |&id: &OperationId| problem.options(id).len() > 1 && is_free(id);
    let free = Vec::from_iter(decisions.sequence.iter().copied().filter(has_choice));
    let (mut decoder, mut left) = (Decoder::new(problem), MAX_TIMED_OPERATIONS);
    for id in free {
        let count = problem.options(id).len();
        let Some(rest) = left.checked_sub(count * problem.operation_count()) else { return };
        left = rest;
        let best = (0..count as u32).min_by_key(|&choice| {
            decisions.choices[id.index()] = choice;
            decoder.time(problem, decisions);
            decoder.timetable().span(id).end
        });
        decisions.choices[id.index()] = best.unwrap_or(0);
    }
}

/// Moves an operation and all that it waits for ahead of the other work that has not started. With
/// `is_urgent`, they also take any resources, and no batch waits to be filled.
pub fn move_to_front(
    problem: &Problem,
    decisions: &mut Decisions,
    operation: OperationId,
    is_urgent: bool,
) {
    let (shop, mut is_moved) = (&problem.shop, vec![false; problem.operation_count()]);
    let mut waiting = vec![operation];
    while let Some(id) = waiting.pop() {
        if shop[id].pin.start.is_none() && !std::mem::replace(&mut is_moved[id.index()], true)
            || id == operation
        {
            waiting.extend(problem.predecessors(id));
        }
    }
    decisions.held.iter_mut().zip(&is_moved).for_each(|(held, is_moved)| *held &= !is_moved);
    for id in shop.operation_ids() {
        let detail = decisions.detail_mut(id);
        if is_moved[id.index()] {
            (detail.not_before, detail.setup_not_before) = (0, 0);
            detail.resources.retain(|_| !is_urgent);
            detail.setup_resources.retain(|_| !is_urgent);
        }
        if detail.batching == BatchChoice::Join && (is_urgent || is_moved[id.index()]) {
            detail.batching = BatchChoice::IfReady;
        }
    }
    let is_to_come = |id: OperationId| shop[id].pin.start.is_none_or(|start| start >= shop.now);
    decisions.sort_by_key(problem, |id| (is_to_come(id), !is_moved[id.index()]));
    if is_urgent {
        choose_machines(problem, decisions, |id| is_moved[id.index()]);
    }
}

/// Gives the setups that lie before `now` the times and the resources that they have in `original`,
/// as far as the schedule stays valid. A shop cannot pin a setup, so the decoder may have moved them.
pub fn with_begun_setups(shop: &Shop, mut schedule: Schedule, original: &Schedule) -> Schedule {
    let differs = |&id: &OperationId| {
        let [own, theirs] = [&schedule, original].map(|it| it.allocation(id));
        let start = own.setup_start.zip(theirs.setup_start).map(|(own, theirs)| own.min(theirs));
        own != theirs && shop[id].pin.start.is_some() && start.is_some_and(|start| start < shop.now)
    };
    let (finished, others): (Vec<_>, Vec<_>) =
        shop.operation_ids().filter(differs).partition(|&id| shop[id].pin.start <= Some(shop.now));
    // Resources are not counted before `now`, so the finished setups can be tried together.
    for group in finished.chunks(usize::MAX).chain(others.chunks(1)) {
        let mut restored = schedule.clone();
        group.iter().for_each(|&id| restored.allocate(id, original.allocation(id).clone()));
        if verify(shop, &restored).is_empty() {
            schedule = restored;
        }
    }
    schedule
}
