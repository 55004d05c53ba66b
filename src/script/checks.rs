//! Mistakes that Rhai would find only on reaching them, perhaps hours into a run.

use std::collections::{BTreeMap, BTreeSet};

use rhai::{AST, ASTNode, Engine, Expr, FnAccess, FnCallExpr, Position, Stmt};

use super::{Host, Place};
use crate::error::{Error, Result, Source};

/// Rhai handles these itself, so they are in no list of functions.
const KEYWORDS: [&str; 7] =
    ["Fn", "call", "curry", "type_of", "is_def_fn", "is_def_var", "is_shared"];

/// Function names, each with the numbers of arguments that it takes.
#[derive(Default)]
pub struct Functions {
    arities: BTreeMap<String, BTreeSet<usize>>,
    /// The properties of `run`.
    pub run_properties: Vec<String>,
}

impl Functions {
    pub fn of(engine: &Engine) -> Self {
        let mut functions = Self::default();
        let describe = |function: rhai::FuncInfo| {
            let rhai::FuncMetadata { name, num_params, param_types, .. } = function.metadata;
            let of_run = param_types.first() == Some(&std::any::TypeId::of::<Host>());
            Some((name.to_string(), *num_params, of_run))
        };
        for (name, arity, of_run) in engine.collect_fn_metadata(None, describe, true) {
            match name.split_once('$') {
                Some((_, property)) if of_run => functions.run_properties.push(property.into()),
                Some(_) => {}
                None => functions.add(&name, arity),
            }
        }
        functions.run_properties.sort();
        functions.run_properties.dedup();
        functions
    }

    pub fn defined_in(tree: &AST, private_too: bool) -> Self {
        let mut functions = Self::default();
        for function in tree.iter_functions() {
            if private_too || function.access == FnAccess::Public {
                functions.add(function.name, function.params.len());
            }
        }
        functions
    }

    fn add(&mut self, name: &str, arity: usize) {
        self.arities.entry(name.into()).or_default().insert(arity);
    }
}

/// Finds calls of functions that do not exist, or with a wrong number of arguments.
pub fn calls(
    tree: &AST,
    source: &Source,
    native: &Functions,
    imported: &BTreeMap<String, Functions>,
) -> Result<()> {
    let own = Functions::defined_in(tree, true);
    first_fault(tree, source, |node| {
        let (call, at, receivers) = match node {
            ASTNode::Expr(Expr::FnCall(call, at)) | ASTNode::Stmt(Stmt::FnCall(call, at)) => {
                (call, at, 0)
            }
            ASTNode::Expr(Expr::MethodCall(call, at)) => (call, at, 1),
            _ => return None,
        };
        // A script's function takes its receiver as `this`, and a native one as an argument.
        let fault = match &call.namespace.path[..] {
            [] => bad_call(call, &[(&own, 0), (native, receivers)]),
            [module] => bad_call(call, &[(imported.get(module.name.as_str())?, 0)]),
            _ => None,
        };
        Some((fault?, *at))
    })
}

fn bad_call(call: &FnCallExpr, candidates: &[(&Functions, usize)]) -> Option<Error> {
    let name = call.name.as_str();
    if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') || KEYWORDS.contains(&name) {
        return None;
    }
    let arities = candidates.iter().flat_map(|&(functions, receivers)| {
        let arities = functions.arities.get(name).into_iter().flatten();
        arities.filter_map(move |arity| arity.checked_sub(receivers))
    });
    let arities: BTreeSet<usize> = arities.collect();
    if arities.contains(&call.args.len()) {
        return None;
    }
    if arities.is_empty() {
        let known = candidates.iter().flat_map(|(functions, _)| functions.arities.keys());
        let error = Error::input(format!("unknown function `{name}`"));
        return Some(match crate::text::closest(name, known.map(String::as_str)) {
            Some(meant) => error.help(format!("did you mean `{meant}`?")),
            None => error,
        });
    }
    let plural = if arities.iter().eq([&1]) { "" } else { "s" };
    let arities = Vec::from_iter(arities.iter().map(usize::to_string)).join(" or ");
    Some(Error::input(format!(
        "`{name}` takes {arities} argument{plural}, not {}",
        call.args.len()
    )))
}

/// Finds a function that nothing mentions, and whose name is nearly that of a missing hook.
pub fn hook_names(tree: &AST, source: &Source, hooks: &[&str]) -> Result<()> {
    let names = || tree.iter_functions().map(|function| function.name);
    for &hook in hooks.iter().filter(|&&hook| names().all(|name| name != hook)) {
        let mentions = |name: &str| {
            let words = source.text.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.filter(|&word| word == name).count()
        };
        if let Some(name) = crate::text::closest(hook, names().filter(|name| mentions(name) == 1)) {
            return Err(Place::whole(source)
                .narrow(name, 0..name.len())
                .error(format!("nothing calls `{name}`"))
                .help(format!("did you mean `{hook}`?")));
        }
    }
    Ok(())
}

/// Finds properties of the argument `variable` that are not `known`, in a tree of one function.
pub fn properties(
    function: &AST,
    source: &Source,
    variable: &str,
    noun: &str,
    known: &[&str],
) -> Result<()> {
    let keeps_its_meaning = function.walk(&mut |path| match path.last() {
        Some(ASTNode::Stmt(Stmt::Var(binding, ..))) => binding.0.name != variable,
        Some(ASTNode::Stmt(Stmt::For(binding, _))) => binding.0.name != variable,
        _ => true,
    });
    first_fault(function, source, |node| {
        let ASTNode::Expr(Expr::Dot(dot, ..)) = node else { return None };
        let Expr::Variable(receiver, ..) = &dot.lhs else { return None };
        let (name, at) = first_property(&dot.rhs)?;
        (keeps_its_meaning && receiver.1 == variable && !known.contains(&name)).then(|| {
            let error = Error::input(format!("unknown {noun} `{name}`"));
            (error.suggest(name, known.iter().copied()), at)
        })
    })
}

fn first_property(chain: &Expr) -> Option<(&str, Position)> {
    match chain {
        Expr::Property(property, at) => Some((&property.2, *at)),
        Expr::Dot(link, ..) | Expr::Index(link, ..) => first_property(&link.lhs),
        _ => None,
    }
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
