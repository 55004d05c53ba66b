//! Ranks from 1 for the least value. Equal values share the mean of their places.

pub struct Ranks {
    pub values: Vec<f64>,
    /// The sum of `t³ − t` over the groups of `t` equal values, by which ties narrow a variance.
    pub ties: f64,
}

impl Ranks {
    pub fn of(sample: &[f64]) -> Self {
        let mut order = Vec::from_iter(0..sample.len());
        order.sort_by(|&a, &b| sample[a].total_cmp(&sample[b]));
        let mut ranks = Self { values: vec![0.0; sample.len()], ties: 0.0 };
        let mut below = 0.0;
        for equals in order.chunk_by(|&a, &b| sample[a] == sample[b]) {
            let count = equals.len() as f64;
            equals.iter().for_each(|&index| ranks.values[index] = below + (count + 1.0) / 2.0);
            ranks.ties += count.powi(3) - count;
            below += count;
        }
        ranks
    }

    /// Twice each rank, which is a whole number, in rising order.
    pub fn doubled(&self) -> Vec<usize> {
        let mut doubled = Vec::from_iter(self.values.iter().map(|rank| (2.0 * rank) as usize));
        doubled.sort_unstable();
        doubled
    }
}
