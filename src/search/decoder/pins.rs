//! The pinned operations that each machine has still ahead of it.

use crate::shop::{MachineId, OperationId};
use crate::timing::{Problem, Timetable};

/// For each machine, the operations pinned on it, earliest first.
#[derive(Clone, Debug, Default)]
pub struct PinQueues {
    pub by_machine: Vec<Vec<OperationId>>,
    /// By machine, how many have been booked.
    pub passed: Vec<usize>,
    /// Each pinned operation's place in its machine's list, by operation.
    places: Vec<usize>,
}

impl PinQueues {
    pub fn is_unused(&self) -> bool {
        self.by_machine.is_empty()
    }

    /// Lists operations that have been reserved in the timetable. None has been passed.
    pub fn fill(
        &mut self,
        problem: &Problem,
        timetable: &Timetable,
        pinned: impl Iterator<Item = OperationId>,
    ) {
        self.by_machine = vec![Vec::new(); problem.shop.machines.len()];
        self.passed = vec![0; self.by_machine.len()];
        self.places.resize(problem.operation_count(), 0);
        pinned.for_each(|id| self.by_machine[timetable.machine_of(id).index()].push(id));
        for list in &mut self.by_machine {
            list.sort_by_key(|&id| timetable.span(timetable.head(id)));
            list.iter().enumerate().for_each(|(place, id)| self.places[id.index()] = place);
        }
    }

    #[inline(always)]
    pub fn next(&self, machine: MachineId) -> Option<OperationId> {
        self.by_machine[machine.index()].get(self.passed[machine.index()]).copied()
    }

    /// The next, unless `last` has been passed.
    #[inline]
    pub fn next_up_to(&self, machine: MachineId, last: OperationId) -> Option<OperationId> {
        self.next(machine).filter(|_| self.passed[machine.index()] <= self.places[last.index()])
    }
}
