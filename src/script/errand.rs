//! A script that runs once from top to bottom, with bindings of its own and without a search.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rhai::{AST, Dynamic, EvalAltResult, ParseErrorType, Position, Scope, Stmt};

use super::checks::{self, Functions};
use super::watchdog::{MAX_OPERATIONS, Verdict};
use super::{Api, Document, Hook, Host, Library, Place, Runtime, Variables};
use super::{faults, imports, switch};
use crate::error::{Result, Source};
use crate::search::{Context, Problem};
use crate::shop::Shop;

pub struct Errand {
    runtime: Runtime,
    tree: AST,
    /// The script's own, and then those of its imports.
    sources: Vec<Source>,
}

/// What a native function returns to end an errand. No `try` catches it.
pub fn cut_short() -> Box<EvalAltResult> {
    Box::new(EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE))
}

impl Errand {
    /// Whether a script has work at its top, and none of the functions that a pipeline calls.
    pub fn is_one(document: &Document) -> bool {
        let mut engine = super::runtime::language();
        engine.set_strict_variables(false).compile(&document.text).is_ok_and(|tree| {
            let hooks =
                BTreeSet::from_iter(Hook::ALL.map(Hook::name).into_iter().chain(["params"]));
            let is_work = |statement| !matches!(statement, &Stmt::Import(..) | &Stmt::Noop(_));
            tree.statements().iter().any(is_work)
                && !tree.iter_functions().any(|function| hooks.contains(function.name))
        })
    }

    /// Compiles and checks a script, to which `register` gives its native functions.
    pub fn load(
        document: &Document,
        library: &mut Library,
        register: impl FnOnce(&mut Api),
    ) -> Result<Self> {
        let (mut runtime, source) =
            (Runtime::with_bindings(&idle_host(), register), document.source());
        let mut tree =
            switch::compile(&runtime.engine, &Scope::new(), &document.text).map_err(|fault| {
                let error = faults::in_script(&fault, &source);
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
            &Functions::defined_in(&tree, true),
            &imported.offered,
        )?;
        checks::near_properties(&tree, &source, &runtime.reference)?;

        imports::install(&mut runtime, &imported.imports);
        Ok(Self { runtime, tree, sources: [vec![source], imported.sources].concat() })
    }

    #[cfg(test)]
    pub fn reference(&self) -> &super::Reference {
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
        let top = Place::new(&self.sources[0], 0..0);
        let fault = self.runtime.engine.run_ast(&self.tree).err();
        let fault = fault.map(|fault| faults::innermost(*fault, &self.sources, &top));
        match (self.runtime.watchdog.verdict(), fault) {
            (Some(Verdict::Overdue), _) => Ok(false),
            (Some(Verdict::Endless), fault) => Err((fault.map_or(top, |(_, place)| place))
                .error(format!("the script has not ended after {MAX_OPERATIONS} operations"))
                .help("look for a loop without an end")),
            (None, Some((EvalAltResult::ErrorTerminated(why, _), _))) if why.is_unit() => Ok(false),
            (None, Some((fault, place))) => {
                Err(faults::explain(fault, &place, &self.runtime.reference))
            }
            (None, None) => Ok(true),
        }
    }
}

/// The watchdog asks a host whether to stop, so an errand has one with nothing to search.
pub(super) fn idle_host() -> Host {
    let problem = Problem::new(Shop::with_machines(1).into());
    Host::new(Context::aimless(problem.into()), Variables::default())
}
