//! Arithmetic as a researcher expects it. In plain Rhai `1/2` is 0, `sqrt(4)` fails, and floats
//! compare with a tolerance.

use std::ops::{Range, RangeInclusive};

use rhai::{Dynamic, Engine, ImmutableString, NativeCallContext};

use super::arguments::{ScriptResult, number};
use crate::error::Error;

type FunctionTable<F> = &'static [(&'static str, F)];

/// Each gives 1 or 0.
pub const COMPARISONS: FunctionTable<fn(f64, f64) -> f64> = &[
    ("<", |a, b| (a < b).into()),
    ("<=", |a, b| (a <= b).into()),
    (">", |a, b| (a > b).into()),
    (">=", |a, b| (a >= b).into()),
    ("==", |a, b| (a == b).into()),
    ("!=", |a, b| (a != b).into()),
];

pub const FUNCTIONS: FunctionTable<fn(f64) -> f64> = &[
    ("abs", f64::abs),
    ("sqrt", f64::sqrt),
    ("exp", f64::exp),
    ("ln", f64::ln),
    ("log", f64::log10),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("tanh", f64::tanh),
];

/// In a script these give integers, which can index and count.
pub const ROUNDINGS: FunctionTable<fn(f64) -> f64> =
    &[("floor", f64::floor), ("ceil", f64::ceil), ("round", f64::round)];

/// An integer if the value is whole, else a float.
pub fn whole_if_possible(value: f64) -> Dynamic {
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let whole = value as i64;
    if whole as f64 == value && value.abs() <= EXACT { whole.into() } else { value.into() }
}

pub fn register(engine: &mut Engine) {
    // Fast operators would bypass everything registered here.
    engine.set_fast_operators(false);
    for &(symbol, compare) in COMPARISONS {
        with_a_float(engine, symbol, move |a, b| Ok(compare(a, b) != 0.0));
    }
    for &(symbol, compare) in &COMPARISONS[..4] {
        refuse_other_orderings(engine, symbol, compare);
    }
    register_division(engine);
    register_ranges(engine);
    with_a_float(engine, "**", |a, b| Ok(a.powf(b)));
    engine.register_fn("**", |a: i64, b: i64| whole_if_possible((a as f64).powf(b as f64)));
    for &(name, function) in FUNCTIONS.iter().filter(|(name, _)| *name != "abs") {
        engine.register_fn(name, move |x: i64| function(x as f64));
    }
    for &(name, round) in ROUNDINGS {
        engine.register_fn(name, |x: i64| x);
        engine.register_fn(name, move |x: f64| whole_if_possible(round(x)));
    }
    engine.register_fn("clamp", |x: Dynamic, low: Dynamic, high: Dynamic| -> ScriptResult<_> {
        let raised = if number(&x)? < number(&low)? { low } else { x };
        Ok(if number(&raised)? > number(&high)? { high } else { raised })
    });
}

/// Registers an operator for every pair of numbers of which one is a float.
fn with_a_float<T: Clone + 'static>(
    engine: &mut Engine,
    symbol: &str,
    operate: impl Fn(f64, f64) -> ScriptResult<T> + Copy + 'static,
) {
    engine.register_fn(symbol, move |a: f64, b: f64| operate(a, b));
    engine.register_fn(symbol, move |a: i64, b: f64| operate(a as f64, b));
    engine.register_fn(symbol, move |a: f64, b: i64| operate(a, b as f64));
}

/// Rhai calls it false that `()` is below 5, and also that it is not.
fn refuse_other_orderings(engine: &mut Engine, symbol: &str, compare: fn(f64, f64) -> f64) {
    let holds = move |order: std::cmp::Ordering| compare(f64::from(order as i8), 0.0) != 0.0;
    engine.register_fn(symbol, move |a: i64, b: i64| holds(a.cmp(&b)));
    engine.register_fn(symbol, move |a: char, b: char| holds(a.cmp(&b)));
    engine.register_fn(symbol, move |a: ImmutableString, b: ImmutableString| holds(a.cmp(&b)));
    engine.register_fn(
        symbol,
        |call: NativeCallContext, a: Dynamic, b: Dynamic| -> ScriptResult<bool> {
            let [a, b] =
                [a, b].map(|value| call.engine().map_type_name(value.type_name()).to_owned());
            Err(Error::input(format!("cannot compare `{a}` with `{b}`")).into())
        },
    );
}

/// A whole float, such as `4/2`, may bound a range, and any float may lie in one.
fn register_ranges(engine: &mut Engine) {
    fn bound(value: f64) -> ScriptResult<i64> {
        whole_if_possible(value).as_int().map_err(|_| {
            let error = Error::input(format!("a range needs whole numbers, not {value}"));
            error.help("use `floor` or `round`").into()
        })
    }
    with_a_float(engine, "..", |from, to| Ok(bound(from)?..bound(to)?));
    with_a_float(engine, "..=", |from, to| Ok(bound(from)?..=bound(to)?));
    engine.register_fn("contains", |range: Range<i64>, x: f64| {
        (range.start as f64..range.end as f64).contains(&x)
    });
    engine.register_fn("contains", |range: RangeInclusive<i64>, x: f64| {
        (*range.start() as f64..=*range.end() as f64).contains(&x)
    });
}

fn register_division(engine: &mut Engine) {
    fn divide(a: f64, b: f64) -> ScriptResult<f64> {
        if b == 0.0 { Err(Error::input("division by zero").into()) } else { Ok(a / b) }
    }
    with_a_float(engine, "/", divide);
    engine.register_fn("/", |a: i64, b: i64| divide(a as f64, b as f64));

    // The built-in `/=` would not use the operator above.
    let float_of = |it: &Dynamic| it.as_float().unwrap_or_else(|_| it.as_int().unwrap_or(0) as f64);
    let (int, float) = (std::any::TypeId::of::<i64>(), std::any::TypeId::of::<f64>());
    for types in [[int, int], [int, float], [float, int], [float, float]] {
        engine.register_raw_fn("/=", types, move |_, operands| {
            *operands[0] = divide(float_of(operands[0]), float_of(operands[1]))?.into();
            Ok(())
        });
    }
}
