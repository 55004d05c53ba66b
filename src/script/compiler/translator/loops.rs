//! `while`, `do` and `for`.

use std::rc::Rc;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rhai::{Expr, FlowControl, FnCallExpr, Ident, Position};

use super::{Destination, OpenLoop, Translator, node_id};
use crate::script::compiler::emitter::{CallOperand, Owner, ScriptValue, StaticType};
use crate::script::compiler::machine::{CallContext, Helper, tag};
use crate::script::compiler::runtime::RuntimeWork;
use crate::script::compiler::syntax::call_on_operands;

/// What a `for` runs over: an array, or else integers in steps.
struct LoopItems {
    count: Value,
    first: Value,
    step: Value,
    /// The address of the array's items, which is 0 for integers. None if it is known to be.
    array: Option<Value>,
}

impl Translator<'_> {
    /// Now and then lets Rhai count an operation, at which the watchdog may end the call.
    pub(super) fn count_pass(&mut self, position: Position) {
        let (context, empty, done) = (self.code.context, self.code.cold_block(), self.code.block());
        let before = self.code.load(context, CallContext::PASSES_LEFT);
        let left = self.code.builder.ins().iadd_imm_s(before, -1);
        self.code.store(left, context, CallContext::PASSES_LEFT);
        let is_empty = self.code.builder.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        self.code.builder.ins().brif(is_empty, empty, &[], done, &[]);
        self.code.enter(empty);
        let full = self.scoped(|it| {
            let work = RuntimeWork::CountOperation(position, Rc::clone(&it.script.watchdog));
            let result = it.code.new_slot();
            let passes = it.code.perform(work, &[], result);
            it.code.untyped(passes).payload
        });
        self.code.store(full, context, CallContext::PASSES_LEFT);
        self.code.jump(done, &[]);
        self.code.enter(done);
    }

    /// Repeats `pass`, which jumps to the block that it is given when the loop has run out.
    fn repeat(
        &mut self,
        position: Position,
        destination: Destination,
        pass: impl FnOnce(&mut Self, OpenLoop, Block),
    ) {
        let [next, run_out, end] = [(); 3].map(|()| self.code.block());
        self.code.jump(next, &[]);
        self.code.builder.switch_to_block(next);
        self.count_pass(position);
        self.scoped(|it| pass(it, OpenLoop { next, end, destination }, run_out));
        self.code.jump(next, &[]);
        self.code.builder.seal_block(next);
        self.code.enter(run_out);
        self.deliver_unit(destination);
        self.code.jump(end, &[]);
        self.code.enter(end);
    }

    fn body(&mut self, flow: &FlowControl, open: OpenLoop) {
        self.loops.push(open);
        self.block(flow.body.statements(), Destination::Nowhere);
        self.loops.pop();
    }

    pub(super) fn while_loop(&mut self, flow: &FlowControl, destination: Destination) {
        self.repeat(flow.body.position(), destination, |it, open, run_out| {
            if !flow.expr.is_unit() {
                let holds = it.condition(&flow.expr);
                it.code.require(holds, run_out);
            }
            it.body(flow, open);
        });
    }

    /// As in Rhai, `continue` skips the condition.
    pub(super) fn do_loop(&mut self, flow: &FlowControl, is_until: bool, destination: Destination) {
        self.repeat(flow.body.position(), destination, |it, open, run_out| {
            it.body(flow, open);
            let holds = it.condition(&flow.expr);
            if is_until { it.code.reject(holds, run_out) } else { it.code.require(holds, run_out) }
        });
    }

    pub(super) fn for_loop(
        &mut self,
        parts: &(Ident, Option<Ident>, FlowControl),
        destination: Destination,
    ) {
        let (name, counter, flow) = parts;
        let items = match &flow.expr {
            Expr::FnCall(call, at) if matches!(call.name.as_str(), ".." | "..=") => {
                self.range(call, *at)
            }
            other => self.items(other),
        };
        let (passes, zero) = (self.code.builder.declare_var(I64), self.code.int(0));
        self.code.builder.def_var(passes, zero);
        self.repeat(flow.body.position(), destination, |it, open, run_out| {
            let index = it.code.builder.use_var(passes);
            let is_left = it.code.builder.ins().icmp(IntCC::UnsignedLessThan, index, items.count);
            it.code.require(is_left, run_out);
            let next = it.code.builder.ins().iadd_imm_s(index, 1);
            it.code.builder.def_var(passes, next);
            let item = it.item(&items, index);
            for (name, value) in counter.iter().zip([ScriptValue::Int(index)]).chain([(name, item)])
            {
                it.declare(&name.name, node_id(name), value).loop_at = Some(name.pos);
            }
            it.body(flow, open);
        });
    }

    fn item(&mut self, items: &LoopItems, index: Value) -> ScriptValue {
        let counted = |it: &mut Self| {
            let offset = it.code.builder.ins().imul(index, items.step);
            ScriptValue::Int(it.code.builder.ins().iadd(items.first, offset))
        };
        let Some(array) = items.array else { return counted(self) };
        let (no_array, mut done) = (self.code.block(), self.code.junction(Some(StaticType::Any)));
        self.code.require(array, no_array);
        let address = self.code.item_address(array, index);
        let item = self.code.read(address, 0, Owner::Lasting);
        self.code.arrive(&mut done, item);
        self.code.enter(no_array);
        let item = counted(self);
        self.code.arrive(&mut done, item);
        self.code.join(done, Owner::Lasting)
    }

    fn range(&mut self, call: &FnCallExpr, position: Position) -> LoopItems {
        let bounds = self.arguments(&call.args);
        let (other, done) = (self.code.cold_block(), self.code.block());
        let [first, end] = [(); 2].map(|()| self.code.builder.append_block_param(done, I64));
        bounds.iter().for_each(|&bound| self.code.require_tag(bound, tag::INT, other));
        let integers = Vec::from_iter(bounds.iter().map(|&it| self.code.untyped(it).payload));
        self.code.jump(done, &integers);

        self.code.enter(other);
        let operands = Vec::from_iter(bounds.into_iter().map(CallOperand::Value));
        let range =
            self.ask_rhai(Expr::FnCall(call_on_operands(call, 0), position), &operands, None);
        let [count, from] = self.range_items(range);
        let more = i64::from(call.name == "..=");
        let to = self.code.builder.ins().iadd(from, count);
        let to = self.code.builder.ins().iadd_imm_s(to, -more);
        self.code.jump(done, &[from, to]);

        self.code.enter(done);
        let (zero, step) = (self.code.int(0), self.code.int(1));
        let width = self.code.builder.ins().isub(end, first);
        let count = self.code.builder.ins().iadd_imm_s(width, more);
        let is_empty = self.code.builder.ins().icmp(IntCC::SignedLessThan, end, first);
        LoopItems {
            count: self.code.builder.ins().select(is_empty, zero, count),
            first,
            step,
            array: None,
        }
    }

    fn range_items(&mut self, value: ScriptValue) -> [Value; 2] {
        let value = self.code.untyped(value);
        self.code.call(Helper::RangeItems, &[value.header, value.payload])
    }

    fn items(&mut self, node: &Expr) -> LoopItems {
        let (done, [zero, one]) = (self.code.block(), [0, 1].map(|it| self.code.int(it)));
        let [count, first, step, array] =
            [(); 4].map(|()| self.code.builder.append_block_param(done, I64));
        let counted = |it: &mut Self, parts: [Value; 3]| {
            let is_counted =
                it.code.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, parts[0], 0);
            let other = it.code.cold_block();
            it.code.require(is_counted, other);
            it.code.jump(done, &[parts[0], parts[1], parts[2], zero]);
            other
        };
        let value = match node {
            Expr::FnCall(call, at)
                if call.name == "range" && call.args.len() == 3 && self.is_native(call) =>
            {
                let (given, other) = (self.arguments(&call.args), self.code.cold_block());
                given.iter().for_each(|&it| self.code.require_tag(it, tag::INT, other));
                let integers =
                    Vec::from_iter(given.iter().map(|&it| self.code.untyped(it).payload));
                let [count, _] = self.code.call(Helper::StepCount, &integers);
                let not_counted = counted(self, [count, integers[0], integers[2]]);
                self.code.enter(not_counted);
                self.code.jump(other, &[]);
                self.code.enter(other);
                let operands = Vec::from_iter(given.into_iter().map(CallOperand::Value));
                self.ask_rhai(Expr::FnCall(call_on_operands(call, 0), *at), &operands, None)
            }
            _ => {
                let value = self.expression(node);
                self.hold(node_id(node), value)
            }
        };
        let listed = |it: &mut Self, array: ScriptValue| {
            let (items, length) = it.code.array_fields(array);
            it.code.jump(done, &[length, zero, zero, items]);
        };
        let no_array = self.code.cold_block();
        self.code.require_tag(value, tag::ARRAY, no_array);
        listed(self, value);
        self.code.enter(no_array);
        let [length, from] = self.range_items(value);
        let no_range = counted(self, [length, from, one]);
        self.code.enter(no_range);
        let (result, work) = (self.code.new_slot(), RuntimeWork::ListItems(node.start_position()));
        let all = self.code.perform(work, &[CallOperand::Value(value)], result);
        listed(self, all);
        self.code.enter(done);
        LoopItems { count, first, step, array: Some(array) }
    }
}
