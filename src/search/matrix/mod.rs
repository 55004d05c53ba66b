//! Tables of numbers, a row per particle. They are values: a copy shares cells until it is written.
//!
//! Arithmetic is lazy: it is done when its result is read. A whole equation is then calculated row
//! by row on every core, so its intermediate results stay in the cache.

mod shaping;
mod sorting;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use multiversion::multiversion;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{RandomStreams, Rng};
use crate::error::{Error, Result};

/// Longer equations are calculated in pieces, which bounds the recursion and any repeated work.
const MAX_TERMS: usize = 32;

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "StoredMatrix", try_from = "StoredMatrix")]
pub struct Matrix {
    rows: usize,
    columns: usize,
    data: Arc<MatrixData>,
}

/// The cells, the expression that gives them, or both.
#[derive(Clone)]
struct MatrixData {
    /// Row after row; never empty.
    cells: OnceLock<Vec<f64>>,
    expression: Option<MatrixExpression>,
}

impl Matrix {
    /// A step holds about six matrices at once, and this keeps each below 256 MB.
    pub const MAX_CELLS: usize = 1 << 25;

    pub fn new(columns: usize, cells: Vec<f64>) -> Self {
        assert!(!cells.is_empty() && cells.len().is_multiple_of(columns));
        let rows = cells.len() / columns;
        Self { rows, columns, data: Arc::new(MatrixData { cells: cells.into(), expression: None }) }
    }

    pub fn filled(rows: usize, columns: usize, value: f64) -> Self {
        Self::new(columns, vec![value; rows * columns])
    }

