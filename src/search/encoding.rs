//! Decisions as a point in the unit cube: an order key for each place in the sequence, and then a
//! machine key for each operation.

use super::{Decisions, Problem};
use crate::shop::{JobId, OperationId};

/// Turns keys into decisions, reusing its buffers.
#[derive(Clone, Debug)]
pub struct Keys {
    decisions: Decisions,
    /// An order key in the high half and its place in the low, so that they sort as integers.
    ranking: Vec<u64>,
    labels: Vec<JobId>,
    /// Each job's next operation.
    next: Vec<usize>,
    has_assembly: bool,
}

impl Keys {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.operation_count();
        Self {
            decisions: Decisions { sequence: Vec::with_capacity(count), choices: vec![0; count] },
            ranking: Vec::with_capacity(count),
            labels: vec![JobId::default(); count],
            next: Vec::new(),
            has_assembly: problem.shop.jobs.iter().any(|job| !job.after.is_empty()),
        }
    }

    pub fn dimensions(problem: &Problem) -> usize {
        2 * problem.operation_count()
    }

    /// Writes the keys that decode to exactly these decisions.
    pub fn encode(problem: &Problem, decisions: &Decisions, keys: &mut [f64]) {
        let middle = |slot: usize, slots: usize| (slot as f64 + 0.5) / slots as f64;
        let count = problem.operation_count();
        let (order, machines) = keys.split_at_mut(count);
        for (key, operation) in order.iter_mut().zip(&decisions.sequence) {
            *key = middle(operation.index(), count);
        }
        for (key, id) in machines.iter_mut().zip(problem.shop.operation_ids()) {
            *key = middle(decisions.choices[id.index()] as usize, problem.options(id).len());
        }
    }

    /// Any numbers give decisions that keep every precedence.
    pub fn decode(&mut self, problem: &Problem, keys: &[f64]) -> &Decisions {
        let (order, machines) = keys.split_at(problem.operation_count());
        self.rank(problem, order);
        self.read_labels(problem);
        for (id, key) in problem.shop.operation_ids().zip(machines) {
            let options = problem.options(id).len() as u32;
            self.decisions.choices[id.index()] = ((key * options as f64) as u32).min(options - 1);
        }
        &self.decisions
    }

    /// Ranked order values: the places of the smallest keys are the first job's, and so on.
    fn rank(&mut self, problem: &Problem, order: &[f64]) {
        self.ranking.clear();
        self.ranking.extend((0..).zip(order).map(|(place, &key)| sortable(key) << 32 | place));
        self.ranking.sort_unstable();
        for (rank, &entry) in self.ranking.iter().enumerate() {
            self.labels[entry as u32 as usize] = problem.step(OperationId::new(rank)).job;
        }
    }

    fn read_labels(&mut self, problem: &Problem) {
        if self.has_assembly {
            return self.decisions.set_sequence(problem, self.labels.iter().copied());
        }
        self.next.clear();
        self.next.extend(problem.shop.jobs.iter().map(|job| job.operations.start));
        self.decisions.sequence.clear();
        self.decisions.sequence.extend(self.labels.iter().map(|job| {
            self.next[job.index()] += 1;
            OperationId::new(self.next[job.index()] - 1)
        }));
    }
}

/// 32 bits that are ordered as the keys are.
fn sortable(key: f64) -> u64 {
    let bits = (key as f32).to_bits();
    u64::from(if key.is_sign_negative() { !bits } else { bits | 1 << 31 })
}
