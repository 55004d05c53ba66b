//! Where machine code and Rust meet. This is the only module with `unsafe`.
//!
//! Machine code works on Rhai's own values, so nothing is converted on the way in or out. It holds
//! a value as the two words of a `Dynamic`, without owning it. A value on the heap is owned by a
//! slot of the function's frame, by an array or a map, or by the caller. The translator ensures
//! that the owner is neither changed nor dropped while the words are in use.
#![allow(unsafe_code)]

use std::any::Any;
use std::mem::{self, MaybeUninit, offset_of};
use std::ops::{Range, RangeInclusive};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;
use std::sync::LazyLock;

use cranelift_codegen::ir::Function;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use rhai::{Array, Caches, Dynamic, EvalAltResult, EvalContext, FnArgsVec, Map, Position};

use super::lookups::{Lookup, Number};
use super::runtime::{Interpreter, Passing, RuntimeCall};
use crate::script::language::FUNCTIONS;
use crate::script::language::arguments::ScriptResult;

/// The first byte of a `Dynamic`, which says its type.
pub mod tag {
    pub const UNIT: u8 = 0;
    pub const BOOL: u8 = 1;
    pub const STRING: u8 = 2;
    pub const CHAR: u8 = 3;
    pub const INT: u8 = 4;
    pub const FLOAT: u8 = 5;
    pub const ARRAY: u8 = 6;
    pub const MAP: u8 = 8;
    /// In place of a value, when the call has an error.
    pub const FAILED: u8 = 63;
    /// A bit for each type that has nothing on the heap.
    pub const INLINE: u64 = 1 << UNIT | 1 << BOOL | 1 << CHAR | 1 << INT | 1 << FLOAT;
}

/// A call into Rust counts as so many passes through a loop.
const PASSES_FOR_A_CALL: i64 = 8;

/// Where the Rust compiler has put the fields that machine code reads.
pub struct ValueLayout {
    /// The place of a boolean in the first word, in bits.
    pub boolean: i64,
    /// The offsets of the fields of an array.
    pub items: i32,
    pub length: i32,
    pub capacity: i32,
}

/// None if values are laid out in a way that machine code cannot read.
pub static LAYOUT: LazyLock<Option<ValueLayout>> = LazyLock::new(|| {
    let mut array = Array::with_capacity(7);
    array.push(Dynamic::UNIT);
    let expected = [array.as_ptr() as u64, 1, array.capacity() as u64];
    let samples: [(Dynamic, u8); 8] = [
        (().into(), tag::UNIT),
        (true.into(), tag::BOOL),
        ("a".into(), tag::STRING),
        ('a'.into(), tag::CHAR),
        (7_i64.into(), tag::INT),
        (0.5_f64.into(), tag::FLOAT),
        (Map::new().into(), tag::MAP),
        (array.into(), tag::ARRAY),
    ];
    let has_tags = samples.iter().all(|(value, tag)| Words::of(value).tag() == *tag);
    if !has_tags || cfg!(target_endian = "big") || size_of::<Array>() != 24 {
        return None;
    }
    // SAFETY: the first byte is the tag, and the other fields of these types may all be 0 or 1.
    let made = |first: u64, second: u64| unsafe { Words::new(first, second).into_value() };
    let (whole, float) = (made(tag::INT.into(), 7), made(tag::FLOAT.into(), 0.5_f64.to_bits()));
    if whole.as_int() != Ok(7) || whole.is_read_only() || float.as_float() != Ok(0.5) {
        return None;
    }
    let is_true = |&bit: &i64| made(u64::from(tag::BOOL) | 1 << bit, 0).as_bool() == Ok(true);
    // SAFETY: a pointer fits only the second word, and a `Vec` is three words.
    let fields = unsafe { *Words::of(&samples[7].0).pointer::<[u64; 3]>() };
    let [items, length, capacity] =
        expected.map(|field| fields.iter().position(|&it| it == field).map(|at| 8 * at as i32));
    let boolean = (8..64).step_by(8).find(is_true)?;
    Some(ValueLayout { boolean, items: items?, length: length?, capacity: capacity? })
});

/// The bytes of a `Dynamic`, which they do not own.
#[derive(Clone, Copy)]
#[repr(C)]
struct Words(MaybeUninit<u64>, MaybeUninit<u64>);

impl Words {
    fn new(first: u64, second: u64) -> Self {
        Self(MaybeUninit::new(first), MaybeUninit::new(second))
    }

    fn of(value: &Dynamic) -> Self {
        // SAFETY: any bytes make `Words`.
        unsafe { mem::transmute_copy(value) }
    }

