//! What a search decides: the order of the operations, their machines and resources, what shares a
//! batch, and what waits on purpose.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::shop::{Alternative, JobId, MachineId, OperationId, ResourceId, Ticks};
use crate::timing::Problem;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decisions {
    /// Every operation once, each behind its predecessors. Machines work in this order.
    pub sequence: Vec<OperationId>,
    /// For each operation, an index into its [`Problem::options`].
    pub choices: Vec<u32>,
    /// For each operation, whether it waits for its planned start. Empty if none does.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub held: Vec<bool>,
    /// By operation. Empty if all have the default.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<OperationChoices>,
}

/// The further choices for an operation. By default it is left to timing, and starts when it can.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OperationChoices {
    /// By need, in the order of a result. A need without a choice that it allows takes the
    /// resource that ends the work soonest, so these stay valid when the machine changes.
    pub resources: Vec<Option<ResourceId>>,
    pub setup_resources: Vec<Option<ResourceId>>,
    pub batching: BatchChoice,
    /// It starts no sooner, though it could.
    pub not_before: Ticks,
    /// The same for a setup with needs, which otherwise is done as soon as the machine is free.
    pub setup_not_before: Ticks,
}

/// Whether an operation joins the last batch on its machine, where its family and size allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BatchChoice {
    /// If it is ready by the batch's start.
    #[default]
    IfReady,
    /// The batch waits for it.
    Join,
    /// It begins a new batch.
    Open,
}

static NO_DETAIL: OperationChoices = OperationChoices {
    resources: Vec::new(),
    setup_resources: Vec::new(),
    batching: BatchChoice::IfReady,
    not_before: 0,
    setup_not_before: 0,
};

impl Decisions {
    /// With every operation as early as it can be.
    pub fn new(sequence: Vec<OperationId>, choices: Vec<u32>) -> Self {
        Self { sequence, choices, held: Vec::new(), details: Vec::new() }
    }

    /// Becomes a copy of decisions of the same shop, in the space that it has.
    pub fn copy_from(&mut self, other: &Self) {
        self.sequence.copy_from_slice(&other.sequence);
        self.choices.copy_from_slice(&other.choices);
        self.held.clone_from(&other.held);
        self.details.clone_from(&other.details);
    }

    #[inline(always)]
    pub fn detail(&self, operation: OperationId) -> &OperationChoices {
        self.details.get(operation.index()).unwrap_or(&NO_DETAIL)
    }

    pub fn detail_mut(&mut self, operation: OperationId) -> &mut OperationChoices {
        self.details.resize_with(self.choices.len(), OperationChoices::default);
        &mut self.details[operation.index()]
    }

    /// The time before which the operation does not start, though it could.
    #[inline(always)]
    pub fn hold(&self, problem: &Problem, operation: OperationId) -> Ticks {
        let planned = match self.held.get(operation.index()) {
            Some(true) => problem.shop[operation].planned.map_or(0, |planned| planned.start),
            _ => 0,
        };
        self.details.get(operation.index()).map_or(planned, |it| it.not_before.max(planned))
    }

    #[inline]
    pub fn option(&self, problem: &Problem, operation: OperationId) -> Alternative {
        problem.option(operation, self.choices[operation.index()])
    }

    /// Sets the sequence from job labels, one for each of a job's operations, in any order.
    ///
    /// The k-th label of a job stands for its k-th operation. An assembly's labels are held back
    /// until its parts are complete.
    pub fn set_sequence(&mut self, problem: &Problem, labels: impl IntoIterator<Item = JobId>) {
        struct JobProgress {
            next: usize,
            /// The parts that its next operation still waits for.
            missing_parts: usize,
            held: usize,
        }
        let shop = &problem.shop;
        let mut jobs: Vec<_> = (shop.jobs.iter())
            .map(|job| JobProgress {
                next: job.operations.start,
                missing_parts: problem.predecessors(job.first()).count(),
                held: 0,
            })
            .collect();
        let mut freed = Vec::new();
        self.sequence.clear();
        for label in labels {
            let mut label = Some(label);
            while let Some(job) = label.take().or_else(|| freed.pop()) {
                let progress = &mut jobs[job.index()];
                if progress.missing_parts > 0 {
                    progress.held += 1;
                    continue;
                }
                let id = OperationId::new(progress.next);
                self.sequence.push(id);
                progress.next += 1;
                if !problem.operation(id).closes_job {
                    let next = OperationId::new(progress.next);
                    if problem.operation(next).has_parts {
                        let is_missing =
                            |part: &&JobId| jobs[part.index()].next < shop[**part].operations.end;
                        jobs[job.index()].missing_parts =
                            shop[next].after.iter().filter(is_missing).count();
                    }
                    continue;
                }
                for next in problem.successors(id) {
                    let owner = problem.operation(next).job;
                    let waiting = &mut jobs[owner.index()];
                    if waiting.next == next.index() {
                        waiting.missing_parts -= 1;
                        if waiting.missing_parts == 0 {
                            let held = std::mem::take(&mut waiting.held);
                            freed.extend(std::iter::repeat_n(owner, held));
                        }
                    }
                }
            }
        }
    }

    /// Sorts the sequence, stably, as far as precedence allows.
    pub fn sort_by_key<K: Ord>(&mut self, problem: &Problem, key: impl Fn(OperationId) -> K) {
        let mut order = std::mem::take(&mut self.sequence);
        order.sort_by_key(|&id| key(id));
        self.sequence.reserve(order.len());
        self.reorder(problem, order);
    }
}

/// Edits, none of which can break precedence.
impl Decisions {
    /// Where the operation stands in the sequence.
    pub fn place(&self, operation: OperationId) -> usize {
        let place = self.sequence.iter().position(|&id| id == operation);
        place.expect("a sequence holds every operation")
    }

