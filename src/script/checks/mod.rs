//! Mistakes that Rhai would find only on reaching them, perhaps hours into a run.
//!
//! A false alarm would keep a sound script from running, so whatever is in doubt passes.

mod calls;
mod properties;
mod spelling;
mod survey;
mod types;

pub use calls::{Functions, calls, with_usages};
pub use properties::{properties, unknown_property};
use rhai::{AST, ASTNode, Position, Stmt};
pub use spelling::near_properties;

use super::Place;
use super::usage::names_in;
use crate::error::{Error, Result, Source};

/// Finds a function that nothing mentions, and whose name is nearly that of a missing hook.
pub fn hook_names(tree: &AST, source: &Source, hooks: &[&str]) -> Result<()> {
    let names = || tree.iter_functions().map(|function| function.name);
    for &hook in hooks.iter().filter(|&&hook| names().all(|name| name != hook)) {
        let mentions = |name: &str| names_in(&source.text).filter(|&word| word == name).count();
        if let Some(name) = crate::text::closest(hook, names().filter(|name| mentions(name) == 1)) {
            return Err(Place::whole(source)
                .narrow(name, 0..name.len())
                .error(format!("nothing calls `{name}`"))
                .help(format!("did you mean `{hook}`?")));
        }
    }
    Ok(())
}

/// Imports are resolved before the run, so they stand at the top, which holds nothing else.
pub fn layout(tree: &AST, source: &Source) -> Result<()> {
    let is_stray = |statement: &&Stmt| !matches!(statement, Stmt::Import(..) | Stmt::Noop(_));
    if let Some(stray) = tree.statements().iter().find(is_stray) {
        return Err(Place::at(source, stray.position())
            .error("only functions and imports may stand at the top of a script")
            .help("put constants in `params`, and work in `start` or `step`"));
    }
    first_fault(&tree.clone_functions_only(), source, |node| match node {
        ASTNode::Stmt(Stmt::Import(_, at)) => {
            Some((Error::input("an import belongs at the top of the script"), *at))
        }
        _ => None,
    })
}

/// The fault that comes first in the file.
fn first_fault(
    tree: &AST,
    source: &Source,
    inspect: impl Fn(&ASTNode) -> Option<(Error, Position)>,
) -> Result<()> {
    let mut faults = Vec::new();
    tree.walk(&mut |path| {
        faults.extend(path.last().and_then(&inspect));
        true
    });
    match faults.into_iter().min_by_key(|&(_, at)| at) {
        Some((error, at)) => Err(Place::at(source, at).mark(error)),
        None => Ok(()),
    }
}
