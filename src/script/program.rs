//! A compiled script, and the calls that a pipeline makes into it.

mod measure;

use std::cell::RefCell;
use std::rc::Rc;

use rhai::{
    AST, ASTNode, Caches, Dynamic, EvalAltResult, EvalContext, Expr, GlobalRuntimeState,
    ImmutableString, Map, Position, Scope, StmtBlock,
};

pub use self::measure::Measure;
use super::imports::{self, Compiled};
use super::watchdog::Verdict;
use super::{Document, Function, Library, Place, Runtime, State, checks, faults};
use crate::error::{Error, Result, Source};

/// A function that the pipeline calls with `run` and the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hook {
    Start,
    Step,
    /// What a rule does.
    Apply,
}

impl Hook {
    pub const ALL: [Self; 3] = [Self::Start, Self::Step, Self::Apply];

    pub fn name(self) -> &'static str {
        match self {
            Self::Start => "start",
            Self::Step => "step",
            Self::Apply => "apply",
        }
    }
}

pub enum Called {
    Returned(Dynamic),
    /// The phase was over and the call went on, so it was dropped. The note says where.
    Dropped(Error),
    /// A block has refused the value of this parameter.
    Refused(String, Error),
}

pub struct Script {
    document: Document,
    tree: AST,
    /// The script's own, and then those of its imports.
    sources: Vec<Source>,
    defaults: Map,
    hooks: [Option<Entry>; Hook::ALL.len()],
    /// Kept from call to call, so that each operator is looked up once.
    interpreter: RefCell<(GlobalRuntimeState, Caches)>,
}

/// A function's body, run as a block. Called as a function, it would lose the line of any error
/// that is about a limit.
struct Entry {
    arguments: Vec<ImmutableString>,
    body: Expr,
    place: Place,
}

impl Script {
    /// Compiles and checks a script, and asks it for its parameters.
    pub fn load(runtime: &mut Runtime, library: &mut Library, document: &Document) -> Result<Self> {
        let Compiled { tree, imports, sources } =
            imports::compile(runtime, library, document, &[])?;
        let mut global = runtime.engine.new_global_runtime_state();
        global.lib.push(Rc::clone(tree.shared_lib()));
        global.source = Some(sources[0].name.as_str().into());
        imports.into_iter().for_each(|import| global.push_import(import.alias, import.module));

        checks::hook_names(&tree, &sources[0], &["params", "start", "step", "apply"])?;
        let params = Entry::find(&tree, &sources[0], "params", &[])?;
        let [start, step, apply] =
            Hook::ALL.map(|hook| Entry::find(&tree, &sources[0], hook.name(), &["run", "p"]));
        let mut script = Self {
            document: document.clone(),
            tree,
            sources,
            defaults: Map::new(),
            hooks: [start?, step?, apply?],
            interpreter: RefCell::new((global, Caches::new())),
        };
        if let Some(params) = params {
            let returned = match script.enter(runtime, &params, None, [])? {
                Called::Returned(value) => value.try_cast(),
                Called::Dropped(error) | Called::Refused(_, error) => return Err(error),
            };
            script.defaults = returned.ok_or_else(|| {
                let error = params.place.error("`params` must return a map");
                error.help("as in `fn params() { #{ size: 30 } }`")
            })?;
        }
        checks::properties(&[&script], false, &runtime.reference)?;
        Ok(script)
    }

