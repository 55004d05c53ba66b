//! A compiled script of a phase, a rule or a metric, and the calls that a pipeline makes into it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rhai::{
    AST, ASTNode, Caches, Dynamic, EvalAltResult, EvalContext, Expr, GlobalRuntimeState,
    ImmutableString, Map, Scope, ScriptFuncDef,
};

use super::imports::{CompiledScript, NamedFunction};
use super::parallel::CallingScript;
use super::setup::ScriptEngine;
use super::state::ScriptState;
use super::{errors, imports};
use crate::error::{Error, Result, SourceText};
use crate::formats::SourcePlace;
use crate::script::api::{MEASURE_HOOK, ScriptHook};
use crate::script::bindings::ScheduleView;
use crate::script::checks;
use crate::script::checks::CheckedScript;
use crate::script::compiler::{CompilerVerdict, ScriptFunctions, as_expression, statements_of};
use crate::script::language::{AbortReason, endless_call, place_at, short_type_name};
use crate::script::sources::{SourceFile, SourceLoader};

pub enum CallResult {
    Returned(Dynamic),
    /// The phase was over and the call went on, so it was dropped. The note says where.
    Dropped(Error),
    /// A block has refused the value of this parameter.
    Refused(String, Error),
}

pub struct Script {
    script_file: SourceFile,
    /// As it is written.
    tree: AST,
    /// The same script, whose functions get compiled.
    runnable: AST,
    functions: Rc<ScriptFunctions>,
    /// The script's own, and then those of its imports.
    sources: Vec<SourceText>,
    defaults: Map,
    hooks: [Option<HookBody>; ScriptHook::ALL.len()],
    /// Kept from call to call, so that each operator is looked up once.
    interpreter: RefCell<(GlobalRuntimeState, Caches)>,
}

/// A function's body, run as a block. Called as a function, it would lose the line of any error
/// that is about a limit.
struct HookBody {
    arguments: Vec<ImmutableString>,
    body: Expr,
    place: SourcePlace,
}

impl Script {
    /// Compiles and checks a script, and asks it for its parameters.
    pub fn load(
        engine: &mut ScriptEngine,
        files: &mut SourceLoader,
        script_file: &SourceFile,
    ) -> Result<Self> {
        let compiled = imports::compile(engine, files, script_file, &[])?;
        let mut global = compiled.interpreter_state(engine);
        let CompiledScript { tree, runnable, functions, sources, .. } = compiled;
        CallingScript::attach(&mut global, script_file, engine, files);

        checks::hook_names(&tree, &sources[0], &["params", "start", "step", "apply"])?;
        let params = HookBody::find([&tree, &runnable], &sources[0], "params", &[])?;
        let [start, step, apply] = ScriptHook::ALL.map(|hook| {
            HookBody::find([&tree, &runnable], &sources[0], hook.name(), &["run", "p"])
        });
        let mut script = Self {
            script_file: script_file.clone(),
            tree,
            runnable,
            functions,
            sources,
            defaults: Map::new(),
            hooks: [start?, step?, apply?],
            interpreter: RefCell::new((global, Caches::new())),
        };
        if let Some(params) = params {
            let returned = match script.enter(engine, &params, None, [])? {
                CallResult::Returned(value) => value.try_cast(),
                CallResult::Dropped(error) | CallResult::Refused(_, error) => return Err(error),
            };
            script.defaults = returned.ok_or_else(|| {
                let error = params.place.error("`params` must return a map");
                error.help("as in `fn params() { #{ size: 30 } }`")
            })?;
        }
        checks::properties(&[script.for_checks()], false, &engine.reference)?;
        Ok(script)
    }