    /// The places that the operation at `place` can take, between its predecessors and successors.
    pub fn window(&self, problem: &Problem, place: usize) -> RangeInclusive<usize> {
        let (before, after) = self.sequence.split_at(place);
        let operation = after[0];
        let first = before.iter().rposition(|&id| problem.predecessors(operation).any(|p| p == id));
        let last = after.iter().position(|&id| problem.successors(operation).any(|s| s == id));
        first.map_or(0, |found| found + 1)..=place + last.unwrap_or(after.len()) - 1
    }

    /// Takes the operation at place `from` as near to place `to` as its window allows.
    pub fn shift(&mut self, problem: &Problem, from: usize, to: usize) {
        let window = self.window(problem, from);
        match to.clamp(*window.start(), *window.end()) {
            to if to < from => self.sequence[to..=from].rotate_right(1),
            to => self.sequence[from..=to].rotate_left(1),
        }
    }

    /// False, with nothing changed, if the operation cannot use the machine.
    pub fn assign(
        &mut self,
        problem: &Problem,
        operation: OperationId,
        machine: MachineId,
    ) -> bool {
        let choice = problem.choice_of(operation, machine);
        choice.inspect(|&choice| self.choices[operation.index()] = choice).is_some()
    }

    /// Gives the jobs their turns in the order of `order`, which holds every operation once.
    pub fn reorder(&mut self, problem: &Problem, order: impl IntoIterator<Item = OperationId>) {
        self.set_sequence(problem, order.into_iter().map(|id| problem.operation(id).job));
    }

    /// Takes the operation at place `from` past the one at place `to`, in either direction,
    /// together with whatever must stay on its side. Only its own machine's order changes.
    pub fn carry(&mut self, problem: &Problem, from: usize, to: usize) {
        let carried = self.carried(problem, from, to, |_| true);
        self.take_along(from, to, &carried);
    }

    /// The same, but false, with nothing changed, if the one at `to` must stay on its side too.
    /// Operations that are not `on_machine` are tied to their jobs alone.
    pub fn overtake(
        &mut self,
        problem: &Problem,
        from: usize,
        to: usize,
        on_machine: impl Fn(OperationId) -> bool,
    ) -> bool {
        let carried = self.carried(problem, from, to, on_machine);
        let is_possible = !carried[self.sequence[to].index()];
        if is_possible {
            self.take_along(from, to, &carried);
        }
        is_possible
    }

    /// By operation, whether it has to go with the one that moves from place `from` to place `to`.
    fn carried(
        &self,
        problem: &Problem,
        from: usize,
        to: usize,
        on_machine: impl Fn(OperationId) -> bool,
    ) -> Vec<bool> {
        let mut carried = vec![false; self.sequence.len()];
        let mut machines = vec![false; problem.shop.machines.len()];
        carried[self.sequence[from].index()] = true;
        for steps in 1..=from.abs_diff(to) {
            let id = self.sequence[if to < from { from - steps } else { from + steps }];
            let is_carried = |related: OperationId| carried[related.index()];
            let by_job = match to < from {
                true => problem.successors(id).any(is_carried),
                false => problem.predecessors(id).any(is_carried),
            };
            let machine = &mut machines[self.option(problem, id).machine.index()];
            *machine |= by_job && on_machine(id);
            carried[id.index()] = by_job || *machine && on_machine(id);
        }
        carried
    }

    fn take_along(&mut self, from: usize, to: usize, carried: &[bool]) {
        let places = &mut self.sequence[from.min(to)..=from.max(to)];
        let goes_first = |id: &OperationId| carried[id.index()] == (to < from);
        let (first, then): (Vec<_>, Vec<_>) = places.iter().copied().partition(goes_first);
        places.copy_from_slice(&[first, then].concat());
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::SliceRandom;

    use crate::search::Solution;
    use crate::search::testing::{assert_in_order, assert_valid, problem_of, random_decisions};
    use crate::shop::testing::{real_shop, seeded};

    #[test]
    fn no_edit_breaks_precedence() {
        for mut rng in seeded(200) {
            let problem = problem_of(real_shop(&mut rng));
            let mut decisions = random_decisions(&problem, &mut rng);
            for _ in 0..10 {
                let [from, to] = [(); 2].map(|()| rng.random_range(0..decisions.sequence.len()));
                match rng.random_range(0..3) {
                    0 => decisions.shift(&problem, from, to),
                    1 => decisions.carry(&problem, from, to),
                    _ => {
                        let mut order = decisions.sequence.clone();
                        order.shuffle(&mut rng);
                        decisions.reorder(&problem, order);
                    }
                }
                assert_in_order(&problem, &decisions);
            }
            assert_valid(&problem, &Solution::new(&problem, decisions));
        }
    }

    #[test]
    fn a_window_reaches_as_far_as_precedence_allows() {
        for mut rng in seeded(200) {
            let problem = problem_of(real_shop(&mut rng));
            let mut decisions = random_decisions(&problem, &mut rng);
            let from = rng.random_range(0..decisions.sequence.len());
            let (operation, window) = (decisions.sequence[from], decisions.window(&problem, from));
            let first = problem.predecessors(operation).map(|id| decisions.place(id) + 1).max();
            let last = problem.successors(operation).map(|id| decisions.place(id) - 1).min();
            assert_eq!(window, first.unwrap_or(0)..=last.unwrap_or(decisions.sequence.len() - 1));
            decisions.shift(&problem, from, usize::MAX);
            assert_eq!(decisions.place(operation), *window.end());
        }
    }
}
