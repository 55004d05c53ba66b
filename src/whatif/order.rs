//! Carrying a schedule's machines and order over to a shop that differs from its own.
//!
//! Preparing a shop for the search takes longer than timing it once. This asks the timing rules of
//! the shop itself, so that hundreds of scenarios are cheap, and says what is in the way.

use std::collections::VecDeque;

use crate::shop::{
    Alternative, Clock, MachineId, OperationId, Placement, Schedule, Shop, Span, Ticks,
};
use crate::timing::{PlacedOperations, PlacementObstacle, Slot, Timetable};

/// Where each operation of a shop should go, as far as the pins allow.
pub struct PreferredSequence(Vec<PreferredPlacement>);

/// Where an operation should go in an order.
#[derive(Clone, Copy)]
pub struct PreferredPlacement {
    pub key: OperationSortKey,
    /// None for the machine on which it ends first.
    pub machine: Option<MachineId>,
    pub not_before: Ticks,
    /// Whether the plan has it elsewhere or not at all, so that it gives way to every pin.
    pub is_unplanned: bool,
}

/// What the operations of an order are sorted by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct OperationSortKey {
    /// What has started comes before all else.
    is_to_come: bool,
    /// The bits of the start in the shop's unit, so that shops with different ticks compare.
    time: u64,
    has_length: bool,
    is_deferred: bool,
    /// Its place in the schedule that it comes from.
    rank: usize,
}

impl OperationSortKey {
    pub fn at(clock: &Clock, start: Ticks, has_length: bool, rank: usize) -> Self {
        let time = clock.in_units(start.max(0)).to_bits();
        Self { is_to_come: true, time, has_length, is_deferred: false, rank }
    }

    pub fn last(rank: usize) -> Self {
        Self { is_to_come: true, time: u64::MAX, rank, ..Self::default() }
    }
}

impl PreferredSequence {
    /// Pins overrule the preferences.
    pub fn new(shop: &Shop, preference: impl FnMut(OperationId) -> PreferredPlacement) -> Self {
        let mut preferences = Vec::from_iter(shop.operation_ids().map(preference));
        for (preference, operation) in preferences.iter_mut().zip(&shop.operations) {
            let pin = operation.pin;
            if pin.machine.is_some() && pin.machine != preference.machine {
                (preference.machine, preference.is_unplanned) = (pin.machine, true);
            }
            let Some(start) = pin.start else { continue };
            let duration = preference.machine.and_then(|machine| operation.duration_on(machine));
            let has_length = pin.end.map_or(duration != Some(0), |end| end > start);
            // Recorded work goes by its last tick, since its start may be a guess.
            let time = pin.end.map_or(start, |end| start.max(end - 1));
            let key = OperationSortKey::at(&shop.clock, time, has_length, preference.key.rank);
            preference.key = OperationSortKey { is_to_come: start >= shop.now, ..key };
        }
        Self(preferences)
    }

    pub fn is_unplanned(&self, operation: OperationId) -> bool {
        self.0[operation.index()].is_unplanned
    }

    pub fn pass(&self, shop: &Shop) -> TimingPass<'_> {
        TimingPass {
            preferences: &self.0,
            pending: sorted_operations(shop, &self.0),
            is_placed: vec![false; self.0.len()],
            timetable: Timetable::new(shop),
            placements: Vec::with_capacity(self.0.len()),
        }
    }

    /// Times the order, and changes it as little as is needed to keep the pins. It is not changed
    /// for a pin that `follows_plan`: that operation is returned as blocked instead.
    pub fn fit(
        mut self,
        shop: &Shop,
        follows_plan: impl Fn(OperationId) -> bool,
    ) -> Result<Schedule, UnplaceableOperation> {
        let mut moves_to_front = vec![0; self.0.len()];
        loop {
            let mut pass = self.pass(shop);
            let Some(blocked) = pass.next_blocked(shop) else {
                pass.placements.sort_by_key(|placement| placement.start);
                return Ok(Schedule::new(pass.placements));
            };
            let (id, is_soft) = (blocked.operation, follows_plan(blocked.operation));
            let is_changed = match blocked.blocker {
                PlacementObstacle::Machine { behind: Some(before), .. }
                    if shop[before].pin.start.is_none() =>
                {
                    let gives_way = !is_soft || self.is_unplanned(before);
                    gives_way && self.defer(before, id)
                        || !is_soft && self.move_to_front(shop, id, &mut moves_to_front[id.index()])
                }
                PlacementObstacle::Machine { .. } | PlacementObstacle::Calendar => {
                    shop[id].pin.machine.is_none() && self.0[id.index()].machine.take().is_some()
                }
                PlacementObstacle::Job { .. } | PlacementObstacle::NeverFits => {
                    !is_soft && self.move_to_front(shop, id, &mut moves_to_front[id.index()])
                }
            };
            if !is_changed {
                return Err(blocked);
            }
        }
    }

    /// Puts an operation just behind a pin; false if it is there or later already.
    fn defer(&mut self, operation: OperationId, pin: OperationId) -> bool {
        let (pin, key) = (self.0[pin.index()].key, &mut self.0[operation.index()].key);
        let deferred = OperationSortKey { is_deferred: true, rank: key.rank, ..pin };
        let is_later = deferred > *key;
        *key = deferred.max(*key);
        is_later
    }

    /// Moves all that an operation waits for to the front of the order. The second call also frees
    /// their machines, and the third gives up.
    fn move_to_front(&mut self, shop: &Shop, operation: OperationId, times: &mut u8) -> bool {
        *times += 1;
        let (mut waiting, mut seen) = (vec![operation], vec![false; self.0.len()]);
        while let Some(id) = waiting.pop().filter(|_| *times <= 2) {
            let preference = &mut self.0[id.index()];
            if shop[id].pin.start.is_none() {
                preference.key = OperationSortKey::at(&shop.clock, 0, false, preference.key.rank);
                preference.machine = preference.machine.filter(|_| *times == 1);
                (preference.not_before, preference.is_unplanned) = (0, true);
            }
            let is_new = |before: &OperationId| !std::mem::replace(&mut seen[before.index()], true);
            waiting.extend(shop.predecessors(id).filter(is_new));
        }
        *times <= 2
    }
}

