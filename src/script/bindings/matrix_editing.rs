//! Building, changing and sorting matrices.

use rhai::{Array, Dynamic};

use super::matrix::{matrix_of, operand};
use super::shop::numbers;
use crate::error::Error;
use crate::script::api::{ApiBuilder, RunHandle};
use crate::script::language::arguments::{ScriptResult, count, number};
use crate::script::language::{MAX_ITEMS, too_large};
use crate::search::Matrix;

pub fn register(api: &mut ApiBuilder) {
    api.topic(
        "Building and sorting matrices",
        "Rows and columns count from 0. `set` and its like change the matrix that they are called \
         on, and no copy of it. The other functions give a new one.",
    );
    register_building(api);
    register_setting(api);
    register_sorting(api);
}

fn register_building(api: &mut ApiBuilder) {
    api.function(
        "matrix(rows, columns, value) -> Matrix",
        "A matrix with one value in every cell, or from an array. Numbers make one row; arrays or \
         matrices are stacked as rows.",
        |rows: Dynamic, columns: Dynamic, value: Dynamic| -> ScriptResult<_> {
            let (rows, columns) = shape(&rows, &columns)?;
            Ok(Matrix::filled(rows, columns, number(&value)?))
        },
    )
    .overload("matrix(items: array) -> Matrix", |items: Array| matrix_of(&items))
    .function(
        "run.random_matrix(rows, columns) -> Matrix",
        "Fresh draws from 0 up to 1.",
        |run: RunHandle, rows: Dynamic, columns: Dynamic| -> ScriptResult<_> {
            let (rows, columns) = shape(&rows, &columns)?;
            Ok(Matrix::random(rows, columns, &mut run.context().streams))
        },
    )
    .function(
        "matrix.row(row) -> Matrix",
        "One row.",
        |of: Matrix, at: Dynamic| -> ScriptResult<_> {
            Ok(Matrix::new(of.columns(), of.row(row(&of, &at)?).to_vec()))
        },
    )
    .function("matrix.column(column) -> Matrix", "One column.", |of: Matrix, at: Dynamic| {
        column(&of, &at).map(|at| of.slice(at..at + 1))
    })
    .function("matrix.transpose() -> Matrix", "Its rows as columns.", |of: Matrix| of.transposed())
    .function("matrix.to_array() -> array", "Its cells, row after row.", |of: Matrix| {
        fits_an_array(&of).map(|()| Array::from_iter(of.cells().iter().copied().map(Dynamic::from)))
    });
}

fn register_setting(api: &mut ApiBuilder) {
    api.function(
        "matrix.set(row, column, value)",
        "Changes one cell.",
        |of: &mut Matrix, down: Dynamic, across: Dynamic, value: Dynamic| -> ScriptResult<()> {
            let (down, across, value) = (row(of, &down)?, column(of, &across)?, number(&value)?);
            of.row_mut(down)[across] = value;
            Ok(())
        },
    )
    .function(
        "matrix.set_row(row, values: Matrix)",
        "Changes a row to another, to an array of numbers or to one number.",
        |of: &mut Matrix, at: Dynamic, values: Dynamic| -> ScriptResult<()> {
            let (at, values) = (row(of, &at)?, line(values, of.columns(), "row")?);
            of.row_mut(at).copy_from_slice(&values);
            Ok(())
        },
    )
    .function(
        "matrix.set_column(column, values: Matrix)",
        "The same for a column.",
        |of: &mut Matrix, at: Dynamic, values: Dynamic| -> ScriptResult<()> {
            let (at, values) = (column(of, &at)?, line(values, of.rows(), "column")?);
            values.into_iter().enumerate().for_each(|(row, value)| of.row_mut(row)[at] = value);
            Ok(())
        },
    );
}

fn register_sorting(api: &mut ApiBuilder) {
    api.function(
        "matrix.sort_rows(keys: Matrix) -> Matrix",
        "Its rows by rising `keys`, of which each row has one. Here and below, equals keep their \
         order.",
        |of: Matrix, keys: Dynamic| -> ScriptResult<_> {
            Ok(of.rows_sorted_by(&line(keys, of.rows(), "column of keys")?)?)
        },
    )
    .function(
        "matrix.sorted() -> Matrix",
        "Each row with its cells in rising order.",
        |of: Matrix| -> ScriptResult<_> { Ok(of.sorted()?) },
    )
    .function(
        "matrix.ranks() -> Matrix",
        "Each cell's place in its sorted row, from 0.",
        |of: Matrix| -> ScriptResult<_> { Ok(of.ranks()?) },
    )
    .function(
        "matrix.argsort() -> array",
        "The places of its cells in `to_array()`, smallest cell first: of `s.objective`, the \
         particles from best to worst.",
        |of: Matrix| -> ScriptResult<_> {
            fits_an_array(&of)?;
            Ok(numbers(of.rising_cells()?))
        },
    );
}

fn shape(rows: &Dynamic, columns: &Dynamic) -> ScriptResult<(usize, usize)> {
    let rows = count(rows, "the number of rows", 1..=Matrix::MAX_CELLS)?;
    let columns = count(columns, "the number of columns", 1..=Matrix::MAX_CELLS)?;
    Ok(Matrix::within_limit((rows, columns))?)
}

fn row(of: &Matrix, number: &Dynamic) -> ScriptResult<usize> {
    count(number, "the row", 0..=of.rows() - 1)
}

fn column(of: &Matrix, number: &Dynamic) -> ScriptResult<usize> {
    count(number, "the column", 0..=of.columns() - 1)
}

fn fits_an_array(matrix: &Matrix) -> ScriptResult<()> {
    if matrix.rows() * matrix.columns() > MAX_ITEMS { Err(too_large().into()) } else { Ok(()) }
}

/// So many numbers, from a row, a column, an array or one number.
fn line(values: Dynamic, length: usize, noun: &str) -> ScriptResult<Vec<f64>> {
    let values = values.try_cast_result::<Array>().map_or_else(operand, |all| matrix_of(&all))?;
    match values.cells() {
        &[one] => Ok(vec![one; length]),
        all if all.len() == length && values.rows().min(values.columns()) == 1 => Ok(all.to_vec()),
        _ => {
            let found = values.shape();
            let cause = format!("expected a {noun} of {length} numbers, found a {found} matrix");
            Err(Error::input(cause).into())
        }
    }
}
