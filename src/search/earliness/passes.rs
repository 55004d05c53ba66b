//! Passes along the trial's order: two that give it good starts, and one that prepares the best.

use super::best_starts::UNLIMITED;
use super::{EarlinessAnnealing, TimedOrder};
use crate::search::Problem;
use crate::shop::OperationId;

impl EarlinessAnnealing {
    /// Each operation starts when it can, or no later than it did if it would be early.
    pub(super) fn pass_forward(&mut self, problem: &Problem) {
        let TimedOrder { order, operations, starts, .. } = &mut self.trial;
        self.machines.fill((None, problem.shop.now));
        for &operation in &*order {
            let (id, on, links) =
                (OperationId::new(operation), operations[operation].on, &self.links[operation]);
            let (last, free) = &mut self.machines[on.machine.index()];
            let setup = if self.has_setups { problem.setup(on.machine, *last, id) } else { 0 };
            let mut start = starts[operation]
                .min(links.aims.0 - on.duration)
                .max(links.release)
                .max(*free + setup);
            for &(before, wait) in &links.before {
                start = start.max(starts[before] + operations[before].on.duration + wait);
            }
            (starts[operation], *last, *free) = (start, Some(id), start + on.duration);
        }
    }

    /// The mirror image. Starts that kept all rules still do, and others may come before a release.
    pub(super) fn pass_backward(&mut self, problem: &Problem) {
        let TimedOrder { order, operations, starts, .. } = &mut self.trial;
        self.machines.fill((None, UNLIMITED));
        for &operation in order.iter().rev() {
            let (id, on, links) =
                (OperationId::new(operation), operations[operation].on, &self.links[operation]);
            let (next, taken) = &mut self.machines[on.machine.index()];
            let setup = match *next {
                Some(next) if self.has_setups => problem.setup(on.machine, Some(id), next),
                _ => 0,
            };
            let mut end = (starts[operation] + on.duration).max(links.aims.1).min(*taken - setup);
            for &(after, wait) in &links.after {
                end = end.min(starts[after] - wait);
            }
            (starts[operation], *next, *taken) = (end - on.duration, Some(id), end - on.duration);
        }
    }

    /// Gives the network the trial's machines and order.
    pub(super) fn link(&mut self, problem: &Problem) {
        let TimedOrder { order, operations, .. } = &self.trial;
        self.machines.fill((None, 0));
        for &operation in order {
            let (id, on) = (OperationId::new(operation), operations[operation].on);
            let last = self.machines[on.machine.index()]
                .0
                .replace(OperationId::new(operation))
                .map(OperationId::index);
            let setup = problem.setup(on.machine, last.map(OperationId::new), id);
            let (arc, cost) =
                (&mut self.network.arcs[operation], &mut self.network.costs[operation]);
            arc.from = last.unwrap_or(operation);
            arc.lag = operations[arc.from].on.duration + setup;
            cost.earliest =
                problem.operation(id).release.max(last.map_or(problem.shop.now + setup, |_| 0));
            cost.due = self.costs[operation].due - on.duration;
        }
        for arc in &mut self.network.arcs[order.len()..] {
            arc.lag = operations[arc.from].on.duration
                + problem.operation(OperationId::new(arc.from)).wait;
        }
    }
}
