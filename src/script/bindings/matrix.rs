//! Matrix arithmetic, cell by cell, so that a whole swarm moves in one equation.

use rhai::{Dynamic, Engine};

use super::Api;
use crate::error::Error;
use crate::script::arguments::{Fallible, count, number};
use crate::script::numbers::{COMPARISONS, FUNCTIONS, ROUNDINGS};
use crate::search::Matrix;

pub fn register(api: &mut Api) {
    let engine = api.value::<Matrix>("Matrix");
    binary(engine, "+", |a, b| a + b);
    binary(engine, "-", |a, b| a - b);
    binary(engine, "*", |a, b| a * b);
    binary(engine, "/", |a, b| a / b);
    binary(engine, "%", |a, b| a % b);
    binary(engine, "&", |a, b| (a != 0.0 && b != 0.0).into());
    binary(engine, "|", |a, b| (a != 0.0 || b != 0.0).into());
    binary(engine, "**", f64::powf);
    binary(engine, "min", f64::min);
    binary(engine, "max", f64::max);
    for &(symbol, compare) in COMPARISONS {
        binary(engine, symbol, compare);
    }
    for &(name, function) in FUNCTIONS.iter().chain(ROUNDINGS) {
        engine.register_fn(name, move |matrix: Matrix| matrix.map(function));
    }
    engine
        .register_fn("-", |matrix: Matrix| matrix.map(|cell| -cell))
        .register_fn("clamp", |matrix: Matrix, low: Dynamic, high: Dynamic| -> Fallible<_> {
            let (low, high) = (number(&low)?, number(&high)?);
            Ok(matrix.map(|cell| cell.max(low).min(high)))
        })
        .register_fn("select", select)
        .register_fn("sum", |matrix: Matrix| matrix.cells().iter().sum::<f64>())
        .register_fn("mean", |matrix: Matrix| {
            matrix.cells().iter().sum::<f64>() / matrix.cells().len() as f64
        })
        .register_fn("at", |matrix: Matrix, row: Dynamic, column: Dynamic| -> Fallible<_> {
            let row = count(&row, "the row", 0..=matrix.rows() - 1)?;
            Ok(matrix.row(row)[count(&column, "the column", 0..=matrix.columns() - 1)?])
        })
        .register_get("rows", |matrix: &mut Matrix| matrix.rows() as i64)
        .register_get("columns", |matrix: &mut Matrix| matrix.columns() as i64)
        .register_fn("to_string", |matrix: Matrix| format!("a {} matrix", matrix.shape()));
}

/// A matrix, or a number that stands for every cell.
pub fn operand(value: Dynamic) -> Fallible<Matrix> {
    value.try_cast_result().or_else(|other| Ok(Matrix::filled(1, 1, number(&other)?)))
}

/// Operands are taken by value: that of a temporary is the only one, so its cells are reused.
fn binary(engine: &mut Engine, name: &str, f: impl Fn(f64, f64) -> f64 + Copy + 'static) {
    engine
        .register_fn(name, move |a: Matrix, b: Matrix| -> Fallible<_> { Ok(a.combine(b, f)?) })
        .register_fn(name, move |a: Matrix, b: f64| a.map(|a| f(a, b)))
        .register_fn(name, move |a: f64, b: Matrix| b.map(|b| f(a, b)))
        .register_fn(name, move |a: Matrix, b: i64| a.map(|a| f(a, b as f64)))
        .register_fn(name, move |a: i64, b: Matrix| b.map(|b| f(a as f64, b)));
}

/// Cells of `then` where the mask is not 0, and of `otherwise` where it is.
fn select(mask: Matrix, then: Dynamic, otherwise: Dynamic) -> Fallible<Matrix> {
    let only = |value, wanted: bool| -> Fallible<Matrix> {
        let kept = |cell, mask: f64| if (mask != 0.0) == wanted { cell } else { 0.0 };
        Ok(operand(value)?.combine(mask.clone(), kept)?)
    };
    only(then, true)?.combine(only(otherwise, false)?, |a, b| a + b).map_err(Error::into)
}