    /// Draws from 0 up to 1, each row from a stream of its own.
    pub fn random(rows: usize, columns: usize, streams: &mut RandomStreams) -> Self {
        Self::pending(
            (rows, columns),
            MatrixExpression::Draws((0..rows).map(|_| streams.fresh()).collect()),
        )
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn shape(&self) -> String {
        format!("{}×{}", self.rows, self.columns)
    }

    pub fn cells(&self) -> &[f64] {
        self.data.cells.get_or_init(|| self.calculate(|_| true).0)
    }

    pub fn cells_mut(&mut self) -> &mut [f64] {
        self.cells();
        let data = Arc::make_mut(&mut self.data);
        data.expression = None;
        data.cells.get_mut().expect("they were just read")
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells()[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        let columns = self.columns;
        &mut self.cells_mut()[row * columns..][..columns]
    }

    pub fn map(self, f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let shape = (self.rows, self.columns);
        Self::pending(shape, MatrixExpression::mapped(self.operand(shape), f))
    }

    /// Cell by cell. A single row stands for every row, and a single column for every column.
    pub fn combine(
        self,
        other: Self,
        f: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        let shape = self.common_shape(&other)?;
        Ok(Self::pending(
            shape,
            MatrixExpression::combined(self.operand(shape), other.operand(shape), f),
        ))
    }

    /// The matrix in the shape of `model`.
    pub fn shaped_like(self, model: &Self) -> Result<Self> {
        let shape = (model.rows, model.columns);
        if !self.stretches_to(shape) {
            let (found, expected) = (self.shape(), model.shape());
            return Err(Error::input(format!("expected a {expected} matrix, found a {found} one")));
        }
        if (self.rows, self.columns) == shape {
            return Ok(self);
        }
        Ok(Self::pending(shape, MatrixExpression::mapped(self.operand(shape), |cell| cell)))
    }

    /// The matrix with its cells calculated. None if one of them is not a number.
    pub fn defined(&self) -> Option<Self> {
        // A fold has no early exit, so it vectorises.
        let is_defined = |row: &[f64]| !row.iter().fold(false, |nan, cell| nan | cell.is_nan());
        let (cells, all_defined) = self.calculate(is_defined);
        all_defined.then(|| Self::new(self.columns, cells))
    }

    /// The matrix with its cells calculated, or an error that calls a cell a `noun`.
    pub fn numbers_only(&self, noun: &str) -> Result<Self> {
        self.defined().ok_or_else(|| {
            Error::input(format!("a {noun} is not a number"))
                .help("look for 0/0, or the root or logarithm of a number below zero")
        })
    }

    fn pending((rows, columns): (usize, usize), expression: MatrixExpression) -> Self {
        Self {
            rows,
            columns,
            data: Arc::new(MatrixData { cells: OnceLock::new(), expression: Some(expression) }),
        }
    }

    /// Prepares it for an expression of this shape. It is calculated now if it would be used for
    /// many rows or columns.
    fn operand(mut self, shape: (usize, usize)) -> Self {
        let is_due = (self.rows, self.columns) != shape || self.terms() >= MAX_TERMS;
        // A matrix that has been read drops its expression, so that chains of them stay short.
        if self.data.expression.is_some() && (is_due || self.data.cells.get().is_some()) {
            self.cells_mut();
        }
        self
    }

    fn common_shape(&self, other: &Self) -> Result<(usize, usize)> {
        let shape = (self.rows.max(other.rows), self.columns.max(other.columns));
        if !self.stretches_to(shape) || !other.stretches_to(shape) {
            return Err(self.shape_mismatch(other));
        }
        Self::within_limit(shape)
    }

    fn stretches_to(&self, (rows, columns): (usize, usize)) -> bool {
        [1, rows].contains(&self.rows) && [1, columns].contains(&self.columns)
    }

    fn shape_mismatch(&self, other: &Self) -> Error {
        Error::input(format!(
            "cannot combine a {} matrix with a {} one",
            self.shape(),
            other.shape()
        ))
    }

    pub fn within_limit(shape @ (rows, columns): (usize, usize)) -> Result<(usize, usize)> {
        if rows.saturating_mul(columns) > Self::MAX_CELLS {
            let error = Error::input(format!("a {rows}×{columns} matrix is too large"));
            return Err(error.help(format!("a matrix may have at most {} cells", Self::MAX_CELLS)));
        }
        Ok(shape)
    }
}

/// With fewer cells, waking another thread takes longer than it saves.
const MIN_CELLS_PER_THREAD: usize = 4_000;

/// Changes a row in place. Behind the pointer is a loop compiled for one operator.
type UnaryRowUpdate = Arc<dyn Fn(&mut [f64]) + Send + Sync>;
/// The second row is as long as the first, or one cell.
type BinaryRowUpdate = Arc<dyn Fn(&mut [f64], &[f64]) + Send + Sync>;

#[derive(Clone)]
enum MatrixExpression {
    /// A stream for each row.
    Draws(Vec<Rng>),
    Mapped(Matrix, UnaryRowUpdate),
    Combined(Matrix, Matrix, BinaryRowUpdate),
}

impl MatrixExpression {
    fn mapped(matrix: Matrix, f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self::Mapped(matrix, Arc::new(move |row| map_row(row, &f)))
    }

    fn combined(
        left: Matrix,
        right: Matrix,
        f: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let update = move |ours: &mut [f64], theirs: &[f64]| match *theirs {
            [one] => map_row(ours, |cell| f(cell, one)),
            _ => combine_rows(ours, theirs, &f),
        };
        Self::Combined(left, right, Arc::new(update))
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn map_row<F: Fn(f64) -> f64>(row: &mut [f64], f: F) {
    row.iter_mut().for_each(|cell| *cell = f(*cell));
}

#[multiversion(targets("x86_64+avx2"))]
fn combine_rows<F: Fn(f64, f64) -> f64>(ours: &mut [f64], theirs: &[f64], f: F) {
    ours.iter_mut().zip(theirs).for_each(|(cell, &their)| *cell = f(*cell, their));
}

impl Matrix {
    /// The number of terms in its expression.
    fn terms(&self) -> usize {
        match &self.data.expression {
            None => 0,
            Some(MatrixExpression::Draws(_)) => 1,
            Some(MatrixExpression::Mapped(matrix, _)) => 1 + matrix.terms(),
            Some(MatrixExpression::Combined(left, right, _)) => 1 + left.terms() + right.terms(),
        }
    }

    /// The cells, and whether every row passes `check`, which sees it while it is in the cache.
    fn calculate(&self, check: impl Fn(&[f64]) -> bool + Sync) -> (Vec<f64>, bool) {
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

impl PartialEq for Matrix {
    fn eq(&self, other: &Self) -> bool {
        self.columns == other.columns && self.cells() == other.cells()
    }
}

impl std::fmt::Debug for Matrix {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list().entries(self.cells().chunks(self.columns)).finish()
    }
}

#[derive(Serialize, Deserialize)]
struct StoredMatrix {
    columns: usize,
    cells: Vec<f64>,
}

impl From<Matrix> for StoredMatrix {
    fn from(matrix: Matrix) -> Self {
        Self { columns: matrix.columns, cells: matrix.cells().to_vec() }
    }
}

impl TryFrom<StoredMatrix> for Matrix {
    type Error = &'static str;

    fn try_from(StoredMatrix { columns, cells }: StoredMatrix) -> Result<Self, Self::Error> {
        let is_whole = !cells.is_empty() && cells.len().is_multiple_of(columns);
        is_whole.then(|| Self::new(columns, cells)).ok_or("a stored matrix has an incomplete row")
    }
}
