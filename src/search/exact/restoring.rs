//! The moves that take work back to where the plan has it.

use rand::RngExt;

use super::dragging::MAX_LOAD;
use super::moves::Mover;
use crate::shop::{OperationId, Planned};

impl Mover<'_> {
    /// The operation alone, its job, or all that starts at about its time.
    pub fn restore(&mut self, operation: OperationId) {
        let mut group = [operation; MAX_LOAD];
        let size = match self.rng.random_range(0..4) {
            0 => {
                let job = &self.problem.shop[self.problem.operation(operation).job];
                group.iter_mut().zip(job.operation_ids()).map(|(slot, id)| *slot = id).count()
            }
            1 => {
                let wanted = (MAX_LOAD as f64).powf(self.rng.random()).ceil() as usize;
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
        let Planned { machine, start } = problem.shop[operation].planned?;
        let choice = problem.choice_of(operation, machine?)?;
        if start < problem.operation(operation).release || !timing.slot(operation).moved {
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
