//! Writing Cranelift's instructions for Rhai's values: their types, their owners, and calls of Rust.

use std::any::Any;
use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, SigRef, Signature, StackSlot,
    StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use rhai::{Dynamic, Position};

use super::machine::{Helper, ValueLayout, tag};
use super::runtime::{Passing, RuntimeCall, RuntimeWork};

const VALUE_BYTES: usize = size_of::<Dynamic>();

/// A value of the script, with its type if that is known before the run.
#[derive(Clone, Copy)]
pub enum ScriptValue {
    Int(Value),
    Float(Value),
    Bool(Value),
    Any(Untyped),
}

/// The two words of a `Dynamic`.
#[derive(Clone, Copy)]
pub struct Untyped {
    pub header: Value,
    pub payload: Value,
    pub owner: Owner,
}

/// What owns a value if it is on the heap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// Something that outlasts the statement, and does not change.
    Lasting,
    /// A slot of the frame, from which the value may be taken.
    Temporary(usize),
    /// A variable that may change, or a part of it. The number is that of its declaration.
    Variable(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StaticType {
    Int,
    Float,
    Bool,
    Any,
}

impl StaticType {
    pub fn machine_types(self) -> &'static [Type] {
        match self {
            Self::Int => &[I64],
            Self::Float => &[F64],
            Self::Bool => &[I8],
            Self::Any => &[I64, I64],
        }
    }

    pub fn value(self, parts: &[Value], owner: Owner) -> ScriptValue {
        match self {
            Self::Int => ScriptValue::Int(parts[0]),
            Self::Float => ScriptValue::Float(parts[0]),
            Self::Bool => ScriptValue::Bool(parts[0]),
            Self::Any => ScriptValue::Any(Untyped { header: parts[0], payload: parts[1], owner }),
        }
    }
}

impl ScriptValue {
    pub fn static_type(self) -> StaticType {
        match self {
            Self::Int(_) => StaticType::Int,
            Self::Float(_) => StaticType::Float,
            Self::Bool(_) => StaticType::Bool,
            Self::Any(_) => StaticType::Any,
        }
    }

    pub fn owner(self) -> Owner {
        if let Self::Any(value) = self { value.owner } else { Owner::Lasting }
    }

    pub fn owned_by(self, owner: Owner) -> Self {
        if let Self::Any(value) = self { Self::Any(Untyped { owner, ..value }) } else { self }
    }
}

/// An operand of a call into Rust.
#[derive(Clone, Copy)]
pub enum CallOperand {
    Value(ScriptValue),
    Address(Value),
}

/// Where the paths of one expression meet. The first to arrive settles the type, if that is open.
pub struct Junction {
    block: Block,
    static_type: Option<StaticType>,
}

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub layout: &'static ValueLayout,
    pub context: Value,
    pub this: Value,
    pub arguments: Value,
    pub result: Value,
    /// The statement at hand, which gets the blame if a copy is too large.
    pub statement: Position,
    /// What the code points at.
    pub pinned: Vec<Box<dyn Any>>,
    /// The slots of the frame that are taken. They are freed in the reverse order.
    pub slots_in_use: usize,
    slot_count: usize,
    frame: StackSlot,
    operands: StackSlot,
    /// Fills the frame, whose size is known last.
    prologue: Block,
    body: Block,
    exit: Block,
    failure: Block,
    signatures: BTreeMap<usize, SigRef>,
}

fn signature(arity: usize) -> Signature {
    let mut signature = Signature::new(CallConv::SystemV);
    (signature.params, signature.returns) =
        (vec![AbiParam::new(I64); arity], vec![AbiParam::new(I64); 2]);
    signature
}