    /// Checks a phase's script together with its rules, which are all that share its `this`.
    pub fn check_with<'a>(
        &'a self,
        rules: impl IntoIterator<Item = &'a Self>,
        engine: &ScriptEngine,
    ) -> Result<()> {
        let scripts = Vec::from_iter([self].into_iter().chain(rules).map(Self::for_checks));
        checks::properties(&scripts, true, &engine.reference)
    }

    fn for_checks(&self) -> CheckedScript<'_> {
        CheckedScript { tree: &self.tree, source: self.source(), defaults: &self.defaults }
    }

    /// How much of each function becomes machine code.
    pub fn verdicts(&self) -> Vec<CompilerVerdict> {
        self.functions.verdicts()
    }

    pub fn has(&self, hook: ScriptHook) -> bool {
        self.hooks[hook as usize].is_some()
    }

    /// The parameters, each with its default.
    pub fn defaults(&self) -> &Map {
        &self.defaults
    }

    pub fn source(&self) -> &SourceText {
        &self.sources[0]
    }

    pub fn file(&self) -> &SourceFile {
        &self.script_file
    }

    /// The function that `name` stands for in the document `named_in`.
    pub fn function(
        &mut self,
        name: &str,
        named_in: &SourceFile,
        engine: &mut ScriptEngine,
        files: &mut SourceLoader,
    ) -> Result<NamedFunction> {
        let Some(path) = name.rsplit_once("::") else {
            return NamedFunction::own(&self.tree, name, &self.script_file.path);
        };
        let (global, _) = self.interpreter.get_mut();
        let (function, sources) = NamedFunction::borrow(path, named_in, global, engine, files)?;
        CallingScript::add_borrowed(global, name, named_in, files);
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
        engine: &ScriptEngine,
        hook: ScriptHook,
        state: &mut ScriptState,
        params: Map,
    ) -> Result<CallResult> {
        let Some(entry) = &self.hooks[hook as usize] else {
            return Ok(CallResult::Returned(Dynamic::UNIT));
        };
        let arguments = [Dynamic::from(engine.run.clone()), params.into()];
        let called = self.enter(engine, entry, Some(&mut state.this), arguments);
        // A metric's fault comes first, since it may be the cause of any other.
        let called = engine.run.collect_metric_output().and(called)?;
        engine.check_after_call(state).map_err(|error| entry.place.mark(error))?;
        Ok(called)
    }

    fn enter<const N: usize>(
        &self,
        engine: &ScriptEngine,
        entry: &HookBody,
        this: Option<&mut Dynamic>,
        arguments: [Dynamic; N],
    ) -> Result<CallResult> {
        let mut scope = Scope::new();
        for (name, value) in entry.arguments.iter().zip(arguments) {
            scope.push_dynamic(name.clone(), value);
        }
        let (global, caches) = &mut *self.interpreter.borrow_mut();
        let (caller, is_hook) = (engine.watchdog.begin_call(), this.is_some());
        let result = EvalContext::new(&engine.rhai, global, caches, &mut scope, this)
            .eval_expression_tree(&(&entry.body).into());
        let (result, place) = match result.map_err(|raised| *raised) {
            Ok(value) | Err(EvalAltResult::Return(value, _)) => (Ok(value), None),
            Err(raised) => {
                let (raised, place) = errors::innermost(raised, &self.sources, &entry.place);
                (Err(raised), Some(place))
            }
        };
        let place = place.as_ref().unwrap_or(&entry.place);
        match (engine.watchdog.end_call(caller), result) {
            (None, Ok(value)) => Ok(CallResult::Returned(value)),
            (None, Err(raised)) => {
                let error = errors::explain(raised, place, &engine.reference);
                let params = entry.arguments.get(1).and_then(|name| scope.get_value(name));
                match errors::refused_parameter(&error, place, &params.unwrap_or_default()) {
                    Some(name) => Ok(CallResult::Refused(name, error)),
                    None => Err(error),
                }
            }
            (Some(AbortReason::Endless), _) if is_hook => Err(place.mark(endless_call())),
            (Some(AbortReason::Endless), _) => {
                Err(place.mark(endless_call()).help("look for a loop without an end"))
            }
            (Some(AbortReason::OutOfBudget), _) => {
                Ok(CallResult::Dropped(place.error(
                    "the run reached its limit or was stopped, so the step was dropped here",
                )))
            }
        }
    }
}

impl HookBody {
    /// The function of this name, which must take these arguments, by whatever names.
    fn find(
        [tree, runnable]: [&AST; 2],
        source: &SourceText,
        name: &str,
        takes: &[&str],
    ) -> Result<Option<Self>> {
        let namesakes = || tree.iter_fn_def().filter(|function| function.name == name);
        let fitting = namesakes().find(|function| function.params.len() == takes.len());
        let Some(function) = fitting.or_else(|| namesakes().next()) else { return Ok(None) };
        let place = place_at(source, function.body.start_position());
        if fitting.is_none() {
            let error = place.error(format!("`{name}` must take {} arguments", takes.len()));
            return Err(error.help(format!("write `fn {name}({})`", takes.join(", "))));
        }
        let is_it =
            |other: &&Rc<ScriptFuncDef>| other.name == name && other.params == function.params;
        let body = as_expression(runnable.iter_fn_def().filter(is_it).flat_map(statements_of));
        Ok(Some(Self { arguments: function.params.to_vec(), body, place }))
    }
}

/// Native calls count as one operation each, so a loop over matrices needs a clock to end it.
const MAX_TIME: Duration = Duration::from_secs(10);

/// The script of a metric, which measures a schedule.
pub struct MetricScript {
    pub script: Script,
    entry: HookBody,
}

impl MetricScript {
    /// None if the script has no such function.
    pub fn of(script: Script) -> Result<Option<Self>> {
        checks::hook_names(&script.tree, script.source(), &[MEASURE_HOOK])?;
        let entry = HookBody::find(
            [&script.tree, &script.runnable],
            script.source(),
            MEASURE_HOOK,
            &["schedule", "p"],
        )?;
        Ok(entry.map(|entry| Self { script, entry }))
    }

    /// The engine must not be one that a phase uses.
    pub fn call(&self, engine: &ScriptEngine, schedule: ScheduleView, params: Map) -> Result<f64> {
        engine.run.context().budget.interrupt.deadline = Some(Instant::now() + MAX_TIME);
        let (place, arguments) = (&self.entry.place, [Dynamic::from(schedule), params.into()]);
        let value = match self.script.enter(engine, &self.entry, None, arguments)? {
            CallResult::Returned(value) => value,
            CallResult::Refused(_, refusal) => return Err(refusal),
            CallResult::Dropped(_) => {
                let seconds = MAX_TIME.as_secs();
                return Err(place.error(format!("this call has not returned after {seconds} s")));
            }
        };
        let (found, remedy) = match value.as_float().or(value.as_int().map(|whole| whole as f64)) {
            Ok(number) if number.is_finite() => return Ok(number),
            Ok(odd) => (odd.to_string(), "look for a matrix that is divided by zero"),
            Err(_) => (
                format!("a value of type `{}`", short_type_name(&value)),
                "end it with a number, such as `cost.sum()`",
            ),
        };
        Err(place.error(format!("`measure` must return a finite number, not {found}")).help(remedy))
    }
}
