//! Bi-metric binary: keys as fields of a bit string, which is cut into integers. A dimension's
//! range from 0 to 1 stands for all the values of its integer.

use super::keys::middle;
use crate::search::Problem;

/// The most bits that the compositive kind packs into one integer.
const WORD_BITS: u32 = 32;

#[derive(Clone, Debug)]
pub struct BinaryCodec {
    /// Of the order keys, and of the machine keys.
    layouts: [BitFieldLayout; 2],
    /// The last position unpacked: both kinds of keys, one of each for an operation.
    keys: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct BitFieldLayout {
    field_bits: u32,
    fields_per_word: usize,
}

impl BinaryCodec {
    pub fn new(problem: &Problem, packed: bool) -> Self {
        let layout = |values: usize| {
            let field_bits = values.next_power_of_two().ilog2().max(1);
            let fields_per_word = if packed { (WORD_BITS / field_bits) as usize } else { 1 };
            BitFieldLayout { field_bits, fields_per_word }
        };
        let options = problem.shop.operation_ids().map(|id| problem.options(id).len());
        let count = problem.operation_count();
        Self {
            layouts: [count, options.max().unwrap_or(1)].map(layout),
            keys: vec![0.0; 2 * count],
        }
    }

    pub fn halves(&self) -> [usize; 2] {
        self.layouts.map(|layout| (self.keys.len() / 2).div_ceil(layout.fields_per_word))
    }

    pub fn pack(&self, keys: &[f64]) -> Vec<f64> {
        let halves = keys.chunks(keys.len() / 2).zip(self.layouts);
        let words = halves.flat_map(|(keys, BitFieldLayout { field_bits, fields_per_word })| {
            keys.chunks(fields_per_word).map(move |fields| {
                let append = |word, &key| word << field_bits | integer(key, field_bits);
                middle(fields.iter().fold(0, append), 1 << (field_bits as usize * fields.len()))
            })
        });
        words.collect()
    }

    pub fn unpack(&mut self, position: &[f64]) -> &[f64] {
        let (half, mut words) = (self.keys.len() / 2, position.iter());
        for (keys, layout) in self.keys.chunks_mut(half).zip(self.layouts) {
            let values = 1 << layout.field_bits;
            for (fields, &word) in keys.chunks_mut(layout.fields_per_word).zip(&mut words) {
                let mut word = integer(word, layout.field_bits * fields.len() as u32);
                for key in fields.iter_mut().rev() {
                    *key = middle(word & (values - 1), values);
                    word >>= layout.field_bits;
                }
            }
        }
        &self.keys
    }
}

/// The first so many bits of a fraction.
fn integer(fraction: f64, bits: u32) -> usize {
    let values = 1_usize << bits;
    ((fraction * values as f64) as usize).min(values - 1)
}