    fn tag(&self) -> u8 {
        // SAFETY: the first byte is always set.
        unsafe { *ptr::from_ref(self).cast() }
    }

    fn is_on_heap(&self) -> bool {
        tag::INLINE >> self.tag() & 1 == 0
    }

    unsafe fn pointer<T>(self) -> *mut T {
        unsafe { self.1.assume_init() as *mut T }
    }

    unsafe fn value(&self) -> &Dynamic {
        unsafe { &*ptr::from_ref(self).cast() }
    }

    /// The array that this is, if none of its items is on the heap.
    unsafe fn inline_items<'a>(self) -> Option<&'a mut Array> {
        let array = (self.tag() == tag::ARRAY).then(|| unsafe { &mut *self.pointer::<Array>() })?;
        (!array.iter().any(|item| Words::of(item).is_on_heap())).then_some(array)
    }

    /// Drops the value, which spares an array of numbers a call for each.
    #[inline(always)]
    unsafe fn drop_value(self) {
        if self.is_on_heap() {
            unsafe {
                self.inline_items().into_iter().for_each(|items| items.set_len(0));
                drop(self.into_value());
            }
        }
    }

    unsafe fn into_value(self) -> Dynamic {
        unsafe { mem::transmute(self) }
    }
}

/// What the compiled functions of one call from the interpreter share.
#[repr(C)]
pub struct CallContext<'a> {
    /// When this falls below 0, the code asks whether it must stop.
    passes_left: i64,
    depth: usize,
    interpreter: Interpreter<'a>,
    error: Option<Box<EvalAltResult>>,
    panic: Option<Box<dyn Any + Send>>,
}

impl CallContext<'_> {
    pub const PASSES_LEFT: i32 = offset_of!(CallContext, passes_left) as i32;
    pub const DEPTH: i32 = offset_of!(CallContext, depth) as i32;

    /// Does work for machine code, through which a panic must not unwind.
    #[inline(always)]
    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Words) -> Words {
        self.passes_left -= PASSES_FOR_A_CALL;
        catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|panic| {
            self.panic = Some(panic);
            Words::new(tag::FAILED.into(), 0)
        })
    }

    /// Puts a value at `place`, or keeps the error.
    unsafe fn deliver(&mut self, place: *mut Dynamic, result: ScriptResult<Dynamic>) -> Words {
        match result {
            Ok(value) => unsafe {
                Words::of(&*place).drop_value();
                place.write(value);
                Words::of(&*place)
            },
            Err(error) => {
                self.error = Some(error);
                Words::new(tag::FAILED.into(), 0)
            }
        }
    }

    /// Rhai's limits on size are applied to each copy, which is as slow as counting its items.
    unsafe fn copy(&self, value: Words, statement: Position) -> ScriptResult<Dynamic> {
        if !value.is_on_heap() {
            return Ok(unsafe { value.into_value() });
        }
        if let Some(items) = unsafe { value.inline_items() } {
            let mut copy = Array::with_capacity(items.len());
            // SAFETY: such items own nothing.
            unsafe {
                copy.as_mut_ptr().copy_from_nonoverlapping(items.as_ptr(), items.len());
                copy.set_len(items.len());
            }
            return Ok(Dynamic::from_array(copy));
        }
        let value = unsafe { value.value() };
        if let Err(mut error) = self.interpreter.engine.ensure_data_size_within_limits(value) {
            error.set_position(statement);
            return Err(error);
        }
        Ok(value.clone())
    }
}

/// A compiled function: it takes the context, `this` or null, its arguments, and the slot that is
/// to own its result.
type Entry =
    unsafe extern "C" fn(&mut CallContext, *mut Dynamic, *const Words, *mut Dynamic) -> Words;

pub struct MachineCode {
    module: Option<JITModule>,
    entry: Entry,
    /// The code holds their addresses.
    _pinned: Vec<Box<dyn Any>>,
}

