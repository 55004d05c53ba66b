//! Compiling a script with all that it imports, which lies beside it or is built in.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rhai::module_resolvers::{DummyModuleResolver, StaticModuleResolver};
use rhai::{AST, Expr, FnAccess, FnPtr, GlobalRuntimeState, Module, Scope, Stmt};

use super::errors;
use super::setup::ScriptEngine;
use crate::error::{Error, Result, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::FunctionArities;
use crate::script::checks;
use crate::script::compiler::ScriptFunctions;
use crate::script::language::{compile_script, place_at, syntax_error};
use crate::script::sources::{BuiltInFiles, SourceFile, SourceLoader};

const MAX_DEPTH: usize = 16;

pub struct CompiledScript {
    /// As it is written, for the checks.
    pub tree: AST,
    /// The same script, whose functions get compiled.
    pub runnable: AST,
    pub functions: Rc<ScriptFunctions>,
    pub imports: Vec<ImportedModule>,
    /// The script's own, and then those of its imports.
    pub sources: Vec<SourceText>,
}

impl CompiledScript {
    /// What the interpreter needs to call its functions.
    pub fn interpreter_state(&self, engine: &ScriptEngine) -> GlobalRuntimeState {
        let mut global = engine.rhai.new_global_runtime_state();
        global.lib.push(Rc::clone(self.runnable.shared_lib()));
        global.source = Some(self.sources[0].name.as_str().into());
        for import in &self.imports {
            global.push_import(import.alias.as_str(), Rc::clone(&import.module));
        }
        global
    }
}

pub struct ImportedModule {
    pub name: String,
    pub alias: String,
    pub module: Rc<Module>,
}

/// What the imports of one script bring.
#[derive(Default)]
pub struct ResolvedImports {
    pub imports: Vec<ImportedModule>,
    pub sources: Vec<SourceText>,
    /// The functions under each alias.
    pub offered: BTreeMap<String, FunctionArities>,
}

/// `importers` are the scripts that are waiting for this one.
pub fn compile(
    engine: &mut ScriptEngine,
    files: &mut SourceLoader,
    script_file: &SourceFile,
    importers: &[&SourceFile],
) -> Result<CompiledScript> {
    let source = script_file.source();
    let mut tree = compile_script(&engine.rhai, &Scope::new(), &script_file.text)
        .map_err(|error| errors::in_script(&error, &source))?;
    tree.set_source(source.name.as_str());
    checks::layout(&tree, &source)?;

    let ResolvedImports { imports, mut sources, offered } =
        resolve(engine, files, &tree, &[importers, &[script_file]].concat())?;
    let own = FunctionArities::defined_in(&tree, true);
    checks::calls(&tree, &source, &engine.reference, &own, &offered)?;
    checks::lost_edits(&tree, &source, &engine.reference)?;
    sources.insert(0, source);
    let functions = engine.functions_of(&tree, script_file.built_in);
    Ok(CompiledScript { runnable: functions.runnable(&tree), functions, tree, imports, sources })
}

/// Compiles what `tree` imports. Its document is the last of the `importers`.
pub fn resolve(
    engine: &mut ScriptEngine,
    files: &mut SourceLoader,
    tree: &AST,
    importers: &[&SourceFile],
) -> Result<ResolvedImports> {
    let script_file = importers[importers.len() - 1];
    let (source, mut resolved) = (script_file.source(), ResolvedImports::default());
    for statement in tree.statements() {
        let Stmt::Import(import, _) = statement else { continue };
        let (place, alias) = (place_at(&source, import.0.position()), import.1.name.to_string());
        let name = confined_name(&import.0, &place)?;
        let found = files.find(&BuiltInFiles::SCRIPTS, name, Some(script_file));
        let found = found.map_err(|error| place.mark(error))?;
        if importers.contains(&&found) {
            return Err(place.error(format!(
                "importing `{name}` here would make the scripts import each other"
            )));
        }
        if importers.len() > MAX_DEPTH {
            return Err(place.error(format!("imports are nested more than {MAX_DEPTH} deep")));
        }
        let compiled = compile(engine, files, &found, importers)?;
        let module = into_module(engine, &compiled, &place)?;
        resolved.offered.insert(alias.clone(), FunctionArities::defined_in(&compiled.tree, false));
        resolved.sources.extend(compiled.sources);
        resolved.imports.push(ImportedModule { name: name.into(), alias, module });
    }
    Ok(resolved)
}

fn confined_name<'a>(path: &'a Expr, place: &SourcePlace) -> Result<&'a str> {
    match path {
        Expr::StringConstant(name, _) if !name.contains(['/', '\\', '.']) => Ok(name),
        _ => Err(place.error("`import` takes a script's name, without folder or extension").help(
            "`import \"moves\" as moves;` finds `moves.rhai` beside this file, or a built-in script",
        )),
    }
}

