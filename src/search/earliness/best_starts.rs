//! The best starts for a given order: a linear programme, solved through its dual, a flow.
//!
//! An early operation pushes towards its due date with its earliness rate, and a late one pulls back
//! with its tardiness rate. A tight arc can pass a push on, as flow. The starts are best once the flows
//! at every operation balance. Where they cannot, the operations that the surplus reaches move together,
//! until one comes to its due date or another arc is tight.

use crate::shop::Ticks;

/// More than any flow, and later than any time.
pub const UNLIMITED: i64 = i64::MAX / 4;

/// `to` starts at least `lag` after `from`.
#[derive(Clone, Copy, Debug, Default)]
pub struct StartArc {
    pub from: usize,
    pub to: usize,
    pub lag: Ticks,
    pub flow: i64,
}

/// What an operation's start costs, in whole numbers so that flows are exact.
#[derive(Clone, Copy, Debug, Default)]
pub struct StartCost {
    pub earliest: Ticks,
    pub due: Ticks,
    /// By how much the cost rises with each tick before the due start, and after it.
    pub slopes: (i64, i64),
}

#[derive(Clone, Default)]
pub struct StartNetwork {
    /// By operation.
    pub costs: Vec<StartCost>,
    pub arcs: Vec<StartArc>,
    /// By operation, the arcs that begin or end at it.
    arcs_at: Vec<Vec<usize>>,
    /// By operation: the slope that it bears, and the inflow beyond that and its outflow.
    borne: Vec<i64>,
    surplus: Vec<i64>,
    /// The operations that a surplus reaches, each with the place here of the one before it, and their arc.
    reached: Vec<(usize, usize, usize)>,
    is_reached: Vec<bool>,
}

impl StartNetwork {
    pub fn new(costs: Vec<StartCost>) -> Self {
        let count = costs.len();
        let (borne, surplus) = (vec![0; count], vec![0; count]);
        Self {
            costs,
            arcs_at: vec![Vec::new(); count],
            borne,
            surplus,
            is_reached: vec![false; count],
            ..Self::default()
        }
    }

    /// Flows from the last call are a good beginning, but any will do.
    pub fn forget_flows(&mut self) {
        self.arcs.iter_mut().for_each(|arc| arc.flow = 0);
        self.borne.fill(0);
    }

    /// Makes starts that keep the arcs the best that do.
    pub fn improve(&mut self, starts: &mut [Ticks]) {
        for (operation, &start) in starts.iter().enumerate() {
            let (least, most) = self.slopes(operation, start);
            self.borne[operation] = self.borne[operation].clamp(least, most);
            self.surplus[operation] = -self.borne[operation];
            self.arcs_at[operation].clear();
        }
        for (index, arc) in self.arcs.iter_mut().enumerate().filter(|(_, arc)| arc.from != arc.to) {
            arc.flow *= i64::from(starts[arc.from] + arc.lag == starts[arc.to]);
            self.surplus[arc.from] -= arc.flow;
            self.surplus[arc.to] += arc.flow;
            [arc.from, arc.to].into_iter().for_each(|end| self.arcs_at[end].push(index));
        }
        for operation in 0..starts.len() {
            while self.surplus[operation] != 0 {
                self.pass_on(operation, starts);
            }
        }
    }

    /// The least and the most that the operation can bear where it starts.
    #[inline(always)]
    fn slopes(&self, operation: usize, start: Ticks) -> (i64, i64) {
        let StartCost { earliest, due, slopes: (before, after) } = self.costs[operation];
        let least = if start <= earliest {
            -UNLIMITED
        } else if start > due {
            after
        } else {
            before
        };
        (least, if start >= due { after } else { before })
    }

    /// Takes some of the operation's surplus or lack to one that can bear it.
    fn pass_on(&mut self, first: usize, starts: &mut [Ticks]) {
        let sign = self.surplus[first].signum();
        self.reached.push((first, 0, 0));
        self.is_reached[first] = true;
        let mut place = 0;
        loop {
            let Some(&(operation, ..)) = self.reached.get(place) else {
                place = self.shift_reached(sign, starts);
                continue;
            };
            let (least, most) = self.slopes(operation, starts[operation]);
            let (lack, borne) = (-sign * self.surplus[operation], self.borne[operation]);
            let room = if lack > 0 {
                lack
            } else if sign > 0 {
                most - borne
            } else {
                borne - least
            };
            if room > 0 {
                let amount = sign * self.send(place, sign, room.min(sign * self.surplus[first]));
                self.surplus[first] -= amount;
                (if lack > 0 { &mut self.surplus } else { &mut self.borne })[operation] += amount;
                break;
            }
            for &index in &self.arcs_at[operation] {
                let StartArc { from, to, lag, flow } = self.arcs[index];
                let (other, is_along) = (from + to - operation, (from == operation) == (sign > 0));
                let is_open = if is_along { starts[from] + lag == starts[to] } else { flow > 0 };
                if is_open && !std::mem::replace(&mut self.is_reached[other], true) {
                    self.reached.push((other, place, index));
                }
            }
            place += 1;
        }
        self.reached.drain(..).for_each(|(operation, ..)| self.is_reached[operation] = false);
    }

