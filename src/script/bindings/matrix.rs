//! Matrix arithmetic, cell by cell, so that a whole swarm moves in one equation.

use rhai::{Array, Dynamic, Engine};

use crate::script::api::ApiBuilder;
use crate::script::language::arguments::{ScriptResult, count, number};
use crate::script::language::numbers::{COMPARISONS, FUNCTIONS, ROUNDINGS};
use crate::search::Matrix;

pub fn register(api: &mut ApiBuilder) {
    api.value::<Matrix>("Matrix");
    api.topic(
        "Matrices",
        "A matrix is a value with a row for each particle. `+ - * / % **` work cell by cell, where \
         a number, a single row or a single column stands for as many as are needed. Comparisons \
         give a mask of 1 and 0, `&` and `|` join masks, and `!` inverts one. An equation on \
         whole matrices runs in one pass on every core, and is far quicker than a loop over cells.",
    );
    register_operators(&mut api.engine);
    register_arithmetic(api);
    register_shaping(api);
    register_reading(api);
}

/// A matrix, or a number that stands for every cell.
pub fn operand(value: Dynamic) -> ScriptResult<Matrix> {
    value.try_cast_result().or_else(|other| Ok(Matrix::filled(1, 1, number(&other)?)))
}

/// Numbers make one row. Arrays of numbers, and matrices, are stacked as rows.
pub fn matrix_of(items: &[Dynamic]) -> ScriptResult<Matrix> {
    let row = |items: &[Dynamic]| -> ScriptResult<Matrix> {
        let cells = items.iter().map(number).collect::<ScriptResult<Vec<_>>>()?;
        Ok(if cells.is_empty() { Matrix::stacked(&[])? } else { Matrix::new(cells.len(), cells) })
    };
    if !items.iter().any(|item| item.is_array() || item.is::<Matrix>()) {
        return row(items);
    }
    let rows = items.iter().map(|item| match item.read_lock::<Array>() {
        Some(cells) => row(&cells),
        None => operand(item.flatten_clone()),
    });
    Ok(Matrix::stacked(&rows.collect::<ScriptResult<Vec<_>>>()?)?)
}

fn register_operators(engine: &mut Engine) {
    binary(engine, "+", |a, b| a + b);
    binary(engine, "-", |a, b| a - b);
    binary(engine, "*", |a, b| a * b);
    binary(engine, "/", |a, b| a / b);
    binary(engine, "%", |a, b| a % b);
    binary(engine, "&", |a, b| (a != 0.0 && b != 0.0).into());
    binary(engine, "|", |a, b| (a != 0.0 || b != 0.0).into());
    binary(engine, "**", f64::powf);
    for &(symbol, compare) in COMPARISONS {
        binary(engine, symbol, compare);
    }
    engine.register_fn("-", |matrix: Matrix| matrix.map(|cell| -cell));
    engine.register_fn("!", |mask: Matrix| mask.map(|cell| (cell == 0.0).into()));
    engine.register_fn("to_string", |matrix: Matrix| format!("a {} matrix", matrix.shape()));
}

fn register_arithmetic(api: &mut ApiBuilder) {
    for &(name, function) in FUNCTIONS.iter().chain(ROUNDINGS) {
        let usage = format!("{name}(matrix: Matrix) -> Matrix");
        api.function(&usage, "Of each cell.", move |matrix: Matrix| matrix.map(function));
    }
    api.function(
        "sign(matrix: Matrix) -> Matrix",
        "-1, 0 or 1 for each cell.",
        |matrix: Matrix| matrix.map(|cell| if cell == 0.0 { 0.0 } else { cell.signum() }),
    );
    binary(&mut api.engine, "min", f64::min);
    binary(&mut api.engine, "max", f64::max);
    api.describe("min(a: Matrix, b: Matrix) -> Matrix", "Cell by cell; either may be a number.")
        .describe("max(a: Matrix, b: Matrix) -> Matrix", "Cell by cell; either may be a number.")
        .function(
            "clamp(matrix: Matrix, low, high) -> Matrix",
            "Each cell kept within the bounds, which may be matrices too.",
            |matrix: Matrix, low: Dynamic, high: Dynamic| -> ScriptResult<_> {
                Ok(matrix.combine(operand(low)?, f64::max)?.combine(operand(high)?, f64::min)?)
            },
        )
        .function(
            "select(mask: Matrix, then: Matrix, otherwise: Matrix) -> Matrix",
            "Cells of `then` where the mask is not 0, else of `otherwise`; either may be a number.",
            select,
        );
}

