//! Decisions as a point in the unit cube. Any point gives decisions that keep every precedence.

mod binary;
mod floor;
mod keys;
mod ranking;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::binary::Bits;
pub use self::floor::Floor;
use self::keys::Keys;
pub use self::keys::{Indexing, MachineKeys};
use self::ranking::Ranking;
use super::{Decisions, Problem};
use crate::shop::JobId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// An order key for each place in the sequence, and then the machine keys.
    Keys(MachineKeys, Indexing),
    /// Order keys and rounded machine keys of a few bits, each a dimension.
    BinaryDirect(Indexing),
    /// The same bits, with several keys packed into each dimension.
    BinaryCompositive(Indexing),
    /// A key for each job. The jobs enter the shop in the order of their keys.
    JobPermutation,
}

/// Turns positions into decisions and back, reusing its buffers.
#[derive(Clone, Debug)]
pub struct Codec {
    form: Form,
    decisions: Decisions,
}

#[derive(Clone, Debug)]
enum Form {
    Keys(Keys),
    Binary(Bits, Keys),
    Jobs { ranking: Ranking, order: Vec<JobId>, floor: Floor },
}

impl Codec {
    pub fn new(problem: &Problem, encoding: Encoding) -> Self {
        let binary = |packed, indexing| {
            let keys = Keys::new(problem, MachineKeys::Rounded, indexing);
            Form::Binary(Bits::new(problem, packed), keys)
        };
        let form = match encoding {
            Encoding::Keys(machines, indexing) => {
                Form::Keys(Keys::new(problem, machines, indexing))
            }
            Encoding::BinaryDirect(indexing) => binary(false, indexing),
            Encoding::BinaryCompositive(indexing) => binary(true, indexing),
            Encoding::JobPermutation => Form::Jobs {
                ranking: Ranking::default(),
                order: vec![],
                floor: Floor::new(problem),
            },
        };
        let choices = vec![0; problem.operation_count()];
        Self { form, decisions: Decisions::new(Vec::new(), choices) }
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn dimensions(&self, problem: &Problem) -> usize {
        self.halves(problem).iter().sum()
    }

    /// How many dimensions order the work, and how many after those choose machines.
    pub fn halves(&self, problem: &Problem) -> [usize; 2] {
        match &self.form {
            Form::Keys(keys) => keys.halves(problem),
            Form::Binary(bits, _) => bits.halves(),
            Form::Jobs { .. } => [problem.shop.jobs.len(), 0],
        }
    }

    /// A position that decodes to exactly these decisions. A job permutation can keep only the
    /// order in which the jobs begin.
    pub fn encode(&self, problem: &Problem, decisions: &Decisions) -> Vec<f64> {
        match &self.form {
            Form::Keys(keys) => keys.encode(problem, decisions),
            Form::Binary(bits, keys) => bits.pack(&keys.encode(problem, decisions)),
            Form::Jobs { .. } => {
                let mut position = vec![0.0; problem.shop.jobs.len()];
                let steps = decisions.sequence.iter().map(|&id| problem.operation(id));
                for (rank, step) in steps.filter(|step| step.opens_job).enumerate() {
                    position[step.job.index()] = middle(rank, position.len());
                }
                position
            }
        }
    }

    pub fn decode(&mut self, problem: &Problem, position: &[f64]) -> &Decisions {
        let decisions = &mut self.decisions;
        match &mut self.form {
            Form::Keys(keys) => keys.decode(problem, position, decisions),
            Form::Binary(bits, keys) => keys.decode(problem, bits.unpack(position), decisions),
            Form::Jobs { ranking, order, floor } => {
                order.clear();
                order.extend(ranking.of(position).map(JobId::new));
                floor.decide(problem, order, decisions);
            }
        }
        decisions
    }
}

/// The key in the middle of one of so many equal slots.
fn middle(slot: usize, slots: usize) -> f64 {
    (slot as f64 + 0.5) / slots as f64
}

/// The one of so many equal slots that the key is in, or nearest to.
#[inline]
fn slot(key: f64, slots: u32) -> u32 {
    ((key * f64::from(slots)) as u32).min(slots - 1)
}