/// The first operation that an order cannot place.
#[derive(Clone, Copy, Debug)]
pub struct UnplaceableOperation {
    pub operation: OperationId,
    pub machine: MachineId,
    pub blocker: PlacementObstacle,
}

/// One pass through an order, which starts each operation as early as its preference allows.
pub struct TimingPass<'a> {
    preferences: &'a [PreferredPlacement],
    pending: VecDeque<OperationId>,
    is_placed: Vec<bool>,
    timetable: Timetable,
    placements: Vec<Placement>,
}

impl TimingPass<'_> {
    /// Places operations until one is blocked. The next call tries that one again, so the caller
    /// can change its pin and go on.
    pub fn next_blocked(&mut self, shop: &Shop) -> Option<UnplaceableOperation> {
        let Self { preferences, pending, is_placed, timetable, placements } = self;
        loop {
            let operation = take_next(shop, pending, preferences, is_placed)?;
            match choose_machine(shop, timetable, operation, &preferences[operation.index()]) {
                Ok((on, slot)) => {
                    timetable.book(shop, operation, on, slot);
                    is_placed[operation.index()] = true;
                    let Span { start, end } = slot.span;
                    placements.push(Placement { operation, machine: on.machine, start, end });
                }
                Err(blocked) => {
                    pending.push_front(operation);
                    return Some(blocked);
                }
            }
        }
    }
}

/// The operations by their keys. One that is ahead of a predecessor goes behind it instead, so
/// that it does not hold up its machine.
fn sorted_operations(shop: &Shop, preferences: &[PreferredPlacement]) -> VecDeque<OperationId> {
    let mut keys = Vec::from_iter(preferences.iter().map(|preference| preference.key));
    let order =
        Vec::from_iter(shop.parts_first().into_iter().flat_map(|job| shop[job].operation_ids()));
    for &id in order.iter().filter(|&&id| shop[id].pin.start.is_none()) {
        let latest = shop.predecessors(id).map(|before| keys[before.index()]).max();
        // Within one instant, ranks follow a schedule's listing, which need not follow the jobs.
        let key = &mut keys[id.index()];
        *key =
            latest.map_or(*key, |latest| OperationSortKey { rank: key.rank, ..latest }.max(*key));
    }
    let mut keyed = Vec::from_iter(order.into_iter().map(|id| (keys[id.index()], id)));
    keyed.sort_by_key(|&(key, _)| key);
    keyed.into_iter().map(|(_, id)| id).collect()
}

/// The first operation that waits for no other in its job or, if possible, on its machine.
fn take_next(
    shop: &Shop,
    pending: &mut VecDeque<OperationId>,
    preferences: &[PreferredPlacement],
    is_placed: &[bool],
) -> Option<OperationId> {
    let is_ready = |&id: &OperationId| shop.predecessors(id).all(|it| is_placed[it.index()]);
    let mut held_up = Vec::new();
    let is_next = |id: &OperationId| {
        let machine = preferences[id.index()].machine;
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
    preference: &PreferredPlacement,
) -> Result<(Alternative, Slot), UnplaceableOperation> {
    let pin = shop[id].pin;
    let allowed = shop[id].on.iter().filter(|on| pin.machine.is_none_or(|it| it == on.machine));
    let place = |&on: &Alternative| {
        let arrival = timetable.arrival(shop, id, on).not_before(shop, preference.not_before);
        let blocked =
            |blocker| UnplaceableOperation { operation: id, machine: on.machine, blocker };
        timetable.try_place(shop, arrival).map(|slot| (on, slot)).map_err(blocked)
    };
    let preferred = allowed.clone().find(|on| Some(on.machine) == preference.machine).map(place);
    preferred.filter(|placed| placed.is_ok() || pin.start.is_some()).unwrap_or_else(|| {
        let rank = |placed: &Result<(_, Slot), UnplaceableOperation>| match placed {
            Ok((_, slot)) => (0, slot.span.end),
            Err(UnplaceableOperation { blocker: PlacementObstacle::Calendar, .. }) => (2, 0),
            Err(_) => (1, 0),
        };
        allowed.map(place).min_by_key(rank).expect("every operation has a machine")
    })
}
