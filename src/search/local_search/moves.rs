//! The random changes that a search tries on an order.

use rand::RngExt;

use super::order::LinkedMachineSequences;
use super::times::IncrementalTimes;
use crate::search::Rng;
use crate::search::walker::MoveMix;
use crate::shop::{OperationId, PlannedStart, Ticks};
use crate::timing::{PlacedOperations, Problem};

/// A move that would drag more operations along than this is not made.
pub const MAX_DRAGGED: usize = 32;

/// The most operations of one machine that a move passes, and that a whole job does.
const REACH: f64 = 6.0;
pub const JOB_REACH: f64 = 12.0;

/// An index, with a chance in proportion to its weight; 0 if all weights are.
#[inline]
pub fn draw_kind<const N: usize>(weights: [u32; N], rng: &mut Rng) -> usize {
    let mut draw = rng.random_range(0..weights.iter().sum::<u32>().max(1));
    let is_drawn = |weight: u32| draw.checked_sub(weight).map(|rest| draw = rest).is_none();
    weights.into_iter().position(is_drawn).unwrap_or(0)
}

/// Makes random moves on an order, guided by its times.
pub struct RandomMoves<'a> {
    pub problem: &'a Problem,
    pub order: &'a mut LinkedMachineSequences,
    pub timing: &'a IncrementalTimes,
    pub rng: &'a mut Rng,
}

/// Each move gives `None` where it has to stop short. What it has done by then is a move too.
impl RandomMoves<'_> {
    /// Some move of the operation, which may turn out to change nothing.
    pub fn any(&mut self, operation: OperationId, mix: &MoveMix) -> Option<()> {
        match draw_kind(mix.weights, self.rng) {
            0 => self.shift(operation),
            1 => self.reassign(operation),
            2 => self.swap(operation),
            3 => self.join_family(operation),
            4 => self.shift_job(operation),
            _ => self.rush_job(operation),
        }
    }

    /// Past a few of its machine's operations.
    fn shift(&mut self, operation: OperationId) -> Option<()> {
        let other = self.neighbour(operation, REACH)?;
        self.order.drag(self.problem, operation, self.order.place(other))
    }

    /// To another machine, at about the same time.
    fn reassign(&mut self, operation: OperationId) -> Option<()> {
        let count = self.problem.options(operation).len() as u32;
        let steps = (count > 1).then(|| self.rng.random_range(1..count))?;
        self.assign(operation, (self.order.choice(operation) + steps) % count);
        if self.rng.random() { self.shift(operation) } else { Some(()) }
    }

    /// Changes places with an operation of about the same time on one of its machines.
    fn swap(&mut self, operation: OperationId) -> Option<()> {
        let (problem, choice) = (self.problem, self.any_choice(operation));
        let other = if choice == self.order.choice(operation) {
            self.neighbour(operation, REACH)?
        } else {
            let machine = problem.option(operation, choice).machine;
            let near = self.order.around(machine, self.order.place(operation));
            let near = near[self.rng.random_range(0..2)]?;
            if self.rng.random_bool(0.3) { self.neighbour(near, REACH)? } else { near }
        };
        let mut pair = [operation, other];
        pair.sort_by_key(|&id| self.order.place(id));
        let ([first, second], [early, late]) = (pair, pair.map(|id| self.order.place(id)));
        let for_first = problem.choice_of(first, self.order.machine(second))?;
        let for_second = problem.choice_of(second, self.order.machine(first))?;
        self.order.drag(problem, second, early)?;
        self.order.drag(problem, first, late.max(self.order.place(first)))?;
        self.assign(first, for_first);
        self.assign(second, for_second);
        Some(())
    }

    /// Next to the nearest operation of its family on one of its machines, which saves a setup.
    fn join_family(&mut self, operation: OperationId) -> Option<()> {
        let (problem, choice) = (self.problem, self.any_choice(operation));
        let machine = problem.option(operation, choice).machine;
        let has_setups = !problem.shop[machine].setups.rules.is_empty();
        let family = problem.operation(operation).family.filter(|_| has_setups)?;
        let [later, beyond] = [(); 2].map(|()| self.rng.random::<bool>());
        let place = self.order.place(operation) + usize::from(later);
        let nearest = self.order.around(machine, place)[usize::from(later)]?;
        let is_same_family = |&id: &OperationId| problem.operation(id).family == Some(family);
        let relative =
            self.order.along(nearest, later).take(JOB_REACH as usize).find(is_same_family)?;
        let relative = self.order.place(relative);
        let short = usize::from(!beyond);
        self.order.drag(
            problem,
            operation,
            if later { relative - short } else { relative + short },
        )?;
        self.assign(operation, choice);
        Some(())
    }

    /// Takes the whole job earlier or later, by as much time as a shift would take the operation.
    fn shift_job(&mut self, operation: OperationId) -> Option<()> {
        let (problem, timing) = (self.problem, self.timing);
        let shift = timing.start(self.neighbour(operation, JOB_REACH)?) - timing.start(operation);
        let job = &problem.shop[problem.operation(operation).job].operations;
        let first = job.start.max(operation.index().saturating_sub(MAX_DRAGGED / 2));
        let near = first..job.end.min(first + MAX_DRAGGED);
        // Going the way of the move, no operation finds another of its job in the way.
        for step in 0..near.len() {
            let id =
                OperationId::new(if shift < 0 { near.start + step } else { near.end - 1 - step });
            if !problem.operation(id).pinned {
                self.order.drag_to_time(problem, timing, id, timing.start(id) + shift)?;
            }
        }
        Some(())
    }

    /// From this operation on, the job skips a random share of each of its queues.
    fn rush_job(&mut self, operation: OperationId) -> Option<()> {
        let (problem, timing) = (self.problem, self.timing);
        let rest = operation.index()..problem.shop[problem.operation(operation).job].operations.end;
        let (share, mut gained) = (self.rng.random::<f64>(), 0);
        for id in rest.take(MAX_DRAGGED).map(OperationId::new) {
            let start = timing.start(id);
            gained += ((start - timing.ready(problem, id)).max(0) as f64 * share) as Ticks;
            self.order.drag_to_time(problem, timing, id, start - gained)?;
        }
        Some(())
    }

    pub fn assign(&mut self, operation: OperationId, choice: u32) {
        if choice != self.order.choice(operation) {
            self.order.put(self.problem, operation, self.order.place(operation), choice);
        }
    }

    fn any_choice(&mut self, operation: OperationId) -> u32 {
        self.rng.random_range(0..self.problem.options(operation).len() as u32)
    }

    /// An operation on the same machine, on either side, mostly a near one.
    fn neighbour(&mut self, operation: OperationId, furthest: f64) -> Option<OperationId> {
        let reach = furthest.powf(self.rng.random::<f64>().powi(2)) as usize;
        self.order.along(operation, self.rng.random()).skip(1).take(reach).last()
    }
}

