//! Ways out when repairs do not settle, from the mildest to one that nearly always works.
//!
//! Operations are tied if a limit on waiting or blocking links them. A group of tied operations
//! that nothing comes between can always wait until the shop has room for it, unless its machines
//! rule it out: by transport, by a setup within the group, or by their calendars.

use super::extended::{CursorMoved, DecoderPass, EarliestTimes};
use crate::shop::OperationId;
use crate::timing::Conflict;

/// How often an operation may send timing back before it counts as a deadlock: at first, and once
/// its group is together.
const MAX_ATTEMPTS: [u8; 2] = [3, 24];
/// An operation's first deadlock gathers its group, and the second lets other groups finish first.
/// From this one on, the group tries other machines.
const FIRST_MACHINE_CHANGE: u8 = 3;
const GIVEN_UP: u8 = 36;
/// The steps for each operation before all groups are gathered, and before all repairs end.
const MAX_STEPS: [usize; 2] = [40, 1_000];
/// A small shop gets the steps of this many more operations.
const SPARE_OPERATIONS: usize = 100;
/// Passing over so many operations of the order costs as much as placing one.
const PASSED_PER_STEP: usize = 32;

impl DecoderPass<'_> {
    /// Keeps the time that one decoding takes in proportion to the size of the shop.
    #[inline]
    pub(super) fn count_step(&mut self) -> Result<(), CursorMoved> {
        let (effort, count) = (&mut self.state.effort, self.state.order.len());
        effort.steps += 1;
        if effort.steps <= MAX_STEPS[usize::from(effort.is_regrouped)] * (count + SPARE_OPERATIONS)
        {
            return Ok(());
        }
        effort.has_given_up = effort.is_regrouped;
        if std::mem::replace(&mut effort.is_regrouped, true) {
            return Ok(());
        }
        let (mut is_listed, mut grouped) = (vec![false; count], Vec::new());
        for &id in &self.decisions.sequence {
            if !is_listed[id.index()] {
                let group = self.tied_to(id);
                group.iter().for_each(|member| is_listed[member.index()] = true);
                grouped.extend(self.with_feeders(&group));
            }
        }
        self.start_over(0);
        Err(self.promote(&grouped))
    }

    /// Whether the caller should repair the conflict. If not, it is recorded, or timing has gone
    /// back with another order or other machines. `is_hopeless` if no order would help.
    pub(super) fn may_retry(
        &mut self,
        conflict: Conflict,
        is_hopeless: bool,
    ) -> Result<bool, CursorMoved> {
        let (id, effort) = (conflict.operation, self.state.effort);
        let repair = self.repair(id);
        if repair.deadlocks >= GIVEN_UP || effort.has_given_up {
            self.timetable.add_conflict(conflict);
            return Ok(false);
        }
        repair.attempts += 1;
        if repair.attempts <= MAX_ATTEMPTS[usize::from(repair.deadlocks > 0)] && !is_hopeless {
            return Ok(true);
        }
        repair.attempts = 0;
        repair.deadlocks += 1;
        let is_gathered = repair.deadlocks >= FIRST_MACHINE_CHANGE;
        let deadlocks = repair.deadlocks;
        let mut group = self.tied_to(id);
        let placed = group.iter().filter(|&&it| self.is_placed(it));
        let first = placed.map(|it| self.state.places[it.index()]).min();
        self.start_over(first.unwrap_or(self.state.cursor));
        if is_hopeless || is_gathered {
            group.sort_by_key(|&it| (it != id, Some(it) != conflict.other));
            if !self.change_machines(&group) {
                self.repair(id).deadlocks = GIVEN_UP;
            }
            return Err(CursorMoved);
        }
        let mut promoted = Vec::new();
        if deadlocks > 1 {
            group.iter().for_each(|&member| self.repair(member).is_alone = true);
            promoted = self.unfinished_groups();
        }
        promoted.extend(self.with_feeders(&group));
        Err(self.promote(&promoted))
    }

    /// For an operation that is too late behind a pin, which cannot be held back for it: it goes
    /// to the front of the order, and then tries other machines.
    pub(super) fn hurry(&mut self, conflict: Conflict) -> Result<(), CursorMoved> {
        let (id, effort) = (conflict.operation, self.state.effort);
        let is_pinned = self.problem.operation(id).pinned;
        let repair = self.repair(id);
        if repair.deadlocks >= GIVEN_UP || effort.has_given_up || is_pinned {
            self.timetable.add_conflict(conflict);
            return Ok(());
        }
        repair.deadlocks += 1;
        if repair.deadlocks > 1 && !self.change_machines(&[id]) {
            self.repair(id).deadlocks = GIVEN_UP;
        }
        self.start_over(0);
        Err(self.promote(&[id]))
    }

    /// Goes back to a place, and forgets the limits that the order from there on has led to.
    fn start_over(&mut self, from: usize) {
        let CursorMoved = self.go_back(from);
        for place in from..self.state.untouched.min(self.state.order.len()) {
            let id = self.state.order[place];
            if self.state.repairs[id.index()].limits != EarliestTimes::default() {
                self.repair(id).limits = EarliestTimes::default();
            }
        }
        self.state.effort.steps += (self.state.untouched - from) / PASSED_PER_STEP;
    }

    /// Steps to the next combination of machines, as an odometer does. False after the last.
    fn change_machines(&mut self, operations: &[OperationId]) -> bool {
        let problem = self.problem;
        operations.iter().filter(|&&id| !problem.operation(id).pinned).any(|&id| {
            let next = (self.choice(id) + 1) % problem.options(id).len() as u32;
            let changed = Some(next).filter(|&it| it != self.decisions.choices[id.index()]);
            self.repair(id).choice = changed;
            changed.is_some()
        })
    }

    /// The operation's group, in the order of the shop.
    fn tied_to(&mut self, id: OperationId) -> Vec<OperationId> {
        let (problem, is_member) = (self.problem, &mut self.state.is_promoted);
        let (mut group, mut open) = (Vec::new(), vec![id]);
        while let Some(id) = open.pop() {
            if !std::mem::replace(&mut is_member[id.index()], true) {
                group.push(id);
                open.extend(problem.predecessors(id).filter(|&it| problem.operation(it).is_tied));
                open.extend(problem.successors(id).filter(|_| problem.operation(id).is_tied));
            }
        }
        group.iter().for_each(|member| is_member[member.index()] = false);
        group.sort_unstable();
        group
    }

    /// The group behind the other operations that it waits for, which would else come between.
    fn with_feeders(&self, group: &[OperationId]) -> Vec<OperationId> {
        let before = group.iter().flat_map(|&member| self.problem.predecessors(member));
        before.filter(|it| group.binary_search(it).is_err()).chain(group.iter().copied()).collect()
    }

    /// The groups that are partly placed, one after another.
    fn unfinished_groups(&mut self) -> Vec<OperationId> {
        let (problem, mut groups) = (self.problem, Vec::new());
        for place in 0..if self.state.effort.is_regrouped { 0 } else { self.state.cursor } {
            let id = self.state.order[place];
            if problem.operation(id).is_tied && problem.successors(id).any(|it| !self.is_placed(it))
            {
                let group = self.tied_to(id);
                groups.extend(self.with_feeders(&group));
            }
        }
        self.state.effort.steps += self.state.cursor / PASSED_PER_STEP;
        groups
    }

    /// Brings those of the operations that are not placed to the cursor, in this order, each
    /// behind all that it waits for. The others keep their order.
    pub(super) fn promote(&mut self, operations: &[OperationId]) -> CursorMoved {
        let (mut promoted, mut path) = (Vec::new(), Vec::new());
        for &id in operations {
            path.push(id);
            while let Some(&id) = path.last() {
                let is_open = |&it: &_| {
                    !self.is_placed(it) && !self.state.is_promoted[OperationId::index(it)]
                };
                if let Some(before) = self.problem.predecessors(id).find(is_open) {
                    path.push(before);
                } else if path.pop().is_some_and(|it| is_open(&it)) {
                    self.state.is_promoted[id.index()] = true;
                    promoted.push(id);
                }
            }
        }
        let state = &mut *self.state;
        let (mut end, mut missing) = (state.cursor, promoted.len());
        while missing > 0 {
            missing -= usize::from(state.is_promoted[state.order[end].index()]);
            end += 1;
        }
        let mut hole = end;
        for place in (state.cursor..end).rev() {
            let id = state.order[place];
            if !std::mem::take(&mut state.is_promoted[id.index()]) {
                hole -= 1;
                state.order[hole] = id;
            }
        }
        state.order[state.cursor..hole].copy_from_slice(&promoted);
        state.untouched = state.untouched.max(end);
        state.effort.steps += (end - state.cursor) / PASSED_PER_STEP;
        CursorMoved
    }
}