impl<'a> Emitter<'a> {
    pub fn new(mut builder: FunctionBuilder<'a>, layout: &'static ValueLayout) -> Self {
        builder.func.signature = signature(4);
        let [entry, prologue, body, exit, failure] = [(); 5].map(|()| builder.create_block());
        let [frame, operands] = [(); 2].map(|()| {
            builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3))
        });
        builder.append_block_params_for_function_params(entry);
        builder.append_block_params_for_function_returns(exit);
        builder.set_cold_block(failure);
        builder.switch_to_block(entry);
        builder.ins().jump(prologue, &[]);
        builder.switch_to_block(body);
        let &[context, this, arguments, result] = builder.block_params(entry) else {
            unreachable!("the signature has four parameters")
        };
        Self {
            builder,
            layout,
            context,
            this,
            arguments,
            result,
            frame,
            operands,
            prologue,
            body,
            exit,
            failure,
            statement: Position::NONE,
            pinned: Vec::new(),
            slots_in_use: 0,
            slot_count: 0,
            signatures: BTreeMap::new(),
        }
    }

    /// Ends the function, whose body must have returned. It begins by clearing `words` too.
    pub fn finish(mut self, words: impl IntoIterator<Item = StackSlot>) -> Vec<Box<dyn Any>> {
        self.jump(self.failure, &[]);
        self.builder.switch_to_block(self.failure);
        let failed = [tag::FAILED.into(), 0].map(|word| self.int(word));
        self.jump(self.exit, &failed);

        self.builder.switch_to_block(self.exit);
        let (frame, count) = (self.slot_address(0), self.int(self.slot_count as i64));
        self.call(Helper::DropSlots, &[frame, count]);
        let result = self.builder.block_params(self.exit).to_vec();
        self.builder.ins().return_(&result);

        self.builder.switch_to_block(self.prologue);
        let (frame, unit) = (self.slot_address(0), self.int(tag::UNIT.into()));
        (0..self.slot_count).for_each(|slot| self.store(unit, frame, (slot * VALUE_BYTES) as i32));
        words.into_iter().for_each(|word| self.clear(word));
        self.jump(self.body, &[]);
        self.builder.func.sized_stack_slots[self.frame].size =
            (self.slot_count * VALUE_BYTES) as u32;
        self.builder.seal_all_blocks();
        self.pinned
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    pub fn load(&mut self, address: Value, offset: i32) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), address, offset)
    }

    pub fn store(&mut self, word: Value, address: Value, offset: i32) {
        self.builder.ins().store(MemFlagsData::trusted(), word, address, offset);
    }

    /// A word on the stack, for the whole call.
    pub fn new_word(&mut self) -> StackSlot {
        self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3))
    }

    pub fn address_of(&mut self, word: StackSlot) -> Value {
        self.builder.ins().stack_addr(I64, word, 0)
    }

    pub fn clear(&mut self, word: StackSlot) {
        let (zero, address) = (self.int(0), self.address_of(word));
        self.store(zero, address, 0);
    }

    /// Keeps `data` at one address for as long as the code lives.
    pub fn pin(&mut self, data: impl Any) -> Value {
        let data = Box::new(data);
        let address = std::ptr::from_ref(&*data) as i64;
        self.pinned.push(data);
        self.int(address)
    }

    pub fn block(&mut self) -> Block {
        self.builder.create_block()
    }

    /// A block that seldom runs.
    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block to which all jumps are made.
    pub fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    pub fn jump(&mut self, block: Block, values: &[Value]) {
        self.builder.ins().jump(block, &Vec::from_iter(values.iter().copied().map(BlockArg::from)));
    }

    /// Jumps away in the middle of a block of the script. What follows can never run.
    pub fn leave(&mut self, block: Block, values: &[Value]) {
        self.jump(block, values);
        let unreachable = self.block();
        self.enter(unreachable);
    }

    pub fn return_value(&mut self, value: ScriptValue) {
        let value = self.keep(value, self.result);
        let Untyped { header, payload, .. } = self.untyped(value);
        self.leave(self.exit, &[header, payload]);
    }

    /// Ends the block after a call that is certain to have failed.
    pub fn fail(&mut self) {
        self.jump(self.failure, &[]);
    }

    pub fn require(&mut self, condition: Value, otherwise: Block) {
        let next = self.block();
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.enter(next);
    }

    pub fn reject(&mut self, condition: Value, then: Block) {
        let next = self.block();
        self.builder.ins().brif(condition, then, &[], next, &[]);
        self.enter(next);
    }

    pub fn junction(&mut self, static_type: Option<StaticType>) -> Junction {
        Junction { block: self.block(), static_type }
    }

    pub fn arrive(&mut self, junction: &mut Junction, value: ScriptValue) {
        let static_type = *junction.static_type.get_or_insert(value.static_type());
        let parts = self.parts(value, static_type);
        if self.builder.block_params(junction.block).is_empty() {
            for &part in static_type.machine_types() {
                self.builder.append_block_param(junction.block, part);
            }
        }
        self.jump(junction.block, &parts);
    }

    pub fn join(&mut self, junction: Junction, owner: Owner) -> ScriptValue {
        self.enter(junction.block);
        let static_type = junction.static_type.expect("a path has arrived");
        static_type.value(self.builder.block_params(junction.block), owner)
    }

    /// The machine values of a value that is known to be of this type.
    pub fn parts(&mut self, value: ScriptValue, static_type: StaticType) -> Vec<Value> {
        if let (ScriptValue::Int(part), StaticType::Int)
        | (ScriptValue::Float(part), StaticType::Float)
        | (ScriptValue::Bool(part), StaticType::Bool) = (value, static_type)
        {
            return vec![part];
        }
        let Untyped { header, payload, .. } = self.untyped(value);
        match static_type {
            StaticType::Int => vec![payload],
            StaticType::Float => {
                vec![self.builder.ins().bitcast(F64, MemFlagsData::new(), payload)]
            }
            StaticType::Bool => {
                let shifted = self.builder.ins().ushr_imm_u(header, self.layout.boolean);
                vec![self.builder.ins().ireduce(I8, shifted)]
            }
            StaticType::Any => vec![header, payload],
        }
    }

    pub fn untyped(&mut self, value: ScriptValue) -> Untyped {
        let (header, payload) = match value {
            ScriptValue::Any(value) => return value,
            ScriptValue::Int(whole) => (self.int(tag::INT.into()), whole),
            ScriptValue::Float(float) => (
                self.int(tag::FLOAT.into()),
                self.builder.ins().bitcast(I64, MemFlagsData::new(), float),
            ),
            ScriptValue::Bool(flag) => {
                let wide = self.builder.ins().uextend(I64, flag);
                let shifted = self.builder.ins().ishl_imm_u(wide, self.layout.boolean);
                (self.builder.ins().bor_imm_u(shifted, i64::from(tag::BOOL)), self.int(0))
            }
        };
        Untyped { header, payload, owner: Owner::Lasting }
    }

    pub fn unit(&mut self) -> ScriptValue {
        let zero = self.int(tag::UNIT.into());
        StaticType::Any.value(&[zero, zero], Owner::Lasting)
    }

    pub fn constant(&mut self, value: Dynamic) -> ScriptValue {
        let address = self.pin(value);
        self.read(address, 0, Owner::Lasting)
    }

    pub fn read(&mut self, address: Value, index: usize, owner: Owner) -> ScriptValue {
        let offset = (index * VALUE_BYTES) as i32;
        StaticType::Any.value(&[offset, offset + 8].map(|at| self.load(address, at)), owner)
    }

    /// The address of an array's items, and their number.
    pub fn array_fields(&mut self, array: ScriptValue) -> (Value, Value) {
        let array = self.untyped(array).payload;
        (self.load(array, self.layout.items), self.load(array, self.layout.length))
    }

    pub fn item_address(&mut self, items: Value, index: Value) -> Value {
        let offset = self.builder.ins().imul_imm_u(index, VALUE_BYTES as i64);
        self.builder.ins().iadd(items, offset)
    }

    pub fn has_tag(&mut self, value: ScriptValue, tag: u8) -> Value {
        let header = self.untyped(value).header;
        let found = self.builder.ins().ireduce(I8, header);
        self.builder.ins().icmp_imm_u(IntCC::Equal, found, i64::from(tag))
    }

    pub fn require_tag(&mut self, value: ScriptValue, tag: u8, otherwise: Block) {
        if !matches!(
            (value, tag),
            (ScriptValue::Int(_), tag::INT) | (ScriptValue::Bool(_), tag::BOOL)
        ) {
            let has_tag = self.has_tag(value, tag);
            self.require(has_tag, otherwise);
        }
    }

    /// Goes on only if the value has nothing on the heap.
    pub fn require_inline(&mut self, value: ScriptValue, otherwise: Block) {
        if let ScriptValue::Any(Untyped { header, .. }) = value {
            let all = self.int(tag::INLINE as i64);
            // A shift looks only at the tag's six bits.
            let shifted = self.builder.ins().ushr(all, header);
            let is_inline = self.builder.ins().band_imm_u(shifted, 1);
            self.require(is_inline, otherwise);
        }
    }

    pub fn new_slot(&mut self) -> usize {
        self.slots_in_use += 1;
        self.slot_count = self.slot_count.max(self.slots_in_use);
        self.slots_in_use - 1
    }

    pub fn slot_address(&mut self, slot: usize) -> Value {
        self.builder.ins().stack_addr(I64, self.frame, (slot * VALUE_BYTES) as i32)
    }

    /// Makes the slot at `address` own the value, or a copy, if that is on the heap.
    pub fn keep(&mut self, value: ScriptValue, address: Value) -> ScriptValue {
        if value.static_type() != StaticType::Any {
            return value;
        }
        let (on_heap, mut done) = (self.cold_block(), self.junction(None));
        self.require_inline(value, on_heap);
        self.arrive(&mut done, value);
        self.enter(on_heap);
        let kept = self.replace(value, address);
        self.arrive(&mut done, kept);
        self.join(done, Owner::Lasting)
    }

    /// The value, or a copy, in a slot of its own.
    pub fn own(&mut self, value: ScriptValue) -> ScriptValue {
        if matches!(value.owner(), Owner::Temporary(_)) || value.static_type() != StaticType::Any {
            return value;
        }
        let slot = self.new_slot();
        let address = self.slot_address(slot);
        self.keep(value, address).owned_by(Owner::Temporary(slot))
    }

    /// Puts the value, or a copy, at `address`, and drops what was there.
    pub fn write(&mut self, value: ScriptValue, address: Value) {
        let (on_heap, done) = (self.cold_block(), self.block());
        let old = self.read(address, 0, Owner::Lasting);
        [value, old].into_iter().for_each(|it| self.require_inline(it, on_heap));
        self.overwrite(value, address, 0);
        self.jump(done, &[]);
        self.enter(on_heap);
        self.replace(value, address);
        self.jump(done, &[]);
        self.enter(done);
    }

    /// Stores the two words, with no thought for owners.
    pub fn overwrite(&mut self, value: ScriptValue, address: Value, index: usize) {
        let (value, offset) = (self.untyped(value), (index * VALUE_BYTES) as i32);
        self.store(value.header, address, offset);
        self.store(value.payload, address, offset + 8);
    }

    fn replace(&mut self, value: ScriptValue, address: Value) -> ScriptValue {
        let Untyped { header, payload, owner } = self.untyped(value);
        let owner = match owner {
            Owner::Temporary(slot) => self.slot_address(slot),
            _ => self.int(0),
        };
        let statement = self.pin(self.statement);
        let stored =
            self.call(Helper::Store, &[self.context, address, header, payload, owner, statement]);
        self.unless_failed(stored, Owner::Lasting)
    }

    pub fn call(&mut self, helper: Helper, arguments: &[Value]) -> [Value; 2] {
        let address = self.int(helper.address() as i64);
        self.call_address(address, arguments)
    }

    pub fn call_address(&mut self, address: Value, arguments: &[Value]) -> [Value; 2] {
        let arity = arguments.len();
        let known = self.signatures.entry(arity);
        let signature = *known.or_insert_with(|| self.builder.import_signature(signature(arity)));
        let call = self.builder.ins().call_indirect(signature, address, arguments);
        [0, 1].map(|index| self.builder.inst_results(call)[index])
    }

    pub fn unless_failed(&mut self, words: [Value; 2], owner: Owner) -> ScriptValue {
        let value = StaticType::Any.value(&words, owner);
        let has_failed = self.has_tag(value, tag::FAILED);
        self.reject(has_failed, self.failure);
        value
    }

    /// Lays out the operands of the next call, and gives their address.
    pub fn pass(&mut self, operands: &[CallOperand]) -> Value {
        let size = &mut self.builder.func.sized_stack_slots[self.operands].size;
        *size = (*size).max((operands.len() * VALUE_BYTES) as u32);
        let base = self.address_of(self.operands);
        for (index, &operand) in operands.iter().enumerate() {
            let value = match operand {
                CallOperand::Value(value) => value,
                CallOperand::Address(address) => ScriptValue::Int(address),
            };
            self.overwrite(value, base, index);
        }
        base
    }

    /// Has Rust do the work, and put its result into the slot `result`.
    pub fn perform(
        &mut self,
        work: RuntimeWork,
        operands: &[CallOperand],
        result: usize,
    ) -> ScriptValue {
        let passing = |operand: &CallOperand| match operand {
            CallOperand::Address(_) => Passing::Lent,
            CallOperand::Value(value) => match value.owner() {
                Owner::Temporary(slot) => Passing::Moved(slot),
                _ => Passing::Read,
            },
        };
        let call = self.pin(RuntimeCall {
            operands: operands.iter().map(passing).collect(),
            result,
            work,
            statement: self.statement,
        });
        let (frame, operands) = (self.slot_address(0), self.pass(operands));
        let words = self.call(Helper::Perform, &[self.context, call, frame, operands, self.this]);
        self.unless_failed(words, Owner::Temporary(result))
    }
}
