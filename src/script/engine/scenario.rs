//! A script that runs once from top to bottom, with bindings of its own and without a search.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rhai::{AST, Dynamic, EvalAltResult, ParseErrorType, Position, Scope, Stmt};

use super::setup::ScriptEngine;
use super::{errors, imports};
use crate::error::{Result, Source};
use crate::formats::SourcePlace;
use crate::script::api::{ApiBuilder, FunctionArities, ScriptHook, idle_run};
use crate::script::checks;
use crate::script::language::{AbortReason, MAX_OPERATIONS, compile_script, rhai_engine};
use crate::script::sources::{SourceFile, SourceLoader};

pub struct ScenarioScript {
    runtime: ScriptEngine,
    tree: AST,
    /// The script's own, and then those of its imports.
    sources: Vec<Source>,
}

/// What a native function returns to end a scenario script. No `try` catches it.
pub fn cut_short() -> Box<EvalAltResult> {
    Box::new(EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE))
}

impl ScenarioScript {
    /// Whether a script has work at its top, and none of the functions that a pipeline calls.
    pub fn is_one(document: &SourceFile) -> bool {
        let mut engine = rhai_engine();
        engine.set_strict_variables(false).compile(&document.text).is_ok_and(|tree| {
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
        document: &SourceFile,
        library: &mut SourceLoader,
        register: impl FnOnce(&mut ApiBuilder),
    ) -> Result<Self> {
        let (mut runtime, source) =
            (ScriptEngine::with_bindings(&idle_run(), register), document.source());
        let mut tree =
            compile_script(&runtime.engine, &Scope::new(), &document.text).map_err(|fault| {
                let error = errors::in_script(&fault, &source);
                match &*fault.0 {
                    ParseErrorType::VariableUndefined(name)
                        if runtime.reference.usages(name).next().is_some() =>
                    {
                        let (_, usage, _) =
                            runtime.reference.usages(name).last().expect("there is one");
                        error.help(format!(
                            "did you mean `{}`?",
                            usage.split(" -> ").next().unwrap_or(usage)
                        ))
                    }
                    _ => error,
                }
            })?;
        tree.set_source(source.name.as_str());
        let imported = imports::resolve(&mut runtime, library, &tree, &[document])?;
        checks::calls(
            &tree,
            &source,
            &runtime.reference,
            &FunctionArities::defined_in(&tree, true),
            &imported.offered,
        )?;
        checks::near_properties(&tree, &source, &runtime.reference)?;

        imports::install(&mut runtime, &imported.imports);
        Ok(Self { runtime, tree, sources: [vec![source], imported.sources].concat() })
    }

    #[cfg(test)]
    pub fn reference(&self) -> &crate::script::ApiReference {
        &self.runtime.reference
    }

    /// Whether it ran to its end, rather than being stopped or [`cut_short`].
    pub fn run(
        mut self,
        stop: Arc<AtomicBool>,
        print: impl Fn(&str) + Clone + 'static,
    ) -> Result<bool> {
        self.runtime.host.context().budget.interrupt.requested = stop;
        self.runtime.engine.on_print(print.clone()).on_debug(move |line, _, _| print(line));
        let top = SourcePlace::new(&self.sources[0], 0..0);
        let fault = self.runtime.engine.run_ast(&self.tree).err();
        let fault = fault.map(|fault| errors::innermost(*fault, &self.sources, &top));
        match (self.runtime.watchdog.abort_reason(), fault) {
            (Some(AbortReason::OutOfBudget), _) => Ok(false),
            (Some(AbortReason::Endless), fault) => Err((fault.map_or(top, |(_, place)| place))
                .error(format!("the script has not ended after {MAX_OPERATIONS} operations"))
                .help("look for a loop without an end")),
            (None, Some((EvalAltResult::ErrorTerminated(why, _), _))) if why.is_unit() => Ok(false),
            (None, Some((fault, place))) => {
                Err(errors::explain(fault, &place, &self.runtime.reference))
            }
            (None, None) => Ok(true),
        }
    }
}
