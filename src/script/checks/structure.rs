//! Checks that need no types: what stands at a script's top, and names that are nearly right.

use std::collections::BTreeSet;

use rhai::{AST, ASTNode, Expr, Position, Stmt};

use crate::error::{Error, Result, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::ApiReference;
use crate::script::language::{names_in, place_at};
use crate::text::closest;

/// Finds a function that nothing mentions, and whose name is nearly that of a missing hook.
pub fn hook_names(tree: &AST, source: &SourceText, hooks: &[&str]) -> Result<()> {
    let names = || tree.iter_functions().map(|function| function.name);
    for &hook in hooks.iter().filter(|&&hook| names().all(|name| name != hook)) {
        let mentions = |name: &str| names_in(&source.text).filter(|&word| word == name).count();
        if let Some(name) = crate::text::closest(hook, names().filter(|name| mentions(name) == 1)) {
            return Err(SourcePlace::whole(source)
                .narrow(name, 0..name.len())
                .error(format!("nothing calls `{name}`"))
                .help(format!("did you mean `{hook}`?")));
        }
    }
    Ok(())
}

/// Imports are resolved before the run, so they stand at the top, which holds nothing else.
pub fn layout(tree: &AST, source: &SourceText) -> Result<()> {
    let is_stray = |statement: &&Stmt| !matches!(statement, Stmt::Import(..) | Stmt::Noop(_));
    if let Some(stray) = tree.statements().iter().find(is_stray) {
        return Err(place_at(source, stray.position())
            .error("a script may have only functions and imports at its top level")
            .help("put constants in `params`, and work in `start` or `step`"));
    }
    first_error(&tree.clone_functions_only(), source, |node| match node {
        ASTNode::Stmt(Stmt::Import(_, at)) => {
            Some((Error::input("an import belongs at the top of the script"), *at))
        }
        _ => None,
    })
}

/// The fault that comes first in the file.
pub fn first_error(
    tree: &AST,
    source: &SourceText,
    inspect: impl Fn(&ASTNode) -> Option<(Error, Position)>,
) -> Result<()> {
    let mut faults = Vec::new();
    tree.walk(&mut |path| {
        faults.extend(path.last().and_then(&inspect));
        true
    });
    match faults.into_iter().min_by_key(|&(_, at)| at) {
        Some((error, at)) => Err(place_at(source, at).mark(error)),
        None => Ok(()),
    }
}

/// Finds a property that is nearly a native one, and that no map of the script can have.
pub fn near_properties(tree: &AST, source: &SourceText, reference: &ApiReference) -> Result<()> {
    let (mut keys, mut gets_map) = (BTreeSet::new(), false);
    tree.walk(&mut |path| {
        match path.last() {
            Some(ASTNode::Expr(Expr::MethodCall(call, _) | Expr::FnCall(call, _))) => {
                let mut usages = reference.usages(&call.name);
                gets_map |= usages.any(|(usage, ..)| usage.returns == Some("map"));
            }
            Some(ASTNode::Expr(Expr::Map(map, _))) => {
                keys.extend(map.0.iter().map(|(key, _)| key.name.to_string()))
            }
            Some(ASTNode::Expr(Expr::StringConstant(text, _))) => keys.extend([text.to_string()]),
            Some(ASTNode::Stmt(Stmt::Assignment(assignment))) => {
                let mut target = &assignment.1.lhs;
                while let Expr::Dot(link, ..) | Expr::Index(link, ..) = target {
                    target = &link.rhs;
                }
                if let Expr::Property(property, _) = target {
                    keys.insert(property.2.to_string());
                }
            }
            _ => {}
        }
        true
    });
    // The keys of a map that a native function returns are not known here.
    if gets_map {
        return Ok(());
    }
    let native = reference.all_properties();
    first_error(tree, source, |node| {
        let ASTNode::Expr(Expr::Property(property, at)) = node else { return None };
        let name = property.2.as_str();
        let is_known = keys.contains(name) || native.contains(&name);
        let meant = closest(name, native.iter().copied()).filter(|_| !is_known)?;
        let error = Error::input(format!("unknown property `{name}`"));
        Some((error.help(format!("did you mean `{meant}`?")), *at))
    })
}
