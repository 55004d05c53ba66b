//! Functions that a parameter names: a script's own, or another script's as `file::function`.

use std::collections::BTreeSet;
use std::rc::Rc;

use rhai::{AST, FnAccess, FnPtr, GlobalRuntimeState};

use super::{Document, Library, Runtime, Shelf, faults, imports};
use crate::error::{Error, Result, Source};

/// A function that a script can `call`.
pub struct Function {
    pub pointer: FnPtr,
    /// The numbers of arguments that it takes.
    pub arities: BTreeSet<usize>,
}

impl Function {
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
        named_in: &Document,
        global: &mut GlobalRuntimeState,
        runtime: &mut Runtime,
        library: &mut Library,
    ) -> Result<(Self, Vec<Source>)> {
        let document = library.find(&Shelf::SCRIPTS, file, Some(named_in))?;
        let compiled = imports::compile(runtime, library, &document, &[])?;
        let Self { arities, .. } = Self::own(&compiled.tree, name, file)?;

        // A pointer cannot reach into a module, so it points at a function that passes the call on.
        let alias = format!("borrowed_{}_{name}", global.lib.len());
        let forwarders = arities.iter().map(|&arity| {
            let arguments = Vec::from_iter((0..arity).map(|index| format!("a{index}"))).join(", ");
            format!("fn {alias}({arguments}) {{ {alias}::{name}({arguments}) }}")
        });
        let text = format!("import \"\" as {alias}; {}", String::from_iter(forwarders));
        let tree = runtime.engine.compile(text).map_err(|error| faults::syntax(&error.0))?;
        let place = super::Place::whole(&compiled.sources[0]);
        let pointer = FnPtr::new(alias.as_str())
            .map_err(|fault| faults::explain(*fault, &place, &runtime.reference))?;
        global.push_import(alias, imports::into_module(runtime, &compiled, &place)?);
        global.lib.push(Rc::clone(tree.shared_lib()));
        Ok((Self { pointer, arities }, compiled.sources))
    }
}
