//! Arithmetic that is still to be done, and the doing of it.

use std::sync::Arc;

use rayon::prelude::*;

use super::Matrix;
use crate::search::Rng;

/// With fewer cells, waking another thread costs more than its help saves.
const WORTH_SHARING: usize = 4_000;

/// Changes a row in place. Behind the pointer is a loop compiled for one operator.
type Unary = Arc<dyn Fn(&mut [f64]) + Send + Sync>;
/// The second row is as long as the first, or one cell.
type Binary = Arc<dyn Fn(&mut [f64], &[f64]) + Send + Sync>;

#[derive(Clone)]
pub enum Term {
    /// A stream for each row.
    Draws(Vec<Rng>),
    Mapped(Matrix, Unary),
    Combined(Matrix, Matrix, Binary),
}

impl Term {
    pub fn mapped(matrix: Matrix, f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::Mapped(matrix, Arc::new(move |row| row.iter_mut().for_each(|cell| *cell = f(*cell))))
    }

    pub fn combined(
        left: Matrix,
        right: Matrix,
        f: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let update = move |ours: &mut [f64], theirs: &[f64]| match *theirs {
            [one] => ours.iter_mut().for_each(|cell| *cell = f(*cell, one)),
            _ => ours.iter_mut().zip(theirs).for_each(|(cell, &their)| *cell = f(*cell, their)),
        };
        Self::Combined(left, right, Arc::new(update))
    }
}

impl Matrix {
    /// How many terms it hangs on.
    pub(super) fn terms(&self) -> usize {
        match &self.body.term {
            None => 0,
            Some(Term::Draws(_)) => 1,
            Some(Term::Mapped(matrix, _)) => 1 + matrix.terms(),
            Some(Term::Combined(left, right, _)) => 1 + left.terms() + right.terms(),
        }
    }

    /// The cells, and whether every row passes `check`, which sees it while it is in the cache.
    pub(super) fn work_out(&self, check: impl Fn(&[f64]) -> bool + Sync) -> (Vec<f64>, bool) {
        let mut cells = vec![0.0; self.rows * self.columns];
        let share = rows_per_thread(self.rows, self.columns);
        let shares = cells.par_chunks_mut(share * self.columns).enumerate();
        let passed = shares.map(|(number, cells)| {
            let (mut spares, mut passed) = (Vec::new(), true);
            for (row, out) in (number * share..).zip(cells.chunks_exact_mut(self.columns)) {
                self.write_row(row, out, &mut spares);
                passed &= check(out);
            }
            passed
        });
        let passed = passed.reduce(|| true, |a, b| a & b);
        (cells, passed)
    }

    fn write_row(&self, row: usize, out: &mut [f64], spares: &mut Vec<Vec<f64>>) {
        match (self.known_row(row), &self.body.term) {
            (Some(&[one]), _) => out.fill(one),
            (Some(cells), _) => out.copy_from_slice(cells),
            (None, Some(Term::Draws(streams))) => draw(streams[row].clone(), out),
            (None, Some(Term::Mapped(matrix, update))) => {
                matrix.write_row(row, out, spares);
                update(out);
            }
            (None, Some(Term::Combined(left, right, update))) => {
                left.write_row(row, out, spares);
                if let Some(theirs) = right.known_row(row) {
                    return update(out, theirs);
                }
                let mut theirs = spares.pop().unwrap_or_else(|| vec![0.0; out.len()]);
                right.write_row(row, &mut theirs, spares);
                update(out, &theirs);
                spares.push(theirs);
            }
            (None, None) => unreachable!("a matrix has cells or a term"),
        }
    }

    fn known_row(&self, row: usize) -> Option<&[f64]> {
        let start = if self.rows == 1 { 0 } else { row * self.columns };
        Some(&self.body.cells.get()?[start..][..self.columns])
    }
}

/// Fills a row with draws from 0 up to 1, of 32 bits each: two for the price of one.
pub fn draw(mut rng: Rng, row: &mut [f64]) {
    let unit = |bits: u32| f64::from(bits) / (1_u64 << u32::BITS) as f64;
    let (pairs, odd) = row.as_chunks_mut();
    for pair in pairs {
        let bits = rand::Rng::next_u64(&mut rng);
        *pair = [unit(bits as u32), unit((bits >> u32::BITS) as u32)];
    }
    odd.fill_with(|| unit(rand::Rng::next_u32(&mut rng)));
}

/// Every pass over a swarm divides it alike, so that a row tends to stay in one core's cache.
pub fn rows_per_thread(rows: usize, columns: usize) -> usize {
    let threads = (rows * columns / WORTH_SHARING).clamp(1, rayon::current_num_threads());
    rows.div_ceil(threads).max(1)
}
