//! Calls of functions that do not exist, with a wrong number of arguments or with unknown options.

use std::collections::{BTreeMap, BTreeSet};

use rhai::{AST, ASTNode, Expr, FnCallExpr, Position, Stmt};

use super::structure::first_error;
use crate::error::{Error, Result, SourceText};
use crate::script::api::{ApiReference, FunctionArities};
use crate::script::language::is_name;
use crate::text::closest;

/// Rhai handles these itself, so they are in no list of functions.
const KEYWORDS: [&str; 7] =
    ["Fn", "call", "curry", "type_of", "is_def_fn", "is_def_var", "is_shared"];

/// Checks the calls in `tree`, which may call its `own` functions and those that are `imported`.
pub fn calls(
    tree: &AST,
    source: &SourceText,
    reference: &ApiReference,
    own: &FunctionArities,
    imported: &BTreeMap<String, FunctionArities>,
) -> Result<()> {
    let native = &reference.functions;
    first_error(tree, source, |node| {
        let (call, &at, receivers) = match node {
            ASTNode::Expr(Expr::FnCall(call, at)) | ASTNode::Stmt(Stmt::FnCall(call, at)) => {
                (call, at, 0)
            }
            ASTNode::Expr(Expr::MethodCall(call, at)) => (call, at, 1),
            _ => return None,
        };
        if let Some(module) = call.namespace.path.first() {
            return Some((bad_call(call, &[(imported.get(module.name.as_str())?, 0)])?, at));
        }
        if let ("Fn", [Expr::StringConstant(name, at)]) = (call.name.as_str(), &call.args[..]) {
            let is_known = own.has(name) || native.has(name) || !is_name(name);
            return (!is_known).then(|| (unknown(name, own.names().chain(native.names())), *at));
        }
        // A script's function takes its receiver as `this`, and a native one as an argument.
        match bad_call(call, &[(own, 0), (native, receivers)]) {
            Some(error) if own.has(&call.name) => Some((error, at)),
            Some(error) if call.args.is_empty() && ["min", "max"].contains(&&*call.name) => Some((
                error
                    .help("for a matrix's smallest or largest cell, use `least()` or `greatest()`"),
                at,
            )),
            Some(error) => Some((with_usages(error, &call.name, reference), at)),
            None if own.has(&call.name) => None,
            None => bad_option(call, reference),
        }
    })
}

fn bad_call(call: &FnCallExpr, candidates: &[(&FunctionArities, usize)]) -> Option<Error> {
    let name = call.name.as_str();
    if !is_name(name) || KEYWORDS.contains(&name) {
        return None;
    }
    let arities = candidates.iter().flat_map(|&(functions, receivers)| {
        functions.arities(name).filter_map(move |arity| arity.checked_sub(receivers))
    });
    let arities: BTreeSet<usize> = arities.collect();
    if arities.contains(&call.args.len()) {
        return None;
    }
    if arities.is_empty() {
        return Some(unknown(name, candidates.iter().flat_map(|(known, _)| known.names())));
    }
    let plural = if arities.iter().eq([&1]) { "" } else { "s" };
    let arities = Vec::from_iter(arities.iter().map(usize::to_string)).join(" or ");
    Some(Error::input(format!(
        "`{name}` takes {arities} argument{plural}, not {}",
        call.args.len()
    )))
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let error = Error::input(format!("unknown function `{name}`"));
    match closest(name, known) {
        Some(meant) => error.help(format!("did you mean `{meant}`?")),
        None => error,
    }
}

/// Helps with the ways in which the native function or property of this name is written.
pub fn with_usages(error: Error, name: &str, reference: &ApiReference) -> Error {
    let usages = Vec::from_iter(reference.usages(name));
    let has_calls = usages.iter().any(|(usage, ..)| usage.arguments.is_some());
    let shown = usages.iter().filter(|(usage, ..)| usage.arguments.is_some() == has_calls);
    let shown =
        shown.map(|(_, text, _)| format!("`{}`", text.split(" -> ").next().unwrap_or(text)));
    match Vec::from_iter(shown).join(" or ") {
        none if none.is_empty() => error,
        calls if has_calls => error.help(format!("write {calls}")),
        properties => error.help(format!("a property takes no parentheses: {properties}")),
    }
}

/// A key that the function does not know, in a map of options that is written out.
fn bad_option(call: &FnCallExpr, reference: &ApiReference) -> Option<(Error, Position)> {
    let Expr::Map(map, _) = call.args.last()? else { return None };
    let mut known = Vec::new();
    for &key in reference.usages(&call.name).flat_map(|(.., entry)| entry.options) {
        known.extend((!known.contains(&key)).then_some(key));
    }
    let (key, _) = map.0.iter().find(|(key, _)| !known.contains(&key.name.as_str()))?;
    let error = Error::input(format!("unknown option `{}`", key.name));
    (!known.is_empty()).then(|| (error.suggest(&key.name, known), key.pos))
}
