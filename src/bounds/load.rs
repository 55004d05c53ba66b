//! How soon some machines can be through work that has heads and tails.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_integer::Integer;

use crate::shop::{Alternative, Calendar, MAX_TICKS, MachineId, OperationId, Shop, Ticks};

/// Working time, above 0, that cannot begin before `head` and is delivered `tail` after its end.
#[derive(Clone, Copy, Debug)]
pub struct RelaxedOperation {
    pub head: Ticks,
    pub work: Ticks,
    pub tail: Ticks,
}

/// The alternative with the time for which it has the machine to itself. In a batch that is its
/// share by size, and on an unlimited machine it is none.
pub fn occupied(shop: &Shop, id: OperationId, on: Alternative) -> Alternative {
    let duration = match shop[on.machine].batch {
        _ if shop[on.machine].unlimited => 0,
        Some(room) => {
            (i128::from(on.duration) * i128::from(shop[id].size.min(room)) / i128::from(room))
                as Ticks
        }
        None => on.duration,
    };
    Alternative { duration, ..on }
}

/// A bound on the last delivery when only these machines can do the tasks; 0 without tasks.
pub fn latest_delivery(
    shop: &Shop,
    machines: &[MachineId],
    mut tasks: Vec<RelaxedOperation>,
) -> Ticks {
    let calendars: Vec<&Calendar> = machines.iter().map(|&id| &shop[id].calendar).collect();
    match calendars[..] {
        _ if tasks.is_empty() => 0,
        [calendar] => preemptive(calendar, tasks),
        _ => {
            let forward = late_arrivals(&mut tasks, machines.len());
            let mut mirrored: Vec<RelaxedOperation> = tasks
                .iter()
                .map(|&task| RelaxedOperation { head: task.tail, tail: task.head, ..task })
                .collect();
            let backward = late_arrivals(&mut mirrored, machines.len());
            let staggered = staggered(&tasks, &mirrored, machines.len());
            forward.max(backward).max(staggered).max(pooled_calendars(&calendars, &tasks))
        }
    }
}

/// The most that one of `machines` gets when they share `work`.
pub fn share(work: Ticks, machines: usize) -> Ticks {
    Integer::div_ceil(&work, &(machines as Ticks))
}

/// Jackson's preemptive schedule, which always runs the longest tail, counted in working time.
fn preemptive(calendar: &Calendar, mut tasks: Vec<RelaxedOperation>) -> Ticks {
    tasks.iter_mut().for_each(|task| task.head = calendar.worked(task.head));
    tasks.sort_unstable_by_key(|task| Reverse(task.head));
    let (mut waiting, mut worked, mut latest) = (BinaryHeap::new(), 0, 0);
    loop {
        while let Some(task) = tasks.pop_if(|task| task.head <= worked) {
            waiting.push((task.tail, task.work));
        }
        let arrival = tasks.last().map_or(Ticks::MAX, |task| task.head);
        match waiting.pop() {
            None if tasks.is_empty() => return latest,
            None => worked = arrival,
            Some((tail, work)) if worked + work > arrival => {
                waiting.push((tail, worked + work - arrival));
                worked = arrival;
            }
            Some((tail, work)) => {
                worked += work;
                latest = latest.max(calendar.finish(0, worked) + tail);
            }
        }
    }
}

/// For each head, the tasks that arrive no earlier, shared evenly. Leaves them sorted by head.
fn late_arrivals(tasks: &mut [RelaxedOperation], machines: usize) -> Ticks {
    tasks.sort_unstable_by_key(|task| task.head);
    let (mut work, mut tail, mut latest) = (0, Ticks::MAX, 0);
    for task in tasks.iter().rev() {
        (work, tail) = (work + task.work, tail.min(task.tail));
        latest = latest.max(task.head + share(work, machines) + tail);
    }
    latest
}

/// Each machine in use has a first task and a last of its own, so it idles for a head and a tail.
fn staggered(
    by_head: &[RelaxedOperation],
    mirrored_by_head: &[RelaxedOperation],
    machines: usize,
) -> Ticks {
    let mut total: i128 = by_head.iter().map(|task| i128::from(task.work)).sum();
    let used = (1..).zip(by_head.iter().zip(mirrored_by_head)).take(machines);
    let means = used.map(|(count, (first, last))| {
        total += i128::from(first.head + last.head);
        Integer::div_ceil(&total, &count)
    });
    means.min().unwrap_or(0) as Ticks
}

/// The first time by which the calendars together hold all the work.
fn pooled_calendars(calendars: &[&Calendar], tasks: &[RelaxedOperation]) -> Ticks {
    if calendars.iter().all(|calendar| calendar.always_works()) {
        return 0;
    }
    let Some(RelaxedOperation { head, work, tail }) =
        tasks.iter().copied().reduce(|all, task| RelaxedOperation {
            head: all.head.min(task.head),
            work: all.work + task.work,
            tail: all.tail.min(task.tail),
        })
    else {
        return 0;
    };
    let holds = |end: Ticks| {
        let room = calendars.iter().map(|calendar| calendar.worked(end) - calendar.worked(head));
        room.fold(0, Ticks::saturating_add) >= work
    };
    first_time(head, holds) + tail
}

/// The first time after `head` from which a test holds, or else a time beyond every schedule.
pub fn first_time(head: Ticks, holds: impl Fn(Ticks) -> bool) -> Ticks {
    let (mut too_early, mut enough) = (head, head + 1);
    while enough < MAX_TICKS && !holds(enough) {
        (too_early, enough) = (enough, 2 * enough - head);
    }
    while enough - too_early > 1 {
        let middle = too_early.midpoint(enough);
        *(if holds(middle) { &mut enough } else { &mut too_early }) = middle;
    }
    enough
}