    /// Sends as much as the arcs allow from the first that was reached to the one at this place.
    fn send(&mut self, place: usize, sign: i64, most: i64) -> i64 {
        let Self { reached, arcs, .. } = self;
        let before = |&place: &usize| Some(reached[place].1);
        let path = std::iter::successors(Some(place), before)
            .take_while(|&it| it > 0)
            .map(|it| reached[it]);
        let is_along = |arc: &StartArc, operation| (arc.to == operation) == (sign > 0);
        let against =
            path.clone().filter(|&(operation, _, index)| !is_along(&arcs[index], operation));
        let amount = against.map(|(.., index)| arcs[index].flow).fold(most, i64::min);
        for (operation, _, index) in path {
            arcs[index].flow += if is_along(&arcs[index], operation) { amount } else { -amount };
        }
        amount
    }

    /// Moves all that were reached until something changes, and gives the place of the first at which it does.
    fn shift_reached(&mut self, sign: i64, starts: &mut [Ticks]) -> usize {
        let free = |&(operation, ..): &(usize, usize, usize)| {
            let (StartCost { earliest, due, .. }, start) =
                (self.costs[operation], starts[operation]);
            let own = match sign > 0 {
                true => {
                    if start < due {
                        due - start
                    } else {
                        UNLIMITED
                    }
                }
                false => start - if start > due { due.max(earliest) } else { earliest },
            };
            let arcs = self.arcs_at[operation].iter().map(|&index| self.arcs[index]);
            let ahead =
                arcs.filter(|arc| !self.is_reached[if sign > 0 { arc.to } else { arc.from }]);
            ahead.map(|arc| starts[arc.to] - starts[arc.from] - arc.lag).fold(own, Ticks::min)
        };
        let (step, place) = self.reached.iter().map(free).zip(0..).min().unwrap_or_default();
        self.reached.iter().for_each(|&(operation, ..)| starts[operation] += sign * step);
        place
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::shop::testing::seeded;

    #[test]
    fn no_starts_are_better_than_those_that_balance_the_flows() {
        const COUNT: usize = 4;
        const HORIZON: Ticks = 14;
        for mut rng in seeded(150) {
            let mut cost = |_| StartCost {
                earliest: rng.random_range(0..3),
                due: rng.random_range(-2..8),
                slopes: (rng.random_range(-4..2), rng.random_range(1..5)),
            };
            let mut network = StartNetwork::new((0..COUNT).map(&mut cost).collect());
            for (from, to) in (0..COUNT).flat_map(|to| (0..to).map(move |from| (from, to))) {
                // Flows from an earlier order must do no harm.
                let (lag, flow) = (rng.random_range(1..3), rng.random_range(0..3));
                network.arcs.extend(rng.random_bool(0.6).then_some(StartArc {
                    from,
                    to,
                    lag,
                    flow,
                }));
            }
            let mut starts = [3, 5, 7, 9];
            network.improve(&mut starts);

            let cost = |starts: [Ticks; COUNT]| {
                let keeps_arcs =
                    network.arcs.iter().all(|arc| starts[arc.from] + arc.lag <= starts[arc.to]);
                let costs = network.costs.iter().zip(starts).map(|(it, start)| {
                    let slope = if start > it.due { it.slopes.1 } else { it.slopes.0 };
                    (keeps_arcs && start >= it.earliest).then_some(slope * (start - it.due))
                });
                costs.sum::<Option<i64>>()
            };
            let all = (0..HORIZON.pow(COUNT as u32))
                .map(|code| [0, 1, 2, 3].map(|it| code / HORIZON.pow(it) % HORIZON));
            assert_eq!(cost(starts), all.filter_map(cost).min());
        }
    }
}
