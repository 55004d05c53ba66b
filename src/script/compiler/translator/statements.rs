//! Blocks, declarations, assignments, `if` and `switch`.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_frontend::Switch;
use rhai::{
    AST, ASTFlags, BinaryExpr, Engine, Expr, FlowControl, Module, OpAssignment, Position, Stmt,
    SwitchCasesCollection,
};

use super::variables::{Place, VariableStorage, VariableUse};
use super::{Destination, Translator, node_id};
use crate::script::compiler::emitter::{CallOperand, Owner, ScriptValue, StaticType};
use crate::script::compiler::machine::tag;
use crate::script::compiler::syntax::{as_expression, operand, split_chain};

impl Translator<'_> {
    pub(super) fn block(&mut self, statements: &[Stmt], destination: Destination) {
        self.scoped(|it| {
            let Some((last, others)) = statements.split_last() else {
                return it.deliver_unit(destination);
            };
            others.iter().for_each(|statement| it.statement(statement, Destination::Nowhere));
            it.statement(last, destination);
        });
    }

    pub(super) fn deliver(&mut self, value: ScriptValue, destination: Destination) {
        match destination {
            Destination::Nowhere => {}
            Destination::Register(register) => self.assign(register, value),
            Destination::Return => self.code.return_value(value),
        }
    }

    pub(super) fn deliver_unit(&mut self, destination: Destination) {
        let unit = self.code.unit();
        self.deliver(unit, destination);
    }

    pub(super) fn evaluate_to(&mut self, node: Option<&Expr>, destination: Destination) {
        let storage = node.filter(|it| !self.is_foreign(it)).and_then(|it| self.variable(it));
        let value = match (node, storage.map(|it| self.variables[it].storage), destination) {
            (None, ..) => self.code.unit(),
            (Some(Expr::Stmt(block)), ..)
                if !matches!(block.statements(), [Stmt::Share(_), ..]) =>
            {
                return self.block(block.statements(), destination);
            }
            // A variable that is returned need not be copied.
            (_, Some(VariableStorage::Fixed(value)), Destination::Return) => value,
            (_, Some(VariableStorage::Register(register)), Destination::Return) => self
                .register_value(register)
                .owned_by(Owner::Temporary(self.registers[register].slot)),
            (Some(node), ..) => self.expression(node),
        };
        self.deliver(value, destination);
    }

    fn statement(&mut self, statement: &Stmt, destination: Destination) {
        self.code.statement = statement.position();
        let Stmt::Var(declaration, flags, position) = statement else {
            return self.scoped(|it| it.action(statement, destination));
        };
        let (name, value, replaced) = &**declaration;
        let value = self.expression(value);
        let constant_at = flags.contains(ASTFlags::CONSTANT).then_some(*position);
        self.declare(&name.name, node_id(name), value).constant_at = constant_at;
        if let Some(from_end) = replaced {
            self.variables.swap_remove(self.variables.len() - 1 - from_end.get());
        }
        self.deliver_unit(destination);
    }

    /// A statement that declares nothing.
    fn action(&mut self, statement: &Stmt, destination: Destination) {
        match statement {
            Stmt::Noop(_) => self.deliver_unit(destination),
            Stmt::Expr(node) => self.evaluate_to(Some(node), destination),
            Stmt::Block(block) => self.block(block.statements(), destination),
            Stmt::FnCall(call, position) => {
                let value = self.function_call(call, *position, None);
                self.deliver(value, destination);
            }
            Stmt::Assignment(parts) => {
                self.assignment(statement, &parts.0, &parts.1);
                self.deliver_unit(destination);
            }
            Stmt::If(flow, _) => self.branch(flow, destination),
            Stmt::Switch(parts, position) if parts.1.expressions.iter().all(is_unguarded) => {
                self.switch(&parts.0, &parts.1, *position, destination);
            }
            Stmt::While(flow, _) => self.while_loop(flow, destination),
            Stmt::Do(flow, flags, _) => {
                self.do_loop(flow, flags.contains(ASTFlags::NEGATED), destination)
            }
            Stmt::For(parts, _) => self.for_loop(parts, destination),
            Stmt::BreakLoop(value, flags, _) => {
                let open = *self.loops.last().expect("the parser allows it only in a loop");
                let is_break = flags.contains(ASTFlags::BREAK);
                if is_break {
                    self.evaluate_to(value.as_deref(), open.destination);
                }
                self.code.leave(if is_break { open.end } else { open.next }, &[]);
            }
            Stmt::Return(value, flags, _) if !flags.contains(ASTFlags::BREAK) => {
                self.evaluate_to(value.as_deref(), Destination::Return);
            }
            Stmt::Return(Some(thrown), flags, position) => {
                let thrown = CallOperand::Value(self.expression(thrown));
                let throw = Stmt::Return(Some(operand(0, *position).into()), *flags, *position);
                self.ask_rhai(as_expression([throw]), &[thrown], None);
            }
            Stmt::Import(_, position) => self.refuse(*position, "`import`"),
            _ => {
                let what = match statement {
                    Stmt::TryCatch(..) => Some("`try`"),
                    Stmt::Switch(..) => Some("a `switch` with `if`"),
                    _ => None,
                };
                let value = self.interpret(statement.clone(), what);
                self.deliver(value, destination);
            }
        }
    }

    fn assignment(&mut self, whole: &Stmt, how: &OpAssignment, sides: &BinaryExpr) {
        let Some((root, steps)) = split_chain(&sides.lhs).filter(|chain| !self.is_foreign(chain.0))
        else {
            self.interpret(whole.clone(), Some("a captured variable, or `?.`"));
            return;
        };
        let value = self.expression(&sides.rhs);
        if !steps.is_empty() {
            let value = self.hold(node_id(&sides.rhs), value);
            return self.assign_to_chain(root, &steps, how, value);
        }
        // Only numbers with `+`, `-`, `*` or `/` keep a known type.
        let is_simple = how.get_op_assignment_info().is_none_or(|info| {
            matches!(value, ScriptValue::Int(_) | ScriptValue::Float(_)) && "+-*/".contains(info.5)
        });
        let place = match self.variable(root) {
            Some(index) if is_simple => {
                Place::Register(self.changed_register(index, VariableUse::Assigned))
            }
            _ => self.changed_place(root).expect("it is a variable or `this`"),
        };
        self.assign_to_place(place, how, value);
    }

    pub(super) fn assign_to_place(&mut self, place: Place, how: &OpAssignment, value: ScriptValue) {
        let Some((.., operator)) = how.get_op_assignment_info() else {
            return match place {
                Place::Register(register) => self.assign(register, value),
                Place::Address(_) => {
                    self.lend(&[place], |it, address| it.code.write(value, address[0]))
                }
            };
        };
        let (old, other, done) = (self.value_at(place), self.code.cold_block(), self.code.block());
        let mut results = Vec::new();
        self.code.arithmetic(operator, &[old, value], other, &mut |code, result| {
            let rest = code.block();
            code.jump(rest, &[]);
            results.push((rest, result));
        });
        for (rest, result) in results {
            self.code.enter(rest);
            match place {
                Place::Register(register) => self.set_register(register, result),
                Place::Address(address) => self.code.overwrite(result, address, 0),
            }
            self.code.jump(done, &[]);
        }
        self.code.enter(other);
        let [lhs, rhs] = [0, 1].map(|index| operand(index, Position::NONE));
        let statement = Stmt::Assignment((how.clone(), BinaryExpr { lhs, rhs }).into());
        if old.static_type() == StaticType::Any {
            self.lend(&[place], |it, address| {
                let operands = [CallOperand::Address(address[0]), CallOperand::Value(value)];
                it.ask_rhai(as_expression([statement]), &operands, None)
            });
            self.code.jump(done, &[]);
        } else {
            self.fail_as(statement, &[old, value]);
        }
        self.code.enter(done);
    }

    fn branch(&mut self, flow: &FlowControl, destination: Destination) {
        let (holds, otherwise, done) =
            (self.condition(&flow.expr), self.code.block(), self.code.block());
        self.code.require(holds, otherwise);
        self.block(flow.body.statements(), destination);
        self.code.jump(done, &[]);
        self.code.enter(otherwise);
        self.block(flow.branch.statements(), destination);
        self.code.jump(done, &[]);
        self.code.enter(done);
    }

    fn switch(
        &mut self,
        subject: &Expr,
        cases: &SwitchCasesCollection,
        at: Position,
        destination: Destination,
    ) {
        // `language` has put a prefix before the subject, which turns whole floats into integers.
        let mut lookup = subject.clone();
        let (subject, replaced) = match (subject, &mut lookup) {
            (Expr::Custom(prefixed, _), Expr::Custom(copy, _)) => {
                (&prefixed.inputs[0], &mut copy.inputs[0])
            }
            plain => plain,
        };
        *replaced = operand(0, subject.position());
        let subject = self.expression(subject);
        let none = cases.expressions.len();
        let arms = Vec::from_iter((0..=none).map(|_| self.code.block()));
        let (default, other) = (arms[cases.def_case.unwrap_or(none)], self.code.cold_block());

        // Rhai finds the arm, in a copy whose arms give their numbers. For small integers it does so now.
        let mut numbered = cases.clone();
        for (number, arm) in numbered.expressions.iter_mut().enumerate() {
            arm.rhs = Expr::IntegerConstant(number as i64, at);
        }
        let (engine, mut table) = (Engine::new_raw(), Switch::new());
        for small in 0..64_u8 {
            let lookup = Stmt::Switch(
                (Expr::IntegerConstant(small.into(), at), numbered.clone()).into(),
                at,
            );
            let arm = engine.eval_ast::<i64>(&AST::new([lookup], Module::new()));
            table.set_entry(small.into(), arm.map_or(default, |arm| arms[arm as usize]));
        }
        self.code.require_tag(subject, tag::INT, other);
        let whole = self.code.untyped(subject).payload;
        table.emit(&mut self.code.builder, whole, other);

        self.code.enter(other);
        let lookup = as_expression([Stmt::Switch((lookup, numbered).into(), at)]);
        let found = self.ask_rhai(lookup, &[CallOperand::Value(subject)], None);
        self.code.require_tag(found, tag::INT, default);
        let found = self.code.untyped(found).payload;
        for (number, &arm) in arms.iter().enumerate() {
            let is_it = self.code.builder.ins().icmp_imm_s(IntCC::Equal, found, number as i64);
            self.code.reject(is_it, arm);
        }
        self.code.jump(default, &[]);

        let done = self.code.block();
        for (number, arm) in arms.into_iter().enumerate() {
            self.code.enter(arm);
            if number < none || cases.def_case.is_none() {
                self.scoped(|it| {
                    it.evaluate_to(cases.expressions.get(number).map(|it| &it.rhs), destination)
                });
            }
            self.code.jump(done, &[]);
        }
        self.code.enter(done);
    }
}

fn is_unguarded(arm: &BinaryExpr) -> bool {
    matches!(arm.lhs, Expr::BoolConstant(true, _))
}
