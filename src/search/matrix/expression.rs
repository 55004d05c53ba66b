//! Matrix arithmetic that has not been calculated yet, and its calculation.

use std::sync::Arc;

use rayon::prelude::*;

use super::Matrix;
use crate::search::Rng;

/// With fewer cells, waking another thread takes longer than it saves.
const MIN_CELLS_PER_THREAD: usize = 4_000;

/// Changes a row in place. Behind the pointer is a loop compiled for one operator.
type UnaryRowUpdate = Arc<dyn Fn(&mut [f64]) + Send + Sync>;
/// The second row is as long as the first, or one cell.
type BinaryRowUpdate = Arc<dyn Fn(&mut [f64], &[f64]) + Send + Sync>;

#[derive(Clone)]
pub enum MatrixExpression {
    /// A stream for each row.
    Draws(Vec<Rng>),
    Mapped(Matrix, UnaryRowUpdate),
    Combined(Matrix, Matrix, BinaryRowUpdate),
}

impl MatrixExpression {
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
    /// The number of terms in its expression.
    pub(super) fn terms(&self) -> usize {
        match &self.data.expression {
            None => 0,
            Some(MatrixExpression::Draws(_)) => 1,
            Some(MatrixExpression::Mapped(matrix, _)) => 1 + matrix.terms(),
            Some(MatrixExpression::Combined(left, right, _)) => 1 + left.terms() + right.terms(),
        }
    }

    /// The cells, and whether every row passes `check`, which sees it while it is in the cache.
    pub(super) fn calculate(&self, check: impl Fn(&[f64]) -> bool + Sync) -> (Vec<f64>, bool) {
        let mut cells = vec![0.0; self.rows * self.columns];
        let share = rows_per_thread(self.rows, self.columns);
        let shares = cells.par_chunks_mut(share * self.columns).enumerate();
        let passed = shares.map(|(number, cells)| {
            let (mut buffers, mut passed) = (Vec::new(), true);
            for (row, out) in (number * share..).zip(cells.chunks_exact_mut(self.columns)) {
                self.write_row(row, out, &mut buffers);
                passed &= check(out);
            }
            passed
        });
        let passed = passed.reduce(|| true, |a, b| a & b);
        (cells, passed)
    }

    fn write_row(&self, row: usize, out: &mut [f64], buffers: &mut Vec<Vec<f64>>) {
        match (self.known_row(row), &self.data.expression) {
            (Some(&[one]), _) => out.fill(one),
            (Some(cells), _) => out.copy_from_slice(cells),
            (None, Some(MatrixExpression::Draws(streams))) => draw(streams[row].clone(), out),
            (None, Some(MatrixExpression::Mapped(matrix, update))) => {
                matrix.write_row(row, out, buffers);
                update(out);
            }
            (None, Some(MatrixExpression::Combined(left, right, update))) => {
                left.write_row(row, out, buffers);
                if let Some(theirs) = right.known_row(row) {
                    return update(out, theirs);
                }
                let mut theirs = buffers.pop().unwrap_or_else(|| vec![0.0; out.len()]);
                right.write_row(row, &mut theirs, buffers);
                update(out, &theirs);
                buffers.push(theirs);
            }
            (None, None) => unreachable!("a matrix has cells or a term"),
        }
    }

    fn known_row(&self, row: usize) -> Option<&[f64]> {
        let start = if self.rows == 1 { 0 } else { row * self.columns };
        Some(&self.data.cells.get()?[start..][..self.columns])
    }
}

/// Fills a row with draws from 0 up to 1, of 32 bits each, so that one random number gives two.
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
    let threads = (rows * columns / MIN_CELLS_PER_THREAD).clamp(1, rayon::current_num_threads());
    rows.div_ceil(threads).max(1)
}
