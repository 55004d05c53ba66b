//! What a search decides: the order of the operations, their machines, and which keep to a plan.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::shop::{Alternative, JobId, MachineId, OperationId, Schedule, Ticks};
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
}

impl Decisions {
    /// With every operation as early as it can be.
    pub fn new(sequence: Vec<OperationId>, choices: Vec<u32>) -> Self {
        Self { sequence, choices, held: Vec::new() }
    }

    /// The decisions behind a schedule, which may lack operations or use machines that are gone.
    pub fn following(problem: &Problem, schedule: &Schedule) -> Self {
        let shop = &problem.shop;
        let quickest = |id| {
            let options = (0..).zip(problem.options(id));
            options.min_by_key(|(_, option)| option.duration).map_or(0, |(choice, _)| choice)
        };
        let mut choices: Vec<u32> = shop.operation_ids().map(quickest).collect();
        // Work that the schedule does not know goes last.
        let mut keys = vec![(Ticks::MAX, Ticks::MAX, 0); choices.len()];
        let mut held = vec![false; if problem.has_plan() { choices.len() } else { 0 }];
        for (listed, placement) in schedule.placements.iter().enumerate() {
            let id = placement.operation;
            keys[id.index()] = (placement.start, placement.end, listed);
            if let Some(planned) = shop[id].planned {
                held[id.index()] = placement.start >= planned.start;
            }
            if let Some(choice) = problem.choice_of(id, placement.machine) {
                choices[id.index()] = choice;
            }
        }
        let mut decisions = Self { sequence: shop.operation_ids().collect(), choices, held };
        decisions.sort_by_key(problem, |id| keys[id.index()]);
        decisions
    }

    /// Becomes a copy of decisions of the same shop, without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.sequence.copy_from_slice(&other.sequence);
        self.choices.copy_from_slice(&other.choices);
        self.held.clone_from(&other.held);
    }

    /// The time before which the operation does not start, though it could.
    #[inline(always)]
    pub fn hold(&self, problem: &Problem, operation: OperationId) -> Ticks {
        match self.held.get(operation.index()) {
            Some(true) => problem.shop[operation].planned.map_or(0, |planned| planned.start),
            _ => 0,
        }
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
            missing_parts: usize,
            held: usize,
        }
        let shop = &problem.shop;
        let mut jobs: Vec<_> = (shop.jobs.iter())
            .map(|job| JobProgress {
                next: job.operations.start,
                missing_parts: job.after.len(),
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
                self.sequence.push(OperationId::new(progress.next));
                progress.next += 1;
                if progress.next == shop[job].operations.end {
                    for &assembly in problem.assemblies(job) {
                        let waiting = &mut jobs[assembly.index()];
                        waiting.missing_parts -= 1;
                        if waiting.missing_parts == 0 {
                            freed.extend(std::iter::repeat_n(assembly, waiting.held));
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
        let (shop, earlier) = (&problem.shop, to < from);
        let place = |steps: usize| if earlier { from - steps } else { from + steps };
        let (mut jobs, mut machines) =
            (vec![false; shop.jobs.len()], vec![false; shop.machines.len()]);
        let (mut carried, mut passed) = (Vec::new(), 0);
        for step in 0..=from.abs_diff(to) {
            let operation = self.sequence[place(step)];
            let job = problem.operation(operation).job;
            let machine = self.option(problem, operation).machine.index();
            if step > 0 && !jobs[job.index()] && !machines[machine] {
                self.sequence[place(passed)] = operation;
                passed += 1;
                continue;
            }
            carried.push(operation);
            let related = if earlier { &shop[job].after } else { problem.assemblies(job) };
            related.iter().chain([&job]).for_each(|job| jobs[job.index()] = true);
            machines[machine] |= step > 0;
        }
        for (step, operation) in (passed..).zip(carried) {
            self.sequence[place(step)] = operation;
        }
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
