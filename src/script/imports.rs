//! Compiling a script with all that it imports, which lies beside it or is built in.

use std::collections::BTreeMap;
use std::rc::Rc;

use rhai::module_resolvers::{DummyModuleResolver, StaticModuleResolver};
use rhai::{AST, Expr, Module, Scope, Stmt};

use super::checks::{self, Functions};
use super::{Document, Library, Place, Runtime, Shelf, faults, switch};
use crate::error::{Result, Source};

const MAX_DEPTH: usize = 16;

pub struct Compiled {
    pub tree: AST,
    pub imports: Vec<Import>,
    /// The script's own, and then those of its imports.
    pub sources: Vec<Source>,
}

pub struct Import {
    pub name: String,
    pub alias: String,
    pub module: Rc<Module>,
}

/// What the imports of one script bring.
#[derive(Default)]
pub struct Resolved {
    pub imports: Vec<Import>,
    pub sources: Vec<Source>,
    /// The functions under each alias.
    pub offered: BTreeMap<String, Functions>,
}

/// `importers` are the scripts that are waiting for this one.
pub fn compile(
    runtime: &mut Runtime,
    library: &mut Library,
    document: &Document,
    importers: &[&Document],
) -> Result<Compiled> {
    let source = document.source();
    let mut tree = switch::compile(&runtime.engine, &Scope::new(), &document.text)
        .map_err(|error| faults::in_script(&error, &source))?;
    tree.set_source(source.name.as_str());
    checks::layout(&tree, &source)?;

    let Resolved { imports, mut sources, offered } =
        resolve(runtime, library, &tree, &[importers, &[document]].concat())?;
    let own = Functions::defined_in(&tree, true);
    checks::calls(&tree, &source, &runtime.reference, &own, &offered)?;
    sources.insert(0, source);
    Ok(Compiled { tree, imports, sources })
}

/// Compiles what `tree` imports. Its document is the last of the `importers`.
pub fn resolve(
    runtime: &mut Runtime,
    library: &mut Library,
    tree: &AST,
    importers: &[&Document],
) -> Result<Resolved> {
    let document = importers[importers.len() - 1];
    let (source, mut resolved) = (document.source(), Resolved::default());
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
        let compiled = compile(runtime, library, &found, importers)?;
        let module = into_module(runtime, &compiled, &place)?;
        resolved.offered.insert(alias.clone(), Functions::defined_in(&compiled.tree, false));
        resolved.sources.extend(compiled.sources);
        resolved.imports.push(Import { name: name.into(), alias, module });
    }
    Ok(resolved)
}

fn confined_name<'a>(path: &'a Expr, place: &Place) -> Result<&'a str> {
    match path {
        Expr::StringConstant(name, _) if !name.contains(['/', '\\', '.']) => Ok(name),
        _ => Err(place.error("`import` takes the bare name of a script").help(
            "`import \"moves\" as moves;` finds `moves.rhai` beside this file, or a built-in script",
        )),
    }
}

/// Makes the imports known for good, to text that is run from its top.
pub fn install(runtime: &mut Runtime, imports: &[Import]) {
    for import in imports {
        runtime.engine.register_static_module(&import.alias, Rc::clone(&import.module));
    }
    runtime.engine.set_module_resolver(resolver(imports));
}

fn resolver(imports: &[Import]) -> StaticModuleResolver {
    let mut resolver = StaticModuleResolver::new();
    for import in imports {
        resolver.insert(import.name.as_str(), Module::clone(&import.module));
    }
    resolver
}

pub fn into_module(
    runtime: &mut Runtime,
    compiled: &Compiled,
    place: &Place,
) -> Result<Rc<Module>> {
    runtime.engine.set_module_resolver(resolver(&compiled.imports));
    let module = Module::eval_ast_as_new(Scope::new(), &compiled.tree, &runtime.engine);
    runtime.engine.set_module_resolver(DummyModuleResolver);
    module.map(Rc::new).map_err(|fault| faults::explain(*fault, place, &runtime.reference))
}