    /// Checks a phase's script together with its rules, which are all that share its `this`.
    pub fn check_with<'a>(
        &'a self,
        rules: impl IntoIterator<Item = &'a Self>,
        runtime: &Runtime,
    ) -> Result<()> {
        let scripts = Vec::from_iter([self].into_iter().chain(rules));
        checks::properties(&scripts, true, &runtime.reference)
    }

    pub(super) fn tree(&self) -> &AST {
        &self.tree
    }

    pub fn has(&self, hook: Hook) -> bool {
        self.hooks[hook as usize].is_some()
    }

    /// The parameters, each with its default.
    pub fn defaults(&self) -> &Map {
        &self.defaults
    }

    pub fn source(&self) -> &Source {
        &self.sources[0]
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The function that `name` stands for in the document `named_in`.
    pub fn function(
        &mut self,
        name: &str,
        named_in: &Document,
        runtime: &mut Runtime,
        library: &mut Library,
    ) -> Result<Function> {
        let Some(path) = name.rsplit_once("::") else {
            return Function::own(&self.tree, name, &self.document.path);
        };
        let (global, _) = self.interpreter.get_mut();
        let (function, sources) = Function::borrow(path, named_in, global, runtime, library)?;
        self.sources.extend(sources);
        Ok(function)
    }

    /// Whether `start` reads this parameter and no other function does.
    pub fn reads_only_at_start(&self, parameter: &str) -> bool {
        let arguments = Vec::from_iter(self.tree.iter_functions().flat_map(|it| it.params));
        let names_it = |node: Option<&ASTNode>| {
            let Some(ASTNode::Expr(Expr::Dot(dot, ..))) = node else { return false };
            let first = match &dot.rhs {
                Expr::Dot(rest, ..) | Expr::Index(rest, ..) => &rest.lhs,
                whole => whole,
            };
            // `p.size` counts, and the `s.size` of a swarm does not.
            matches!((&dot.lhs, first), (Expr::Variable(owner, ..), Expr::Property(read, _))
                if read.2 == parameter && arguments.contains(&owner.1.as_str()))
        };
        let is_read = |in_start: bool| {
            let mut functions = self.tree.clone_functions_only();
            functions.retain_functions(|_, _, name, _| (name == "start") == in_start);
            !functions.walk(&mut |path| !names_it(path.last()))
        };
        is_read(true) && !is_read(false)
    }

    /// Calls a hook, if the script has it.
    pub fn call(
        &self,
        runtime: &Runtime,
        hook: Hook,
        state: &mut State,
        params: Map,
    ) -> Result<Called> {
        let Some(entry) = &self.hooks[hook as usize] else {
            return Ok(Called::Returned(Dynamic::UNIT));
        };
        let arguments = [Dynamic::from(runtime.host.clone()), params.into()];
        let called = self.enter(runtime, entry, Some(&mut state.0), arguments);
        // A metric's fault comes first, since it may be the cause of any other.
        let called = runtime.host.hear_metrics().and(called)?;
        runtime.check(state).map_err(|error| entry.place.mark(error))?;
        Ok(called)
    }

    fn enter<const N: usize>(
        &self,
        runtime: &Runtime,
        entry: &Entry,
        this: Option<&mut Dynamic>,
        arguments: [Dynamic; N],
    ) -> Result<Called> {
        let mut scope = Scope::new();
        for (name, value) in entry.arguments.iter().zip(arguments) {
            scope.push_dynamic(name.clone(), value);
        }
        let (global, caches) = &mut *self.interpreter.borrow_mut();
        let (caller, is_hook) = (runtime.watchdog.begin_call(), this.is_some());
        let result = EvalContext::new(&runtime.engine, global, caches, &mut scope, this)
            .eval_expression_tree(&(&entry.body).into());
        let (result, place) = match result.map_err(|fault| *fault) {
            Ok(value) | Err(EvalAltResult::Return(value, _)) => (Ok(value), None),
            Err(fault) => {
                let (fault, place) = faults::innermost(fault, &self.sources, &entry.place);
                (Err(fault), Some(place))
            }
        };
        let place = place.as_ref().unwrap_or(&entry.place);
        match (runtime.watchdog.end_call(caller), result) {
            (None, Ok(value)) => Ok(Called::Returned(value)),
            (None, Err(fault)) => {
                let error = faults::explain(fault, place, &runtime.reference);
                let params = entry.arguments.get(1).and_then(|name| scope.get_value(name));
                match faults::refused_parameter(&error, place, &params.unwrap_or_default()) {
                    Some(name) => Ok(Called::Refused(name, error)),
                    None => Err(error),
                }
            }
            (Some(Verdict::Endless), _) if is_hook => Err(place.mark(faults::endless())),
            (Some(Verdict::Endless), _) => {
                Err(place.mark(faults::endless()).help("look for a loop without an end"))
            }
            (Some(Verdict::Overdue), _) => {
                Ok(Called::Dropped(place.error("an unfinished step was dropped here")))
            }
        }
    }
}

impl Entry {
    /// The function of this name, which must take these arguments, by whatever names.
    fn find(tree: &AST, source: &Source, name: &str, takes: &[&str]) -> Result<Option<Self>> {
        let namesakes = || tree.iter_fn_def().filter(|function| function.name == name);
        let fitting = namesakes().find(|function| function.params.len() == takes.len());
        let Some(function) = fitting.or_else(|| namesakes().next()) else { return Ok(None) };
        let place = Place::at(source, function.body.start_position());
        if fitting.is_none() {
            let error = place.error(format!("`{name}` must take {} arguments", takes.len()));
            return Err(error.help(format!("write `fn {name}({})`", takes.join(", "))));
        }
        let mut tree = tree.clone_functions_only();
        tree.retain_functions(|_, _, other, arity| other == name && arity == takes.len());
        let mut statements = Vec::new();
        tree.walk(&mut |path| {
            if let [ASTNode::Stmt(statement)] = path {
                statements.push((*statement).clone());
            }
            true
        });
        let body = Expr::Stmt(Box::new(StmtBlock::new(statements, Position::NONE, Position::NONE)));
        Ok(Some(Self { arguments: function.params.to_vec(), body, place }))
    }
}
