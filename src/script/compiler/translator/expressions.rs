//! Literals, variables, conditions and the operators that skip an operand.

use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, Value};
use rhai::{Expr, FlowControl, Position, Stmt};

use super::{Destination, THIS, Translator, node_id};
use crate::script::compiler::emitter::{CallOperand, Owner, ScriptValue, StaticType};
use crate::script::compiler::machine::tag;
use crate::script::compiler::runtime::RuntimeWork;
use crate::script::compiler::syntax::{block, operand, replace_by_operands, split_chain};

impl Translator<'_> {
    pub(super) fn expression(&mut self, node: &Expr) -> ScriptValue {
        match node {
            Expr::IntegerConstant(whole, _) => ScriptValue::Int(self.code.int(*whole)),
            Expr::FloatConstant(float, _) => {
                ScriptValue::Float(self.code.builder.ins().f64const(**float))
            }
            Expr::BoolConstant(flag, _) => ScriptValue::Bool(self.flag(*flag)),
            Expr::Unit(_) => self.code.unit(),
            Expr::CharConstant(character, _) => self.code.constant((*character).into()),
            Expr::StringConstant(text, _) => self.code.constant(text.clone().into()),
            Expr::ThisPtr(position) => {
                let this = self.this_address(*position);
                self.code.read(this, 0, Owner::Variable(THIS))
            }
            Expr::Variable(..) => match self.variable(node).filter(|_| !self.is_foreign(node)) {
                Some(index) => self.variable_value(index),
                None => self.interpret_expression(node, None),
            },
            Expr::Array(items, _) => {
                let (items, result) = (self.operands(items), self.code.new_slot());
                self.code.perform(RuntimeWork::MakeArray, &items, result)
            }
            Expr::InterpolatedString(parts, position) => {
                let (operands, mut parts) = (self.operands(parts), parts.clone());
                replace_by_operands(&mut parts, 0);
                self.ask_rhai(Expr::InterpolatedString(parts, *position), &operands, None)
            }
            Expr::Map(parts, position) => {
                let (operands, mut parts) =
                    (self.operands(parts.0.iter().map(|it| &it.1)), parts.clone());
                replace_by_operands(parts.0.iter_mut().map(|it| &mut it.1), 0);
                self.ask_rhai(Expr::Map(parts, *position), &operands, None)
            }
            Expr::FnCall(call, position) => self.function_call(call, *position, None),
            Expr::Dot(..) | Expr::Index(..) => match split_chain(node) {
                Some((root, steps)) if !self.is_foreign(root) => self.chain(root, &steps),
                _ => self.interpret_expression(node, Some("a captured variable, or `?.`")),
            },
            Expr::And(parts, _) => ScriptValue::Bool(self.until_one_is(false, parts)),
            Expr::Or(parts, _) => ScriptValue::Bool(self.until_one_is(true, parts)),
            Expr::Coalesce(parts, _) => self.by_branches(node, |it, result| {
                let done = it.code.block();
                for part in parts.iter() {
                    it.scoped(|it| it.evaluate_to(Some(part), Destination::Register(result)));
                    let value = it.register_value(result);
                    it.code.require_tag(value, tag::UNIT, done);
                }
                it.code.jump(done, &[]);
                it.code.enter(done);
            }),
            Expr::Stmt(block) if !matches!(block.statements(), [Stmt::Share(_), ..]) => self
                .by_branches(node, |it, result| {
                    it.block(block.statements(), Destination::Register(result))
                }),
            _ => self.interpret_expression(node, None),
        }
    }

    pub(super) fn interpret_expression(
        &mut self,
        node: &Expr,
        what: Option<&'static str>,
    ) -> ScriptValue {
        self.interpret(Stmt::Expr(node.clone().into()), what)
    }

    fn flag(&mut self, flag: bool) -> Value {
        self.code.builder.ins().iconst(I8, i64::from(flag))
    }

    /// The value that `branches` put into a register.
    fn by_branches(&mut self, node: &Expr, branches: impl FnOnce(&mut Self, usize)) -> ScriptValue {
        let result = self.new_register(node_id(node));
        branches(self, result);
        self.register_value(result).owned_by(Owner::Temporary(self.registers[result].slot))
    }

    /// Evaluates them in order, for a call that changes none of them.
    pub(super) fn values<'e>(
        &mut self,
        nodes: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<ScriptValue> {
        let before = self.reads.len();
        let values = self.held_values(nodes);
        self.reads.truncate(before);
        values
    }

    pub(super) fn held_values<'e>(
        &mut self,
        nodes: impl IntoIterator<Item = &'e Expr>,
    ) -> Vec<ScriptValue> {
        Vec::from_iter(nodes.into_iter().map(|node| {
            let value = self.expression(node);
            self.hold(node_id(node), value)
        }))
    }

    fn operands<'e>(&mut self, nodes: impl IntoIterator<Item = &'e Expr>) -> Vec<CallOperand> {
        self.values(nodes).into_iter().map(CallOperand::Value).collect()
    }

    pub(super) fn condition(&mut self, node: &Expr) -> Value {
        self.scoped(|it| {
            let value = match node {
                Expr::FnCall(call, position) => {
                    it.function_call(call, *position, Some(node.position()))
                }
                _ => it.expression(node),
            };
            it.truth(value, node.position())
        })
    }

    /// The boolean that the value must be.
    pub(super) fn truth(&mut self, value: ScriptValue, position: Position) -> Value {
        if value.static_type() != StaticType::Bool {
            let (is_boolean, boolean, other) =
                (self.code.has_tag(value, tag::BOOL), self.code.block(), self.code.cold_block());
            self.code.builder.ins().brif(is_boolean, boolean, &[], other, &[]);
            self.code.enter(other);
            let test =
                FlowControl { expr: operand(0, position), body: block([]), branch: block([]) };
            self.fail_as(Stmt::If(test.into(), position), &[value]);
            self.code.enter(boolean);
        }
        self.code.parts(value, StaticType::Bool)[0]
    }

    /// Evaluates conditions until one has the value `deciding`, and gives the last.
    fn until_one_is(&mut self, deciding: bool, parts: &[Expr]) -> Value {
        let (decided, mut done) = (self.code.block(), self.code.junction(None));
        for part in parts {
            let holds = self.condition(part);
            if deciding {
                self.code.reject(holds, decided)
            } else {
                self.code.require(holds, decided)
            }
        }
        let undecided = ScriptValue::Bool(self.flag(!deciding));
        self.code.arrive(&mut done, undecided);
        self.code.enter(decided);
        let decision = ScriptValue::Bool(self.flag(deciding));
        self.code.arrive(&mut done, decision);
        let result = self.code.join(done, Owner::Lasting);
        self.code.parts(result, StaticType::Bool)[0]
    }
}
