//! Entering a function, which is interpreted until it is worth compiling.
//!
//! The interpreter gets a copy of the script in which each function's body is one node that leads
//! here. So every call finds the machine code: a hook's, a closure's, or that of an importer.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use rhai::{AST, Caches, Dynamic, Engine, EvalContext, ImmutableString, Module, ScriptFuncDef};

use super::functions::{CompileTime, ScriptFunction, ScriptFunctions};
use super::machine::{LAYOUT, MachineCode};
use super::profile;
use super::translator::{InterpretedPart, translate};
use crate::script::language::arguments::ScriptResult;

/// Compiling takes some milliseconds, about as long as interpreting this much.
const BUSY_CALLS: u64 = 200;
const BUSY_OPERATIONS: u64 = 100_000;

const ENTRY: &str = "swarmshop_function_body";

/// How much of a function becomes machine code.
pub struct CompilerVerdict {
    pub function: String,
    /// Whether any of it does.
    pub is_compiled: bool,
    pub interpreted: Vec<InterpretedPart>,
}

/// Lets an engine run the trees that [`ScriptFunctions::runnable`] makes.
pub fn register(engine: &mut Engine) {
    register_entry(engine, Dynamic::UNIT);
}

/// Makes `ENTRY` an expression that runs this `function` of a script.
fn register_entry(engine: &mut Engine, function: Dynamic) {
    let parse = move |_: &[ImmutableString], _: &str, state: &mut Dynamic| {
        *state = function.clone();
        Ok(None)
    };
    engine.register_custom_syntax_with_state_raw(ENTRY, parse, false, |call, _, state| {
        let entry =
            state.read_lock::<(Rc<ScriptFunctions>, usize)>().ok_or("this name is reserved")?;
        entry.0.enter(&entry.0.all[entry.1], call)
    });
}

impl ScriptFunctions {
    /// The tree with functions whose bodies lead here.
    pub fn runnable(self: &Rc<Self>, tree: &AST) -> AST {
        let (mut parser, mut functions) = (Engine::new_raw(), Module::new());
        parser.set_optimization_level(rhai::OptimizationLevel::None);
        // Only the parser can make the body of a function.
        for (index, function) in self.all.iter().enumerate() {
            register_entry(&mut parser, Dynamic::from((Rc::clone(self), index)));
            let stub = parser.compile(format!("fn stub() {{ {ENTRY} }}")).expect("it is valid");
            let body = stub.iter_fn_def().next().expect("it has one").body.clone();
            functions.set_script_fn(ScriptFuncDef {
                body,
                ..ScriptFuncDef::clone(&function.definition)
            });
        }
        let mut runnable = AST::new(tree.statements().iter().cloned(), functions);
        runnable.set_source(tree.source().unwrap_or_default());
        runnable
    }

    /// The verdict on each function that has a name, in the order of the text.
    pub fn verdicts(&self) -> Vec<CompilerVerdict> {
        let named = self.all.iter().filter(|it| !it.definition.name.contains('$'));
        Vec::from_iter(named.map(|function| {
            let position = function.definition.body.start_position();
            let unknown =
                InterpretedPart { position, what: "a kind of processor that is not supported" };
            let layout = LAYOUT.as_ref().ok_or(unknown);
            let translation = layout.and_then(|layout| translate(function, self, layout));
            CompilerVerdict {
                function: function.definition.name.to_string(),
                is_compiled: translation.is_ok(),
                interpreted: translation.map_or_else(|part| vec![part], |it| it.interpreted),
            }
        }))
    }

    fn enter(&self, function: &ScriptFunction, call: &mut EvalContext) -> ScriptResult<Dynamic> {
        let caller = self.running.swap(function.profile_id, Ordering::Relaxed);
        // Machine code cannot see into a captured variable, and would change a constant.
        let is_odd = |value: &Dynamic| value.is_shared() || value.is_read_only();
        let is_plain = !call.scope().iter_raw().map(|it| it.2).chain(call.this_ptr()).any(is_odd);
        let result = if let Some(code) = is_plain.then(|| self.code(function)).flatten() {
            let mut caches = self.caches.replace(Caches::new());
            let result = code.run(call, &function.parameters, &mut caches);
            self.caches.replace(caches);
            result
        } else {
            let before = call.global_runtime_state().num_operations;
            let result = call.eval_expression_tree(&(&function.body).into());
            let ((calls, operations), after) =
                (function.work.get(), call.global_runtime_state().num_operations);
            function.work.set((calls + 1, operations + after - before));
            result
        };
        self.running.store(caller, Ordering::Relaxed);
        result
    }

    fn code<'a>(&self, function: &'a ScriptFunction) -> Option<&'a MachineCode> {
        let (calls, operations) = function.work.get();
        let is_due = match self.when {
            CompileTime::Never => false,
            CompileTime::AtOnce => true,
            _ if function.code.get().is_some() => true,
            // A call that has no evaluations left will soon be ended.
            _ if self.watchdog.free_passes() == 0 => false,
            CompileTime::LoopsAtOnce if function.has_loop => true,
            _ => calls >= BUSY_CALLS || operations >= BUSY_OPERATIONS,
        };
        let compile = || {
            let translation = translate(function, self, LAYOUT.as_ref()?).ok()?;
            let code = MachineCode::new(translation.function, translation.pinned)?;
            function.entry.set(code.address());
            profile::note_compiled(function.profile_id);
            Some(code)
        };
        is_due.then(|| function.code.get_or_init(compile).as_ref()).flatten()
    }
}
