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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::search::{Decoder, Decoding, Rng, starts};
    use crate::shop::testing::{plain_shop, real_shop, seeded, shop_of};
    use crate::shop::verify;

    fn problems() -> impl Iterator<Item = (Problem, Rng)> {
        let with = |shop: fn(&mut Rng) -> _| {
            seeded(300).map(move |mut rng| (Problem::new(std::sync::Arc::new(shop(&mut rng))), rng))
        };
        with(plain_shop).chain(with(real_shop))
    }

    #[test]
    fn the_papers_example_of_ranked_order_values() {
        let on: &[_] = &[(0, 1)];
        let problem = Problem::new(shop_of(1, &[&[on; 3], &[on; 2]]).into());
        let keys = [[2.9, 0.6, 3.7, 1.8, 1.2], [0.0; 5]].concat();
        let sequence = Keys::new(&problem).decode(&problem, &keys).sequence.clone();
        let named = |&id| (problem.step(id).job.index() + 1, problem.shop.number(id));
        assert_eq!(
            Vec::from_iter(sequence.iter().map(named)),
            [(2, 1), (1, 1), (2, 2), (1, 2), (1, 3)]
        );
    }

    #[test]
    fn any_keys_decode_to_a_valid_schedule() {
        const ODD: [f64; 6] = [0.0, -0.0, 1.0, -7.0, f64::INFINITY, f64::NAN];
        for (problem, mut rng) in problems() {
            let (mut reader, mut decoder) = (Keys::new(&problem), Decoder::new(&problem));
            for decoding in [Decoding::SemiActive, Decoding::Active] {
                let key = |_| ODD.get(rng.random_range(0..20)).copied().unwrap_or(rng.random());
                let keys = Vec::from_iter((0..Keys::dimensions(&problem)).map(key));
                let decisions = reader.decode(&problem, &keys);
                let measures = decoder.measure(&problem, decisions, decoding);
                let schedule =
                    decoder.keep(&problem, decisions.clone(), decoding).schedule(&problem);
                assert_eq!(verify(&problem.shop, &schedule), []);
                assert_eq!(measures.metrics, schedule.metrics(&problem.shop));
            }
        }
    }

    #[test]
    fn encoded_decisions_decode_to_themselves() {
        for (problem, mut rng) in problems() {
            let decisions = starts::balanced(&problem, 1.0, &mut rng);
            let mut keys = vec![0.0; Keys::dimensions(&problem)];
            Keys::encode(&problem, &decisions, &mut keys);
            assert_eq!(Keys::new(&problem).decode(&problem, &keys), &decisions);
        }
    }
}