impl MachineCode {
    /// `function` must be the translator's, and `pinned` all that it points at.
    pub fn new(mut function: Function, pinned: Vec<Box<dyn Any>>) -> Option<Self> {
        let verify = if cfg!(test) { "true" } else { "false" };
        let flags = [("opt_level", "speed"), ("enable_verifier", verify)];
        let mut module =
            JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).ok()?);
        let convention = module.isa().default_call_conv();
        function.signature.call_conv = convention;
        function.dfg.signatures.values_mut().for_each(|it| it.call_conv = convention);
        let id = module.declare_anonymous_function(&function.signature).ok()?;
        let mut context = cranelift_codegen::Context::for_function(function);
        let defined = module.define_function(id, &mut context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the translator gives each function the signature of `Entry`.
        let entry =
            unsafe { mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        Some(Self { module: Some(module), entry, _pinned: pinned })
    }

    pub fn address(&self) -> usize {
        self.entry as usize
    }

    /// Calls it with these variables of the interpreter's scope, and its `this`.
    pub fn run(
        &self,
        call: &mut EvalContext,
        parameters: &[rhai::ImmutableString],
        caches: &mut Caches,
    ) -> ScriptResult<Dynamic> {
        let argument = |name| Words::of(call.scope().get(name).expect("Rhai has put it there"));
        let arguments = FnArgsVec::from_iter(parameters.iter().map(|name| argument(name.as_str())));
        let this = call.this_ptr_mut().map_or(ptr::null_mut(), ptr::from_mut);
        let (engine, depth) = (call.engine(), call.call_level());
        let interpreter = Interpreter { engine, global: call.global_runtime_state_mut(), caches };
        let mut context =
            CallContext { passes_left: 0, depth, interpreter, error: None, panic: None };
        let mut owner = Dynamic::UNIT;
        // SAFETY: the scope and `this` are borrowed for the call, and only the code can reach them.
        let result = unsafe { (self.entry)(&mut context, this, arguments.as_ptr(), &mut owner) };
        context.interpreter.global.level = depth;
        match (context.panic, context.error) {
            (Some(panic), _) => resume_unwind(panic),
            (_, Some(error)) => Err(error),
            _ if result.is_on_heap() => Ok(owner),
            _ => Ok(unsafe { result.into_value() }),
        }
    }
}

impl Drop for MachineCode {
    fn drop(&mut self) {
        // SAFETY: a running function keeps its whole script alive.
        self.module.take().into_iter().for_each(|module| unsafe { module.free_memory() });
    }
}

/// The Rust functions that machine code calls. Each takes words and gives up to two.
#[derive(Clone, Copy)]
pub enum Helper {
    Perform,
    LookUp,
    FloatFunction,
    Store,
    FindItem,
    RangeItems,
    StepCount,
    DropSlots,
}

impl Helper {
    pub fn address(self) -> usize {
        let function = match self {
            Self::Perform => perform as *const (),
            Self::LookUp => look_up as *const (),
            Self::FloatFunction => float_function as *const (),
            Self::Store => store as *const (),
            Self::FindItem => find_item as *const (),
            Self::RangeItems => range_items as *const (),
            Self::StepCount => step_count as *const (),
            Self::DropSlots => drop_slots as *const (),
        };
        function as usize
    }
}

/// Performs `call` on the operands, which it may overwrite.
unsafe extern "C" fn perform(
    context: &mut CallContext,
    call: &RuntimeCall,
    frame: *mut Dynamic,
    operands: *mut Words,
    this: *mut Dynamic,
) -> Words {
    context.guarded(|context| unsafe {
        let (count, mut few, mut many) = (call.operands.len(), [ptr::null_mut(); 8], Vec::new());
        let values = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, ptr::null_mut::<Dynamic>());
            &mut many
        });
        for (index, (value, passing)) in values.iter_mut().zip(&call.operands).enumerate() {
            let words = operands.add(index);
            *value = if let Passing::Lent = passing { (*words).pointer() } else { words.cast() };
        }

        // Unless it is borrowed, each operand comes to own its value.
        let native = call.native_for(values.iter().map(|&value| &*value));
        let is_borrowed = |index: usize| match (call.operands[index], native) {
            (Passing::Lent, None) => true,
            (Passing::Moved(_), _) | (_, None) => false,
            (_, Some(native)) => index == 0 && native.takes_reference,
        };
        let (mut too_large, mut owns_any) = (None, false);
        for (index, value) in values.iter_mut().enumerate().filter(|it| !is_borrowed(it.0)) {
            let words = &*value.cast::<Words>();
            match call.operands[index] {
                Passing::Read | Passing::Moved(_) if !words.is_on_heap() => continue,
                Passing::Moved(slot) => frame.add(slot).write(Dynamic::UNIT),
                Passing::Read | Passing::Lent => {
                    let copy = context
                        .copy(*words, call.statement)
                        .map_err(|error| too_large = Some(error));
                    *value = operands.add(index).cast();
                    value.write(copy.unwrap_or_default());
                }
            }
            owns_any = true;
        }

        let values = &mut *(ptr::from_mut(values) as *mut [&mut Dynamic]);
        let rhai = &mut context.interpreter;
        rhai.global.level = context.depth;
        let result = match (too_large, native) {
            (Some(error), _) => Err(error),
            (_, Some(native)) => native.call(rhai, values),
            _ => call.perform(
                rhai,
                values,
                if call.uses_this() { this.as_mut() } else { None },
                &mut context.error,
            ),
        };
        if owns_any || native.is_none() {
            (0..count).filter(|&it| !is_borrowed(it)).for_each(|it| *values[it] = Dynamic::UNIT);
        }
        // Reading a number's fields is far quicker than moving the whole value.
        match &result {
            Ok(value) if value.is_int() => {
                Words::new(tag::INT.into(), value.as_int().unwrap_or(0) as u64)
            }
            Ok(value) if value.is_float() => {
                Words::new(tag::FLOAT.into(), value.as_float().map_or(0, f64::to_bits))
            }
            _ => {
                let changed = values.first().filter(|_| matches!(call.operands[0], Passing::Lent));
                let result = match native {
                    Some(native) => native.checked(rhai.engine, result, changed.map(|it| &**it)),
                    None => result,
                };
                context.deliver(frame.add(call.result), result)
            }
        }
    })
}

