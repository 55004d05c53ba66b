//! The work that machine code leaves to Rhai: calls of native functions, and every case that has
//! no fast path. Rhai interprets a copy of the script's own expression, so the result, or the
//! error and its place, is the interpreter's.

use std::any::TypeId;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use rhai::{
    Caches, Dynamic, Engine, EvalAltResult, EvalContext, Expr, GlobalRuntimeState, ImmutableString,
    NativeCallContext, Position, RhaiFunc, Scope,
};

use crate::script::language::Watchdog;
use crate::script::language::arguments::ScriptResult;

/// How many combinations of argument types a call remembers, and how often it tries to.
const REMEMBERED: usize = 4;
const ATTEMPTS: u8 = 8;

pub struct Interpreter<'a> {
    pub engine: &'a Engine,
    pub global: &'a mut GlobalRuntimeState,
    pub caches: &'a mut Caches,
}

/// How machine code hands over an operand.
#[derive(Clone, Copy)]
pub enum Passing {
    /// The call gets a copy, unless it only reads the value.
    Read,
    /// The call takes it from this slot of the frame.
    Moved(usize),
    /// By its address, so that the call can change it.
    Lent,
}

/// A place where machine code calls Rust.
pub struct RuntimeCall {
    pub operands: Vec<Passing>,
    /// The slot of the frame that gets the result.
    pub result: usize,
    pub work: RuntimeWork,
    pub statement: Position,
}

pub enum RuntimeWork {
    /// An expression whose `variables` are the operands.
    Interpret {
        node: Expr,
        variables: Vec<ImmutableString>,
        uses_this: bool,
        call: Option<NativeCall>,
    },
    MakeArray,
    /// The items that `for` takes from the operand, as an array.
    ListItems(Position),
    /// Lets the watchdog end the call, or gives the passes until it is asked again.
    CountOperation(Position, Rc<Watchdog>),
    /// Says of the error of a compiled function where that was called.
    PlaceError {
        function: ImmutableString,
        position: Position,
    },
}

/// An expression that may be one call of a native function on all the operands.
pub struct NativeCall {
    name: ImmutableString,
    position: Position,
    found: Box<[OnceCell<ResolvedFunction>; REMEMBERED]>,
    attempts: Cell<u8>,
}

/// The function that Rhai has chosen for arguments of these types.
pub struct ResolvedFunction {
    types: Vec<TypeId>,
    function: RhaiFunc,
    name: ImmutableString,
    position: Position,
    pub takes_reference: bool,
    has_context: bool,
}

impl RuntimeCall {
    pub fn uses_this(&self) -> bool {
        matches!(self.work, RuntimeWork::Interpret { uses_this: true, .. })
    }

    /// The native function that this call has found for operands of these types.
    #[inline(always)]
    pub fn native_for<'a>(
        &self,
        operands: impl Iterator<Item = &'a Dynamic> + Clone,
    ) -> Option<&ResolvedFunction> {
        let RuntimeWork::Interpret { call: Some(call), .. } = &self.work else { return None };
        // A map's own closure comes before a native method of its name.
        let is_own = |map: &rhai::Map| map.get(call.name.as_str()).is_some_and(Dynamic::is_fnptr);
        let map = operands.clone().next().filter(|it| it.is_map());
        if map.is_some_and(|map| map.as_map_ref().is_ok_and(|map| is_own(&map))) {
            return None;
        }
        let fits = |found: &&ResolvedFunction| {
            operands.clone().zip(&found.types).all(|(value, &wanted)| match value.is_int() {
                true => wanted == TypeId::of::<i64>(),
                false => wanted == value.type_id(),
            })
        };
        call.found.iter().map_while(OnceCell::get).find(fits)
    }

    /// `error` is that of the compiled function which has just failed, if one has.
    #[inline(never)]
    pub fn perform(
        &self,
        rhai: &mut Interpreter,
        operands: &mut [&mut Dynamic],
        this: Option<&mut Dynamic>,
        error: &mut Option<Box<EvalAltResult>>,
    ) -> ScriptResult<Dynamic> {
        match &self.work {
            RuntimeWork::Interpret { node, variables, call, .. } => {
                let call = call.as_ref().filter(|call| call.attempts.get() < ATTEMPTS);
                let types =
                    call.map(|_| Vec::from_iter(operands.iter().map(|it| Dynamic::type_id(it))));
                let mut scope = Scope::with_capacity(variables.len());
                for (name, value) in variables.iter().zip(operands.iter_mut()) {
                    // Pushing the value itself would visit all that it holds.
                    scope.push_dynamic(name.as_str(), Dynamic::UNIT);
                    scope.get_mut(name).into_iter().for_each(|variable| *variable = value.take());
                }
                let interpret = |caches: &mut Caches| {
                    EvalContext::new(rhai.engine, rhai.global, caches, &mut scope, this)
                        .eval_expression_tree(&node.into())
                };
                let result = match call.zip(types) {
                    Some((call, types)) => call.resolve(types, interpret),
                    None => interpret(rhai.caches),
                };
                for (name, value) in variables.iter().zip(operands.iter_mut()) {
                    **value = scope.get_mut(name).map(Dynamic::take).unwrap_or_default();
                }
                result.map(Dynamic::flatten)
            }
            RuntimeWork::MakeArray => {
                Ok(Dynamic::from_array(operands.iter_mut().map(|it| it.take()).collect()))
            }
            RuntimeWork::CountOperation(position, watchdog) => {
                EvalContext::new(rhai.engine, rhai.global, rhai.caches, &mut Scope::new(), None)
                    .eval_expression_tree(&(&Expr::Unit(*position)).into())
                    .map(|_| watchdog.free_passes().into())
            }
            RuntimeWork::ListItems(position) => {
                let mut scope = Scope::new();
                scope.push_dynamic("items", operands[0].take());
                let listing = "let all = []; for item in items { all += [item] } all";
                rhai.engine.eval_with_scope(&mut scope, listing).map_err(|mut error| {
                    error.set_position(*position);
                    error
                })
            }
            RuntimeWork::PlaceError { function, position } => {
                let mut error = error.take().ok_or("a native function has panicked")?;
                if let EvalAltResult::Return(value, _) = *error {
                    return Ok(value);
                }
                if error.is_system_exception() {
                    error.set_position(*position);
                    return Err(error);
                }
                let (name, source) =
                    (function.to_string(), rhai.global.source().unwrap_or_default());
                Err(EvalAltResult::ErrorInFunctionCall(name, source.into(), error, *position)
                    .into())
            }
        }
    }
}

