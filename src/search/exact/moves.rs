//! The random changes that a search tries on an order.

use rand::RngExt;

use super::dragging::MAX_LOAD;
use super::order::Order;
use super::timing::Timing;
use crate::search::{Problem, Rng};
use crate::shop::{OperationId, Ticks};
use crate::timing::PlacedOperations;

/// The most operations of one machine that a move passes, and that a whole job does.
const REACH: f64 = 6.0;
const JOB_REACH: f64 = 12.0;

pub struct Mover<'a> {
    pub problem: &'a Problem,
    pub order: &'a mut Order,
    pub timing: &'a Timing,
    pub rng: &'a mut Rng,
}

/// Each move gives `None` where it has to stop short. What it has done by then is a move too.
impl Mover<'_> {
    /// Some move of the operation, which may turn out to change nothing.
    pub fn any(&mut self, operation: OperationId) {
        match self.rng.random_range(0..100) {
            0..18 => self.hop(operation),
            18..46 => self.reassign(operation),
            46..82 => self.exchange(operation),
            82..85 => self.join_family(operation),
            85..92 => self.shift_job(operation),
            _ => self.rush_job(operation),
        };
    }

    /// Past a few of its machine's operations.
    fn hop(&mut self, operation: OperationId) -> Option<()> {
        let other = self.neighbour(operation, REACH)?;
        self.order.drag(self.problem, operation, self.order.place(other))
    }

    /// To another machine, at about the same time.
    fn reassign(&mut self, operation: OperationId) -> Option<()> {
        let count = self.problem.options(operation).len() as u32;
        let steps = (count > 1).then(|| self.rng.random_range(1..count))?;
        self.assign(operation, (self.order.choice(operation) + steps) % count);
        if self.rng.random() { self.hop(operation) } else { Some(()) }
    }

    /// Changes places with an operation of about the same time on one of its machines.
    fn exchange(&mut self, operation: OperationId) -> Option<()> {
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
        let is_kin = |&id: &OperationId| problem.operation(id).family == Some(family);
        let kin = self.order.along(nearest, later).take(JOB_REACH as usize).find(is_kin)?;
        let kin = self.order.place(kin);
        let short = usize::from(!beyond);
        self.order.drag(problem, operation, if later { kin - short } else { kin + short })?;
        self.assign(operation, choice);
        Some(())
    }

    /// Takes the whole job earlier or later, by as much time as a hop would take the operation.
    fn shift_job(&mut self, operation: OperationId) -> Option<()> {
        let (problem, timing) = (self.problem, self.timing);
        let shift = timing.start(self.neighbour(operation, JOB_REACH)?) - timing.start(operation);
        let job = &problem.shop[problem.operation(operation).job].operations;
        let first = job.start.max(operation.index().saturating_sub(MAX_LOAD / 2));
        let near = first..job.end.min(first + MAX_LOAD);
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
        for id in rest.take(MAX_LOAD).map(OperationId::new) {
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
