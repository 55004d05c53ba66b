//! Order keys, read as ranked order values, and the two kinds of machine keys.

use serde::{Deserialize, Serialize};

use super::ranking::RandomKeySorter;
use crate::search::{Decisions, Problem};
use crate::shop::{JobId, OperationId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MachineChoiceEncoding {
    /// One key for an operation, whose range is shared out among its machines.
    Rounded,
    /// One key for each machine of an operation, and the smallest wins.
    Smallest,
}

impl MachineChoiceEncoding {
    /// The papers' choice: rounded, if an operation can use more than half of the machines.
    pub fn by_flexibility(problem: &Problem) -> Self {
        let is_high = problem.flexibility() > problem.shop.machines.len() as f64 / 2.0;
        if is_high { Self::Rounded } else { Self::Smallest }
    }
}

/// What the machine keys are listed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RandomKeyIndexing {
    Operation,
    /// The place in the sequence, so that a key passes to another operation when the order changes.
    Place,
}

/// Reads a position of one order key for each place in the sequence, followed by the machine keys.
#[derive(Clone, Debug)]
pub struct RandomKeyCodec {
    machine_keys: MachineChoiceEncoding,
    indexing: RandomKeyIndexing,
    ranking: RandomKeySorter,
    /// By place.
    labels: Vec<JobId>,
    /// Each job's next operation.
    next: Vec<usize>,
    has_assembly: bool,
}

impl RandomKeyCodec {
    pub fn new(
        problem: &Problem,
        machine_keys: MachineChoiceEncoding,
        indexing: RandomKeyIndexing,
    ) -> Self {
        Self {
            machine_keys,
            indexing,
            ranking: RandomKeySorter::default(),
            labels: vec![JobId::default(); problem.operation_count()],
            next: Vec::new(),
            has_assembly: problem.shop.operation_ids().any(|id| problem.operation(id).has_parts),
        }
    }

    pub fn halves(&self, problem: &Problem) -> [usize; 2] {
        let width = |id| match self.machine_keys {
            MachineChoiceEncoding::Rounded => 1,
            MachineChoiceEncoding::Smallest => problem.options(id).len(),
        };
        [problem.operation_count(), problem.shop.operation_ids().map(width).sum()]
    }

    pub fn encode(&self, problem: &Problem, decisions: &Decisions) -> Vec<f64> {
        let count = problem.operation_count();
        let mut keys =
            Vec::from_iter(decisions.sequence.iter().map(|id| middle(id.index(), count)));
        for index in 0..count {
            let id = match self.indexing {
                RandomKeyIndexing::Operation => OperationId::new(index),
                RandomKeyIndexing::Place => decisions.sequence[index],
            };
            let (chosen, options) = (decisions.choices[id.index()], problem.options(id).len());
            match self.machine_keys {
                MachineChoiceEncoding::Rounded => keys.push(middle(chosen as usize, options)),
                MachineChoiceEncoding::Smallest => {
                    keys.extend((0..options as u32).map(|at| middle((at != chosen).into(), 2)));
                }
            }
        }
        keys
    }

    pub fn decode(&mut self, problem: &Problem, keys: &[f64], decisions: &mut Decisions) {
        let (order, machines) = keys.split_at(problem.operation_count());
        self.order(problem, order, decisions);
        let Decisions { sequence, choices, .. } = decisions;
        match self.indexing {
            RandomKeyIndexing::Operation => {
                self.assign(problem, problem.shop.operation_ids(), machines, choices);
            }
            RandomKeyIndexing::Place => {
                self.assign(problem, sequence.iter().copied(), machines, choices)
            }
        }
    }

    /// Ranked order values: the places of the smallest keys are the first job's, and so on.
    fn order(&mut self, problem: &Problem, keys: &[f64], decisions: &mut Decisions) {
        let labels = &mut self.labels[..];
        for (place, id) in self.ranking.of(keys).zip(problem.shop.operation_ids()) {
            labels[place] = problem.operation(id).job;
        }
        if self.has_assembly {
            return decisions.set_sequence(problem, labels.iter().copied());
        }
        self.next.clear();
        self.next.extend(problem.shop.jobs.iter().map(|job| job.operations.start));
        let next = &mut self.next[..];
        decisions.sequence.clear();
        decisions.sequence.extend(labels.iter().map(|job| {
            next[job.index()] += 1;
            OperationId::new(next[job.index()] - 1)
        }));
    }

    fn assign(
        &self,
        problem: &Problem,
        operations: impl Iterator<Item = OperationId>,
        mut keys: &[f64],
        choices: &mut [u32],
    ) {
        match self.machine_keys {
            MachineChoiceEncoding::Rounded => operations.zip(keys).for_each(|(id, &key)| {
                choices[id.index()] = slot(key, problem.options(id).len() as u32);
            }),
            MachineChoiceEncoding::Smallest => operations.for_each(|id| {
                let own;
                (own, keys) = keys.split_at(problem.options(id).len());
                let smallest = (0..).zip(own).min_by(|a, b| a.1.total_cmp(b.1));
                choices[id.index()] = smallest.map_or(0, |(choice, _)| choice);
            }),
        }
    }
}

/// The key in the middle of one of so many equal slots.
pub fn middle(slot: usize, slots: usize) -> f64 {
    (slot as f64 + 0.5) / slots as f64
}

/// The one of so many equal slots that the key is in, or nearest to.
#[inline]
fn slot(key: f64, slots: u32) -> u32 {
    ((key * f64::from(slots)) as u32).min(slots - 1)
}
