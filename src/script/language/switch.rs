//! Makes `switch` agree with `==`.
//!
//! Rhai finds the arm by a hash, and those of 2 and 2.0 differ, so `switch 4/2 { 2 => … }` would
//! take the default arm. A script is therefore rewritten before it is compiled: whole floats
//! become integers, both in the arms and in the value that is looked up.

use std::cell::RefCell;
use std::rc::Rc;

use rhai::{AST, Array, Dynamic, Engine, ParseError, Position, Scope, Token};

use super::numbers::whole_if_possible;
use super::syntax::word_at;

/// A prefix that gives the expression after it with integers for whole floats.
const AS_INTEGER: &str = "@";

pub fn register(engine: &mut Engine) {
    let registered =
        engine.register_custom_syntax([AS_INTEGER, "$expr$"], false, |call, inputs| {
            call.eval_expression_tree(&inputs[0]).map(with_integers)
        });
    registered.expect("the symbol is free");
}

fn with_integers(value: Dynamic) -> Dynamic {
    match value.flatten().try_cast_result::<Array>() {
        Ok(items) => Array::from_iter(items.into_iter().map(with_integers)).into(),
        Err(value) => value.as_float().map_or(value, whole_if_possible),
    }
}

/// Compiles a user's script.
pub fn compile_script(engine: &Engine, scope: &Scope, text: &str) -> Result<AST, ParseError> {
    // First as it is written, so that a syntax error is about the user's text.
    let tree = engine.compile_with_scope(scope, text)?;
    if !text.contains("switch") {
        return Ok(tree);
    }
    engine.compile_with_scope(scope, rewritten(text, &tokens(engine, text)))
}

/// Only the parser can tell code from text within a string that holds `${…}`.
fn tokens(engine: &Engine, text: &str) -> Vec<(Token, Position)> {
    let (mut parser, tokens) = (Engine::new_raw(), Rc::new(RefCell::new(Vec::new())));
    let seen = Rc::clone(&tokens);
    #[expect(deprecated, reason = "Rhai marks this function as volatile in that way")]
    parser.on_parse_token(move |token, position, _| {
        seen.borrow_mut().push((token.clone(), position));
        token
    });
    parser.set_optimization_level(engine.optimization_level());
    parser.set_max_expr_depths(engine.max_expr_depth(), engine.max_function_expr_depth());
    let _ = parser.compile(text);
    tokens.take()
}

/// Every token keeps its column where there is room, so that errors point at the user's text.
fn rewritten(text: &str, tokens: &[(Token, Position)]) -> String {
    let mut text = text.to_owned();
    // The tokens are read backwards. Within the values of an arm, this counts the open brackets.
    let mut in_arm = None;
    for (token, position) in tokens.iter().rev() {
        in_arm = match (token, in_arm) {
            (Token::DoubleArrow | Token::If, _) => Some(0),
            (Token::RightBracket, Some(depth)) => Some(depth + 1),
            (Token::LeftBracket, Some(depth @ 1..)) => Some(depth - 1),
            (Token::Comma, Some(1..))
            | (Token::Pipe | Token::True | Token::False, _)
            | (Token::IntegerConstant(_) | Token::CharConstant(_) | Token::StringConstant(_), _) => {
                in_arm
            }
            (Token::FloatConstant(float), Some(_)) => {
                if let Ok(whole) = whole_if_possible(*float.0).as_int() {
                    let start = word_at(&text, *position).start;
                    let is_in_number = |c: &char| c.is_ascii_digit() || "._eE+-".contains(*c);
                    let length = text[start..].chars().take_while(is_in_number).count();
                    text.replace_range(start..start + length, &format!("{whole:<length$}"));
                }
                in_arm
            }
            (Token::Switch, _) => {
                let end = word_at(&text, *position).end;
                text.replace_range(
                    end..end + usize::from(text[end..].starts_with(' ')),
                    AS_INTEGER,
                );
                None
            }
            _ => None,
        };
    }
    text
}
