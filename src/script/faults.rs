//! Rhai's errors in our words, each at its place in its file.

use rhai::{EvalAltResult as Fault, ParseErrorType, Position};

use super::Place;
use super::runtime::{MAX_CALL_DEPTH, MAX_ITEMS, MAX_TEXT_BYTES};
use super::watchdog::MAX_OPERATIONS;
use crate::error::{Error, Source};

pub fn syntax(fault: &ParseErrorType) -> Error {
    match fault {
        ParseErrorType::VariableUndefined(name) if name == "pi" => {
            Error::input("unknown variable `pi`").help("in a script, write `PI()`")
        }
        ParseErrorType::VariableUndefined(name) => {
            Error::input(format!("unknown variable `{name}`"))
                .help("a function sees only its arguments, its own variables and `this`")
        }
        _ => Error::input(format!("syntax error: {}", in_lower_case(&fault.to_string()))),
    }
}

pub fn endless() -> Error {
    Error::input(format!("this call has not returned after {MAX_OPERATIONS} operations"))
        .help("`step` is one iteration: return, and it will be called again")
}

/// Unwraps the calls around a fault. `sources` are a script and all that it imports, and `entry`
/// is the place to blame when Rhai names none.
pub fn innermost(mut fault: Fault, sources: &[Source], entry: &Place) -> (Fault, Place) {
    let (mut source, mut place) = (&sources[0], entry.clone());
    loop {
        if !fault.position().is_none() {
            place = Place::at(source, fault.position());
        }
        let Fault::ErrorInFunctionCall(_, file, inner, _) = fault else { return (fault, place) };
        source = sources.iter().find(|source| source.name == file).unwrap_or(source);
        fault = *inner;
    }
}

pub fn explain(mut fault: Fault) -> Error {
    fault.set_position(Position::NONE);
    match fault {
        Fault::ErrorRuntime(value, _) if value.is::<Error>() => value.cast(),
        Fault::ErrorRuntime(value, _) => Error::input(format!("the script threw: {value}")),
        Fault::ErrorPropertyNotFound(name, _) => Error::input(format!("unknown property `{name}`"))
            .help(format!("set it first, or test for it with `\"{name}\" in …`")),
        Fault::ErrorFunctionNotFound(signature, _) => {
            Error::input(format!("no function takes these arguments: {signature}"))
        }
        Fault::ErrorMismatchDataType(expected, found, _) if expected == "i64" && found == "f64" => {
            Error::input("expected a whole number, found a float").help("use `floor` or `round`")
        }
        Fault::ErrorMismatchDataType(expected, found, _) if found.ends_with("Matrix") => {
            Error::input(format!("expected {expected}, found a matrix"))
                .help("choose cell by cell with `select(mask, a, b)`, or read one with `at`")
        }
        Fault::ErrorUnboundThis(_) => Error::input("this function was called without a `this`")
            .help("call it as `this.name(…)`"),
        Fault::ErrorStackOverflow(_) => {
            Error::input(format!("calls are nested more than {MAX_CALL_DEPTH} deep"))
                .help("look for a function that calls itself without end")
        }
        Fault::ErrorDataTooLarge(..) => Error::input("this value is too large").help(format!(
            "arrays and maps hold up to {MAX_ITEMS} items, and strings {MAX_TEXT_BYTES} bytes"
        )),
        other => Error::input(in_lower_case(&other.to_string())),
    }
}

fn in_lower_case(sentence: &str) -> String {
    let (first, rest) = sentence.split_at(sentence.ceil_char_boundary(1));
    format!("{}{rest}", first.to_lowercase())
}