/// The moves that take work back to where the plan has it.
impl RandomMoves<'_> {
    /// The operation alone, its job, or all that starts at about its time.
    pub fn restore(&mut self, operation: OperationId) {
        let mut group = [operation; MAX_DRAGGED];
        let size = match self.rng.random_range(0..4) {
            0 => {
                let job = &self.problem.shop[self.problem.operation(operation).job];
                group.iter_mut().zip(job.operation_ids()).map(|(slot, id)| *slot = id).count()
            }
            1 => {
                let wanted = (MAX_DRAGGED as f64).powf(self.rng.random()).ceil() as usize;
                let first =
                    self.order.place(operation).saturating_sub(self.rng.random_range(0..wanted));
                let near = self.order.decisions.sequence[first..].iter().take(wanted);
                group.iter_mut().zip(near).map(|(slot, &id)| *slot = id).count()
            }
            _ => 1,
        };
        let (group, shop) = (&mut group[..size], &self.problem.shop);
        group.sort_unstable_by_key(|&id| (shop[id].planned.map(|planned| planned.start), id));
        for &member in &*group {
            self.put_back(member);
        }
    }

    fn put_back(&mut self, operation: OperationId) -> Option<()> {
        let (problem, timing) = (self.problem, self.timing);
        let PlannedStart { machine, start } = problem.shop[operation].planned?;
        let choice = problem.choice_of(operation, machine?)?;
        if start < problem.operation(operation).release || timing.slot(operation).disruption == 0 {
            return None;
        }
        self.order.drag_to_time(problem, timing, operation, start)?;
        self.assign(operation, choice);
        // Others of the group have their new places, but still their old times.
        let planned = |id: OperationId| problem.shop[id].planned.map(|planned| planned.start);
        while let Some(next) = self.order.link(operation).next
            && self.order.is_held(next)
            && planned(next).is_some_and(|theirs| theirs < start)
        {
            self.order.drag(problem, operation, self.order.place(next))?;
        }
        self.order.hold(operation, true);
        Some(())
    }
}

/// Moving an operation together with the work of its job that has to stay on its side.
impl LinkedMachineSequences {
    /// Takes the operation past the one at a place. What it drags overtakes others too.
    pub fn drag(&mut self, problem: &Problem, operation: OperationId, to: usize) -> Option<()> {
        let earlier = match self.place(operation) {
            here if here == to => return Some(()),
            here => to < here,
        };
        let (mut dragged, mut count, mut seen) = ([operation; MAX_DRAGGED], 1, 0);
        while seen < count {
            let carried = dragged[seen];
            let mut take = |related: OperationId| {
                let place = self.place(related);
                let in_the_way = if earlier { place >= to } else { place <= to };
                if in_the_way && !dragged[..count].contains(&related) {
                    *dragged.get_mut(count)? = related;
                    count += 1;
                }
                Some(())
            };
            if earlier {
                problem.predecessors(carried).try_for_each(&mut take)?;
            } else {
                problem.successors(carried).try_for_each(&mut take)?;
            }
            seen += 1;
        }
        let dragged = &mut dragged[..count];
        dragged.sort_unstable_by_key(|&id| self.place(id).abs_diff(to));
        for (ahead, &id) in dragged.iter().enumerate() {
            self.put(problem, id, if earlier { to + ahead } else { to - ahead }, self.choice(id));
        }
        Some(())
    }

    /// Among the work that starts at about this time.
    pub fn drag_to_time(
        &mut self,
        problem: &Problem,
        timing: &IncrementalTimes,
        operation: OperationId,
        time: Ticks,
    ) -> Option<()> {
        let (before, after) = self.decisions.sequence.split_at(self.place(operation));
        let to = if time < timing.start(operation) {
            before.partition_point(|&other| timing.start(other) < time)
        } else {
            before.len() + after[1..].partition_point(|&other| timing.start(other) < time)
        };
        self.drag(problem, operation, to)
    }
}
