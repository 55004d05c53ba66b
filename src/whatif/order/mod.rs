//! Carrying a schedule's machines and order over to a shop that differs from its own.
//!
//! The decoders of the search need a shop laid out for them, which takes longer than the timing.
//! This works on the shop itself, so that hundreds of draws are cheap, and says what is in the way.

mod timing;

pub use self::timing::Obstacle;
use crate::shop::{Clock, MachineId, OperationId, Schedule, Shop, Ticks};
pub use crate::timing::Blocker as Hindrance; // ALIAS

/// A wish for each operation of a shop.
pub struct Order(Vec<Wish>);

#[derive(Clone, Copy)]
pub struct Wish {
    pub turn: Turn,
    /// None for the machine on which it ends first.
    pub machine: Option<MachineId>,
    pub not_before: Ticks,
    /// Whether the plan has it elsewhere or not at all, so that it gives way to every pin.
    pub is_guest: bool,
}

/// An operation's place in the order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn {
    /// What has started comes before all else.
    is_to_come: bool,
    /// The bits of a time in units, which are ordered as the times of any clock are.
    time: u64,
    has_length: bool,
    is_deferred: bool,
    /// Its place in the schedule that it comes from.
    rank: usize,
}

impl Turn {
    pub fn at(clock: &Clock, start: Ticks, has_length: bool, rank: usize) -> Self {
        let time = clock.in_units(start.max(0)).to_bits();
        Self { is_to_come: true, time, has_length, is_deferred: false, rank }
    }

    pub fn last(rank: usize) -> Self {
        Self { is_to_come: true, time: u64::MAX, rank, ..Self::default() }
    }
}

impl Order {
    /// Pins overrule the wishes.
    pub fn new(shop: &Shop, wish: impl FnMut(OperationId) -> Wish) -> Self {
        let mut wishes = Vec::from_iter(shop.operation_ids().map(wish));
        for (wish, operation) in wishes.iter_mut().zip(&shop.operations) {
            let pin = operation.pin;
            if pin.machine.is_some() && pin.machine != wish.machine {
                (wish.machine, wish.is_guest) = (pin.machine, true);
            }
            let Some(start) = pin.start else { continue };
            let duration = wish.machine.and_then(|machine| operation.duration_on(machine));
            let has_length = pin.end.map_or(duration != Some(0), |end| end > start);
            // Recorded work goes by its last tick, since its start may be a guess.
            let time = pin.end.map_or(start, |end| start.max(end - 1));
            let turn = Turn::at(&shop.clock, time, has_length, wish.turn.rank);
            wish.turn = Turn { is_to_come: start >= shop.now, ..turn };
        }
        Self(wishes)
    }

    /// Times the order, and bends it as little as keeps the pins. It is not bent for a pin that
    /// `follows_plan`, which is the obstacle instead.
    pub fn fit(
        mut self,
        shop: &Shop,
        follows_plan: impl Fn(OperationId) -> bool,
    ) -> Result<Schedule, Obstacle> {
        let mut hurried = vec![0; self.0.len()];
        loop {
            let obstacle = match timing::time(shop, &self.0) {
                Ok(schedule) => return Ok(schedule),
                Err(obstacle) => obstacle,
            };
            let (id, is_soft) = (obstacle.operation, follows_plan(obstacle.operation));
            let is_bent = match obstacle.hindrance {
                Hindrance::Machine { behind: Some(before), .. }
                    if shop[before].pin.start.is_none() =>
                {
                    let gives_way = !is_soft || self.0[before.index()].is_guest;
                    gives_way && self.defer(before, id)
                        || !is_soft && self.hurry(shop, id, &mut hurried[id.index()])
                }
                Hindrance::Machine { .. } | Hindrance::Calendar => {
                    shop[id].pin.machine.is_none() && self.0[id.index()].machine.take().is_some()
                }
                Hindrance::Job { .. } | Hindrance::NeverFits => {
                    !is_soft && self.hurry(shop, id, &mut hurried[id.index()])
                }
            };
            if !is_bent {
                return Err(obstacle);
            }
        }
    }

    /// Puts an operation just behind a pin, unless its turn is there already.
    fn defer(&mut self, operation: OperationId, pin: OperationId) -> bool {
        let (pin, turn) = (self.0[pin.index()].turn, &mut self.0[operation.index()].turn);
        let deferred = Turn { is_deferred: true, rank: turn.rank, ..pin };
        let is_later = deferred > *turn;
        *turn = deferred.max(*turn);
        is_later
    }

    /// Puts all that an operation waits for first: on its machines, and the next time on any.
    fn hurry(&mut self, shop: &Shop, operation: OperationId, times: &mut u8) -> bool {
        *times += 1;
        let (mut waiting, mut seen) = (vec![operation], vec![false; self.0.len()]);
        while let Some(id) = waiting.pop().filter(|_| *times <= 2) {
            let wish = &mut self.0[id.index()];
            if shop[id].pin.start.is_none() {
                wish.turn = Turn::at(&shop.clock, 0, false, wish.turn.rank);
                wish.machine = wish.machine.filter(|_| *times == 1);
                (wish.not_before, wish.is_guest) = (0, true);
            }
            let is_new = |before: &OperationId| !std::mem::replace(&mut seen[before.index()], true);
            waiting.extend(shop.predecessors(id).filter(is_new));
        }
        *times <= 2
    }
}