fn register_shaping(api: &mut ApiBuilder) {
    api.function(
        "matrix.slice(from, to) -> Matrix",
        "Its columns from `from` up to `to`, counted from 0.",
        |matrix: Matrix, from: Dynamic, to: Dynamic| -> ScriptResult<_> {
            let from = count(&from, "the first column", 0..=matrix.columns() - 1)?;
            Ok(matrix.slice(from..count(&to, "the slice's end", from + 1..=matrix.columns())?))
        },
    )
    .function(
        "matrix.beside(other: Matrix) -> Matrix",
        "Its columns, and then those of `other`.",
        |matrix: Matrix, other: Matrix| -> ScriptResult<_> { Ok(matrix.beside(&other)?) },
    )
    .function(
        "matrix.pick(rows: Matrix) -> Matrix",
        "Selects rows by a number or a column of numbers, counted from 0 and rounded down: \
         `s.best.pick(s.random(1) * s.size)` is a random particle's best for each particle. A full \
         matrix names a row for each cell.",
        |matrix: Matrix, rows: Dynamic| -> ScriptResult<_> { Ok(matrix.pick(&operand(rows)?)?) },
    )
    .function("matrix.row_sums() -> Matrix", "A column of each row's sum.", |matrix: Matrix| {
        matrix.row_sums()
    })
    .function(
        "matrix.column_means() -> Matrix",
        "A row of each column's mean: of `s.x`, the swarm's centre.",
        |matrix: Matrix| matrix.column_means(),
    );
}

fn register_reading(api: &mut ApiBuilder) {
    let sum = |matrix: &Matrix| matrix.cells().iter().sum::<f64>();
    let extreme = |pick: fn(f64, f64) -> f64| {
        move |matrix: Matrix| matrix.cells().iter().copied().fold(f64::NAN, pick)
    };
    api.function("matrix.sum() -> number", "Of all cells.", move |matrix: Matrix| sum(&matrix))
        .function("matrix.mean() -> number", "Of all cells.", move |matrix: Matrix| {
            sum(&matrix) / matrix.cells().len() as f64
        })
        .function("matrix.least() -> number", "The smallest cell.", extreme(f64::min))
        .function("matrix.greatest() -> number", "The largest cell.", extreme(f64::max))
        .lookup(
            "matrix.at(row, column) -> number",
            Some("One cell, counted from 0."),
            |matrix: &Matrix, [row, column]| -> ScriptResult<_> {
                let row = count(row, "the row", 0..=matrix.rows() - 1)?;
                Ok(matrix.row(row)[count(column, "the column", 0..=matrix.columns() - 1)?])
            },
        )
        .property("matrix.rows -> number", "How many rows it has.", |matrix: &mut Matrix| {
            matrix.rows() as i64
        })
        .property("matrix.columns -> number", "How many columns.", |matrix: &mut Matrix| {
            matrix.columns() as i64
        });
}

fn binary(
    engine: &mut Engine,
    name: &str,
    f: impl Fn(f64, f64) -> f64 + Copy + Send + Sync + 'static,
) {
    let (left, right) =
        (move |a, b: Matrix| b.map(move |b| f(a, b)), move |a: Matrix, b| a.map(move |a| f(a, b)));
    engine
        .register_fn(name, move |a: Matrix, b: Matrix| -> ScriptResult<_> { Ok(a.combine(b, f)?) })
        .register_fn(name, left)
        .register_fn(name, right)
        .register_fn(name, move |a: i64, b: Matrix| left(a as f64, b))
        .register_fn(name, move |a: Matrix, b: i64| right(a, b as f64));
}

fn select(mask: Matrix, then: Dynamic, otherwise: Dynamic) -> ScriptResult<Matrix> {
    let only = |value, wanted: bool| -> ScriptResult<Matrix> {
        let kept = move |cell, mask: f64| if (mask != 0.0) == wanted { cell } else { 0.0 };
        Ok(operand(value)?.combine(mask.clone(), kept)?)
    };
    Ok(only(then, true)?.combine(only(otherwise, false)?, |a, b| a + b)?)
}
