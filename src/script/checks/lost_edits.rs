//! Edits of a draft that is only a copy, and that nothing then uses.

use rhai::{AST, ASTNode, Expr, ImmutableString, Position, Stmt};

use super::data_flow::first_link;
use crate::error::{Error, Result, SourceText};
use crate::script::api::{ApiReference, FunctionArities};
use crate::script::language::{is_name, place_at};

/// How a function uses one of its variables. Within a statement, an edit follows its arguments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum VariableUse {
    /// By a method of drafts that only answers.
    Question,
    Edit,
    Other,
}

/// An argument and the variable of a `for` are copies. One that is only ever used as a draft, and
/// last for an edit, was taken for the original.
pub fn lost_edits(tree: &AST, source: &SourceText, reference: &ApiReference) -> Result<()> {
    let own = FunctionArities::defined_in(tree, true);
    let mut faults = Vec::new();
    // What a closure captures looks like an argument, but is shared.
    for function in tree.iter_functions().filter(|function| is_name(function.name)) {
        let mut body = tree.clone_functions_only();
        body.retain_functions(|_, _, name, arity| {
            name == function.name && arity == function.params.len()
        });
        let (mut items, mut uses) = (Vec::new(), Vec::new());
        body.walk(&mut |path| {
            match path {
                [.., ASTNode::Stmt(Stmt::For(binding, _))] => items.push(binding.0.name.clone()),
                [outer @ .., ASTNode::Expr(used @ Expr::Variable(variable, _, at))] => {
                    let statement = path.iter().rev().find(|it| matches!(it, ASTNode::Stmt(_)));
                    let statement = statement.map_or(*at, ASTNode::position);
                    uses.push((
                        variable.1.clone(),
                        statement,
                        use_of(used, outer, &own, reference),
                        *at,
                    ));
                }
                _ => {}
            }
            true
        });
        for &name in &function.params {
            let remedy = format!(
                "end `{0}` with `{name}`, and call it as in `{name} = {0}({1});`",
                function.name,
                function.params.join(", ")
            );
            faults.extend(lost_edit(name, &uses).map(|at| (at, name.to_owned(), remedy)));
        }
        for name in items {
            let remedy = format!("loop over the places, and edit `drafts[i]` in place of `{name}`");
            faults.extend(lost_edit(&name, &uses).map(|at| (at, name.to_string(), remedy)));
        }
    }
    let Some((at, name, remedy)) = faults.into_iter().min() else { return Ok(()) };
    let error = Error::input(format!("this edit is lost: `{name}` is a copy of the draft"));
    Err(place_at(source, at).mark(error.help(remedy)))
}

/// Each use has its variable, the place of its statement, its kind and its own place.
fn lost_edit(
    name: &str,
    uses: &[(ImmutableString, Position, VariableUse, Position)],
) -> Option<Position> {
    let uses = || uses.iter().filter(|(variable, ..)| variable == name);
    let &(_, _, last, at) = uses().max()?;
    (last == VariableUse::Edit && uses().all(|&(_, _, how, _)| how != VariableUse::Other))
        .then_some(at)
}

fn use_of(
    variable: &Expr,
    outer: &[ASTNode],
    own: &FunctionArities,
    reference: &ApiReference,
) -> VariableUse {
    let dot = match outer {
        // Rhai reads `all[i].f()` as `all` indexed by `i.f()`.
        [.., ASTNode::Expr(Expr::Index(..)), _] => return VariableUse::Other,
        [.., ASTNode::Expr(Expr::Dot(dot, ..))] => dot,
        _ => return VariableUse::Other,
    };
    let Expr::MethodCall(call, _) = first_link(&dot.rhs) else { return VariableUse::Other };
    let usages = Vec::from_iter(reference.usages(&call.name).map(|(usage, ..)| usage));
    let is_of_drafts = !usages.is_empty() && usages.iter().all(|usage| usage.is_of("Draft"));
    if !is_of_drafts || own.has(&call.name) || !std::ptr::eq(variable, &dot.lhs) {
        VariableUse::Other
    } else if usages.iter().any(|usage| usage.returns.is_some()) {
        VariableUse::Question
    } else {
        VariableUse::Edit
    }
}
