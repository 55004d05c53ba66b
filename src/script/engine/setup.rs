//! The engine of one run, with every limit set and nothing that reaches outside.

use std::any::TypeId;
use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use rhai::{AST, Dynamic, Engine, EvalAltResult, Scope};

use super::errors;
use crate::error::{Result, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::{ApiBuilder, ApiReference, RunHandle, ScriptTypeRegistry};
use crate::script::bindings;
use crate::script::compiler::{self, CompileTime, Lookups, NativeFunctions, ScriptFunctions};
use crate::script::language::{
    AbortReason, CoarseClock, MAX_OPERATIONS, Watchdog, check_memory, rhai_engine,
};
use crate::search::Solution;

pub struct ScriptEngine {
    pub(super) rhai: Engine,
    pub(super) run: RunHandle,
    pub(super) natives: ScriptTypeRegistry,
    pub(super) reference: ApiReference,
    pub(super) watchdog: Rc<Watchdog>,
    lookups: Rc<Lookups>,
    for_compiler: OnceCell<Rc<NativeFunctions>>,
}

impl ScriptEngine {
    pub fn new(host: &RunHandle) -> Self {
        Self::with_bindings(host, |api| {
            bindings::register(api);
            super::parallel::register(api);
        })
    }

    pub(super) fn with_bindings(host: &RunHandle, register: impl FnOnce(&mut ApiBuilder)) -> Self {
        let mut api = ApiBuilder::new(rhai_engine(), host);
        register(&mut api);
        let ApiBuilder { mut engine, host, natives, lookups, topics, types } = api;

        compiler::register(&mut engine);
        let watchdog = Rc::<Watchdog>::default();
        let (dog, watched) = (Rc::clone(&watchdog), host.clone());
        let ticker = CoarseClock::new();
        engine.on_progress(move |_| {
            let has_ticked = ticker.has_ticked();
            let out_of_memory = || has_ticked.then(check_memory)?.err().map(Dynamic::from);
            let must_abort = dog.must_abort(&watched.context().budget, has_ticked);
            must_abort.then_some(Dynamic::UNIT).or_else(out_of_memory)
        });
        let (printer, debugger) = (host.clone(), host.clone());
        engine.on_print(move |line| printer.print(line));
        engine.on_debug(move |line, _, _| debugger.print(line));

        Self {
            reference: ApiReference::new(&engine, topics, types),
            rhai: engine,
            run: host,
            natives,
            watchdog,
            lookups: lookups.into(),
            for_compiler: OnceCell::new(),
        }
    }

    /// The functions of a script, for the compiler. A user's loop may be long at its first call,
    /// while those of the built-in scripts are known to be short.
    pub(super) fn functions_of(&self, tree: &AST, is_built_in: bool) -> Rc<ScriptFunctions> {
        let unchanging = [TypeId::of::<RunHandle>(), TypeId::of::<Arc<Solution>>()];
        let natives = self.for_compiler.get_or_init(|| {
            NativeFunctions::of(&self.rhai, &unchanging, Rc::clone(&self.lookups)).into()
        });
        let when = if is_built_in { CompileTime::WhenBusy } else { CompileTime::LoopsAtOnce };
        ScriptFunctions::of(tree, natives, Rc::clone(&self.watchdog), when.unless_overridden())
    }

    /// Runs a script from its top. An error that Rhai gives no position is placed at `whole`. None
    /// if the script was stopped or cut short.
    pub(super) fn run_from_top(
        &self,
        tree: &AST,
        scope: &mut Scope,
        sources: &[SourceText],
        whole: &SourcePlace,
    ) -> Result<Option<Dynamic>> {
        let caller = self.watchdog.begin_call();
        let result = self.rhai.eval_ast_with_scope(scope, tree);
        match (
            self.watchdog.end_call(caller),
            result.map_err(|error| errors::innermost(*error, sources, whole)),
        ) {
            (_, Ok(value)) => Ok(Some(Dynamic::flatten(value))),
            (Some(AbortReason::Endless), Err((_, place))) => Err(place
                .error(format!("the script has not ended after {MAX_OPERATIONS} operations"))
                .help("look for a loop without an end")),
            (_, Err((EvalAltResult::ErrorTerminated(why, _), _))) if why.is_unit() => Ok(None),
            (_, Err((error, place))) => Err(errors::explain(error, &place, &self.reference)),
        }
    }

    pub fn reference(&self) -> &ApiReference {
        &self.reference
    }

    pub fn host(&self) -> &RunHandle {
        &self.run
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::script::api::{Signature, idle_run};
    use crate::script::language::is_name;

    /// Rhai's own, which are registered again to change how they behave.
    const OF_THE_LANGUAGE: [&str; 4] = ["print", "replace", "to_debug", "to_string"];

    #[test]
    fn every_name_has_its_words_and_all_words_have_their_name() {
        let engine = ScriptEngine::new(&idle_run());
        let reference = engine.reference();
        let signature = |function: rhai::FuncInfo| {
            let rhai::FuncMetadata { name, num_params, param_types, .. } = function.metadata;
            let owner = param_types.first().and_then(|&first| reference.name_of(first));
            match name.split_once('$') {
                Some(("get" | "set", _)) => Some(format!("{name} of {}", owner?.to_lowercase())),
                _ if !is_name(name) || OF_THE_LANGUAGE.contains(&name.as_str()) => None,
                _ => Some(format!("{name}/{num_params}")),
            }
        };
        let registered = engine.rhai.collect_fn_metadata(None, signature, false);

        let mut described = BTreeSet::new();
        for entry in reference.entries() {
            assert!(entry.about.ends_with('.'), "{:?} needs a sentence", entry.usages);
            for Signature { receiver, name, arguments, .. } in
                entry.usages.iter().filter_map(|it| Signature::parse(it))
            {
                let owner = receiver.unwrap_or_default();
                described.extend(entry.assignable.then(|| format!("set${name} of {owner}")));
                described.extend((!OF_THE_LANGUAGE.contains(&name)).then(|| match arguments {
                    Some(given) => format!("{name}/{}", given.len() + receiver.iter().len()),
                    None => format!("get${name} of {owner}"),
                }));
            }
        }
        let registered = BTreeSet::from_iter(registered);
        let replaced = rhai_engine().collect_fn_metadata(None, signature, false);
        let odd = registered.symmetric_difference(&described);
        let odd = Vec::from_iter(odd.filter(|name| !replaced.contains(name)));
        assert!(odd.is_empty(), "register these with `Api::function` or `property`: {odd:?}");
    }

    #[test]
    fn every_map_of_options_is_declared_and_each_key_has_its_words() {
        let engine = ScriptEngine::new(&idle_run());
        for entry in engine.reference().entries() {
            let takes_options = entry.usages.iter().any(|usage| usage.contains("options: map"));
            assert_eq!(
                takes_options,
                !entry.options.is_empty(),
                "`Api::options`: {:?}",
                entry.usages
            );
            for key in entry.options {
                assert!(entry.about.contains(&format!("`{key}")), "{key} in {:?}", entry.usages);
            }
        }
    }
}
