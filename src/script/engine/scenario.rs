//! A script that runs once from top to bottom, with bindings of its own and without a search.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rhai::{AST, Dynamic, EvalAltResult, ParseErrorType, Position, Scope, Stmt};

use super::setup::ScriptEngine;
use super::{errors, imports};
use crate::error::{Result, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::{ApiBuilder, FunctionArities, ScriptHook, idle_run};
use crate::script::checks;
use crate::script::language::{compile_script, rhai_engine};
use crate::script::sources::{SourceFile, SourceLoader};

pub struct ScenarioScript {
    engine: ScriptEngine,
    tree: AST,
    /// The script's own, and then those of its imports.
    sources: Vec<SourceText>,
}

/// What a native function returns to end a scenario script. No `try` catches it.
pub fn cut_short() -> Box<EvalAltResult> {
    Box::new(EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE))
}

impl ScenarioScript {
    /// Whether a script has work at its top, and none of the functions that a pipeline calls.
    pub fn is_one(script_file: &SourceFile) -> bool {
        let mut engine = rhai_engine();
        engine.set_strict_variables(false).compile(&script_file.text).is_ok_and(|tree| {
            let hooks = BTreeSet::from_iter(
                ScriptHook::ALL.map(ScriptHook::name).into_iter().chain(["params"]),
            );
            let is_work = |statement| !matches!(statement, &Stmt::Import(..) | &Stmt::Noop(_));
            tree.statements().iter().any(is_work)
                && !tree.iter_functions().any(|function| hooks.contains(function.name))
        })
    }

    /// Compiles and checks a script, to which `register` gives its native functions.
    pub fn load(
        script_file: &SourceFile,
        files: &mut SourceLoader,
        register: impl FnOnce(&mut ApiBuilder),
    ) -> Result<Self> {
        let (mut engine, source) =
            (ScriptEngine::with_bindings(&idle_run(), register), script_file.source());
        let mut tree =
            compile_script(&engine.rhai, &Scope::new(), &script_file.text).map_err(|raised| {
                let error = errors::in_script(&raised, &source);
                match &*raised.0 {
                    ParseErrorType::VariableUndefined(name)
                        if engine.reference.usages(name).next().is_some() =>
                    {
                        let (_, usage, _) =
                            engine.reference.usages(name).last().expect("there is one");
                        error.help(format!(
                            "did you mean `{}`?",
                            usage.split(" -> ").next().unwrap_or(usage)
                        ))
                    }
                    _ => error,
                }
            })?;
        tree.set_source(source.name.as_str());
        let imported = imports::resolve(&mut engine, files, &tree, &[script_file])?;
        checks::calls(
            &tree,
            &source,
            &engine.reference,
            &FunctionArities::defined_in(&tree, true),
            &imported.offered,
        )?;
        checks::near_properties(&tree, &source, &engine.reference)?;

        imports::install(&mut engine, &imported.imports);
        let tree = engine.functions_of(&tree, script_file.built_in).runnable(&tree);
        Ok(Self { engine, tree, sources: [vec![source], imported.sources].concat() })
    }

    #[cfg(test)]
    pub fn reference(&self) -> &crate::script::ApiReference {
        &self.engine.reference
    }

    /// Whether it ran to its end, rather than being stopped or [`cut_short`].
    pub fn run(
        mut self,
        stop: Arc<AtomicBool>,
        print: impl Fn(&str) + Clone + 'static,
    ) -> Result<bool> {
        self.engine.run.context().budget.interrupt.requested = stop;
        self.engine.rhai.on_print(print.clone()).on_debug(move |line, _, _| print(line));
        let top = SourcePlace::new(&self.sources[0], 0..0);
        Ok(self.engine.run_from_top(&self.tree, &mut Scope::new(), &self.sources, &top)?.is_some())
    }
}
