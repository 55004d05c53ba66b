//! Cutting, joining and summing matrices.

use std::ops::Range;

use super::Matrix;
use crate::error::{Error, Result};

impl Matrix {
    /// `columns` must be some of its own.
    pub fn slice(&self, columns: Range<usize>) -> Self {
        let cells = self.each_row().flat_map(|row| &row[columns.clone()]);
        Self::new(columns.len(), cells.copied().collect())
    }

    /// Its columns, and then those of `other`.
    pub fn beside(&self, other: &Self) -> Result<Self> {
        let rows = self.rows.max(other.rows);
        if ![1, rows].contains(&self.rows.min(other.rows)) {
            return Err(self.shape_mismatch(other));
        }
        let (_, columns) = Self::within_limit((rows, self.columns + other.columns))?;
        let pairs = self.each_row().cycle().zip(other.each_row().cycle()).take(rows);
        Ok(Self::new(columns, pairs.flat_map(|(a, b)| a.iter().chain(b)).copied().collect()))
    }

    /// The rows of all, one below the other.
    pub fn stacked(all: &[Self]) -> Result<Self> {
        let first = all.first().ok_or_else(|| Error::input("a matrix needs at least one cell"))?;
        if let Some(odd) = all.iter().find(|other| other.columns != first.columns) {
            let (a, b) = (first.columns, odd.columns);
            return Err(Error::input(format!("rows must be equally long, not {a} and {b} cells")));
        }
        Self::within_limit((all.iter().map(Self::rows).sum(), first.columns))?;
        Ok(Self::new(first.columns, all.iter().flat_map(Self::cells).copied().collect()))
    }

    pub fn transposed(&self) -> Self {
        let cells = (0..self.columns).flat_map(|at| self.each_row().map(move |row| row[at]));
        Self::new(self.rows, cells.collect())
    }

    /// Each cell comes from the row that `rows` names for it, rounded down.
    pub fn pick(&self, rows: &Self) -> Result<Self> {
        if ![1, self.columns].contains(&rows.columns) {
            return Err(self.shape_mismatch(rows));
        }
        Self::within_limit((rows.rows, self.columns))?;
        if let Some(row) = rows.cells().iter().find(|row| !(0.0..self.rows as f64).contains(row)) {
            let error = Error::input(format!("a {} matrix has no row {row}", self.shape()));
            return Err(error.help("rows count from 0"));
        }
        let named = rows.each_row().flat_map(|named| (0..self.columns).zip(named.iter().cycle()));
        let cells = named.map(|(column, &row)| self.row(row as usize)[column]);
        Ok(Self::new(self.columns, cells.collect()))
    }

    /// One column.
    pub fn row_sums(&self) -> Self {
        Self::new(1, self.each_row().map(|row| row.iter().sum()).collect())
    }

    /// One row.
    pub fn column_means(&self) -> Self {
        let mut means = vec![0.0; self.columns];
        for row in self.each_row() {
            means.iter_mut().zip(row).for_each(|(sum, cell)| *sum += cell);
        }
        means.iter_mut().for_each(|sum| *sum /= self.rows as f64);
        Self::new(self.columns, means)
    }

    /// The root mean square distance of a cell from the mean of its column.
    pub fn spread(&self) -> f64 {
        /// So many columns' sums stay in registers.
        const BAND: usize = 8;
        fn variances<const N: usize>(matrix: &Matrix, first: usize) -> f64 {
            let (mut sums, mut squares, size) = ([0.0; N], [0.0; N], matrix.rows as f64);
            for row in matrix.each_row() {
                for (column, cell) in row[first..first + N].iter().enumerate() {
                    sums[column] += cell;
                    squares[column] += cell * cell;
                }
            }
            sums.iter().zip(squares).map(|(sum, square)| square - sum * sum / size).sum()
        }
        let banded = self.columns - self.columns % BAND;
        let bands = (0..banded).step_by(BAND).map(|first| variances::<BAND>(self, first));
        let rest = (banded..self.columns).map(|column| variances::<1>(self, column));
        (bands.chain(rest).sum::<f64>().max(0.0) / self.cells().len() as f64).sqrt()
    }

    fn each_row(&self) -> std::slice::ChunksExact<'_, f64> {
        self.cells().chunks_exact(self.columns)
    }
}
