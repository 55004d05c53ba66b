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
    pub takes_reference: bool,
    has_context: bool,
}

impl RuntimeCall {
    pub fn uses_this(&self) -> bool {
        matches!(self.work, RuntimeWork::Interpret { uses_this: true, .. })
    }

    #[inline]
    pub fn native_for<'a>(
        &self,
        operand: impl Fn(usize) -> &'a Dynamic,
    ) -> Option<&ResolvedFunction> {
        let RuntimeWork::Interpret { call: Some(call), .. } = &self.work else { return None };
        // A map's own closure comes before a native method of its name.
        let is_own = |map: &rhai::Map| map.get(call.name.as_str()).is_some_and(Dynamic::is_fnptr);
        let map = self.operands.first().map(|_| operand(0)).filter(|it| it.is_map());
        if map.is_some_and(|map| map.as_map_ref().is_ok_and(|map| is_own(&map))) {
            return None;
        }
        let fits = |found: &&ResolvedFunction| {
            found.types.iter().enumerate().all(|(index, &it)| operand(index).type_id() == it)
        };
        call.found.iter().map_while(OnceCell::get).find(fits)
    }

    #[inline]
    pub fn perform(
        &self,
        rhai: &mut Interpreter,
        native: Option<&ResolvedFunction>,
        operands: &mut [&mut Dynamic],
        this: Option<&mut Dynamic>,
        error: &mut Option<Box<EvalAltResult>>,
    ) -> ScriptResult<Dynamic> {
        match (&self.work, native) {
            (RuntimeWork::Interpret { call: Some(call), .. }, Some(native)) => {
                let is_lent = matches!(self.operands.first(), Some(Passing::Lent));
                call.directly(rhai, native, operands, is_lent).map_err(|mut error| {
                    if error.position().is_none() {
                        error.set_position(call.position);
                    }
                    error
                })
            }
            (RuntimeWork::Interpret { node, variables, call, .. }, _) => {
                let interpret = |caches: Option<&mut Caches>| {
                    let mut scope = Scope::with_capacity(variables.len());
                    for (name, value) in variables.iter().zip(operands.iter_mut()) {
                        scope.push_dynamic(name.as_str(), value.take());
                    }
                    let types = Vec::from_iter(
                        variables
                            .iter()
                            .filter(|_| caches.is_some())
                            .filter_map(|name| scope.get(name).map(Dynamic::type_id)),
                    );
                    let caches = caches.unwrap_or(rhai.caches);
                    let result =
                        EvalContext::new(rhai.engine, rhai.global, caches, &mut scope, this)
                            .eval_expression_tree(&node.into());
                    for (name, value) in variables.iter().zip(operands.iter_mut()) {
                        **value = scope.get_mut(name).map(Dynamic::take).unwrap_or_default();
                    }
                    (result.map(Dynamic::flatten), types)
                };
                match call.as_ref().filter(|call| call.attempts.get() < ATTEMPTS) {
                    Some(call) => call.resolve(|caches| interpret(Some(caches))),
                    None => interpret(None).0,
                }
            }
            (RuntimeWork::MakeArray, _) => {
                Ok(Dynamic::from_array(operands.iter_mut().map(|it| it.take()).collect()))
            }
            (RuntimeWork::CountOperation(position, watchdog), _) => {
                EvalContext::new(rhai.engine, rhai.global, rhai.caches, &mut Scope::new(), None)
                    .eval_expression_tree(&(&Expr::Unit(*position)).into())
                    .map(|_| watchdog.free_passes().into())
            }
            (RuntimeWork::ListItems(position), _) => {
                let mut scope = Scope::new();
                scope.push_dynamic("items", operands[0].take());
                let listing = "let all = []; for item in items { all += [item] } all";
                rhai.engine.eval_with_scope(&mut scope, listing).map_err(|mut error| {
                    error.set_position(*position);
                    error
                })
            }
            (RuntimeWork::PlaceError { function, position }, _) => {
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
        interpret: impl FnOnce(&mut Caches) -> (ScriptResult<Dynamic>, Vec<TypeId>),
    ) -> ScriptResult<Dynamic> {
        self.attempts.set(self.attempts.get() + 1);
        let mut caches = Caches::new();
        // Otherwise it keeps a function only at the second call.
        (0..1024).for_each(|hash| _ = caches.fn_resolution_cache_mut().bloom_filter.mark(hash));
        let (result, types) = interpret(&mut caches);
        let entries = &caches.fn_resolution_cache_mut().dict;
        // A property that is missing is looked up again, as an index.
        let is_direct = entries.len() == 1 || !self.name.contains('$');
        if let ([entry], true) = (&Vec::from_iter(entries.values().flatten())[..], is_direct)
            && entry.func.is_native()
            && types.first() != Some(&TypeId::of::<rhai::FnPtr>())
            && let Some(free) = self.found.iter().find(|it| it.get().is_none())
        {
            let (takes_reference, has_context) = (entry.func.is_method(), entry.func.has_context());
            let function = entry.func.clone();
            free.get_or_init(|| ResolvedFunction { types, function, takes_reference, has_context });
        }
        result
    }

    #[inline]
    fn directly(
        &self,
        rhai: &mut Interpreter,
        native: &ResolvedFunction,
        operands: &mut [&mut Dynamic],
        is_lent: bool,
    ) -> ScriptResult<Dynamic> {
        rhai.global.level += 1;
        let context = || {
            NativeCallContext::new_with_all_fields(
                rhai.engine,
                &self.name,
                None,
                rhai.global,
                self.position,
            )
        };
        let kept = (is_lent && !native.takes_reference).then(|| operands[0].clone());
        let context = native.has_context.then(context);
        let result = match &native.function {
            RhaiFunc::Pure { func, .. } | RhaiFunc::Method { func, .. } => func(context, operands),
            plugin => plugin.get_plugin_fn().expect("it is native").call(context, operands),
        };
        if let Some(kept) = kept {
            *operands[0] = kept;
        }
        let result = result?;
        if result.is_array() || result.is_string() || result.is_map() {
            rhai.engine.ensure_data_size_within_limits(&result)?;
        }
        // Counting all that a changed array holds would make each change as slow as a copy.
        if is_lent {
            let (changed, most) = (&*operands[0], rhai.engine.max_array_size());
            let is_long = (changed.is_array()
                && changed.as_array_ref().is_ok_and(|it| it.len() > most))
                || (changed.is_map() && changed.as_map_ref().is_ok_and(|it| it.len() > most));
            if is_long || changed.is_string() {
                rhai.engine.ensure_data_size_within_limits(changed)?;
            }
        }
        Ok(result)
    }
}
