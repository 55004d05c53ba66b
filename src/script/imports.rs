//! Compiling a script with all that it imports, which lies beside it or is built in.

use std::collections::BTreeMap;
use std::rc::Rc;

use rhai::module_resolvers::{DummyModuleResolver, StaticModuleResolver};
use rhai::{AST, Expr, Module, Scope, Stmt};

use super::checks::{self, Functions};
use super::{Document, Library, Place, Runtime, Shelf, faults};
use crate::error::{Result, Source};

const MAX_DEPTH: usize = 16;

pub struct Compiled {
    pub tree: AST,
    pub imports: Vec<Import>,
    /// The script's own, and then those of its imports.
    pub sources: Vec<Source>,
}

pub struct Import {
    name: String,
    pub alias: String,
    pub module: Rc<Module>,
}

/// `importers` are the scripts that are waiting for this one.
pub fn compile(
    runtime: &mut Runtime,
    library: &mut Library,
    document: &Document,
    importers: &[&Document],
) -> Result<Compiled> {
    let source = document.source();
    let mut tree = (runtime.engine.compile(&document.text))
        .map_err(|error| Place::at(&source, error.1).mark(faults::syntax(&error.0)))?;
    tree.set_source(source.name.as_str());
    checks::layout(&tree, &source)?;

    let importers = [importers, &[document]].concat();
    let (mut imports, mut sources, mut offered) = (vec![], vec![source.clone()], BTreeMap::new());
    for statement in tree.statements() {
        let Stmt::Import(import, _) = statement else { continue };
        let (place, alias) = (Place::at(&source, import.0.position()), import.1.name.to_string());
        let name = confined_name(&import.0, &place)?;
        let found = library.find(&Shelf::SCRIPTS, name, Some(document));
        let found = found.map_err(|error| place.mark(error))?;
        if importers.contains(&&found) {
            return Err(place.error(format!("importing `{name}` here makes a circle")));
        }
        if importers.len() > MAX_DEPTH {
            return Err(place.error(format!("imports are nested more than {MAX_DEPTH} deep")));
        }
        let compiled = compile(runtime, library, &found, &importers)?;
        let module = into_module(runtime, &compiled, &place)?;
        offered.insert(alias.clone(), Functions::defined_in(&compiled.tree, false));
        sources.extend(compiled.sources);
        imports.push(Import { name: name.into(), alias, module });
    }
    checks::calls(&tree, &source, &runtime.functions, &offered)?;
    Ok(Compiled { tree, imports, sources })
}

fn confined_name<'a>(path: &'a Expr, place: &Place) -> Result<&'a str> {
    match path {
        Expr::StringConstant(name, _) if !name.contains(['/', '\\', '.']) => Ok(name),
        _ => Err(place.error("`import` takes the bare name of a script").help(
            "`import \"moves\" as moves;` finds `moves.rhai` beside this file, or a built-in script",
        )),
    }
}

pub fn into_module(
    runtime: &mut Runtime,
    compiled: &Compiled,
    place: &Place,
) -> Result<Rc<Module>> {
    let mut resolver = StaticModuleResolver::new();
    for import in &compiled.imports {
        resolver.insert(import.name.as_str(), Module::clone(&import.module));
    }
    runtime.engine.set_module_resolver(resolver);
    let module = Module::eval_ast_as_new(Scope::new(), &compiled.tree, &runtime.engine);
    runtime.engine.set_module_resolver(DummyModuleResolver);
    module.map(Rc::new).map_err(|fault| place.mark(faults::explain(*fault)))
}
