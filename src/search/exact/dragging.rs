//! Moving an operation together with the work of its job that has to stay on its side.

use super::order::Order;
use super::timing::Timing;
use crate::search::Problem;
use crate::shop::{OperationId, Ticks};

/// A move that would drag more operations along than this is not made.
pub const MAX_LOAD: usize = 32;

impl Order {
    /// Takes the operation past the one at a place. What it drags overtakes others too.
    pub fn drag(&mut self, problem: &Problem, operation: OperationId, to: usize) -> Option<()> {
        let earlier = match self.place(operation) {
            here if here == to => return Some(()),
            here => to < here,
        };
        let (mut load, mut count, mut seen) = ([operation; MAX_LOAD], 1, 0);
        while seen < count {
            let carried = load[seen];
            let mut take = |related: OperationId| {
                let place = self.place(related);
                let in_the_way = if earlier { place >= to } else { place <= to };
                if in_the_way && !load[..count].contains(&related) {
                    *load.get_mut(count)? = related;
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
        let load = &mut load[..count];
        load.sort_unstable_by_key(|&id| self.place(id).abs_diff(to));
        for (ahead, &id) in load.iter().enumerate() {
            self.put(problem, id, if earlier { to + ahead } else { to - ahead }, self.choice(id));
        }
        Some(())
    }

    /// Among the work that starts at about this time.
    pub fn drag_to_time(
        &mut self,
        problem: &Problem,
        timing: &Timing,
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
