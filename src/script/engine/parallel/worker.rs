//! A script compiled once more on each thread, since an engine cannot change threads.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Weak};

use rhai::{Array, Caches, Dynamic, EvalContext, GlobalRuntimeState, Module, Position, Scope};

use super::portable::{PortableFunction, PortableValue};
use crate::error::{Error, Result, SourceText};
use crate::script::api::RunHandle;
use crate::script::engine::imports::{self, CompiledScript, NamedFunction};
use crate::script::engine::{ScriptEngine, errors};
use crate::script::expression::RunVariables;
use crate::script::language::{AbortReason, MAX_OPERATIONS, Watchdog, is_name, place_at};
use crate::script::sources::{SourceFile, SourceLoader};
use crate::search::SearchContext;

thread_local! {
    /// A thread may need several for one script: while it waits for a block, it takes other items.
    static SPARE: RefCell<Vec<(Weak<ScriptFiles>, MapWorker)>> = const { RefCell::new(Vec::new()) };
}

/// All that it takes to compile a script again.
#[derive(Clone)]
pub struct ScriptFiles {
    script: SourceFile,
    documents: Vec<SourceFile>,
    /// The functions of other scripts that its parameters name, each with the document that does.
    borrowed: Vec<(String, SourceFile)>,
}

/// What a native function can learn of the script that calls it. It is the interpreter's tag.
#[derive(Clone)]
pub struct CallingScript {
    pub(super) files: Arc<ScriptFiles>,
    pub(super) watchdog: Rc<Watchdog>,
}

impl CallingScript {
    pub fn attach(
        global: &mut GlobalRuntimeState,
        script: &SourceFile,
        engine: &ScriptEngine,
        files: &SourceLoader,
    ) {
        let (script, documents) = (script.clone(), files.documents().to_vec());
        let files = Arc::new(ScriptFiles { script, documents, borrowed: Vec::new() });
        global.tag = Dynamic::from(Self { files, watchdog: Rc::clone(&engine.watchdog) });
    }

    pub fn add_borrowed(
        global: &mut GlobalRuntimeState,
        function: &str,
        named_in: &SourceFile,
        files: &SourceLoader,
    ) {
        let mut script = global.tag.write_lock::<Self>().expect("it was attached on loading");
        let kept = Arc::make_mut(&mut script.files);
        kept.documents = files.documents().to_vec();
        kept.borrowed.push((function.into(), named_in.clone()));
    }
}

/// Where `parallel_map` is called: the name of the source, and the position in it.
pub type CallSite<'a> = (Option<&'a str>, Position);

pub struct MapWorker {
    engine: ScriptEngine,
    global: GlobalRuntimeState,
    caches: Caches,
    sources: Vec<SourceText>,
}

impl MapWorker {
    /// Lends this thread's worker for the script, which is made when it is first needed.
    pub fn with<T>(
        files: &Arc<ScriptFiles>,
        context: &SearchContext,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Result<T> {
        let spare = SPARE.with_borrow_mut(|spare| {
            spare.retain(|(of, _)| of.strong_count() > 0);
            let place = spare.iter().position(|(of, _)| of.as_ptr() == Arc::as_ptr(files))?;
            Some(spare.swap_remove(place).1)
        });
        let mut worker = spare.map_or_else(|| Self::new(files, context), Ok)?;
        let result = work(&mut worker);
        SPARE.with_borrow_mut(|spare| spare.push((Arc::downgrade(files), worker)));
        Ok(result)
    }

    fn new(files: &ScriptFiles, context: &SearchContext) -> Result<Self> {
        let mut engine =
            ScriptEngine::new(&RunHandle::new(context.clone(), RunVariables::default()));
        let loader = &mut SourceLoader::sealed(files.documents.clone());
        let compiled = imports::compile(&mut engine, loader, &files.script, &[])?;
        let mut global = compiled.interpreter_state(&engine);
        let CompiledScript { mut sources, .. } = compiled;
        for (function, named_in) in &files.borrowed {
            let path = function.rsplit_once("::").expect("it is another script's");
            sources
                .extend(NamedFunction::borrow(path, named_in, &mut global, &mut engine, loader)?.1);
        }
        Ok(Self { engine, global, caches: Caches::new(), sources })
    }

    pub fn run(&self) -> &RunHandle {
        &self.engine.run
    }

    /// What the function returns for the item; none if the run's budget ended it.
    pub fn call(
        &mut self,
        function: &PortableFunction,
        item: &PortableValue,
        (source, position): CallSite,
    ) -> Result<Option<PortableValue>> {
        let Self { engine, global, caches, sources } = self;
        // The function may be written in a script that this one imports.
        let (name, arity) = (&function.name, function.captured.len() + 1);
        let own = defining(name, arity, global.lib.iter().collect());
        let home = match own {
            Some(_) => None,
            None => defining(name, arity, global.scan_imports_raw().map(|(_, it)| it).collect()),
        };
        if own.is_none() && home.is_none() && !is_name(name) {
            return Err(Error::input("the closure must take one argument, the item"));
        }
        let scripts = Vec::from_iter(global.lib.iter().cloned().chain(home.clone()));
        // A change to a captured variable would be lost, so it is refused.
        let constant = |it: &PortableValue| {
            Ok(it.unpack(&engine.run, &scripts)?.into_read_only().into_shared())
        };
        let arguments = function.captured.iter().map(constant);
        let mut arguments: Array =
            arguments.chain([item.unpack(&engine.run, &scripts)]).collect::<Result<_>>()?;

        let libraries = global.lib.len();
        global.lib.extend(home);
        let caller = engine.watchdog.begin_call();
        let result = EvalContext::new(&engine.rhai, global, caches, &mut Scope::new(), None)
            .call_fn_raw(&function.name, false, false, &mut Vec::from_iter(&mut arguments));
        global.lib.truncate(libraries);

        let site = || {
            let named = sources.iter().find(|known| Some(known.name.as_str()) == source);
            place_at(named.unwrap_or(&sources[0]), position)
        };
        match (engine.watchdog.end_call(caller), result) {
            (Some(AbortReason::OutOfBudget), _) => Ok(None),
            (Some(AbortReason::Endless), _) => Err(site()
                .error(format!("the function has not returned after {MAX_OPERATIONS} operations"))
                .help("look for a loop without an end")),
            (None, Ok(value)) => PortableValue::pack(&value, 0).map(Some),
            (None, Err(raised)) => {
                let (raised, place) = errors::innermost(*raised, sources, &site());
                let is_edit = matches!(
                    raised,
                    rhai::EvalAltResult::ErrorAssignmentToConstant(..)
                        | rhai::EvalAltResult::ErrorNonPureMethodCallOnConstant(..)
                );
                let error = errors::explain(raised, &place, &engine.reference);
                let remedy =
                    "each thread has a copy of what the closure uses, so return the result";
                Err(if is_edit { error.help(remedy) } else { error })
            }
        }
    }
}

/// The one of these modules, or of those that they import, that has this function.
fn defining(name: &str, arity: usize, modules: Vec<&Rc<Module>>) -> Option<Rc<Module>> {
    modules.into_iter().find_map(|module| match module.get_script_fn(name, arity) {
        Some(_) => Some(Rc::clone(module)),
        None => defining(name, arity, module.iter_sub_modules().map(|(_, it)| it).collect()),
    })
}
