//! Operators, and calls of native functions and of the script's own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rhai::{Expr, FnCallExpr, Position};

use super::Translator;
use super::variables::Place;
use crate::script::compiler::emitter::{CallOperand, Junction, Owner, ScriptValue, StaticType};
use crate::script::compiler::functions::ScriptFunction;
use crate::script::compiler::machine::{CallContext, Helper, tag};
use crate::script::compiler::runtime::{NativeCall, RuntimeWork};
use crate::script::compiler::syntax::call_on_operands;
use crate::script::language::{MAX_CALL_DEPTH, MAX_ITEMS};

const TYPE_NAMES: [(&str, u8); 7] = [
    ("()", tag::UNIT),
    ("bool", tag::BOOL),
    ("string", tag::STRING),
    ("i64", tag::INT),
    ("f64", tag::FLOAT),
    ("array", tag::ARRAY),
    ("map", tag::MAP),
];

/// A call as the script writes it, with operands in place of its arguments.
pub struct WrittenCall<'a> {
    pub name: &'a str,
    pub position: Position,
    pub node: Expr,
}

impl Translator<'_> {
    pub(super) fn is_native(&self, call: &FnCallExpr) -> bool {
        !call.is_qualified() && self.script.named(&call.name, call.args.len()).is_none()
    }

    /// As in Rhai, a variable that is the first argument is read after the others.
    pub(super) fn arguments(&mut self, nodes: &[Expr]) -> Vec<ScriptValue> {
        let turned = usize::from(matches!(nodes, [Expr::Variable(..) | Expr::ThisPtr(_), ..]));
        let mut values = self.values(nodes[turned..].iter().chain(&nodes[..turned]));
        values.rotate_right(turned);
        values
    }

    /// In a condition, whose place is `condition_at`, the result is a boolean.
    pub(super) fn function_call(
        &mut self,
        call: &FnCallExpr,
        position: Position,
        condition_at: Option<Position>,
    ) -> ScriptValue {
        let name = call.name.as_str();
        if call.capture_parent_scope || name == "is_def_var" {
            self.refuse(position, "a call that sees the caller's variables");
        }
        let is_special = ["call", "curry", "Fn", "is_shared"].contains(&name);
        if is_special || call.args.first().is_some_and(|first| self.is_foreign(first)) {
            let what = (!is_special).then_some("a captured variable");
            return self.interpret_expression(&Expr::FnCall(call.clone().into(), position), what);
        }
        if let Some(result) = self.type_test(call) {
            return result;
        }
        let written =
            WrittenCall { name, position, node: Expr::FnCall(call_on_operands(call, 0), position) };
        if !self.is_native(call) {
            let arguments =
                Vec::from_iter(self.arguments(&call.args).into_iter().map(CallOperand::Value));
            return match self.script.named(name, arguments.len()).filter(|_| !call.is_qualified()) {
                Some(function) => self.call_own(function, written, None, &arguments),
                None => self.ask_rhai(written.node, &arguments, None),
            };
        }
        let may_change = !call.is_operator_call() && !self.script.only_reads(name);
        if let ([first @ (Expr::Variable(..) | Expr::ThisPtr(_)), others @ ..], true) =
            (&call.args[..], may_change)
        {
            let before = self.reads.len();
            let others = self.held_values(others);
            let place = self.changed_place(first).expect("it is a variable or `this`");
            self.reads.truncate(before);
            return self.call_changing(written, place, &others);
        }
        let mut arguments = self.arguments(&call.args);
        if let Some(first) = arguments.first_mut().filter(|_| may_change) {
            *first = self.code.own(*first);
        }
        self.call_reading(written, &arguments, condition_at)
    }

    /// `type_of(x) == "array"` and the like, without the string.
    fn type_test(&mut self, call: &FnCallExpr) -> Option<ScriptValue> {
        let [Expr::FnCall(inner, _), Expr::StringConstant(name, _)] = &call.args[..] else {
            return None;
        };
        let (_, tag) = TYPE_NAMES.into_iter().find(|known| known.0 == name)?;
        let is_test = inner.name == "type_of" && matches!(call.name.as_str(), "==" | "!=");
        let ([subject], true) = (&inner.args[..], is_test) else { return None };
        let subject = self.expression(subject);
        let is_it = self.code.has_tag(subject, tag);
        Some(if call.name == "==" { ScriptValue::Bool(is_it) } else { self.code.not(is_it) })
    }

    /// A native function that changes none of its arguments.
    pub(super) fn call_reading(
        &mut self,
        written: WrittenCall,
        arguments: &[ScriptValue],
        condition_at: Option<Position>,
    ) -> ScriptValue {
        let (other, mut results) = (self.code.block(), Vec::new());
        let mut arrive = |code: &mut super::Emitter, result| {
            let rest = code.block();
            code.jump(rest, &[]);
            results.push((rest, result));
        };
        match (written.name, arguments) {
            ("!", &[flag]) => {
                self.code.require_tag(flag, tag::BOOL, other);
                let flag = self.code.parts(flag, StaticType::Bool)[0];
                let result = self.code.not(flag);
                arrive(&mut self.code, result);
            }
            ("len" | "get$len", &[array]) => {
                self.code.require_tag(array, tag::ARRAY, other);
                let (_, length) = self.code.array_fields(array);
                arrive(&mut self.code, ScriptValue::Int(length));
            }
            (name, _) if let Some(number) = self.look_up(name, arguments, other) => {
                arrive(&mut self.code, number);
            }
            (name, _) => self.code.arithmetic(name, arguments, other, &mut arrive),
        }
        if !results.is_empty() {
            self.code.builder.set_cold_block(other);
        }
        // On arguments of known types, the result has the type of the fast path.
        let is_open = arguments.iter().any(|it| it.static_type() == StaticType::Any);
        let mut done =
            self.code.junction((is_open && condition_at.is_none()).then_some(StaticType::Any));
        let arrive = |it: &mut Self, done: &mut Junction, result| {
            let result = condition_at.map_or(result, |at| ScriptValue::Bool(it.truth(result, at)));
            it.code.arrive(done, result);
        };
        for (rest, result) in results {
            self.code.enter(rest);
            arrive(self, &mut done, result);
        }
        self.code.enter(other);
        let operands = Vec::from_iter(arguments.iter().copied().map(CallOperand::Value));
        let result =
            self.ask_rhai(written.node, &operands, NativeCall::of(written.name, written.position));
        arrive(self, &mut done, result);
        self.code.join(done, result.owner())
    }

    /// A native function that may change its first argument.
    pub(super) fn call_changing(
        &mut self,
        written: WrittenCall,
        place: Place,
        others: &[ScriptValue],
    ) -> ScriptValue {
        let mut done = self.code.junction(Some(StaticType::Any));
        if let ("push", &[item], false) = (written.name, others, self.script.is_own_method("push"))
        {
            let other = self.code.cold_block();
            self.push_in_place(place, item, other);
            let unit = self.code.unit();
            self.code.arrive(&mut done, unit);
            self.code.enter(other);
        }
        let (arguments, other) =
            ([&[self.value_at(place)], others].concat(), self.code.cold_block());
        if let Some(number) = self.look_up(written.name, &arguments, other) {
            self.code.arrive(&mut done, number);
            self.code.enter(other);
        }
        let result = self.lend(&[place], |it, address| {
            let others = others.iter().copied().map(CallOperand::Value);
            let operands =
                Vec::from_iter([CallOperand::Address(address[0])].into_iter().chain(others));
            it.ask_rhai(written.node, &operands, NativeCall::of(written.name, written.position))
        });
        self.code.arrive(&mut done, result);
        self.code.join(done, result.owner())
    }

    /// The number that a lookup of this name gives, if there is one.
    fn look_up(
        &mut self,
        name: &str,
        arguments: &[ScriptValue],
        otherwise: Block,
    ) -> Option<ScriptValue> {
        let lookup = self.code.pin(self.script.lookup(name, arguments.len())?.clone());
        let operands = Vec::from_iter(arguments.iter().copied().map(CallOperand::Value));
        let (operands, count) = (self.code.pass(&operands), self.code.int(arguments.len() as i64));
        let words = self.code.call(Helper::LookUp, &[self.code.context, lookup, operands, count]);
        let number = self.code.unless_failed(words, Owner::Lasting);
        let is_missing = self.code.has_tag(number, tag::UNIT);
        self.code.reject(is_missing, otherwise);
        Some(number)
    }

    /// Appends a number or the like to an array that has room for it.
    fn push_in_place(&mut self, place: Place, item: ScriptValue, otherwise: Block) {
        let array = self.value_at(place);
        self.code.require_tag(array, tag::ARRAY, otherwise);
        self.code.require_inline(item, otherwise);
        let ((items, length), fields) =
            (self.code.array_fields(array), self.code.untyped(array).payload);
        let (capacity, most) =
            (self.code.load(fields, self.code.layout.capacity), self.code.int(MAX_ITEMS as i64));
        let room = self.code.builder.ins().umin(capacity, most);
        let has_room = self.code.builder.ins().icmp(IntCC::UnsignedLessThan, length, room);
        self.code.require(has_room, otherwise);
        let address = self.code.item_address(items, length);
        self.code.overwrite(item, address, 0);
        let longer = self.code.builder.ins().iadd_imm_s(length, 1);
        self.code.store(longer, fields, self.code.layout.length);
    }

    /// Calls a function of the script: its machine code if it has any, and else through Rhai.
    pub(super) fn call_own(
        &mut self,
        function: &ScriptFunction,
        written: WrittenCall,
        this: Option<Value>,
        arguments: &[CallOperand],
    ) -> ScriptValue {
        let (context, result) = (self.code.context, self.code.new_slot());
        let (by_rhai, failed, mut done) =
            (self.code.cold_block(), self.code.cold_block(), self.code.junction(None));
        self.count_pass(written.position);
        let entry = self.code.int(function.entry.as_ptr() as i64);
        let entry = self.code.load(entry, 0);
        self.code.require(entry, by_rhai);
        let depth = self.code.load(context, CallContext::DEPTH);
        let has_room = self.code.builder.ins().icmp_imm_u(
            IntCC::UnsignedLessThan,
            depth,
            MAX_CALL_DEPTH as i64,
        );
        self.code.require(has_room, by_rhai);
        if let Some(this) = this {
            // A map's own closure comes before a function of its name.
            let holder = self.code.read(this, 0, Owner::Lasting);
            let key = self.code.constant(written.name.into());
            let closure = self.find_item(holder, key);
            self.code.reject(closure, by_rhai);
        }

        let running = self.code.int(self.script.running_address() as i64);
        let caller = self.code.load(running, 0);
        let (callee, deeper) = (
            self.code.int(function.profile_id as i64),
            self.code.builder.ins().iadd_imm_s(depth, 1),
        );
        self.code.store(callee, running, 0);
        self.code.store(deeper, context, CallContext::DEPTH);
        let (passed, owner, null) =
            (self.code.pass(arguments), self.code.slot_address(result), self.code.int(0));
        let words = self.code.call_address(entry, &[context, this.unwrap_or(null), passed, owner]);
        self.code.store(depth, context, CallContext::DEPTH);
        self.code.store(caller, running, 0);
        let value = StaticType::Any.value(&words, Owner::Lasting);
        let has_failed = self.code.has_tag(value, tag::FAILED);
        self.code.reject(has_failed, failed);
        self.code.arrive(&mut done, value);

        self.code.enter(failed);
        let work =
            RuntimeWork::PlaceError { function: written.name.into(), position: written.position };
        let value = self.code.perform(work, &[], result);
        self.code.arrive(&mut done, value);

        self.code.enter(by_rhai);
        let operands = this.map(CallOperand::Address).into_iter().chain(arguments.iter().copied());
        let value = self.ask_rhai_into(result, written.node, &Vec::from_iter(operands), None);
        self.code.arrive(&mut done, value);
        self.code.join(done, Owner::Temporary(result))
    }

    pub(super) fn find_item(&mut self, holder: ScriptValue, key: ScriptValue) -> Value {
        let [holder, key] = [holder, key].map(|it| self.code.untyped(it));
        self.code.call(Helper::FindItem, &[holder.header, holder.payload, key.header, key.payload])
            [0]
    }
}
