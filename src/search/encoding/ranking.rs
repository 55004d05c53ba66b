//! KeySorter keys, which is the slowest part of reading a position.

/// With more buckets fewer keys share one, and more must be counted through.
const BUCKETS_PER_KEY: usize = 2;
/// Past so many shifts for each key they are bunched, and a general sort takes over.
const SHIFTS_PER_KEY: usize = 8;

/// A bucket sort, since keys are mostly spread over 0 to 1, or tied at either end.
#[derive(Clone, Debug, Default)]
pub struct RandomKeySorter {
    /// A key in the high half and its place in the low, so that they sort as integers.
    entries: Vec<u64>,
    /// By place: the key as a fraction of 2^32.
    fractions: Vec<u32>,
    /// Where each bucket's next entry goes.
    cursors: Vec<u32>,
}

impl RandomKeySorter {
    /// The places of the keys, from that of the smallest on; of equals, the first.
    pub fn of(&mut self, keys: &[f64]) -> impl Iterator<Item = usize> + use<'_> {
        self.fractions.clear();
        self.fractions.extend(keys.iter().map(|&key| fraction(key)));
        self.distribute();
        self.finish();
        self.entries.iter().map(|&entry| entry as u32 as usize)
    }

    fn distribute(&mut self) {
        let buckets = BUCKETS_PER_KEY * self.fractions.len();
        let bucket = |fraction: u32| ((u64::from(fraction) * buckets as u64) >> 32) as usize;
        self.cursors.clear();
        self.cursors.resize(buckets, 0);
        self.entries.resize(self.fractions.len(), 0);
        let (cursors, entries) = (&mut self.cursors[..], &mut self.entries[..]);
        self.fractions.iter().for_each(|&fraction| cursors[bucket(fraction)] += 1);
        let mut before = 0;
        for cursor in cursors.iter_mut() {
            before += std::mem::replace(cursor, before);
        }
        for (place, &fraction) in (0..).zip(&self.fractions) {
            let cursor = &mut cursors[bucket(fraction)];
            entries[*cursor as usize] = u64::from(fraction) << 32 | place;
            *cursor += 1;
        }
    }

    /// An insertion sort whose first shift takes no branch: most buckets hold two keys at most.
    fn finish(&mut self) {
        let entries = &mut self.entries[..];
        let (mut shifts_left, mut greatest) = (SHIFTS_PER_KEY * entries.len(), entries[0]);
        for next in 1..entries.len() {
            let entry = entries[next].min(greatest);
            greatest = greatest.max(entries[next]);
            let mut hole = next - 1;
            while hole > 0 && entries[hole - 1] > entry {
                entries[hole] = entries[hole - 1];
                hole -= 1;
                shifts_left = shifts_left.saturating_sub(1);
            }
            (entries[hole], entries[next]) = (entry, greatest);
            if shifts_left == 0 {
                return entries.sort_unstable();
            }
        }
    }
}

/// Adding 2^20 leaves the fraction in the low 32 bits, which vectorises where a cast does not.
#[inline]
fn fraction(key: f64) -> u32 {
    const LAST: f64 = u32::MAX as f64 / (1_u64 << 32) as f64;
    let raised = if key > 0.0 { key } else { 0.0 };
    ((if raised < LAST { raised } else { LAST }) + f64::from(1 << 20)).to_bits() as u32
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::shop::testing::seeded;

    #[test]
    fn it_agrees_with_a_stable_sort_on_spread_tied_and_bunched_keys() {
        let mut ranking = RandomKeySorter::default();
        for mut rng in seeded(300) {
            let width = [1.0, 3.0, 1e-4][rng.random_range(0..3)];
            let count = rng.random_range(1..200);
            let key = |_| 0.5 + width * f64::from(rng.random_range(-500..500)) / 1e3;
            let keys = Vec::from_iter((0..count).map(key).map(|key| key.clamp(0.0, 1.0)));
            let mut places = Vec::from_iter(0..count);
            places.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            assert_eq!(Vec::from_iter(ranking.of(&keys)), places);
        }
    }
}
