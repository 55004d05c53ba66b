//! Pinning the work that has begun and is not finished.
//!
//! A machine and a job do one thing at a time. Where reports say otherwise, one operation goes on,
//! and the rest of the other is pinned behind it.

use std::cmp::Reverse;

use super::facts::Fact;
use super::finished::shorten_waits;
use crate::shop::{Alternative, OperationId, Pin, Shop, Span, Ticks, WorkStatus};
use crate::timing::{Timetable, TurnOptions};

/// `free` has by machine the time at which its finished work ends.
pub fn pin(shop: &mut Shop, facts: &[Fact], timetable: &mut Timetable, mut free: Vec<Ticks>) {
    let (mut pending, paused): (Vec<Fact>, Vec<Fact>) =
        facts.iter().filter(|it| !it.is_over()).partition(|it| it.status == WorkStatus::Running);
    paused.iter().for_each(|fact| plan_afresh(shop, fact));
    // What was clocked on last is what the machine is doing now.
    pending.sort_by_key(|fact| (shop[fact.id].pausable, Reverse(fact.span.start)));
    let mut last_starts = vec![None; free.len()];

    while let Some(turn) = take_next_turn(shop, timetable, &mut pending) {
        let waits = |it: &Fact| shop.predecessors(it.id).any(|it| shop[it].pin.start.is_none());
        if turn.iter().any(waits) {
            turn.iter().for_each(|fact| plan_afresh(shop, fact));
            continue;
        }
        let (machine, began) = (turn[0].machine, turn[0].span.start);
        let mut start = free[machine.index()];
        for fact in &turn {
            // Setting the start tells the timing rules that it may lie before `now`.
            shop.operations[fact.id.index()].pin =
                Pin { machine: Some(machine), start: Some(fact.span.start), end: None };
            shorten_waits(shop, timetable, fact.id, machine, fact.span.start);
            start =
                start.max(fact.span.start).max(timetable.ready_on(&*shop, fact.id, machine).start);
        }
        let is_shared = last_starts[machine.index()] == Some(began);
        match try_to_pin(shop, timetable, &turn, start, is_shared) {
            Some(_) if shop[machine].unlimited => {}
            Some(span) => {
                let least = span.start + Ticks::from(shop[machine].batch.is_some());
                (free[machine.index()], last_starts[machine.index()]) =
                    (span.end.max(least), Some(began));
            }
            None => turn.iter().for_each(|fact| plan_afresh(shop, fact)),
        }
    }
}

/// The first operation that waits for no other of them, with the rest of its batch.
fn take_next_turn(
    shop: &Shop,
    timetable: &Timetable,
    pending: &mut Vec<Fact>,
) -> Option<Vec<Fact>> {
    let ids = Vec::from_iter(pending.iter().map(|fact| fact.id));
    let is_ready = |id: OperationId| shop.predecessors(id).all(|before| !ids.contains(&before));
    let mut turn = vec![pending.remove(ids.iter().position(|&id| is_ready(id))?)];
    pending.retain(|fact| {
        let members = turn.iter().map(|member| member.id);
        let joins = fact.machine == turn[0].machine
            && is_ready(fact.id)
            && timetable.has_room(shop, members, fact.id, fact.machine);
        turn.extend(joins.then_some(*fact));
        !joins
    });
    Some(turn)
}

/// Pins a turn at `start`, unless that breaks a rule. `is_shared` says that it was clocked on
/// together with the machine's last turn, and so goes on beside it.
fn try_to_pin(
    shop: &mut Shop,
    timetable: &mut Timetable,
    turn: &[Fact],
    start: Ticks,
    is_shared: bool,
) -> Option<Span> {
    let (head, machine, now) = (turn[0].id, turn[0].machine, shop.now);
    let resources = shop[head].pinned_resources.clone();
    if turn.iter().any(|fact| !shop[fact.id].pausable) {
        shop.record_work(machine, &resources, Span::new(start, now));
    } else if shop[head].actual.is_some_and(|actual| actual.start == Some(start)) {
        shop.record_work(machine, &resources, shop.work_before_shift(head, machine, start));
    }
    let start = shop.next_working(head, machine, start);

    let mut members = Vec::new();
    for &Fact { id, left, .. } in turn {
        shop.operations[id.index()].pinned_resources.clone_from(&resources);
        shop.operations[id.index()].pin.start = Some(start);
        let work = |from, until| shop.work_within(id, machine, Span::new(from, until));
        let goes_on = is_shared || !shop[id].pausable;
        let done = work(start, now) - if goes_on { work(now, start) } else { 0 };
        let expected = shop[id].actual.map_or(0, |actual| actual.expected);
        let duration = left.map_or(expected.max(done), |left| (done + left).max(0));
        shop.set_pinned_duration(id, machine, duration);
        members.push((id, Alternative { machine, duration }));
    }
    let (shop, mark) = (&*shop, timetable.mark());
    timetable.reserve_pinned(shop, &members, TurnOptions::default());
    let is_early = |&(id, _): &(OperationId, _)| {
        timetable.too_early_by(shop, id, timetable.ready_on(shop, id, machine)) > 0
    };
    let is_usable = |&(id, _): &(OperationId, _)| shop.usable(id).next().is_some();
    if timetable.conflicts().is_empty()
        && !members.iter().any(is_early)
        && members.iter().all(is_usable)
    {
        return Some(timetable.span(head));
    }
    timetable.rewind(shop, mark);
    None
}

/// Leaves the rest of its work to be planned like any other. What cannot pause starts again.
fn plan_afresh(shop: &mut Shop, &Fact { id, machine, left, status, .. }: &Fact) {
    let expected = shop[id].actual.map_or(0, |actual| actual.expected);
    let keeps_machine = status == WorkStatus::Running && shop[id].pausable;
    if status == WorkStatus::Running {
        let (label, name) = (shop.label(id), &shop[machine].name);
        let what = if keeps_machine { "the rest is planned afresh" } else { "it starts again" };
        shop.note_oddity(format!("{label} cannot go on without a break on {name}, so {what}"));
    }
    let operation = &mut shop.operations[id.index()];
    operation.set_duration(machine, None, left.filter(|_| operation.pausable).unwrap_or(expected));
    operation.pin = Pin { machine: keeps_machine.then_some(machine), ..Pin::default() };
    operation.pinned_resources.clear();
    if let Some(planned) = &mut operation.planned {
        planned.machine = Some(machine);
    }
}