/// Gives `()` where Rhai must make the call.
unsafe extern "C" fn look_up(
    context: &mut CallContext,
    lookup: &Lookup,
    operands: *const Dynamic,
    count: usize,
) -> Words {
    context.guarded(|_| match lookup(unsafe { std::slice::from_raw_parts(operands, count) }) {
        Some(Number::Int(whole)) => Words::new(tag::INT.into(), whole as u64),
        Some(Number::Float(float)) => Words::new(tag::FLOAT.into(), float.to_bits()),
        None => Words::new(tag::UNIT.into(), 0),
    })
}

/// One of `FUNCTIONS`, or beyond them `%` and `**`, on the bits of floats.
extern "C" fn float_function(index: usize, a: u64, b: u64) -> u64 {
    let [a, b] = [a, b].map(f64::from_bits);
    f64::to_bits(match FUNCTIONS.get(index) {
        Some((_, function)) => function(a),
        None if index > FUNCTIONS.len() => a.powf(b),
        // The general remainder takes a step for each binary digit of the quotient.
        None if b == 1.0 && a.is_finite() => a.fract().copysign(a),
        None => a % b,
    })
}

/// Replaces the value at `place`. The new one is taken from its `owner`, or copied if that is null.
unsafe extern "C" fn store(
    context: &mut CallContext,
    place: *mut Dynamic,
    value: Words,
    owner: *mut Dynamic,
    statement: &Position,
) -> Words {
    context.guarded(|context| unsafe {
        let value = match owner.as_mut() {
            Some(owner) if value.is_on_heap() => Ok(owner.take()),
            _ => context.copy(value, *statement),
        };
        context.deliver(place, value)
    })
}

/// An item of a map, or of an array counted from its end. Null if there is none.
unsafe extern "C" fn find_item(holder: Words, key: Words) -> *mut Dynamic {
    let item = unsafe {
        match (holder.tag(), key.tag()) {
            (tag::MAP, tag::STRING) => (key.value().as_immutable_string_ref().ok())
                .and_then(|key| (*holder.pointer::<Map>()).get_mut(key.as_str())),
            (tag::ARRAY, tag::INT) => {
                let (array, index) = (&mut *holder.pointer::<Array>(), key.1.assume_init());
                array.len().checked_add_signed(index as isize).and_then(|at| array.get_mut(at))
            }
            _ => None,
        }
    };
    item.map_or(ptr::null_mut(), ptr::from_mut)
}

/// The number of items of a range, and its first. The number is negative for any other value.
unsafe extern "C" fn range_items(value: Words) -> Words {
    let value = unsafe { value.value() };
    let open = value.read_lock::<Range<i64>>().map(|it| (it.start, it.end, 0));
    let closed = || value.read_lock::<RangeInclusive<i64>>().map(|it| (*it.start(), *it.end(), 1));
    let (count, first) = open.or_else(closed).map_or((-1, 0), |(first, end, more)| {
        (end.saturating_sub(first).saturating_add(more).max(0), first)
    });
    Words::new(count as u64, first as u64)
}

/// The number of items of `range(from, to, step)`. It is negative where Rhai must decide.
extern "C" fn step_count(from: i64, to: i64, step: i64) -> i64 {
    if step == 0 || [from, to, step].iter().any(|it| it.unsigned_abs() > 1 << 60) {
        return -1;
    }
    (((to - from) * step.signum() + step.abs() - 1) / step.abs()).max(0)
}

unsafe extern "C" fn drop_slots(frame: *mut Words, count: usize) {
    unsafe { std::slice::from_raw_parts(frame, count).iter().for_each(|slot| slot.drop_value()) }
}
