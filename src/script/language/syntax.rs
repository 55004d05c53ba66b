//! Names and positions in a script's text, and the errors of its syntax.

use std::ops::Range;

use rhai::{ParseErrorType, Position};

use crate::error::{Error, SourceText};
use crate::formats::SourcePlace;

pub fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_numeric()) && text.chars().all(is_in_name)
}

/// The names in a text, in order.
pub fn names_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_in_name(c)).filter(|word| is_name(word))
}

/// The word at a position that Rhai reports.
pub fn place_at(source: &SourceText, position: Position) -> SourcePlace {
    SourcePlace::new(source, word_at(&source.text, position))
}

/// The bytes of the word, or else of the one character, at a line and column.
pub fn word_at(text: &str, position: Position) -> Range<usize> {
    let lines_before = position.line().map_or(0, |line| line - 1);
    let line_start: usize = text.split_inclusive('\n').take(lines_before).map(str::len).sum();
    let column = position.position().map_or(0, |column| column - 1);
    let start = line_start + bytes_of(text[line_start..].chars().take(column));
    let rest = text[start..].chars();
    let word = bytes_of(rest.clone().take_while(|&c| c.is_alphanumeric() || c == '_'));
    start..start + word.max(bytes_of(rest.take(1)))
}

fn bytes_of(characters: impl Iterator<Item = char>) -> usize {
    characters.map(char::len_utf8).sum()
}

pub fn syntax_error(fault: &ParseErrorType) -> Error {
    match fault {
        ParseErrorType::VariableUndefined(name) => unknown_variable(name),
        ParseErrorType::ModuleUndefined(name) => Error::input(format!("`{name}` is not imported"))
            .help(format!("write `import \"{name}\" as {name};` at the top")),
        _ => Error::input(format!("syntax error: {}", in_lower_case(&fault.to_string()))),
    }
}

pub fn unknown_variable(name: &str) -> Error {
    Error::input(format!("unknown variable `{name}`")).help(
        "make it with `let`; a function sees only its arguments, its own variables and `this`",
    )
}

pub fn in_lower_case(sentence: &str) -> String {
    let (first, rest) = sentence.split_at(sentence.ceil_char_boundary(1));
    format!("{}{rest}", first.to_lowercase())
}
