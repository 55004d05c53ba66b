//! One pass through an order, which starts each operation as early as its wish allows.

use std::collections::VecDeque;

use super::Wish;
use crate::shop::{Alternative, MachineId, OperationId, Placement, Schedule, Shop, Span};
use crate::timing::{Blocker, PlacedOperations, Slot, Timetable};

/// The first operation that an order cannot place.
#[derive(Clone, Copy, Debug)]
pub struct Obstacle {
    pub operation: OperationId,
    pub machine: MachineId,
    pub hindrance: Blocker,
}

pub fn time(shop: &Shop, wishes: &[Wish]) -> Result<Schedule, Obstacle> {
    let (mut timetable, mut is_placed) = (Timetable::new(shop), vec![false; wishes.len()]);
    let (mut pending, mut placements) = (in_turn(shop, wishes), Vec::with_capacity(wishes.len()));
    while let Some(operation) = take_next(shop, &mut pending, wishes, &is_placed) {
        let (on, slot) = choose_machine(shop, &timetable, operation, &wishes[operation.index()])?;
        timetable.book(shop, operation, on, slot);
        is_placed[operation.index()] = true;
        let Span { start, end } = slot.span;
        placements.push(Placement { operation, machine: on.machine, start, end });
    }
    placements.sort_by_key(|placement| placement.start);
    Ok(Schedule { placements })
}

/// An operation whose turn comes before its job lets it waits, and does not hold up its machine.
fn in_turn(shop: &Shop, wishes: &[Wish]) -> VecDeque<OperationId> {
    let mut turns = Vec::from_iter(wishes.iter().map(|wish| wish.turn));
    let mut order =
        Vec::from_iter(shop.parts_first().into_iter().flat_map(|job| shop[job].operation_ids()));
    for &id in order.iter().filter(|&&id| shop[id].pin.start.is_none()) {
        let latest = shop.predecessors(id).map(|before| turns[before.index()]).max();
        // Ranks within one instant are those of a listing, which says nothing about jobs.
        let turn = &mut turns[id.index()];
        *turn = latest.map_or(*turn, |latest| super::Turn { rank: turn.rank, ..latest }.max(*turn));
    }
    order.sort_by_key(|id| turns[id.index()]);
    order.into()
}

/// The first operation that waits for no other in its job or, if possible, on its machine.
fn take_next(
    shop: &Shop,
    pending: &mut VecDeque<OperationId>,
    wishes: &[Wish],
    is_placed: &[bool],
) -> Option<OperationId> {
    let is_ready = |&id: &OperationId| shop.predecessors(id).all(|it| is_placed[it.index()]);
    let mut held_up = Vec::new();
    let is_next = |id: &OperationId| {
        let machine = wishes[id.index()].machine;
        let is_first = machine.is_none_or(|machine| !held_up.contains(&machine));
        is_first && is_ready(id) || {
            held_up.extend(machine.filter(|_| is_first));
            false
        }
    };
    let next = pending.iter().position(is_next).or_else(|| pending.iter().position(is_ready));
    pending.remove(next?)
}

/// The preferred machine if the operation can run there, else the one where it ends first.
fn choose_machine(
    shop: &Shop,
    timetable: &Timetable,
    id: OperationId,
    wish: &Wish,
) -> Result<(Alternative, Slot), Obstacle> {
    let pin = shop[id].pin;
    let allowed = shop[id].on.iter().filter(|on| pin.machine.is_none_or(|it| it == on.machine));
    let place = |&on: &Alternative| {
        let arrival = timetable.arrival(shop, id, on).not_before(shop, wish.not_before);
        let obstacle = |hindrance| Obstacle { operation: id, machine: on.machine, hindrance };
        timetable.try_place(shop, arrival).map(|slot| (on, slot)).map_err(obstacle)
    };
    let preferred = allowed.clone().find(|on| Some(on.machine) == wish.machine).map(place);
    preferred.filter(|placed| placed.is_ok() || pin.start.is_some()).unwrap_or_else(|| {
        let rank = |placed: &Result<(_, Slot), Obstacle>| match placed {
            Ok((_, slot)) => (0, slot.span.end),
            Err(Obstacle { hindrance: Blocker::Calendar, .. }) => (2, 0),
            Err(_) => (1, 0),
        };
        allowed.map(place).min_by_key(rank).expect("every operation has a machine")
    })
}
