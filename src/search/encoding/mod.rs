//! Decisions as a point in the unit cube. Any point gives decisions that keep every precedence.

mod binary;
mod job_order;
mod keys;
mod ranking;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::binary::BinaryCodec;
pub use self::job_order::JobOrderDecoder;
pub use self::keys::{MachineChoiceEncoding, RandomKeyIndexing};
use self::keys::{RandomKeyCodec, middle};
use self::ranking::RandomKeySorter;
use super::decisions::Decisions;
use crate::shop::JobId;
use crate::timing::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// An order key for each place in the sequence, and then the machine keys.
    Keys(MachineChoiceEncoding, RandomKeyIndexing),
    /// Order keys and rounded machine keys of a few bits, each a dimension.
    BinaryDirect(RandomKeyIndexing),
    /// The same bits, with several keys packed into each dimension.
    BinaryCompositive(RandomKeyIndexing),
    /// A key for each job. The jobs enter the shop in the order of their keys.
    JobPermutation,
}

impl Encoding {
    /// The number of keys in a position.
    pub fn dimensions(self, problem: &Problem) -> usize {
        ParticleCodec::new(problem, self).halves(problem).iter().sum()
    }
}

/// Turns a particle's positions into decisions and back, reusing its buffers.
#[derive(Clone, Debug)]
pub struct ParticleCodec {
    kind: ParticleCodecKind,
    decisions: Decisions,
}

#[derive(Clone, Debug)]
enum ParticleCodecKind {
    Keys(RandomKeyCodec),
    Binary(BinaryCodec, RandomKeyCodec),
    Jobs { ranking: RandomKeySorter, order: Vec<JobId>, decoder: JobOrderDecoder },
}

impl ParticleCodec {
    pub fn new(problem: &Problem, encoding: Encoding) -> Self {
        let binary = |packed, indexing| {
            let keys = RandomKeyCodec::new(problem, MachineChoiceEncoding::Rounded, indexing);
            ParticleCodecKind::Binary(BinaryCodec::new(problem, packed), keys)
        };
        let kind = match encoding {
            Encoding::Keys(machines, indexing) => {
                ParticleCodecKind::Keys(RandomKeyCodec::new(problem, machines, indexing))
            }
            Encoding::BinaryDirect(indexing) => binary(false, indexing),
            Encoding::BinaryCompositive(indexing) => binary(true, indexing),
            Encoding::JobPermutation => ParticleCodecKind::Jobs {
                ranking: RandomKeySorter::default(),
                order: vec![],
                decoder: JobOrderDecoder::new(problem),
            },
        };
        let choices = vec![0; problem.operation_count()];
        Self { kind, decisions: Decisions::new(Vec::new(), choices) }
    }

    #[cfg(any(test, feature = "internals"))]
    pub fn dimensions(&self, problem: &Problem) -> usize {
        self.halves(problem).iter().sum()
    }

    /// How many dimensions order the work, and how many after those choose machines.
    pub fn halves(&self, problem: &Problem) -> [usize; 2] {
        match &self.kind {
            ParticleCodecKind::Keys(keys) => keys.halves(problem),
            ParticleCodecKind::Binary(bits, _) => bits.halves(),
            ParticleCodecKind::Jobs { .. } => [problem.shop.jobs.len(), 0],
        }
    }

    /// A position that decodes to exactly these decisions. A job permutation can keep only the
    /// order in which the jobs begin.
    pub fn encode(&self, problem: &Problem, decisions: &Decisions) -> Vec<f64> {
        match &self.kind {
            ParticleCodecKind::Keys(keys) => keys.encode(problem, decisions),
            ParticleCodecKind::Binary(bits, keys) => bits.pack(&keys.encode(problem, decisions)),
            ParticleCodecKind::Jobs { .. } => {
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
        match &mut self.kind {
            ParticleCodecKind::Keys(keys) => keys.decode(problem, position, decisions),
            ParticleCodecKind::Binary(bits, keys) => {
                keys.decode(problem, bits.unpack(position), decisions)
            }
            ParticleCodecKind::Jobs { ranking, order, decoder } => {
                order.clear();
                order.extend(ranking.of(position).map(JobId::new));
                decoder.decide(problem, order, decisions);
            }
        }
        decisions
    }
}
