//! One pass through an order, which starts each operation as early as its wish allows.

use std::collections::VecDeque;

use super::Wish;
use crate::shop::{Alternative, MachineId, OperationId, Placement, Schedule, Shop, Span, Ticks};

/// The first operation that an order cannot place.
#[derive(Clone, Copy, Debug)]
pub struct Obstacle {
    pub operation: OperationId,
    pub machine: MachineId,
    pub hindrance: Hindrance,
}

#[derive(Clone, Copy, Debug)]
pub enum Hindrance {
    /// The machine does not work at its pinned start, or stops though it cannot pause.
    Calendar,
    /// Its job lets it start only after its pin: for its release, or `behind` an operation.
    Job { behind: Option<OperationId>, ready: Ticks },
    /// The machine is not free and set up by its pinned start.
    Machine { behind: Option<OperationId>, free: Ticks, setup: Ticks },
    /// It cannot pause, and no stretch of work that is still to come would hold it.
    NeverFits,
}

pub fn time(shop: &Shop, wishes: &[Wish]) -> Result<Schedule, Obstacle> {
    let mut floor = Floor {
        shop,
        ends: vec![None; wishes.len()],
        fronts: vec![(None, 0); shop.machines.len()],
    };
    let (mut pending, mut placements) = (in_turn(shop, wishes), Vec::with_capacity(wishes.len()));
    while let Some(operation) = floor.take_next(&mut pending, wishes) {
        let (machine, Span { start, end }) = floor.place(operation, &wishes[operation.index()])?;
        floor.ends[operation.index()] = Some(end);
        floor.fronts[machine.index()] = (Some(operation), end);
        placements.push(Placement { operation, machine, start, end });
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

struct Floor<'a> {
    shop: &'a Shop,
    /// By operation.
    ends: Vec<Option<Ticks>>,
    /// Each machine's last operation, and when that ends.
    fronts: Vec<(Option<OperationId>, Ticks)>,
}

impl Floor<'_> {
    /// The first operation that waits for no other in its job or, if possible, on its machine.
    fn take_next(
        &self,
        pending: &mut VecDeque<OperationId>,
        wishes: &[Wish],
    ) -> Option<OperationId> {
        let is_ready = |&id: &OperationId| {
            self.shop.predecessors(id).all(|before| self.ends[before.index()].is_some())
        };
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

    /// On the machine that is wished for if it can be, else on the one where it ends first.
    fn place(&self, id: OperationId, wish: &Wish) -> Result<(MachineId, Span), Obstacle> {
        let (operation, pin) = (&self.shop[id], self.shop[id].pin);
        let allowed =
            operation.on.iter().filter(|on| pin.machine.is_none_or(|it| it == on.machine));
        let land = |&on: &Alternative| {
            let obstacle = |hindrance| Obstacle { operation: id, machine: on.machine, hindrance };
            self.land(id, on, wish.not_before).map(|span| (on.machine, span)).map_err(obstacle)
        };
        let wished = allowed.clone().find(|on| Some(on.machine) == wish.machine).map(land);
        wished.filter(|landed| landed.is_ok() || pin.start.is_some()).unwrap_or_else(|| {
            let merit = |landed: &Result<(_, Span), Obstacle>| match landed {
                Ok((_, span)) => (0, span.end),
                Err(Obstacle { hindrance: Hindrance::Calendar, .. }) => (2, 0),
                Err(_) => (1, 0),
            };
            allowed.map(land).min_by_key(merit).expect("every operation has a machine")
        })
    }

    fn land(&self, id: OperationId, on: Alternative, not_before: Ticks) -> Result<Span, Hindrance> {
        let (shop, machine) = (self.shop, &self.shop[on.machine]);
        let (operation, (previous, free)) = (&shop[id], self.fronts[on.machine.index()]);
        let setup = shop.setup(on.machine, previous, id);
        let passed = |before: OperationId| {
            (self.ends[before.index()].unwrap_or_default() + shop[before].wait, Some(before))
        };
        let release = (shop[operation.job].release, None);
        let (ready, behind) = shop.predecessors(id).map(passed).fold(release, Ord::max);

        let Some(start) = operation.pin.start else {
            let from =
                machine.calendar.finish(free.max(shop.now), setup).max(ready).max(not_before);
            let span = machine.calendar.earliest(from, on.duration, operation.pausable);
            return span.ok_or(Hindrance::NeverFits);
        };
        let span = shop.pinned_span(id, on).ok_or(Hindrance::Calendar)?;
        if ready > start {
            Err(Hindrance::Job { behind, ready })
        } else if machine.calendar.finish(free, setup) > start {
            Err(Hindrance::Machine { behind: previous, free, setup })
        } else {
            Ok(span)
        }
    }
}
