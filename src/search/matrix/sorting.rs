//! Sorting rows and cells. Equal ones keep their order.

use std::cmp::Ordering;

use super::Matrix;
use crate::error::{Error, Result};

impl Matrix {
    /// The indices of its cells, smallest cell first.
    pub fn rising_cells(&self) -> Result<Vec<usize>> {
        rising(self.cells())
    }

    /// There is a key for each row.
    pub fn rows_sorted_by(&self, keys: &[f64]) -> Result<Self> {
        let cells = rising(keys)?.into_iter().flat_map(|row| self.row(row));
        Ok(Self::new(self.columns, cells.copied().collect()))
    }

    /// Each row in rising order.
    pub fn sorted(&self) -> Result<Self> {
        self.by_rank(|row, rank, column| (rank, row[column]))
    }

    /// Each cell's place in its sorted row.
    pub fn ranks(&self) -> Result<Self> {
        self.by_rank(|_, rank, column| (column, rank as f64))
    }

    /// From a row, a rank and the column that has it, `cell` gives a column and its new value.
    fn by_rank(&self, cell: impl Fn(&[f64], usize, usize) -> (usize, f64)) -> Result<Self> {
        let mut result = Self::filled(self.rows, self.columns, 0.0);
        for row in 0..self.rows {
            let (old, new) = (self.row(row), result.row_mut(row));
            for (rank, column) in rising(old)?.into_iter().enumerate() {
                let (column, value) = cell(old, rank, column);
                new[column] = value;
            }
        }
        Ok(result)
    }
}

fn rising(keys: &[f64]) -> Result<Vec<usize>> {
    if keys.iter().any(|key| key.is_nan()) {
        return Err(Error::input("a matrix that holds NaN cannot be sorted"));
    }
    let mut indices = Vec::from_iter(0..keys.len());
    indices.sort_by(|&a, &b| keys[a].partial_cmp(&keys[b]).unwrap_or(Ordering::Equal));
    Ok(indices)
}
