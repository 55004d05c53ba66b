//! What a search decides: the order of the operations, their machines, and which keep to a plan.

use serde::{Deserialize, Serialize};

use super::Problem;
use crate::shop::{Alternative, JobId, OperationId, Schedule, Ticks};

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
        struct Progress {
            next: usize,
            missing_parts: usize,
            held: usize,
        }
        let shop = &problem.shop;
        let mut jobs: Vec<_> = (shop.jobs.iter())
            .map(|job| Progress {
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
        let mut wished = std::mem::take(&mut self.sequence);
        wished.sort_by_key(|&id| key(id));
        self.sequence.reserve(wished.len());
        self.reorder(problem, wished);
    }
}
