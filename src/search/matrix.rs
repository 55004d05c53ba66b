//! Tables of numbers, a row per particle. They are values: a copy shares cells until it is written.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    columns: usize,
    /// Row after row; never empty.
    cells: Arc<Vec<f64>>,
}

impl Matrix {
    pub fn new(columns: usize, cells: Vec<f64>) -> Self {
        assert!(!cells.is_empty() && cells.len().is_multiple_of(columns));
        Self { columns, cells: Arc::new(cells) }
    }

    pub fn filled(rows: usize, columns: usize, value: f64) -> Self {
        Self::new(columns, vec![value; rows * columns])
    }

    pub fn rows(&self) -> usize {
        self.cells.len() / self.columns
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn shape(&self) -> String {
        format!("{}×{}", self.rows(), self.columns)
    }

    pub fn cells(&self) -> &[f64] {
        &self.cells
    }

    pub fn cells_mut(&mut self) -> &mut [f64] {
        Arc::make_mut(&mut self.cells).as_mut_slice()
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let columns = self.columns;
        &mut self.cells_mut()[row * columns..][..columns]
    }

    pub fn map(mut self, f: impl Fn(f64) -> f64) -> Self {
        match Arc::get_mut(&mut self.cells) {
            Some(cells) => cells.iter_mut().for_each(|cell| *cell = f(*cell)),
            None => self.cells = Arc::new(self.cells.iter().map(|&cell| f(cell)).collect()),
        }
        self
    }

    /// Cell by cell, in the cells of an operand that nothing shares if there is one. A single row
    /// stands for every row, and a single column for every column.
    pub fn combine(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Result<Self> {
        let shape = (self.rows().max(other.rows()), self.columns.max(other.columns));
        if !self.stretches_to(shape) || !other.stretches_to(shape) {
            let (left, right) = (self.shape(), other.shape());
            return Err(Error::input(format!("a {left} matrix does not fit a {right} one")));
        }
        Ok(if other.is_spare(shape) && !self.is_spare(shape) {
            other.update(&self, |b, a| f(a, b))
        } else {
            self.stretched(shape).update(&other, f)
        })
    }

    /// The matrix in the shape of `model`.
    pub fn shaped_like(self, model: &Self) -> Result<Self> {
        let shape = (model.rows(), model.columns);
        if !self.stretches_to(shape) {
            let (found, expected) = (self.shape(), model.shape());
            return Err(Error::input(format!("expected a {expected} matrix, found a {found} one")));
        }
        Ok(self.stretched(shape))
    }

    fn stretches_to(&self, (rows, columns): (usize, usize)) -> bool {
        [1, rows].contains(&self.rows()) && [1, columns].contains(&self.columns)
    }

    fn is_spare(&self, shape: (usize, usize)) -> bool {
        (self.rows(), self.columns) == shape && Arc::strong_count(&self.cells) == 1
    }

    fn stretched(self, shape @ (rows, columns): (usize, usize)) -> Self {
        if (self.rows(), self.columns) == shape {
            return self;
        }
        Self::filled(rows, columns, 0.0).update(&self, |_, cell| cell)
    }

    /// `other` must stretch to this shape.
    fn update(mut self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let (columns, theirs) = (self.columns, other.cells.chunks_exact(other.columns).cycle());
        for (ours, theirs) in self.cells_mut().chunks_exact_mut(columns).zip(theirs) {
            match *theirs {
                [one] => ours.iter_mut().for_each(|cell| *cell = f(*cell, one)),
                _ => ours.iter_mut().zip(theirs).for_each(|(cell, &their)| *cell = f(*cell, their)),
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_by_three() -> Matrix {
        Matrix::new(3, vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0])
    }

    #[test]
    fn a_row_or_a_column_stands_for_all() {
        let minus = |a: Matrix, b: Matrix| a.combine(b, |a, b| a - b).unwrap().cells().to_vec();
        let (row, column) = (Matrix::new(3, vec![1.0, 2.0, 3.0]), Matrix::new(1, vec![1.0, 4.0]));
        assert_eq!(minus(row.clone(), two_by_three()), [0.0, 0.0, 0.0, -3.0, -3.0, -3.0]);
        assert_eq!(minus(two_by_three(), column.clone()), [0.0, 1.0, 2.0, 0.0, 1.0, 2.0]);
        assert_eq!(minus(row, column), [0.0, 1.0, 2.0, -3.0, -2.0, -1.0]);
    }

    #[test]
    fn other_shapes_are_refused() {
        let error = two_by_three().combine(Matrix::filled(3, 2, 0.0), f64::max).unwrap_err();
        assert_eq!(error.to_string(), "a 2×3 matrix does not fit a 3×2 one");
    }

    #[test]
    fn a_temporary_is_reused_and_a_shared_matrix_left_alone() {
        let (kept, temporary) = (two_by_three(), two_by_three());
        let cells = temporary.cells().as_ptr();
        let result = kept.clone().combine(temporary.map(|cell| 3.0 * cell), |a, b| a - b).unwrap();
        assert_eq!(result.cells().as_ptr(), cells);
        assert_eq!(result, kept.clone().map(|cell| -2.0 * cell));
        assert_eq!(kept, two_by_three());
    }
}