impl NativeCall {
    /// None for the functions that Rhai gives a meaning of its own.
    pub fn of(name: &str, position: Position) -> Option<Self> {
        let (found, attempts) = Default::default();
        let is_ordinary = !["print", "debug", "call", "curry"].contains(&name);
        is_ordinary.then(|| Self { name: name.into(), position, found, attempts })
    }

    /// Rhai does not tell which function it has called, but an empty cache shows it afterwards.
    fn resolve(
        &self,
        types: Vec<TypeId>,
        interpret: impl FnOnce(&mut Caches) -> ScriptResult<Dynamic>,
    ) -> ScriptResult<Dynamic> {
        self.attempts.set(self.attempts.get() + 1);
        let mut caches = Caches::new();
        // Otherwise it keeps a function only at the second call.
        (0..1024).for_each(|hash| _ = caches.fn_resolution_cache_mut().bloom_filter.mark(hash));
        let result = interpret(&mut caches);
        let entries = &caches.fn_resolution_cache_mut().dict;
        // A property that is missing is looked up again, as an index.
        let is_direct = entries.len() == 1 || !self.name.contains('$');
        if let ([entry], true) = (&Vec::from_iter(entries.values().flatten())[..], is_direct)
            && entry.func.is_native()
            && types.first() != Some(&TypeId::of::<rhai::FnPtr>())
            && let Some(free) = self.found.iter().find(|it| it.get().is_none())
        {
            let (takes_reference, has_context) = (entry.func.is_method(), entry.func.has_context());
            let (function, name, position) = (entry.func.clone(), self.name.clone(), self.position);
            free.get_or_init(|| ResolvedFunction {
                types,
                function,
                name,
                position,
                takes_reference,
                has_context,
            });
        }
        result
    }
}

impl ResolvedFunction {
    #[inline(always)]
    pub fn call(
        &self,
        rhai: &mut Interpreter,
        operands: &mut [&mut Dynamic],
    ) -> ScriptResult<Dynamic> {
        rhai.global.level += 1;
        let context = self.has_context.then(|| {
            NativeCallContext::new_with_all_fields(
                rhai.engine,
                &self.name,
                None,
                rhai.global,
                self.position,
            )
        });
        match &self.function {
            RhaiFunc::Pure { func, .. } | RhaiFunc::Method { func, .. } => func(context, operands),
            plugin => plugin.get_plugin_fn().expect("it is native").call(context, operands),
        }
    }

    /// Applies the limits on size to a result and to what the call has `changed`, and places errors.
    pub fn checked(
        &self,
        engine: &Engine,
        result: ScriptResult<Dynamic>,
        changed: Option<&Dynamic>,
    ) -> ScriptResult<Dynamic> {
        // Counting all that a changed array holds would make each change as slow as a copy.
        let is_long = |it: &&Dynamic| {
            let most = engine.max_array_size();
            (it.is_array() && it.as_array_ref().is_ok_and(|it| it.len() > most))
                || (it.is_map() && it.as_map_ref().is_ok_and(|it| it.len() > most))
                || it.is_string()
        };
        let checked = result.and_then(|value| {
            for suspect in changed.filter(is_long).into_iter().chain([&value]) {
                engine.ensure_data_size_within_limits(suspect)?;
            }
            Ok(value)
        });
        checked.map_err(|mut error| {
            if error.position().is_none() {
                error.set_position(self.position);
            }
            error
        })
    }
}