/// Registers the imports in the engine, for the repl and for scenario scripts.
pub fn install(engine: &mut ScriptEngine, imports: &[ImportedModule]) {
    for import in imports {
        engine.rhai.register_static_module(&import.alias, Rc::clone(&import.module));
    }
    engine.rhai.set_module_resolver(resolver(imports));
}

fn resolver(imports: &[ImportedModule]) -> StaticModuleResolver {
    let mut resolver = StaticModuleResolver::new();
    for import in imports {
        resolver.insert(import.name.as_str(), Module::clone(&import.module));
    }
    resolver
}

pub fn into_module(
    engine: &mut ScriptEngine,
    compiled: &CompiledScript,
    place: &SourcePlace,
) -> Result<Rc<Module>> {
    engine.rhai.set_module_resolver(resolver(&compiled.imports));
    let module = Module::eval_ast_as_new(Scope::new(), &compiled.runnable, &engine.rhai);
    engine.rhai.set_module_resolver(DummyModuleResolver);
    module.map(Rc::new).map_err(|raised| errors::explain(*raised, place, &engine.reference))
}

/// A function that a parameter names: a script's own, or another script's as `file::function`.
pub struct NamedFunction {
    pub pointer: FnPtr,
    /// The numbers of arguments that it takes.
    pub arities: BTreeSet<usize>,
}

impl NamedFunction {
    pub(super) fn own(tree: &AST, name: &str, file: &str) -> Result<Self> {
        let offered = || {
            let public = tree.iter_functions().filter(|found| found.access == FnAccess::Public);
            public.filter(|found| !found.name.contains('$'))
        };
        let namesakes = offered().filter(|found| found.name == name);
        let arities = BTreeSet::from_iter(namesakes.map(|found| found.params.len()));
        match FnPtr::new(name) {
            Ok(pointer) if !arities.is_empty() => Ok(Self { pointer, arities }),
            _ => {
                let is_hook = |name: &&str| ["params", "start", "step", "apply"].contains(name);
                let known = offered().map(|found| found.name).filter(|name| !is_hook(name));
                let error = Error::input(format!("`{file}` has no function `{name}`"));
                Err(error.help("for one of your own, write `file::function`").suggest(name, known))
            }
        }
    }

    /// Makes a function of the script `file` callable from the one that runs in `global`, and gives
    /// the sources that its errors may point into.
    pub(super) fn borrow(
        (file, name): (&str, &str),
        named_in: &SourceFile,
        global: &mut GlobalRuntimeState,
        engine: &mut ScriptEngine,
        files: &mut SourceLoader,
    ) -> Result<(Self, Vec<SourceText>)> {
        let script_file = files.find(&BuiltInFiles::SCRIPTS, file, Some(named_in))?;
        let compiled = compile(engine, files, &script_file, &[])?;
        let Self { arities, .. } = Self::own(&compiled.tree, name, file)?;

        // A pointer cannot reach into a module, so it points at a function that passes the call on.
        let alias = format!("borrowed_{}_{name}", global.lib.len());
        let forwarders = arities.iter().map(|&arity| {
            let arguments = Vec::from_iter((0..arity).map(|index| format!("a{index}"))).join(", ");
            format!("fn {alias}({arguments}) {{ {alias}::{name}({arguments}) }}")
        });
        let text = format!("import \"\" as {alias}; {}", String::from_iter(forwarders));
        let tree = engine.rhai.compile(text).map_err(|error| syntax_error(&error.0))?;
        let place = SourcePlace::whole(&compiled.sources[0]);
        let pointer = FnPtr::new(alias.as_str())
            .map_err(|raised| errors::explain(*raised, &place, &engine.reference))?;
        global.push_import(alias, into_module(engine, &compiled, &place)?);
        global.lib.push(Rc::clone(tree.shared_lib()));
        Ok((Self { pointer, arities }, compiled.sources))
    }
}
